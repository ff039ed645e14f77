import functools
import inspect
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import spacheck
from spacheck import SpacheckError, SpectrumView, with_payments
from spacheck.core.market_files import market_from_json
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.spa import allocate, rank
from spacheck.mechanisms import textbook
from tests.mechanisms.test_vectors import ROWS
from tests.searching import search, verdicts


@with_payments
@spacheck.auction(valuation="single-minded")
def spa_s(market):
    return allocate(market, rank(market), partial=False)


@with_payments
def spa_m(market):
    return allocate(market, rank(market), partial=True)


def best(bids, units=1):
    winners = sorted(range(len(bids)), key=lambda i: -bids[i])[:units]
    return [int(i in winners) for i in range(len(bids))]


def cheapest(asks):
    return best([-ask for ask in asks])


def in_proportion(bids):
    total = sum(bids)
    return [bid / total if total else 0 for bid in bids]


def holds(target, calls=500, **declared):
    found = verdicts(target, calls=calls, **declared)
    return found["truthful"] == "passed" and set(found.values()) <= {"passed", "skipped"}


@pytest.mark.parametrize(("name", "auction"), [("spa-s", spa_s), ("spa-m", spa_m)])
def test_the_allocations_of_spa_give_all_fifty_vectors(name, auction):
    for row in ROWS:
        market, expected = market_from_json(row["market"]), row[name]
        payments = list(map(Fraction, expected["payments"]))
        assert auction(SpectrumView(market, exact)) == (expected["channels"], payments), row["name"]
        assert auction(SpectrumView(market))[1] == pytest.approx(payments, rel=1e-12), row["name"]
    assert holds(auction)


def test_it_keeps_the_rule_s_name_signature_and_declarations():
    auction = with_payments(spacheck.auction(best, context={"units": 2}))
    assert auction.__name__ == "best"
    assert inspect.signature(auction) == inspect.signature(best)
    assert auction.spacheck_declarations["context"] == {"units": 2}
    assert auction([9, 7, 3], 2) == auction(bids=[9, 7, 3], units=2) == ([1, 1, 0], [3, 3, 0])


def test_prices_are_exact_whether_followed_or_bisected():
    def by_numpy(bids):
        return np.arange(len(bids)) == np.argmax(np.array(bids, dtype=float))

    def by_ratio(asks, worths):
        return best([worth / ask for worth, ask in zip(worths, asks)])

    assert with_payments(by_numpy)([5.0, 0.1 + 0.2, 0.007])[1] == [pytest.approx(0.3, 1e-15), 0, 0]
    assert with_payments(by_numpy)([5.0, 3.7])[1] == [3.7, 0]
    assert with_payments(by_ratio)([Fraction(1), Fraction(5)], [2, 7])[1] == [Fraction(10, 7), 0]


def test_a_rule_may_change_its_arguments_or_return_a_whole_outcome():
    def spoiling(bids, sizes):
        won = best([bid / size for bid, size in zip(bids, sizes)])
        bids.clear(), sizes.clear()
        return won, None

    bids, sizes = [8, 3], [2, 1]
    assert with_payments(spoiling)(bids, sizes) == ([1, 0], [6, 0])
    assert (bids, sizes) == ([8, 3], [2, 1])
    assert with_payments(textbook.gsp)([9, 7, 3]) == textbook.position_vcg([9, 7, 3])


def test_a_seller_that_wins_at_any_ask_is_paid_the_top_of_the_range_or_refused():
    with pytest.raises(SpacheckError, match=r"seller 0 sells at any ask.*range"):
        with_payments(cheapest)([2.0])
    assert with_payments(cheapest)([2.0, 5e9]) == ([1, 0], [5e9, 0])
    assert spacheck.auction(with_payments(cheapest), range=(0, 50))([2.0]) == ([1], [50])
    assert holds(with_payments(cheapest), range=(0, 50))
    assert holds(functools.partial(with_payments(cheapest)), range=(0, 50))


def test_both_sides():
    def efficient(bids, asks):
        trades = sum(bid >= ask for bid, ask in textbook.matched(bids, asks))
        return best(bids, trades) + best([-ask for ask in asks], trades)

    assert with_payments(efficient)([9, 4], [2, 6]) == ([1, 0, 1, 0], [4, 0, 6, 0])
    assert holds(with_payments(efficient))


def test_whole_number_money_gives_the_least_winning_bid():
    def weighted(bids):
        assert all(type(bid) is int or not isinstance(bid, float) for bid in bids)
        return best([bid * (i + 2) for i, bid in enumerate(bids)])

    auction = spacheck.auction(with_payments(weighted), money="integer")
    assert auction([9, 3]) == ([1, 0], [5, 0])
    assert auction([2**60, 2**58 + 1])[1] == [3 * 2**57 + 2, 0]
    assert holds(auction)


