"""Correct code must pass, and a search that tested nothing must not."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import strategies as st

from spacheck import SpacheckError, auction
from spacheck.domains.scalar.mechanisms.textbook import second_price
from spacheck.mechanisms import spa_s
from tests.searching import search, verdicts

PRICES = "rational,truthful,monotone,critical-price,losers-pay-nothing,no-subsidy"


def vcg_by_subtraction(bids):
    def best(values):
        return sum(sorted(values, reverse=True)[:2])

    winners = sorted(range(len(bids)), key=lambda i: -bids[i])[:2]
    others = [best(bids[:i] + bids[i + 1 :]) - (best(bids) - bids[i]) for i in range(len(bids))]
    won = [int(i in winners) for i in range(len(bids))]
    return won, [price * x for price, x in zip(others, won)]


def proportional(bids):
    """A continuous rule, with Myerson's integral as its price."""
    rests = [sum(bids[:i] + bids[i + 1 :]) + 1 for i in range(len(bids))]
    shares = [bid / (bid + rest) for bid, rest in zip(bids, rests)]
    return shares, [r * (math.log1p(b / r) - x) for b, r, x in zip(bids, rests, shares)]


def bisected_price(bids):
    winner = bids.index(max(bids))
    low, high = 0.0, bids[winner]
    for _ in range(60):
        middle = (low + high) / 2
        wins = all(middle >= bid for i, bid in enumerate(bids) if i != winner)
        low, high = (low, middle) if wins else (middle, high)
    return [i == winner for i in range(len(bids))], [high * (i == winner) for i in range(len(bids))]


def messy(bids):
    print("bids:", bids)
    result = second_price(list(bids))
    bids.sort()
    bids.clear()
    return np.array(result[0]), np.array(result[1])


def split_ties(bids):
    top = [bid == max(bids) for bid in bids]
    price = [0, *sorted(bids)][-2]
    return [x / sum(top) for x in top], [price * x / sum(top) for x in top]


def posted_price(bids):
    return [int(bid >= 3) for bid in bids], [3 * (bid >= 3) for bid in bids]


@pytest.mark.parametrize(
    "target", [vcg_by_subtraction, proportional, bisected_price, messy, split_ties, posted_price]
)
def test_correct_plain_auctions_pass(target):
    assert set(verdicts(target, claims=PRICES).values()) == {"passed"}


def test_a_continuous_rule_with_a_wrong_price_fails():
    def overcharging(bids):
        shares, payments = proportional(bids)
        return shares, [1.02 * payment for payment in payments]

    assert verdicts(overcharging)["truthful"] == "violated"


def test_a_target_that_does_its_own_physics_in_floats_passes():
    def own_physics(market):
        def feasible(group, channel):
            shared = channel in market.primary_channels
            for i in group:
                for r, signal in enumerate(market.received(i, i)):
                    noise = market.noise + shared * market.from_primary(i)[r]
                    load = sum((market.received(j, i)[r] for j in group if j != i), noise)
                    if load and 10 * math.log10(signal / load / market.thresholds[i]) < 0:
                        return False
            limits = enumerate(market.limits if shared else ())
            return all(sum(market.at_limits(j)[k] for j in group) <= most for k, most in limits)

        market.feasible = feasible
        return spa_s(market)

    assert set(verdicts(own_physics, bidders=(1, 6), calls=6000).values()) == {"passed"}


def test_a_target_that_reads_geometry_is_never_sent_a_measured_market():
    def sometimes_reads(market):
        if len(market.bids) > 6:
            assert market.to_json()["bidders"][0]["transmitter"]
        return spa_s(market)

    assert set(verdicts(sometimes_reads).values()) == {"passed"}


def test_nobody_winning_is_vacuous():
    found = verdicts(lambda market: ([[] for _ in market.bids], [0] * len(market.bids)))
    assert found == {"valid": "passed"} | dict.fromkeys(
        ("feasible", "rational", "truthful"), "vacuous"
    )


def test_nobody_competing_is_vacuous():
    assert verdicts(lambda bids: ([1] * len(bids), [0] * len(bids)))["truthful"] == "vacuous"
    assert verdicts("spa-s", bidders=1)["truthful"] == "vacuous"


def test_a_precondition_that_nothing_meets_is_vacuous():
    found = verdicts(second_price, assume=lambda bids: False, supply=1)
    assert set(found.values()) == {"vacuous"}


def test_too_few_calls_are_no_pass():
    assert set(verdicts("spa-s", calls=20).values()) == {"unknown"}


def test_without_payments_only_the_allocation_is_judged():
    found = verdicts(lambda bids: (second_price(bids)[0], None), claims="truthful,monotone")
    assert found == {"valid": "passed", "truthful": "skipped", "monotone": "passed"}


