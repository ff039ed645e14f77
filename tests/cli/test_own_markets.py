"""`run`, `verify` and `check --on`."""

import copy
import json
from pathlib import Path

import pytest

import spacheck

MARKET_FILE = Path(__file__).parents[2] / "docs" / "examples" / "market.json"
MARKET = json.loads(MARKET_FILE.read_text())
OUTCOME = {"channels": [[0], [], [0, 1]], "payments": [7, 0, 0]}


def test_run_shows_who_set_each_price(cli):
    done = cli("run", "spa-s", MARKET_FILE)
    north = next(line for line in done.out.splitlines() if "North" in line)
    assert done.status == 0
    assert north.split() == ["North", "9", "1", "1", "ch", "0", "7", "Centre"]


def test_run_is_exact(cli, write):
    market = copy.deepcopy(MARKET)
    market["bidders"][1]["bid"] = "22/7"
    outcome = cli("run", "spa-s", write("m.json", market), "--json", "-").json
    assert outcome == OUTCOME | {"payments": ["22/7", 0, 0]}


def test_run_takes_plain_markets_and_a_users_function(cli, write):
    write("mine.py", "def auction(bids, fee): return [1, 0], [bids[1] + fee, 0]")
    market = write(
        "m.json", {"format": 1, "kind": "plain", "bids": [5, 3], "context": {"fee": 0.5}}
    )
    assert cli("run", "mine.py:auction", market, "--json", "-").json["payments"] == [3.5, 0]
    assert cli("run", "second-price", market, "--json", "-").json["payments"] == [3, 0]
    wrong_kind = cli("run", "spa-s", market)
    assert wrong_kind.status == 2 and "takes spectrum markets" in wrong_kind.err


def test_run_reports_a_crash(cli, write):
    market = write("m.json", {"format": 1, "kind": "plain", "bids": [5]})
    done = cli("run", "second-price-lone-bidder", market)
    assert done.status == 1 and "IndexError" in done.out


def test_a_bad_market_exits_2_with_the_fields_path(cli, write):
    done = cli(
        "run", "spa-s", write("m.json", json.dumps(MARKET).replace('"bid": 7', '"bid": NaN'))
    )
    assert done.status == 2
    assert done.err.endswith("m.json: bidders[1].bid: NaN is not a finite number\n")


@pytest.mark.parametrize(
    ("change", "violated"),
    [
        ({}, set()),
        ({"payments": [7 + 1e-12, 0, 0]}, set()),
        ({"payments": [6, 0, 0]}, {"agrees"}),
        ({"payments": [10, 0, 0]}, {"rational", "agrees"}),
        ({"channels": [[0], [0, 1], [0, 1]]}, {"feasible", "agrees"}),
        ({"channels": [[1], [], [0, 1]]}, {"agrees"}),
    ],
)
def test_verify(cli, write, change, violated):
    done = cli(
        "verify", MARKET_FILE, write("o.json", OUTCOME | change), "--as", "spa-s", "--json", "-"
    )
    assert {name for name, verdict in done.verdicts.items() if verdict != "passed"} == violated
    assert done.status == bool(violated)


def test_verify_without_a_mechanism_judges_the_outcome_alone(cli, write):
    done = cli(
        "verify", MARKET_FILE, write("o.json", OUTCOME | {"payments": [1, 0, 0]}), "--json", "-"
    )
    assert done.verdicts == {"feasible": "passed", "rational": "passed"}
    bad = cli("verify", MARKET_FILE, write("o.json", OUTCOME | {"channels": [[2], [], []]}))
    assert bad.status == 2 and "channels[0] holds 2" in bad.err


def test_verify_can_accept_another_tie_break(cli, write):
    market = write("m.json", {"format": 1, "kind": "plain", "bids": [5, 5]})
    outcome = write("o.json", {"quantities": [0, 1], "payments": [0, 5]})
    assert cli("verify", market, outcome, "--as", "second-price").status == 1
    assert cli("verify", market, outcome, "--as", "second-price", "--ties", "any").status == 0


def test_on_searches_the_users_own_sites(cli):
    words = ("--on", MARKET_FILE, "--calls", 1500, "--json", "-")
    scope = cli("check", "spa-s", *words).results["truthful"]["scope"]
    assert scope["bidders"] == scope["market_bidders"] == 3
    found = cli("check", "spa-s-next-price", *words).results["truthful"]["counterexample"]
    sites = {bidder["id"]: bidder["transmitter"] for bidder in MARKET["bidders"]}
    assert all(
        sites[bidder["id"]] == bidder["transmitter"] for bidder in found["market"]["bidders"]
    )


def test_on_a_market_where_nobody_competes_is_vacuous(cli, write):
    apart = MARKET | {"bidders": [MARKET["bidders"][0], MARKET["bidders"][2]]}
    done = cli("check", "spa-s", "--on", write("m.json", apart), "--calls", 500, "--json", "-")
    assert (done.status, done.verdicts["truthful"]) == (3, "vacuous")


def test_on_a_plain_market_uses_its_context(cli, write):
    market = {"format": 1, "kind": "plain", "bids": list(range(1, 400)), "context": {"units": 7}}
    done = cli(
        "check", "k-plus-first-price-last-winner", "--on", write("m.json", market), "--json", "-"
    )
    example = done.results["truthful"]["counterexample"]["market"]
    assert (len(example["bids"]), example["context"]) == (8, {"units": 7})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cbrs-los-angeles.csv", ()),
        ("us-tv-transmitters.csv", ("--coordinates", "packed-dms-west")),
    ],
)
def test_on_real_transmitters(cli, public_data, name, options):
    assert cli("import", public_data(name), "-o", "m.json", *options).status == 0
    words = ("--on", "m.json", "--calls", 3000, "--json", "-")
    done = cli("check", "spa-s", *words)
    assert done.status == 0
    assert done.results["truthful"]["scope"]["bidders"] > 8
    assert (
        cli("check", "spa-s-no-reallocation", "--fail-fast", *words).verdicts["truthful"]
        == "violated"
    )


def test_verify_honours_declarations():
    market = {"format": 1, "kind": "plain", "bids": [2 * 10**9, 1]}
    outcome = {"quantities": [1, 0], "payments": [2e9 + 1, -1]}
    report = spacheck.verify(market, outcome, money="integer", claims="no-subsidy,truthful")
    found = {result.property: result.verdict for result in report.results}
    assert (found["rational"], found["no-subsidy"]) == ("violated", "violated")
    assert found["truthful"] == "skipped"
    with pytest.raises(spacheck.SpacheckError, match="of kind 'spectrum'"):
        spacheck.verify(MARKET, OUTCOME, kind="bids")


def test_a_ratio_in_the_context_is_a_number():
    market = {"format": 1, "kind": "plain", "bids": [5], "context": {"reserve": "9/2"}}
    assert spacheck.run("second-price", market).payments == (4.5,)
