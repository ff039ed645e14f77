import json
import random

import pytest

from spacheck.core.market_files import market_from_json
from tests.measuring import auctions
from tests.measuring.auctions import UNIFORM, first_price, half_price, sell, seven_tenths, vickrey
from tests.measuring.in_process import judged
from tests.searching import verdicts
from tests.several import auctions as several

BAYES = "bayes-truthful"


def named(name):
    return f"{auctions.__file__}:{name}"


def test_half_the_bid_is_truthful_only_on_average():
    assert judged(half_price, BAYES, **UNIFORM).verdict == "passed"
    assert verdicts(half_price, first=True)["truthful"] == "violated"


def test_a_counterexample_is_a_value_a_lie_and_a_mean_gain_within_its_interval():
    example = judged(seven_tenths, BAYES, **UNIFORM).counterexample
    value, lie = (market.offers[example.bidders[0]] for market in example.case.markets)
    gain = lie * (value - 0.7 * lie) - 0.3 * value**2
    assert 0 < example.interval[0] < gain < example.interval[1]
    assert "1e-09" in example.evidence


def test_the_verdict_turns_on_the_prior():
    three = UNIFORM | {"bidders": 3}
    assert judged(half_price, BAYES, **three).verdict == "violated"
    assert (
        judged(lambda bids: sell(bids, lambda own, _: 2 * own / 3), BAYES, **three).verdict
        == "passed"
    )


@pytest.mark.parametrize(
    ("target", "verdict"),
    [
        (several.each_item, "passed"),
        (several.first_prices, "violated"),
        (several.online, "passed"),
        ("mcafee", "passed"),
    ],
)
def test_other_kinds_of_market(target, verdict):
    declared = {"valuation": "additive"} if target is several.first_prices else {}
    assert (
        judged(target, BAYES, calls=2000, prior={"uniform": [0, 9]}, **declared).verdict == verdict
    )


def test_a_rare_large_payment_raises_no_alarm():
    def pays_seldom(bids):
        won, paid = vickrey(bids)
        return won, [price * 200 * (random.random() < 1 / 200) for price in paid]

    assert judged(pays_seldom, BAYES, random="lottery", **UNIFORM).verdict == "passed"


@pytest.mark.parametrize(
    ("bound", "verdict"), [(0.1, "violated"), (1 / 6, "passed"), (0.3, "passed")]
)
def test_regret_is_held_to_its_bound(bound, verdict):
    assert judged(first_price, "low-regret", max_regret=bound, **UNIFORM).verdict == verdict


@pytest.mark.parametrize(
    ("target", "baseline", "loss", "verdict"),
    [
        (half_price, "vickrey", 0, "passed"),  # Their revenues are equal.
        (vickrey, "with_reserve", "5%", "violated"),
        (vickrey, "with_reserve", "25%", "passed"),
        (vickrey, "with_reserve", 0.1, "passed"),
    ],
)
def test_revenue_is_held_to_a_baseline(target, baseline, loss, verdict):
    declared = {"baseline": named(baseline), "max_revenue_loss": loss, **UNIFORM}
    assert judged(target, "keeps-revenue", **declared).verdict == verdict


def test_in_the_users_own_market_no_chance_enters():
    market = market_from_json({"format": 1, "kind": "plain", "bids": [5, 3]})
    assert judged(first_price, "low-regret", on=market, max_regret=0.99).verdict == "violated"
    assert judged(first_price, "low-regret", on=market, max_regret=1).scope["chance_of_error"] == 0


@pytest.mark.parametrize("seed", range(4))
def test_every_bidder_of_the_users_own_market_counts(seed):
    market = market_from_json({"format": 1, "kind": "plain", "bids": [13, *[3] * 9]})
    for bound, verdict in ((1, "passed"), (0.9, "violated")):
        result = judged(first_price, "low-regret", seed, on=market, max_regret=bound)
        assert result.verdict == verdict


def test_rounding_does_not_take_regret_over_its_bound():
    market = market_from_json({"format": 1, "kind": "plain", "bids": [0.4, 0.1]})
    assert judged(first_price, "low-regret", on=market, max_regret=0.15).verdict == "passed"


def test_a_log_is_not_judged_by_its_beginning(cli, write):
    def log(*stretches):
        lines = (json.dumps({"format": 1, "kind": "plain", "bids": bids}) for bids in stretches)
        return "\n".join(line for line in lines for _ in range(250))

    # A reserve earns the same in the first stretch, and far more in the second.
    claim = "--claims=keeps-revenue", f"--set=baseline={named('with_reserve')}", "--set=random=ties"
    on = write("log.jsonl", log([0.9, 0.8], [0.9, 0.1]))
    done = cli(
        "check", named("vickrey"), *claim, "--on", on, "--no-solver", "--calls=1000", "--json=-"
    )
    assert done.verdicts["keeps-revenue"] == "violated"


@pytest.mark.parametrize(
    ("target", "verdict"),
    [
        (lambda bids: ([0, 0], [0, 0]), "vacuous"),
        (lambda bids: (vickrey(bids)[0], None), "skipped"),
        (lambda bids: vickrey(bids) if bids[1] < 0.9 else None, "unknown"),
    ],
)
def test_no_mean_is_no_pass(target, verdict):
    assert judged(target, BAYES, **UNIFORM).verdict == verdict


def test_a_project_gates_on_means_and_replays_what_failed(cli, write):
    write(
        "spacheck.toml",
        f"""
        [[targets]]
        target = "{named("seven_tenths")}"
        prior = {{uniform = [0, 1]}}
        claims = ["bayes-truthful", "keeps-revenue", "low-regret"]
        baseline = "{named("first_price")}"
        max_regret = 0.5
        calls = 3000
        """,
    )
    done = cli("check", "--no-solver", "--json", "-", "--html", "report.html")
    failed = {BAYES: "violated", "keeps-revenue": "violated"}
    assert done.verdicts == {"valid": "passed", "low-regret": "passed", **failed}
    files = [done.results[name]["counterexample"]["file"] for name in failed]
    assert cli("replay", *files, "--json", "-").verdicts == failed
