import math
import random

import pytest

from spacheck.domains.scalar.mechanisms.textbook import (
    position_vcg,
    second_price,
    weighted_second_price,
)
from spacheck.domains.scalar.mechanisms.textbook_faults import strict_reserve
from spacheck.mechanisms import Admit, Mechanism, Rank, spa_s
from spacheck.properties.agrees import Comparison
from tests.searching import search


def agrees(target, reference, compare="channels", ties="exact", **options):
    comparison = Comparison(compare, ties)
    return search(target, reference=reference, comparison=comparison, **options)["agrees"]


def last_wins_ties(bids):
    won, payments = second_price(bids[::-1])
    return won[::-1], payments[::-1]


def test_the_rules_equal_the_reference():
    assert agrees(Mechanism(), "spa-s").verdict == "passed"


def test_options_say_whether_the_very_channels_count():
    mirrored = Mechanism(admit=Admit(channels="highest"))
    assert "gets channels [1] in the target" in agrees(mirrored, "spa-s").counterexample.explanation

    def relabelled(market):
        channels, payments = spa_s(market)
        return [[market.channels - 1 - k for k in own] for own in channels], payments

    assert agrees(relabelled, "spa-s", compare="quantities").verdict == "passed"


@pytest.mark.parametrize(
    ("target", "reference"),
    [(last_wins_ties, second_price), (Mechanism(Rank(ties="later")), "spa-s")],
)
def test_options_say_whether_ties_count(target, reference):
    assert agrees(target, reference).counterexample.market.size == 2
    assert agrees(target, reference, ties="any").verdict == "passed"


def test_declared_random_ties_may_fall_any_way():
    def shuffled(bids):
        order = random.sample(range(len(bids)), len(bids))
        won, payments = second_price([bids[i] for i in order])
        return [[row[order.index(i)] for i in range(len(bids))] for row in (won, payments)]

    assert agrees(shuffled, second_price, random="ties").verdict == "passed"


@pytest.mark.parametrize("reserve", [4, 0.1])
@pytest.mark.parametrize("ties", ["exact", "any"])
def test_an_exact_tie_with_a_declared_reserve_counts(reserve, ties):
    result = agrees(
        "second-price-strict-reserve", "second-price", ties=ties, context={"reserve": reserve}
    )
    assert result.counterexample.market.bids == (reserve,)


def test_a_residue_that_moves_a_price_counts():
    example = agrees("merit-order-residue", "merit-order").counterexample
    assert example.outcome.payments != example.reference_outcome.payments


def test_rounding_in_prices_is_no_difference():
    def by_welfare(bids, slots=(1, 0.5)):
        def welfare(values):
            return sum(v * s for v, s in zip(sorted(values, reverse=True), slots))

        won = position_vcg(bids, slots)[0]
        others = [welfare(bids[:i] + bids[i + 1 :]) for i in range(len(bids))]
        return won, [rest - (welfare(bids) - x * bid) for rest, x, bid in zip(others, won, bids)]

    assert agrees(by_welfare, position_vcg).verdict == "passed"


def test_rounding_in_scores_is_no_difference():
    def by_division(bids, weights):
        return weighted_second_price(bids, [1 / (1 / weight / 7) / 7 for weight in weights])

    weights = {"one_of": [0.1, 0.3, 0.7, 1, 3]}
    result = agrees(
        by_division, weighted_second_price, attributes={"weights": weights}, calls=10_000
    )
    assert result.verdict == "passed"


def test_a_crash_on_one_side_is_a_difference():
    assert (
        "The target raised IndexError"
        in agrees("second-price-lone-bidder", "second-price").counterexample.explanation
    )
    assert (
        "The reference raised IndexError"
        in agrees("second-price", "second-price-lone-bidder").counterexample.explanation
    )


def test_two_targets_that_never_allocate_agree_vacuously():
    def nothing(bids):
        return [0] * len(bids), [0] * len(bids)

    assert agrees(nothing, nothing).verdict == "vacuous"


def test_a_reserve_that_is_not_declared_counts_too():
    def refusing(bids):
        return strict_reserve(bids, float("4.2"))

    example = agrees(refusing, lambda bids: second_price(bids, float("4.2"))).counterexample
    assert example.market.bids == (4.2,)


def test_a_round_bid_on_a_computed_threshold_is_no_difference():
    def by_virtual_value(bids, top):
        best = max(bids)
        sells = best - (1 - best / top) / (1 / top) >= 0
        return (
            second_price(bids, top / 2 if sells else math.inf)
            if best >= top / 2
            else second_price(bids, top)
        )

    result = agrees(
        by_virtual_value,
        lambda bids, top: second_price(bids, top / 2),
        context={"top": {"between": [1, 100]}},
    )
    assert result.verdict == "passed"
