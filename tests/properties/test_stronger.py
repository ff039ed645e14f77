"""Each of the stronger properties has a mechanism that keeps it and one that does not."""

from fractions import Fraction
from itertools import product

import pytest

from spacheck import auction
from spacheck.domains.scalar.mechanisms.textbook import second_price
from spacheck.mechanisms import spa_m
from tests.searching import search, verdicts


@auction(max_quantity=1)
def posted_price(bids):
    return [int(bid >= 3) for bid in bids], [3 * (bid >= 3) for bid in bids]


def one_channel_for_the_best_bid(market):
    """Reads nothing of the radio, so no lie about it can matter."""
    won, payments = second_price(market.bids)
    return [[0] * x for x in won], payments


def bulk_discount(market):
    channels, payments = spa_m(market)
    return channels, [payment / demand for payment, demand in zip(payments, market.demands)]


@auction(supply=1)
def favours_the_first(bids):
    return second_price([bid * (1.5 if i == 0 else 1) for i, bid in enumerate(bids)])[0], None


@auction(bidders=(1, 3), channels=(1, 2))
def best_allocation(market):
    bidders, channels = range(len(market.bids)), range(market.channels)
    subsets = [[k for k in channels if mask >> k & 1] for mask in range(2**market.channels)]
    options = [[s for s in subsets if len(s) <= demand] for demand in market.demands]
    feasible = [
        held
        for held in product(*options)
        if all(market.feasible([i for i in bidders if k in held[i]], k) for k in channels)
    ]
    return max(feasible, key=lambda held: sum(b * len(s) for b, s in zip(market.bids, held))), None


@pytest.mark.parametrize(
    ("claim", "keeps", "breaks", "fewest"),
    [
        ("demand-truthful", "spa-m", bulk_discount, 2),
        ("radio-truthful", one_channel_for_the_best_bid, "spa-s", 2),
        ("collusion-proof", posted_price, "second-price", 2),
        ("false-name-proof", "second-price", "spa-m", 2),
        ("revenue-monotone", "second-price", "spa-s", 3),
        ("anonymous", "spa-s", favours_the_first, 2),
        ("anonymous", "greedy-knapsack", favours_the_first, 2),
        ("efficient", "position-vcg", "greedy-knapsack", 2),
        ("efficient", best_allocation, "spa-m", 2),
        ("efficient", "k-plus-first-price", "mcafee", 2),
    ],
)
def test_one_keeps_it_and_one_breaks_it(claim, keeps, breaks, fewest):
    assert verdicts(keeps, claims=claim, calls=4000)[claim] == "passed"
    example = search(breaks, claims=claim, calls=20_000, first=True)[claim].counterexample
    assert example.market.size == fewest


def test_a_false_name_counterexample_names_its_owners_and_is_exact():
    result = search("spa-s", claims="false-name-proof", first=True)["false-name-proof"]
    example = result.counterexample
    (liar,) = example.bidders
    mine = [j for j, owner in enumerate(example.owners) if owner == liar]
    assert len(mine) > 1 and example.arithmetic == "exact"
    value, demand = Fraction(example.market.bids[liar]), example.market.demands[liar]
    distinct = {k for j in mine for k in example.deviation_outcome.channels[j]}
    paid = sum(example.deviation_outcome.payments[j] for j in mine)
    lying = value * demand * (len(distinct) >= demand) - paid
    honest = value * example.outcome.quantities[liar] - example.outcome.payments[liar]
    assert lying - honest == Fraction(str(example.gain)) > 0
    assert example.largest_gain >= example.gain


def test_efficiency_is_reported_against_the_optimum():
    survey = search("spa-s", claims="efficient", first=True)["efficient"].scope["optimum"]
    assert survey["least_welfare"] < survey["mean_welfare"] < 1
    assert survey["least_winners"] < survey["mean_winners"] < 1


def test_a_deviation_that_the_declarations_rule_out_is_vacuous():
    found = verdicts("second-price", claims="false-name-proof,revenue-monotone", bidders=2)
    assert found["false-name-proof"] == found["revenue-monotone"] == "vacuous"


def test_properties_without_meaning_are_skipped():
    found = verdicts(second_price, claims="radio-truthful,demand-truthful,efficient,feasible")
    assert set(found.values()) == {"passed", "skipped"} and found["efficient"] == "skipped"


def test_anonymity_is_really_tested_in_a_small_range_of_whole_numbers():
    declared = {"claims": "anonymous", "money": "integer", "range": (0, 100), "bidders": (3, 5)}
    assert verdicts(favours_the_first, **declared)["anonymous"] == "violated"
    assert verdicts(second_price, **declared)["anonymous"] == "passed"


def test_declared_rounding_reaches_anonymity_and_efficiency():
    def in_cents(bids):
        return second_price([round(bid, 2) for bid in bids])

    found = verdicts(in_cents, claims="anonymous,efficient", rounding=0.01, supply=1)
    assert set(found.values()) == {"passed"}


def test_an_unsold_unit_is_inefficient_under_a_rule_too():
    found = verdicts(
        second_price, claims="efficient", supply=2, feasible=lambda quantities: max(quantities) <= 1
    )
    assert found["efficient"] == "violated"