def test_other_claims_are_judged_around_a_crash():
    found = verdicts("second-price-lone-bidder")
    assert (found["valid"], found["truthful"]) == ("violated", "passed")


def test_a_target_that_always_crashes_passes_nothing():
    found = verdicts(lambda bids: 1 / 0, supply=1)
    assert found == {"valid": "violated"} | dict.fromkeys(
        ("feasible", "rational", "truthful"), "unknown"
    )


def test_rounding_is_forgiven_only_if_declared():
    def in_cents(bids):
        won, prices = second_price(bids)
        return won, [round(price, 2) for price in prices]

    assert verdicts(in_cents)["truthful"] == "violated"
    assert verdicts(in_cents, rounding=0.01, claims=PRICES)["truthful"] == "passed"


def test_declared_bounds_are_kept_in_search_and_shrinking():
    seen = []

    def first_price(bids):
        seen.append(bids)
        return [int(i == bids.index(max(bids))) for i in range(len(bids))], [0] * len(bids)

    report = search(
        first_price, bidders=(3, 4), range=(17.5, 19), assume=lambda bids: bids[0] != 18
    )
    assert report["truthful"].counterexample.market.size == 3
    assert {len(bids) for bids in seen} == {3, 4}
    assert all(bids[0] != 18 and 17.5 <= min(bids) <= max(bids) <= 19 for bids in seen)
    assert {type(bid) for bids in seen for bid in bids} == {float}


def test_whole_number_money_has_no_tolerance_and_reaches_2_to_the_53():
    def through_floats(bids):
        assert {type(bid) for bid in bids} == {int}
        won, prices = second_price(bids)
        return won, [float(price) for price in prices]

    example = search(through_floats, money="integer")["truthful"].counterexample
    assert max(example.market.bids) > 2**53
    assert set(verdicts(second_price, money="integer", claims=PRICES).values()) == {"passed"}


def test_whole_number_money_reaches_the_declared_maximum():
    def overflows(bids):
        return second_price([bid % int("1000013") for bid in bids])  # Not a literal to pick up.

    assert verdicts(overflows, money="integer", range=(0, 1_000_013))["truthful"] == "violated"


def test_either_side_of_a_step_is_its_price_in_whole_numbers():
    def least_winning_bid(bids):
        winner = bids.index(max(bids))
        price = max([0, *(bid + (j < winner) for j, bid in enumerate(bids) if j != winner)])
        return [int(i == winner) for i in range(len(bids))], [
            price * (i == winner) for i in range(len(bids))
        ]

    assert set(verdicts(least_winning_bid, money="integer", claims=PRICES).values()) == {"passed"}


def tie_at_random(choose):
    def vickrey(bids):
        winner = choose([i for i, bid in enumerate(bids) if bid == max(bids)])
        won = [int(i == winner) for i in range(len(bids))]
        return won, [x * [0, *sorted(bids)][-2] for x in won]

    return vickrey


@pytest.mark.parametrize("choose", [random.choice, np.random.choice])
def test_seeded_tie_breaks_need_no_declaration(choose):
    assert set(verdicts(tie_at_random(choose), claims=PRICES).values()) == {"passed"}


def test_unseeded_tie_breaks_are_unknown_until_declared():
    target = tie_at_random(random.Random(1).choice)
    result = search(target)["truthful"]
    assert result.verdict == "unknown"
    assert "random=ties" in result.reason
    assert set(verdicts(target, random="ties", claims=PRICES).values()) == {"passed"}


def shuffled_greedy(bids):
    """How rivals' ties fall changes a bidder's price here."""
    coin = shuffled_greedy.coin
    order = sorted(range(len(bids)), key=lambda i: (-bids[i], coin.random()))

    def run(bidders):
        chosen = []
        for i in bidders:
            chosen += [i] * all(abs(i - j) > 1 for j in chosen)
        return chosen

    def price(i):
        return next((bids[j] for j in run(j for j in order if j != i) if abs(i - j) == 1), 0)

    won = run(order)
    return [int(i in won) for i in range(len(bids))], [
        price(i) * (i in won) for i in range(len(bids))
    ]


def test_any_tie_break_is_accepted_but_a_wrong_price_is_not():
    shuffled_greedy.coin = random.Random(2)
    assert set(verdicts(shuffled_greedy, random="ties", claims=PRICES, calls=8000).values()) == {
        "passed"
    }

    def discounted(bids):
        won, prices = shuffled_greedy(bids)
        return won, [0.9 * price for price in prices]

    assert "tie-break" in search(discounted, random="ties")["truthful"].counterexample.evidence


