"""Many auctions in one file: logs, results, and an exchange's curves."""

import json
import re
import shlex
from pathlib import Path

import pytest

import spacheck
from spacheck.cli.main import main

LOG = """Auction,Round,Bidder,Bid,Quantity,Awarded,Clearing price,Units for sale
A1,1,Acme,9,2,2,4,3
A1,1,Bolt,7,2,1,4,3
A2,1,Bolt,5,1,1,6,1
A1,1,Acme,4,1,,,3
A1,2,Bolt,8.5,3,3,8.5,3
"""
CURVES = """\
OMIE - Mercado de electricidad;Fecha Emisión :31/12/2023 - 13:30;;01/01/2024;;;;

Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;\
Ofertada (O)/Casada (C);
1;01/01/2024;MI;;V;1.200,5;10,50;O;
1;01/01/2024;MI;;V;300,0;60,00;O;
1;01/01/2024;MI;;V;100,0;60,00;O;
1;01/01/2024;MI;;C;1.300,5;1.500,00;O;
1;01/01/2024;MI;;C;50,0;20,00;O;
1;01/01/2024;MI;;C;1.300,5;1.500,00;C;
1;01/01/2024;MI;;V;1.200,5;10,50;C;
1;01/01/2024;MI;;V;100,0;60,00;C;
2;01/01/2024;MI;;C;10,0;30,00;O;
2;01/01/2024;MI;;V;10,0;5,00;O;
2;01/01/2024;MI;;V;10,0;6,00;C;
;;;;;;;;
"""


def test_a_log_gives_a_market_and_an_outcome_for_each_round(records):
    done = records(LOG)
    assert done.each("id") == ["Auction A1, Round 1", "Auction A2, Round 1", "Auction A1, Round 2"]
    assert done.each("market", "bids") == [[9, 7, 4], [5], [8.5]]
    first = done.records[0]
    assert first["market"]["attributes"] == {"sizes": [2, 2, 1], "owners": ["Acme", "Bolt", "Acme"]}
    assert first["market"]["context"] == {"supply": 3}
    assert first["outcome"] == {"quantities": [2, 1, 0], "payments": [8, 4, 0]}
    assert "3 plain markets of 5 bids and 0 asks, with 3 outcomes" in done.said


def test_the_suggested_command_names_the_auction_at_fault(records, capsys):
    command = shlex.split(records(LOG).out.splitlines()[-1])
    assert main([*command[1:], "--json", "-"]) == 1
    feasible, rational = json.loads(capsys.readouterr().out)["results"]
    assert (feasible["verdict"], feasible["untried"]) == ("passed", ["any other market"])
    assert [each["id"] for each in rational["scope"]["failures"]] == ["Auction A2, Round 1"]


def test_naming_the_owners_hides_no_small_overcharge(records):
    records("auction,bidder,bid,won,payment\n1,a,0.002,yes,0.0022\n1,b,0.001,no,\n")
    assert spacheck.verify("out.jsonl", owner="owners")["rational"].verdict == "violated"


def test_a_pass_of_recorded_curves_says_what_it_forgives():
    market = {"format": 1, "kind": "plain", "valuation": "curve", "asks": [[[5, 2]]]}
    result = spacheck.verify(market, {"quantities": [2], "payments": [10]})["rational"]
    assert any("solver's usual gap" in phrase for phrase in result.untried)


@pytest.mark.parametrize(("cells", "won"), [("1100", [[0, 1], [1, 0]]), ("1001", [[1, 0], [0, 1]])])
def test_a_winner_may_be_named_by_a_bit(records, cells, won):
    log = "auction,bidder,bid,winner\n1,0,5,{}\n1,1,7,{}\n2,0,9,{}\n2,1,3,{}\n".format(*cells)
    assert records(log).each("outcome", "quantities") == won


def test_sides_may_be_single_letters(records):
    assert records("B/S,price\nB,5\nS,3\n").each("market", "asks") == [[3]]


@pytest.mark.parametrize(("paid", "status"), [("payment (USD)", 2), ("payment (EUR cents)", 0)])
def test_money_in_two_units_is_refused(records, paid, status):
    done = records(f"auction,bid_cents,won,{paid}\n1,500,yes,3\n")
    assert done.status == status and ("is in cents" in done.err) == bool(status)


def test_an_owners_rows_lie_together_in_a_search(records):
    records("auction,bidder,bid\n1,a,5\n1,a,4\n1,b,1\n2,a,3\n2,b,2\n")
    options = {"on": "out.jsonl", "calls": 600, "workers": 1, "claims": "truthful"}
    assert spacheck.check("second-price", **options).ok
    assert not spacheck.check("second-price", owner="owners", **options).ok


