import csv
import json
import math
import random

import jsonschema
import pytest

import spacheck
from spacheck import SpacheckError
from spacheck.schemas import schema
from tests.measuring import auctions
from tests.measuring.auctions import TRUTH, UNIFORM, first_price, sell, vickrey
from tests.measuring.in_process import measured
from tests.several import auctions as several

PRIOR = '--set=prior={"uniform": [0, 1]}'


def holds(estimate, truth):
    """At three standard errors, so that a change of seeds does not fail it."""
    return abs(estimate.mean - truth) <= 1.5 * estimate.margin + 1e-6 and estimate.margin < 0.2


def market(*bids):
    return {"format": 1, "kind": "plain", "bids": list(bids)}


@pytest.mark.parametrize("target", TRUTH, ids=lambda target: target.__name__)
def test_known_means(target):
    means = measured(target, 600, **UNIFORM).means
    assert all(holds(means[name], truth) for name, truth in TRUTH[target].items()), means


def test_the_tail_of_regret():
    tail = measured(first_price, 600, **UNIFORM).regret_tail
    assert holds(tail.quantile, 1 - math.sqrt(0.1)) and 0.9 < tail.worst < 1


@pytest.mark.parametrize(
    ("prior", "mean"),
    [
        ({"exponential": 2}, 2),
        ({"lognormal": [0, 0.5]}, math.exp(0.125)),
        ({"one_of": [1, 1, 4]}, 2),
        ([{"uniform": [2, 4]}], 3),
    ],
)
def test_each_prior_has_its_mean(prior, mean):
    assert holds(measured(first_price, 600, prior=prior, bidders=1).means["revenue"], mean)


@pytest.mark.parametrize(
    "text", ["1\n3\n", "\ufeffworth\r\n1\r\n\r\n3.0", "name;Value\na;1\nb;3\n"]
)
def test_samples_are_read_from_a_file(write, text):
    prior = {"samples": str(write("values.csv", text))}
    assert holds(measured(first_price, prior=prior, bidders=1).means["revenue"], 2)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("1\nabc\n", "line 2"),
        ("a,b\n1,2\n", "several columns"),
        ("1\n2,5\n", "line 2"),
        ("", "no values"),
    ],
)
def test_a_file_of_samples_is_never_guessed_at(write, text, says):
    with pytest.raises(SpacheckError, match=says):
        measured(first_price, prior={"samples": str(write("values.csv", text))})


def test_a_smooth_rule_has_its_regret_between_the_steps():
    def all_pay(bids):
        return [bid / (sum(bids) or 1) for bid in bids], bids

    # With values of 1, honesty gives -1/2 and bidding nothing 0. Against 0.09, 0.21 gives 0.49.
    even = measured(all_pay, 2, prior={"one_of": [1]}, bidders=2)
    assert even.means["regret"].mean == pytest.approx(0.5)
    uneven = measured(all_pay, 2, prior=[{"one_of": [1]}, {"one_of": [0.09]}])
    assert uneven.regret_tail.worst == pytest.approx(0.49 - (1 / 1.09 - 1), abs=1e-3)


def test_luck_is_not_taken_for_regret():
    def random_reserve(bids):
        return sell(bids, lambda own, second: second, random.random())

    assert holds(measured(random_reserve, random="lottery", **UNIFORM).means["regret"], 0)

    def unseeded(bids):
        return sell(bids, lambda own, second: second, random.SystemRandom().random())

    assert "declare `random`" in measured(unseeded, **UNIFORM).left_out["regret"]


@pytest.mark.parametrize(
    ("target", "truthful", "efficient"),
    [
        (several.each_item, True, True),
        (several.uniform_price, False, True),
        (several.greedy_bundles, False, False),
        (several.vcg_power, True, True),
        (several.second_price_each_day, False, None),
        (several.second_bid, False, True),
        ("spa-s", True, False),
        ("mcafee", True, False),
    ],
)
def test_every_kind_of_market(target, truthful, efficient):
    means = measured(target, 160, prior={"uniform": [0, 10]}, bidders=3).means
    assert (means["regret"].mean == 0) == truthful
    efficiency = means.get("efficiency")
    assert (efficiency and efficiency.mean > 1 - 1e-9) == efficient


def test_what_cannot_be_measured_is_said():
    result = measured(lambda bids: ([1] * len(bids), None), **UNIFORM)
    assert (
        set(result.left_out) == {"revenue", "regret"} and "not feasible in 300" in result.notes[0]
    )
    assert "declare `supply`" in measured(vickrey, prior=UNIFORM["prior"]).left_out["efficiency"]
    with pytest.raises(SpacheckError, match=r'ZeroDivisionError.*"bids"'):
        measured(lambda bids: 1 / 0, **UNIFORM)
    with pytest.raises(SpacheckError, match="declares no `prior`"):
        measured(vickrey)


def test_own_markets_are_each_run_once(write):
    lines = write("log.jsonl", f"{json.dumps(market(5, 3))}\n\n{json.dumps(market(2, 8, 1))}\n")
    result = spacheck.measure(first_price, on=[lines, market(2)], supply=1, workers=1)
    assert result["revenue"][::2] == (5, 3)
    assert result["regret"].mean == pytest.approx((1 + 2 + 2) / 3, abs=1e-4)


def test_one_market_has_the_regret_of_all_its_bidders_or_says_not():
    result = spacheck.measure(first_price, on=market(13, *[3] * 9), workers=1)
    assert result["regret"].mean == pytest.approx(1) and not result.targets[0].notes
    result = spacheck.measure(first_price, on=market(13, *[3] * 40), workers=1)
    assert "drawn at random" in result.targets[0].notes[0]


def test_a_margin_that_rests_on_a_few_markets_is_said_to():
    assert "too narrow" in measured(vickrey, prior={"lognormal": [0, 4]}).notes[0]
    assert not measured(vickrey, **UNIFORM).notes


def test_the_command_pairs_its_targets_and_writes_every_file(cli, tmp_path):
    targets = [f"{auctions.__file__}:{name}" for name in ("vickrey", "half_price", "first_price")]
    files = "--json", "m.json", "--csv", "m.csv", "--plot", "m.svg"
    done = cli(
        "measure", f"@$x$={targets[0]}", *targets[1:], PRIOR, "--runs", 200, "--workers", 1, *files
    )
    assert done.status == 0 and "too small to tell" in done.out and "lower bound" in done.out
    data = json.loads((tmp_path / "m.json").read_text())
    jsonschema.validate(data, schema("measures"))
    revenue = [row for row in data["differences"] if row["measure"] == "revenue"]
    assert [row["clear"] for row in revenue] == [False, True]
    assert next(csv.DictReader((tmp_path / "m.csv").open()))["target"] == "'@$x$"
    assert "@$x$" in (tmp_path / "m.svg").read_text()
    assert not (tmp_path / ".spacheck").exists()


def test_targets_share_a_prior_and_the_sizes_that_all_accept():
    one = spacheck.auction(prior={"uniform": [0, 1]}, bidders=(1, 3))(lambda bids: vickrey(bids))
    other = spacheck.auction(bidders=(3, 9))(lambda bids: vickrey(bids))
    result = spacheck.measure(("a", other), ("b", one), runs=20, workers=1)
    assert result.markets.startswith("3 buyers")
    assert result.targets[1].differences["revenue"] == (0, 0, 20)
