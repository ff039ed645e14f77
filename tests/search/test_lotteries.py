"""Prices a little off Myerson's are found, and chance is told from ties."""

import random
from pathlib import Path

import pytest

from spacheck.config.exporting import exported
from spacheck.core.case import Case
from spacheck.core.market_files import market_from_json
from spacheck.core.saved import Origin, load_saved, save
from spacheck.domains.scalar.mechanisms.textbook import second_price
from spacheck.engine.specs import spec_of
from spacheck.properties.registry import property_named
from spacheck.search.confirming import Confirmer
from spacheck.search.myerson import Residual
from spacheck.search.runner import Runner
from spacheck.targets.loading import load_target
from tests.search.test_verdicts import proportional, shuffled_greedy
from tests.searching import search


def expected(factor):
    def shares(bids):
        chances, prices = proportional(bids)
        return chances, [factor * price for price in prices]

    return shares


def stepped(factor, all_pay=False):
    def draw(bids):
        chances = [0.2 * (bid >= 10) + 0.7 * (bid >= 60) for bid in bids]
        prices = [factor * (2 * (bid >= 10) + 42 * (bid >= 60)) for bid in bids]
        won = [int(random.random() < chance) for chance in chances]
        return won, prices if all_pay else [x and p / c for x, p, c in zip(won, prices, chances)]

    return draw


def procuring(factor):
    def draw(asks):
        won = [int(random.random() < 1 - ask / 100) for ask in asks]
        return won, [x * factor * (100 + ask) / 2 for x, ask in zip(won, asks)]

    return draw


def judging(target, name="truthful", **declared):
    runner = Runner(load_target(spec_of(target, {"random": "lottery", **declared})))
    return runner, property_named(name, runner.declarations)


def lie(value, bid, myerson=False):
    market = market_from_json({"format": 1, "kind": "plain", "bids": [value]})
    return Case.of_lie(market, 0, value, bid, 0)._replace(myerson=myerson)


@pytest.mark.parametrize(
    ("target", "advice"),
    [
        (expected(1.05), "bidding less"),
        (expected(0.95), "bidding more"),
        (stepped(0.95, all_pay=True), "bidding more"),
        (procuring(1.05), "asking more"),
    ],
)
def test_a_price_five_percent_off_is_found(target, advice, tmp_path):
    report = search(target, random="lottery", claims="truthful", calls=30_000, first=True)
    example = report["truthful"].counterexample
    assert example.explanation.endswith(f"it gains by {advice}.")
    # Without the mark, the case would be run as one lie, and pass.
    file = Path(save(example, "truthful", Origin("mine"), tmp_path))
    assert load_saved(file).case.myerson and "myerson=True" in exported(file, tmp_path)


@pytest.mark.parametrize(("factor", "error"), [(1, 0), (1.05, 2.2), (0.95, -2.2)])
@pytest.mark.parametrize("money", ["real", "integer"])
def test_the_residual_is_the_error_in_the_price(factor, error, money):
    residual = Residual(*judging(stepped(factor), money=money), lie(80, 0, True), 0)
    residual.extend_to(3000)
    # In whole numbers it is measured from the middle of each step, and the price is at its top.
    assert residual.mean == pytest.approx(error + 0.45 * (money == "integer"), abs=1.1)


def test_a_right_price_is_not_confirmed_nor_one_within_the_declared_rounding():
    for target, declared in ((expected(1), {}), (expected(1.05), {"rounding": 0.01})):
        runner, judged = judging(target, **declared)
        assert Confirmer(runner).check(judged, lie(3, 0, True)) is None


def test_the_identity_needs_every_bid_between():
    runner, judged = judging(expected(1.05), assume=lambda bids: not 1 < bids[0] < 2)
    assert Confirmer(runner).check(judged, lie(3, 0, True)) is None


def test_all_may_pay_for_their_chance():
    runner, judged = judging(stepped(1, all_pay=True), "critical-price")
    assert Confirmer(runner).check(judged, lie(11, 9)) is None

    def long_odds(bids):
        return [int(random.random() < 1e-7) for _ in bids], [1e-7 for _ in bids]

    runner, judged = judging(long_odds, "rational")
    assert Confirmer(runner).check(judged, lie(5, 5)) is None


def whole_vickrey(coin, own_bid=0.0, weights=(1,)):
    def auction(bids):
        scores = [bid * weights[i % len(weights)] for i, bid in enumerate(bids)]
        best = coin.choice([i for i, score in enumerate(scores) if score == max(scores)])
        price = -(-max(second_price(scores)[1]) // weights[best % len(weights)])
        won = [int(i == best) for i in range(len(bids))]
        return won, [x * (bids[best] if coin.random() < own_bid else price) for x in won]

    return auction


@pytest.mark.parametrize(
    ("target", "verdict"),
    [
        (whole_vickrey(random.Random(1), weights=(1, 2, 3)), "passed"),
        (shuffled_greedy, "passed"),
        (whole_vickrey(random.Random(1), 0.15), "unknown"),
        (whole_vickrey(random.Random(1), 0.005), "unknown"),
        (whole_vickrey(random, 0.15), "violated"),
    ],
)
def test_whole_number_ties_excuse_no_other_randomness(target, verdict):
    shuffled_greedy.coin = random.Random(2)
    report = search(target, random="ties", money="integer", claims="truthful", calls=6000)
    assert report["truthful"].verdict == verdict