def test_curves_give_a_market_for_each_hour(records):
    done = records(CURVES.encode("cp1252"))
    assert done.each("id") == ["Fecha 01/01/2024, Hora 1", "Fecha 01/01/2024, Hora 2"]
    assert done.each("market", "bids") == [[1500, 20], [30]]
    assert done.each("market", "asks") == [[10.5, 60], [5]]
    assert done.each("market", "attributes", "sizes") == [[1300.5, 50, 1200.5, 400], [10, 10]]
    assert done.each("outcome", "quantities") == [[1300.5, 0, 1200.5, 100], None]
    assert "Merged 1 offer" in done.said and "No outcome was kept for 1 market" in done.said
    assert spacheck.verify("out.jsonl", max_quantity="sizes")["feasible"].verdict == "passed"


@pytest.mark.parametrize(
    "content",
    [
        "Day-ahead curves\nhour;side;energy;price\n1;C;2,5;30,1\n1;V;4;7\n",
        "Hour,Type,Volume (MWh),Price (EUR/MWh)\n1,Purchase,2.5,30.1\n1,Sell,4,7\n",
        "period,x1,volume_mw,price_eur_mwh\nH1Q1,V,4,7\nH1Q1,C,2.5,30.1\n",
        "hour,side,qty,price\n1,B,2.5 MW,30.1 €/MWh\n1,S,4 MW,7 €/MWh\n1,S,0,9\n",
        '[{"hour": 1, "side": "buy", "size": 2.5, "price": 30.1},'
        ' {"hour": 1, "side": "sell", "size": 4, "price": "7"}]',
    ],
)
def test_other_ways_to_write_a_curve(records, content):
    (market,) = records(content).each("market")
    assert (market["bids"], market["asks"]) == ([30.1], [7])
    assert market["attributes"] == {"sizes": [2.5, 4]}


@pytest.mark.parametrize(
    ("columns", "first", "second", "quantities", "payments"),
    [
        ("won,payment", "yes,6", "no,", [2, 0], [6, 0]),
        ("winner,clearing_price", "a,3", "a,3", [2, 0], [6, 0]),
        ("is_winner", "1", "0", [2, 0], None),
        ("status", "Accepted", "Rejected", [2, 0], None),
        ("won", "2", "0", [2, 0], None),
        ("filled_qty,amount_paid", "1,$3", "0,$1", [1, 0], [3, 1]),
    ],
)
def test_ways_to_record_results(records, columns, first, second, quantities, payments):
    done = records(f"auction,bidder,bid,qty,{columns}\n1,a,5,2,{first}\n1,b,3,2,{second}\n")
    assert done.each("outcome") == [{"quantities": quantities, "payments": payments}]


@pytest.mark.parametrize(
    ("content", "suggested"),
    [
        ("lot,bidder,bid\nx,a,5\ny,a,3\n", "--by lot"),
        ("auction,date,bid\n1,1 May,5\n1,2 May,3\n", "--by auction --by date"),
        ("auction,bid\n1,5\n,3\n", "--fill-blanks"),
        ("auction,bid,qty,awarded\n1,5,2,1\n1,3,2,0\n", "--column won=awarded"),
        ("auction,bid,qty,award,paid\n1,5,2,2,3\n", "--column payment=paid"),
        ("auction,bid,cost\n1,5,3\n", "--column payment=cost"),
        ("auction,bid,floor\n1,5,1\n1,3,2\n", "--ignore floor"),
        ("bid,ask,size\n5,3,1\n", "--ignore size"),
    ],
)
def test_a_doubt_names_an_option_that_settles_it(records, content, suggested):
    refused = records(content)
    assert refused.status == 2
    assert re.match(f"{re.escape(suggested)}[\\s,;]", refused.err[refused.err.index("--") :])
    assert records(content, *shlex.split(suggested)).status == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("auction,bid\nA1,5\na1,3\n", "row 3, column 'auction': it is unclear whether"),
        ("hour,bid\n1,5\n01,3\n", "'1' and '01' are one market"),
        ("auction,bid\n1,5\n#DIV/0!,3\n", "row 3, column 'auction': '#DIV/0!' names no market"),
        ("hour,bid\n1,5\n1,4\n2,1\n2,2\nabout 1,3\n", "'about 1' is not a number"),
        ("hour,side,bid\n1,X,5\n", "row 2, column 'side': expected buy or sell"),
        ("hour,bid,qty\n1,5,-2\n", "give sides their own column"),
        ("hour,bid,qty\n1,5,2k\n", "write the amount in full"),
        ("hour,bid,qty\n1,5,2 MW\n1,5,2 kW\n", "an earlier cell is in MW"),
        ("auction,bid,won,payment\n1,5,yes,\n1,4,no,0\n", "the cell is empty, though the row won"),
        ("auction,bidder,bid,winner\n1,a,5,z\n", "expected yes, no or a bidder's name"),
        ('{"format": 1, "kind": "plain", "bids": [1]}', "it is a market already"),
        ('[{"bid": 1}, 2]', "[1]: expected an object"),
    ],
)
def test_a_bad_log_gets_its_cause_and_place(records, content, message):
    done = records(content)
    assert done.status == 2 and message in done.err


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("auction,bid,payment\n1,5,3\n", "no column says what each row won"),
        ("auction,bid,status\n1,5,open\n1,9,withdrawn\n", "whatever its 'status'"),
        ("auction,bidder,bid\n1,Acme,5\n1,ACME,4\n", "were taken for two bidders"),
        ("auction,amount,qty\n1,10,2\n", "add --column total=amount"),
        ("tender,supplier,price\n1,a,5\n", "0 bids and 1 ask"),
        ("hour,zone,price\n1,ES,5\n1,PT,4\n", "add --by hour --by zone"),
    ],
)
def test_what_is_dropped_or_guessed_is_said(records, content, note):
    assert note in records(content).said