def lottery(price_factor):
    def draw(bids):
        shares, payments = proportional(bids)
        winner = random.choices(range(len(bids) + 1), [*shares, max(0, 1 - sum(shares))])[0]
        won = [int(i == winner) for i in range(len(bids))]
        return won, [x and price_factor * p / s for x, p, s in zip(won, payments, shares)]

    return draw


def test_a_lottery_is_judged_in_expectation():
    assert verdicts(lottery(1))["truthful"] == "violated"
    report = search(lottery(1), random="lottery", claims=PRICES, calls=20_000)
    assert {result.verdict for result in report.results} == {"passed"}
    assert report["truthful"].scope["markets"] >= 10


def test_an_untruthful_lottery_is_caught_with_its_evidence():
    example = search(lottery(0), random="lottery", first=True)["truthful"].counterexample
    assert "paired runs" in example.evidence
    assert example.gain > 0


def test_state_that_survives_a_call_is_no_violation():
    calls = itertools.count()
    found = verdicts(lambda bids: second_price(bids, reserve=next(calls) % 3))
    assert (found["truthful"], found["rational"]) == ("unknown", "passed")


def test_strategies_rules_and_properties_of_ones_own():
    def never_the_last(quantities):
        """The last bidder never wins."""
        return len(quantities) < 3 or not quantities[-1]

    @auction(
        context={"reserve": st.integers(0, 9)},
        attributes={"colours": st.frozensets(st.sampled_from("rgb"), min_size=1)},
        assume=lambda reserve: reserve != 5,
        feasible=lambda quantities: sum(quantities) <= 1,
        properties={"never-the-last": never_the_last},
    )
    def coloured(bids, reserve, colours):
        assert reserve != 5 and len(colours) == len(bids)
        assert all(isinstance(colour, frozenset) for colour in colours)
        return second_price(bids, reserve)

    report = search(coloured)
    assert [r.verdict for r in report.results] == ["passed"] * 4 + ["violated"]
    example = report["never-the-last"].counterexample
    assert (example.market.size, example.market.context) == (3, {"reserve": 0})


def test_a_rule_that_forgets_to_return_is_an_error_and_not_a_pass():
    def forgetful(quantities):
        sum(quantities)

    with pytest.raises(SpacheckError, match="returned None"):
        search(second_price, feasible=forgetful)


def test_a_deficit_breaks_budget_balance():
    def bilateral_vcg(bids, asks):
        trade = int(bids[0] >= asks[0])
        return [trade, trade], [trade * asks[0], trade * bids[0]]

    found = verdicts(bilateral_vcg, bidders=1, claims="feasible,truthful,budget-balanced")
    assert found == dict.fromkeys(("valid", "feasible", "truthful"), "passed") | {
        "budget-balanced": "violated"
    }


def test_power_control_is_judged_at_the_powers_used():
    def at(share):
        def controlled(market):
            channels, payments = spa_s(market)
            return channels, payments, [share * power for power in market.powers]

        return controlled

    assert verdicts(at(1), claims="feasible")["feasible"] == "passed"
    for share, words in ((2, "above its declared"), (0.01, "cannot decode")):
        assert words in search(at(share), first=True)["feasible"].counterexample.explanation


def test_a_pass_says_what_was_not_tried():
    def procure(asks, budget, fee=0):
        return [int(ask <= budget) for ask in asks], [budget * (ask <= budget) for ask in asks]

    notes = " ".join(search(procure, context={"budget": 10})["truthful"].notes)
    assert "fee = 0" in notes and "`budget-balanced` is claimed" in notes


@pytest.mark.parametrize(("coin", "verdict"), [(random, "violated"), (random.Random(3), "unknown")])
def test_declaring_ties_does_not_excuse_other_randomness(coin, verdict):
    def sometimes_first_price(bids):
        won, prices = second_price(bids)
        return won, [x * max(bids) for x in won] if coin.random() < 0.15 else prices

    assert verdicts(sometimes_first_price, random="ties", claims="truthful")["truthful"] == verdict


def test_float32_passes_once_its_precision_is_declared():
    def single(bids):
        return second_price(list(np.array(bids, dtype=np.float32)))

    assert verdicts(single)["truthful"] == "violated"
    assert set(verdicts(single, precision=1e-6, claims=PRICES).values()) == {"passed"}


def test_too_short_a_list_of_attributes_is_an_error():
    with pytest.raises(SpacheckError, match=r"attributes\.sizes"):
        search("greedy-knapsack", attributes={"sizes": [1, 2]}, bidders=(3, None))


def test_payments_for_lone_bidders_alone_earn_no_pass():
    found = verdicts(
        lambda bids: (second_price(bids)[0], [0] if len(bids) == 1 else None), calls=30_000
    )
    assert (found["rational"], found["truthful"]) == ("unknown", "unknown")
