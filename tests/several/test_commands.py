"""Several numbers through each command, file and report."""

import json
import sys
from pathlib import Path

import html5lib
import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spacheck
from spacheck import SpacheckError, strategies
from spacheck.config.testing import assert_holds
from spacheck.core.declarations import Declarations
from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.user_rules import admits
from spacheck.engine.campaigns.checkpoints import from_data, to_data
from spacheck.reporting.formats.html import render
from spacheck.schemas import schema
from tests.benchmarks import learned
from tests.searching import search, verdicts
from tests.several import auctions

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
SEVERAL = ("additive", "unit-demand", "marginal", "curve", "xor")
BUNDLES = {"format": 1, "kind": "plain", "bids": [[[[0, 1], 5]], [[[0], 3], [[1], 2]], [[[1], 4]]]}
CLEARED = {"quantities": [[], [0], [1]], "payments": [0, 1, 2]}


def target(name):
    return f"{auctions.__file__}:{name}"


def test_a_market_is_cleared_and_its_outcome_verified():
    assert spacheck.run(auctions.vcg_bundles, BUNDLES).to_json() == CLEARED
    assert spacheck.verify(BUNDLES | {"valuation": "xor"}, CLEARED, claims="efficient").ok
    assert spacheck.verify(BUNDLES, CLEARED, as_target=auctions.vcg_bundles).ok
    twice = {"quantities": [[0, 1], [0], []], "payments": [6, 0, 0]}
    report = spacheck.verify(BUNDLES, twice, valuation="xor")
    assert [result.verdict for result in report] == ["violated", "violated"]


@pytest.mark.parametrize(
    ("name", "market", "says"),
    [
        ("vcg_bundles", {"bids": [[1, 2]]}, r"bids\[0\]: .* lists \(bundle, value\) pairs"),
        ("vcg_bundles", {"items": 1, "bids": [[[[3], 1]]]}, "names item 3, but there"),
        ("vcg_bundles", {"bids": [[[[0, 0], 1]]]}, r"bids\[0\]\[0\]\[0\]: names an item twice"),
        ("vcg_bundles", {"valuation": "curve", "bids": [[[1, 1]]]}, "is 'curve', not 'xor'"),
        ("each_item", {"bids": [[1, 2], [3]]}, r"bids\[1\]: expected 2 values, found 1"),
        ("each_item", {"bids": [[1, [2, 3]]]}, "mixes numbers"),
        ("vickrey_units", {"bids": [[1, 2]]}, "values may not rise"),
        ("vcg_power", {"asks": [[[2, 1], [1, 1]]]}, r"asks\[0\]: a seller's costs may not fall"),
        ("second_bid", {"bids": [[1, 2]]}, "a list needs a `valuation`"),
    ],
)
def test_a_market_that_is_not_of_the_valuation_is_refused(name, market, says):
    with pytest.raises(SpacheckError, match=says):
        spacheck.run(getattr(auctions, name), {"format": 1, "kind": "plain", **market})


def test_lies_are_sought_in_the_users_own_market():
    assert search(auctions.vcg_bundles, on=market_from_json(BUNDLES), calls=1500).ok
    found = verdicts(auctions.greedy_bundles, on=market_from_json(BUNDLES), first=True)
    assert found["truthful"] == "violated"
    with pytest.raises(SpacheckError, match="buyer 0 is empty"):
        search(auctions.vcg_bundles, on=market_from_json({**BUNDLES, "bids": [[], [[[0], 1]]]}))


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        ("greedy_bundles", "truthful"),
        ("second_price_each_day", "truthful"),
        ("each_item", "shill-proof"),
    ],
)
def test_a_counterexample_fits_the_schema_and_replays(cli, name, claim):
    words = ("--claims", claim, "--calls", 400, "--fail-fast", "--json", "-")
    done = cli("check", target(name), *words)
    jsonschema.validate(done.json, schema("results"))
    file = done.results[claim]["counterexample"]["file"]
    assert cli("replay", file, "--json", "-").verdicts[claim] == "violated"