def test_cells_that_show_alike_are_alike(records):
    done = records("hour,bidder,bid,qty\n1,Zo\u00eb  A,5,2.0\n1.0,Zoe\u0308 A,4,1\n\uff11,b,3,1\n")
    (attributes,) = done.each("market", "attributes")
    assert attributes["owners"] == ["Zo\u00eb A", "Zo\u00eb A", "b"]
    assert repr(attributes["sizes"]) == "[2, 1, 1]"


def test_a_total_is_divided_exactly(records):
    done = records("auction,amount,qty\n1,10,3\n", "--column", "total=amount")
    assert done.each("market", "bids") == [["10/3"]]


def test_many_markets_need_lines_or_a_folder(records, capsys):
    records("auction,bid\n../a,5\nb,3\n")
    assert main(["import", "bids.csv", "-o", "one.json"]) == 2
    assert "holds 2 markets" in capsys.readouterr().err
    for _ in range(2):
        assert main(["import", "bids.csv", "-o", "march"]) == 0
    assert sorted(file.name for file in Path("march").iterdir()) == ["1-a.json", "2-b.json"]
    assert spacheck.load_market("march/2-b.json").bids == (3,)
    Path("bids.csv").write_text("auction,bid\nc,5\n")
    assert main(["import", "bids.csv", "-o", "march"]) == 2
    assert "it holds 1-a.json" in capsys.readouterr().err


@pytest.mark.parametrize(
    "rows",
    [
        "Subtotal,8\nC,1",
        "C,1\nAverage,3",
        "Subtotal,8\nC,1\nSubtotal,1\nGrand Total,9\nAverage,3\nMax,5\nCount,3",
        "C,1\nTotal (3 bids):,9.00",
        "Zwischensumme,8\nC,1\nMittelwert,3",
    ],
)
def test_totals_and_averages_are_no_bids(imported, rows):
    for kind in ("spectrum", "plain"):
        done = imported(f"name,bid\nA,5\nB,3\n{rows}\n", "--kind", kind)
        assert done.market.bids == (5, 3, 1) and "Skipped totals or averages" in done.said


def test_a_label_may_be_in_any_column(imported):
    assert "row 4: 'Subtotal' looks like" in imported("bid,who\n5,A\n3,B\n8,Subtotal\n").err
    assert imported("bid,quality\n5,good\n3,poor\n9,average\n").market.bids == (5, 3, 9)


def test_a_spreadsheets_subtotals_are_no_auctions(records):
    done = records(
        "auction,bidder,bid\nA1,a,5\nA1,b,3\nA1 Total,,8\nA2,a,2\nA2 Total,,2\nGrand Total,,10\n"
    )
    assert done.each("market", "bids") == [[5, 3], [2]]


@pytest.mark.parametrize("row", ["Total,7", "Total,5", "Total,2", "Average,9", ",8", "Max,5"])
def test_a_row_that_may_be_either_is_refused(imported, row):
    content = f"name,bid\nA,5\nB,3\n{row}\n"
    assert "row 4: " in imported(content).err
    assert imported(content, "--summary-rows", "skip").market.size == 2
    assert imported(content, "--summary-rows", "keep").market.size == 3


@pytest.mark.parametrize("name", ["Max", "Total Wireless", "TotalEnergies", "Sumitomo"])
def test_a_bidder_may_have_such_a_name(imported, name):
    assert imported(f"name,bid\nA,5\nB,3\n{name},7\n").market.bids == (5, 3, 7)


@pytest.mark.parametrize("price", ["-20.5", "20.5-", "(20.5)", "\u221220.5", "-€20.5"])
def test_a_price_may_be_negative(records, price):
    assert records(f"hour,side,price\n1,sell,{price}\n").each("market", "asks") == [[-20.5]]


def test_other_columns_and_orders_with_no_limit_become_attributes(records):
    content = "side,price,CTR,desk\nsell,3,0.5,x\nbuy,MKT,0.25,y\n"
    done = records(content, "--keep", "weights=CTR", "--keep", "desks=desk")
    assert done.each("market", "attributes") == [
        {"weights": [0.25, 0.5], "desks": ["y", "x"], "at_market": [True, False]}
    ]
    assert "--set no_limit=at_market" in done.out


def test_the_built_in_call_market_takes_imported_curves(records):
    records(CURVES)
    assert spacheck.verify("out.jsonl", as_target="call-market")["agrees"].verdict == "passed"