def test_a_single_minded_buyer_pays_nothing_for_a_part():
    def shares(bids, wants):
        return [want if won else 1 for want, won in zip(wants, best(bids))]

    declared = {"valuation": "single-minded", "max_quantity": "wants"}
    auction = spacheck.auction(with_payments(shares), **declared)
    assert auction([5, 3], [2, 2]) == ([2, 1], [6, 0])


@pytest.mark.parametrize(
    ("rule", "price"),
    [
        (in_proportion, 2 * (math.log(3) - 2 / 3)),
        (lambda bids: [min(1, bid / 3) for bid in bids], 1.5),
        (lambda bids: [1 - math.exp(-bid) for bid in bids], 1 - 5 * math.exp(-4)),
        (lambda bids: [math.sqrt(bid) for bid in bids], 8 / 3),
        (lambda bids: [float(bid) / 8 * (float(bid) > 0.004) for bid in bids], 1 + 0.004**2 / 16),
        (lambda bids: [math.floor(bid * 10) / 100 for bid in bids], 0.82),
    ],
)
def test_fractions_cost_the_area_beside_their_curve(rule, price):
    assert with_payments(rule)([4.0, 2.0])[1][0] == pytest.approx(price, abs=1e-10)


def test_a_quantity_too_small_for_a_float_is_still_priced():
    def softmax(bids):
        weights = [math.exp(bid - max(bids)) for bid in bids]
        return [weight / sum(weights) for weight in weights]

    assert with_payments(softmax)([1440.0, 710.0])[1] == pytest.approx([710, 0], abs=1e-8)


def test_shares_in_proportion_pass():
    assert holds(with_payments(in_proportion), calls=300)


def test_each_run_of_a_random_rule_has_the_same_luck():
    def boosted(bids):
        return best([bid * random.choice([1, 2]) for bid in bids])

    assert holds(with_payments(boosted))


def test_a_lottery_is_priced_right_on_average_even_if_no_draw_is_monotone():
    @with_payments
    @spacheck.auction(random="lottery")
    def scrambled(bids):
        return [int((random.random() + 7 * bid) % 1 < min(1, bid)) for bid in bids]

    random.seed(0)
    paid = [scrambled([0.8])[1][0] for _ in range(1500)]
    assert sum(paid) / len(paid) == pytest.approx(0.8**2 / 2, abs=0.04)


def test_check_says_when_a_rule_is_not_monotone():
    def runner_up(bids):
        return [b - a for a, b in zip(best(bids), best(bids, 2))]

    report = search(with_payments(runner_up), calls=500)
    assert report["monotone"].verdict == report["truthful"].verdict == "violated"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: with_payments("spa-s"), "takes a function"),
        (lambda: with_payments(spacheck.auction(spa_m.rule, heterogeneous=True)), "one number"),
        (lambda: with_payments(best)([[1, 2], [3, 4]]), "one number"),
        (lambda: with_payments(lambda bids: 0)([1, 2]), "one entry for each bidder"),
        (lambda: with_payments(lambda values: [1])([1]), "what kind of auction"),
    ],
)
def test_refusals(make, words):
    with pytest.raises((SpacheckError, ValueError), match=words):
        make()


MINE = """
import spacheck

@spacheck.with_payments
def auction(bids):
    top = bids.index(max(bids))
    return [int(i == top and not 7000 < 7 * bids[i] < 7003) for i in range(len(bids))]

def own_bid(bids):
    top = bids.index(max(bids))
    won = [int(i == top) for i in range(len(bids))]
    return won, [bid * x for bid, x in zip(bids, won)]

def lowest(bids):
    return [int(bid == min(bids)) for bid in bids], None
"""


def test_prove_never_proves_it(cli, write):
    write("mine.py", MINE)
    done = cli("prove", "mine.py:auction", "--bidders", 2, "--json", "-")
    assert "proved" not in done.verdicts.values()
    assert done.status in (1, 3)


def test_run_shows_critical_prices(cli, write):
    write("mine.py", MINE)
    write("market.json", {"format": 1, "kind": "plain", "bids": [7, 3]})
    done = cli("run", "mine.py:own_bid", "market.json", "--critical-prices", "--json", "-")
    assert (done.json["payments"], done.json["critical_prices"]) == ([7, 0], [3, 0])
    assert "buyer 0 pays 7; its critical price is 3." in done.err
    done = cli("run", "mine.py:lowest", "market.json", "--critical-prices", "--json", "-")
    assert done.json["critical_prices"][0] is None
    assert "no price is truthful" in " ".join(done.err.split())
