import hashlib
import json

import pytest

from spacheck.core.market_files import load_market
from spacheck.importing import table

SITES = "id,x,y,power_w,height\nA,0,0,20,9\nB,3000,0,20,9\nC,0,4000,5,9\n"


def test_the_command_writes_a_market_and_accounts_for_it(cli, write, tmp_path):
    write("sites.csv", SITES)
    done = cli("import", "sites.csv", "-o", "out/market.json", "--channels", "2", "--json", "-")
    assert done.status == 0
    market = load_market(tmp_path / "out" / "market.json")
    assert (market.ids, market.network.channels) == (("A", "B", "C"), 2)
    assert max(market.demands) <= 2
    assert [column["column"] for column in done.json["read"]] == ["id", "x", "y", "power_w"]
    assert done.json["ignored"] == ["height"]
    filled = [entry["field"] for entry in done.json["filled"]]
    assert filled == ["bid", "demand", "threshold", "receivers"]
    assert "3 bidders and 2 channels" in done.err


def test_a_seed_gives_the_same_bytes_on_every_machine(imported):
    content = "lat,lon,eirp_dbm\n34.05,-118.24,47\n34.1,-118.3,41\n33.98,-118.1,43.5\n"
    text = imported(content, "--seed", "7").text
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "1238c67f59fc3a47"
    assert imported(content, "--seed", "8").text != text


def test_a_new_column_leaves_the_other_draws_alone(imported):
    before, after = imported("x,y\n0,0\n900,0\n"), imported("x,y,bid\n0,0,1\n900,0,2\n")
    assert after.values("bid") == [1, 2]
    for key in ("demand", "receivers"):
        assert before.values(key) == after.values(key)


def test_a_complete_file_has_nothing_filled(imported):
    done = imported(
        "id,bid,demand,power_w,threshold,tx_x,tx_y,rx1_x,rx1_y,rx2_x,rx2_y\n"
        "S1,7.5,2,20,16,9000,0,9000,2000,9500,0\nS2,22/7,1,5,4,0,0,10,20,,\n"
    )
    assert done.account["filled"] == done.account["ignored"] == []
    assert done.values("receivers") == [[[9000, 2000], [9500, 0]], [[10, 20]]]
    assert done.values("bid") == [7.5, "22/7"]


@pytest.mark.parametrize("count", [2, 5, 200])
def test_a_list_of_bids_becomes_a_market_with_competition(imported, count):
    done = imported("bid\n" + "".join(f"{i}\n" for i in range(count)))
    market = done.market
    assert market.bids == tuple(range(count))
    assert all(market.network.feasible([i], 0) for i in range(count))
    assert done.account["radio"]["conflict_with_nearest"] >= 0.9 * count
    assert market.network.channels < sum(market.demands)
    assert {"transmitter", "power", "id"} <= {entry["field"] for entry in done.account["filled"]}


@pytest.mark.parametrize(
    ("content", "bids", "asks"),
    [
        ("name,bid\na,5\nb,3\n", (5, 3), ()),
        ("Ask ($)\n2\n4.5\n", (), (2, 4.5)),
        ("bid,ask\n5,1\n3,\n,0\n", (5, 3), (1, 0)),
        ("type,price\nSell,1\nbuy,5\nsell,2\n", (5,), (1, 2)),
        ("side,price\nB,5\nS,2\n", (5,), (2,)),
    ],
)
def test_plain_markets(imported, content, bids, asks):
    market = imported(content, "--kind", "plain").market
    assert (market.bids, market.asks) == (bids, asks)


def test_repeated_ids_become_unique_without_taking_another_rows_id(imported):
    done = imported("id,bid\nA,1\nA,2\nA-2,3\n,4\nS4,5\nA,6\n")
    assert done.market.ids == ("A", "A-3", "A-2", "S4-2", "S4", "A-4")
    assert [entry["row"] for entry in done.account["renamed"]] == [3, 7]
    assert "row 3: A is now A-3" in done.out
    assert "id in row 5" in done.out


def test_ids_and_headings_are_printed_as_text(imported):
    name = "\x1b[31m[bold]x"
    done = imported(f"id,bid,\x07note\n{name},1,a\n{name},2,b\n")
    assert done.market.ids[0] == name
    assert r"\x1b[31m[bold]x" in done.out
    assert not {"\x1b", "\x07"} & set(done.out)


def test_only_blank_cells_are_filled_and_only_on_request(imported):
    content = "id,bid\nA,500\nB,\n"
    assert "row 3, column 'bid': the cell is empty" in imported(content).err
    done = imported(content, "--fill-blanks")
    assert done.market.bids[0] == 500
    assert "bid in row 3: uniform" in done.out


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("x,y,final_bid_2019\n0,0,5\n", [], "add --column bid=final_bid_2019"),
        ("bid\n5\n\n3\n", [], "Skipped blank row 3"),
        ("Auction 7\nbid\n5\n", [], "Skipped row 1, above the header"),
        ("bid\n5\nbid\n3\n", [], "repeat of the header in row 3"),
        ('bid,note\n5,"\n4,a\n3,"\n', [], "several lines in row 2"),
        ("id,bid\nCafé,5\n".encode("cp1252"), [], "Windows-1252"),
        ('id,bid\nA,"1,234"\n', [], "a comma separates thousands"),
        ("x,y,rx_x,rx_y\n0,0,90000,0\n", [], "cannot decode even alone"),
        ("x_km,y_km\n0,0\n900,0\n", [], "too far apart"),
        ("bid,demand\n5,3\n", ["--channels", "2"], "above the market's 2 channels in row 2"),
        ("bid\n5\n", ["--unit", "power=kW"], "--unit power had no effect"),
        ("lat,lon\n34,-118\n0,0\n", [], "unknown position; see row 3"),
    ],
)
def test_what_might_surprise_is_said(imported, content, options, note):
    assert note in imported(content, *options).said


@pytest.mark.parametrize(
    "outputs",
    [
        ["-o", "sites.csv"],
        ["-o", "./sites.csv"],
        ["-o", "new/../sites.csv"],
        ["-o", "link.csv"],
        ["-o", "new/../link.csv"],
        ["-o", "market.json", "--json", "sites.csv"],
        ["-o", "market.json", "--json", "market.json"],
    ],
)
def test_nothing_is_overwritten_by_mistake(cli, write, tmp_path, outputs):
    sites = write("sites.csv", SITES)
    (tmp_path / "link.csv").symlink_to(sites)
    done = cli("import", "sites.csv", *outputs)
    assert (done.status, "would overwrite" in done.err) == (2, True)
    assert sites.read_text() == SITES
    assert not (tmp_path / "market.json").exists()


def test_a_failed_import_keeps_the_old_market(cli, write):
    write("sites.csv", "bid\n5\nfive\n")
    old = write("market.json", {"old": True})
    assert cli("import", "sites.csv", "-o", old).status == 2
    assert json.loads(old.read_text()) == {"old": True}


@pytest.mark.parametrize(
    ("limit", "words"),
    [("MAX_ROWS", "rows"), ("MAX_COLUMNS", "columns"), ("MAX_CELLS", "cells")],
)
def test_limits_on_size(imported, monkeypatch, limit, words):
    monkeypatch.setattr(table, limit, 2)
    assert f"more than the limit of 2 {words}" in imported(SITES).err