def test_a_saved_case_must_be_a_lie_of_one_party_that_it_may_tell():
    def market(bids, arrival):
        attributes = {"arrival": arrival, "deadline": [3, 0]}
        return {"format": 1, "kind": "plain", "bids": bids, "attributes": attributes}

    def holds(truth, lie):
        name = target("second_price_each_day")
        assert_holds(name, "truthful", truth, deviation=lie, bidders=[0], owners=[0, 1])

    with pytest.raises(AssertionError, match="claiming arrival 1 instead of 0"):
        holds(market([5, 3], [0, 0]), market([5, 3], [1, 0]))
    holds(market([5, 3], [1, 0]), market([5, 3], [0, 0]))
    with pytest.raises(SpacheckError, match="other reports from `bidders` alone"):
        holds(market([5, 3], [0, 0]), market([5, 1], [0, 0]))


@pytest.mark.parametrize("function", auctions.UNTRUTHFUL[:-1], ids=lambda each: each.__name__)
def test_a_counterexample_is_drawn_and_survives_a_checkpoint(function):
    report = search(function, first=True)
    page = html5lib.parse(render(report), namespaceHTMLElements=False)
    assert any(node.tag.endswith("polygon") for node in page.iter() if isinstance(node.tag, str))
    example = report["truthful"].counterexample
    assert from_data(json.loads(json.dumps(to_data(example)))) == example


def test_a_program_is_sent_the_same_lists(cli, write):
    write(
        "pay_as_bid.py",
        """
        import json, sys
        for line in sys.stdin:
            market = json.loads(line)
            assert market["valuation"] == "xor" and market["items"]
            (bundle, value), rest = market["bids"][0][0], len(market["bids"]) - 1
            answer = {"quantities": [bundle] + [[]] * rest, "payments": [value] + [0] * rest}
            print(json.dumps(answer), flush=True)
        """,
    )
    command = f"exec:{sys.executable} pay_as_bid.py"
    done = cli("check", command, "--kind", "bids", "--set", "valuation=xor", "--calls", 1200)
    assert "gains 1 by bidding [{0}: 1] instead of [{0}: 2]" in done.out
    assert "passed feasible" in " ".join(done.out.split())


@pytest.mark.parametrize("function", [auctions.online, auctions.second_firm])
def test_the_prover_says_what_it_does_not_take(function):
    for result in spacheck.prove(function, bidders=2, claims="rational,truthful"):
        assert result.verdict == "unknown", result


@pytest.mark.parametrize("valuation", SEVERAL)
def test_strategies_give_markets_and_lies_of_the_valuation(valuation):
    declared = Declarations(kind="double", valuation=valuation)

    @settings(max_examples=25)
    @given(st.data())
    def holds(data):
        markets = strategies.plain_markets(sellers=(1, 2), valuation=valuation)
        case = data.draw(strategies.deviations(markets))
        assert case.market != case.deviation
        for market in case.markets:
            assert admits(declared, market)
            assert market_from_json(market_to_json(market)) == market
            assert all(type(entry) is list for side in strategies.inputs(market) for entry in side)

    holds()


def test_the_starter_files_load_once_their_raise_is_gone(cli, tmp_path):
    cli("init", "--kind", "double", "--valuation", "xor")
    adapter = tmp_path / "spacheck_adapter.py"
    adapter.write_text(adapter.read_text().replace("raise ", ""))
    done = cli("check", "--calls", 1200, "--json", "-")
    assert (done.verdicts["valid"], done.verdicts["truthful"]) == ("passed", "vacuous")


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("assignment", "np.delete(values, winner, axis=0)", "np.delete(values, item, axis=1)"),
        ("bundles", "if offer[0] != winner]", "if offer != (winner, bundle, value)]"),
    ],
)
def test_vcg_on_a_solver_passes_and_one_wrong_line_is_found(write, name, right, wrong):
    source = (EXAMPLES / "with_solvers.py").read_text()
    broken = write(f"wrong_{name}.py", source.replace(right, wrong))
    assert search(f"{EXAMPLES}/with_solvers.py:{name}", calls=1000).ok
    assert verdicts(f"{broken}:{name}", first=True, claims="truthful")["truthful"] == "violated"


def test_the_lie_in_a_learned_auction_gains_as_much_as_gradient_ascent():
    gain, values, liar = learned.checked(0)
    assert gain >= learned.regret(values, liar, restarts=20) * (1 - learned.DIGITS) > 0.01
