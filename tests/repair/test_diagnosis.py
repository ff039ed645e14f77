"""Each right price here is worked out from theory, for a market that the test fixes."""

import math
import random

import pytest

from spacheck.core.case import Case
from spacheck.core.market_files import market_from_json
from spacheck.engine.specs import spec_of
from spacheck.properties.registry import property_named
from spacheck.repair.diagnosis.faults import fault_of
from spacheck.repair.diagnosis.price_list import PriceList
from spacheck.search.confirming import counterexample_from
from spacheck.search.menu import Menu
from spacheck.search.probe import Probe
from spacheck.search.runner import Runner
from spacheck.targets.fitting import fitted
from spacheck.targets.loading import load_target
from tests.searching import search, with_diagnoses


def diagnosed(target, market, bidder, lie=None, claim="truthful", **declared):
    runner = Runner(load_target(spec_of(target, declared)))
    judged = property_named(claim, runner.declarations)
    truth = market_from_json({"format": 1, "kind": "plain"} | market)
    case = Case.of_lie(truth, bidder, truth.offers[bidder], lie or truth.offers[bidder], 0)
    trial = runner.trial(case)
    if runner.declarations.random == "lottery":  # One pair of runs need not show it.
        breach = judged.explain(truth, bidder, *judged.points(trial))
    else:
        breach = judged.breach(trial)
    return fault_of(runner, judged, counterexample_from(trial, breach))


def said(diagnosis):
    return " ".join(diagnosis.sentences)


def sell(size, winner, price):
    won = [int(i == winner) for i in range(size)]
    return won, [price * x for x in won]


def own_bid(bids):
    return sell(len(bids), bids.index(max(bids)), max(bids))


def test_a_price_that_is_too_high_is_put_right_and_traced_to_its_rival():
    found = diagnosed(own_bid, {"bids": [7, 1, 3]}, 0, 5)
    assert found.to_json() == {
        "fault": "payment",
        "run": "honest",
        "bidder": 0,
        "charged": 7,
        "should_be": 3,
        "explanation": "The payment is at fault: bidding 7, buyer 0 pays 7, but would still win "
        "at any bid above 3, so it should pay 3. 3 is buyer 2's bid.",
        "lines": [],
    }


def test_a_lie_that_is_undercharged_is_the_run_at_fault():
    def half(bids):
        return sell(len(bids), bids.index(max(bids)), sorted(bids)[-2] / 2)

    found = diagnosed(half, {"bids": [4, 6]}, 0, 9)
    assert (found.run, found.charged, found.should_be) == ("deviation", 3, 6)


def test_a_rival_that_only_happens_to_bid_the_price_is_not_named():
    def posted(bids):
        return sell(len(bids), 0 if bids[0] >= 3 else None, bids[0])

    found = diagnosed(posted, {"bids": [7, 3]}, 0, 5)
    assert found.should_be == 3
    assert "buyer 1" not in said(found)


def test_a_reserve_is_named():
    def auction(bids, floor):
        return sell(len(bids), 0 if bids[0] >= floor else None, bids[0])

    market = {"bids": [7, 2.5], "context": {"floor": 2.5}}
    found = diagnosed(auction, market, 0, 5, context={"floor": 2.5})
    assert found.sentences[1] == "2.5 is the market's `floor`."


def test_a_dip_far_from_both_offers_blames_the_allocation():
    def suspicious(bids):
        return own_bid([bid * (bid < 5000) for bid in bids])

    found = diagnosed(suspicious, {"bids": [7, 3]}, 0, 5)
    assert (found.fault, found.should_be) == ("allocation", None)
    assert 3 <= found.reports[0] < 5000 <= found.reports[1]


def test_with_only_rational_claimed_other_prices_always_mend_it():
    def lowest(bids):
        return sell(len(bids), bids.index(min(bids)), max(bids))

    market = {"bids": [1, 3]}
    assert diagnosed(lowest, market, 0, claim="rational").fault == "allocation"
    assert diagnosed(lowest, market, 0, claim="rational", claims="rational").fault == "payment"


def own_ask(asks):
    return sell(len(asks), asks.index(min(asks)), min(asks))


@pytest.mark.parametrize(
    ("asks", "declared", "right"),
    [([2, 9], {}, 9), ([2], {"range": [0, 50]}, 50), ([2], {}, None)],
)
def test_a_seller_is_due_the_ask_at_which_it_would_lose(asks, declared, right):
    found = diagnosed(own_ask, {"asks": asks}, 0, 4, **declared)
    assert (found.fault, found.should_be) == ("payment", right)


def test_each_side_of_a_double_auction_has_its_own_price():
    def midway(bids, asks):
        trades = int(bids[0] >= asks[0])
        return [trades] * 2, [trades * (bids[0] + asks[0]) / 2] * 2

    market = {"bids": [8], "asks": [2]}
    assert diagnosed(midway, market, 0, 4).should_be == 2
    assert diagnosed(midway, market, 1, 4).should_be == 8


def test_several_steps_are_summed():
    found = diagnosed("gsp", {"bids": [10, 8, 2]}, 0, 5)
    assert (found.charged, found.should_be) == (8, 0.5 * 2 + 0.5 * 8)


def test_whole_numbers_keep_every_digit():
    big = 2**60
    found = diagnosed(own_bid, {"bids": [big + 1, big + 9]}, 1, big + 5, money="integer")
    assert found.should_be == big + 1


def test_a_smooth_rule_is_integrated_within_its_margin():
    def shares(bids):
        won = [bid / (sum(bids) or 1) for bid in bids]
        return won, [bid * x for bid, x in zip(bids, won)]

    found = diagnosed(shares, {"bids": [3, 1]}, 0, 1)
    error = abs(found.should_be - (math.log(4) - 3 / 4))
    assert error < 1e-5 and error < found.margin < 0.01


def test_no_price_is_given_where_the_target_fails_at_the_step():
    def fragile(bids):
        assert not 2 < bids[0] < 4
        return own_bid(bids)

    found = diagnosed(fragile, {"bids": [7, 3]}, 0, 5)
    assert (found.fault, found.should_be) == ("payment", None)


def test_nothing_is_said_of_a_target_that_answers_no_other_offer():
    def stubborn(bids):
        assert bids[0] in (7, 5)
        return own_bid(bids)

    assert diagnosed(stubborn, {"bids": [7, 3]}, 0, 5) is None


def test_a_lottery_is_priced_on_average():
    def raffle(bids):
        (winner,) = random.choices(range(len(bids)), [bid + 1e-9 for bid in bids])
        return sell(len(bids), winner, bids[winner])

    found = diagnosed(raffle, {"bids": [3, 1]}, 0, 1, random="lottery")
    assert found.fault == "payment"
    assert abs(found.should_be - (math.log(4) - 3 / 4)) < found.margin < 0.3


def test_a_lottery_that_favours_low_bids_blames_the_allocation():
    def raffle(bids):
        (winner,) = random.choices(range(len(bids)), [1 / (1 + bid) for bid in bids])
        return sell(len(bids), winner, 0)

    assert diagnosed(raffle, {"bids": [3, 1]}, 0, 1, random="lottery").fault == "allocation"


def test_a_lottery_that_shuts_out_the_highest_bids_blames_the_allocation():
    def raffle(bids):
        return sell(1, 0 if random.random() < 0.5 and 1 / bids[0] > 1 / 90 else None, bids[0])

    found = diagnosed(raffle, {"bids": [2]}, 0, 1, random="lottery", range=[0, 100])
    assert (found.fault, found.reports[1]) == ("allocation", 100)


@pytest.mark.parametrize(("back", "fault"), [(0, "allocation"), (0.3, "payment")])
def test_smooth_awards_have_prices_only_if_they_are_a_gradient(back, fault):
    def shares(bids):
        ((a, b),) = bids
        won = [(a + 0.3 * b) / 13, (b + back * a) / 13]
        return [won], [a * won[0] + b * won[1]]

    market = {"bids": [[1, 2]], "valuation": "additive", "items": 2}
    found = diagnosed(shares, market, 0, (1, 1), valuation="additive", range=[0, 10])
    assert found.fault == fault
    assert found.should_be == (pytest.approx(6.2 / 26, abs=1e-4) if back else None)


def test_a_spectrum_price_is_a_rivals_score_over_the_winners_tolerance():
    name = "spa-s-raw-bid-price"
    (result,) = with_diagnoses(search(name, first=True, claims="truthful"), name)
    example, found = result.counterexample, result.counterexample.diagnosis
    winner, weights = found.bidder, example.market.weights
    score = example.market.offers[1 - winner] * weights[1 - winner]
    assert found.should_be == pytest.approx(score / weights[winner])
    assert "tolerance" in found.sentences[1]


def test_marginal_values_are_due_vickreys_prices():
    market = {"bids": [[9, 8], [5, 2]], "valuation": "marginal"}

    def as_bid(bids):
        best = sorted(((-x, i) for i, row in enumerate(bids) for x in row))[:2]
        won = [sum(i == j for _, j in best) for i in range(len(bids))]
        return won, [sum(row[:x]) for row, x in zip(bids, won)]

    found = diagnosed(as_bid, market, 0, (6, 6), valuation="marginal")
    assert (found.fault, found.charged, found.should_be) == ("payment", 17, 5 + 2)
    assert "two prices, 17 and 12" in said(found)
    assert "7 is what the others lose" in said(found)


def test_a_cycle_of_three_reports_is_found_where_no_two_conflict():
    """Each report prefers the next one's item by 1, and dislikes the third item by 2."""
    reports = {(2, 3, 0): 0, (0, 2, 3): 1, (3, 0, 2): 2}

    def table(bids):
        item = reports[tuple(bids[0])]
        return [[int(k == item) for k in range(3)]], [0]

    runner = Runner(load_target(spec_of(table, {"valuation": "unit-demand"})))
    market = market_from_json(
        {"format": 1, "kind": "plain", "bids": [[2, 3, 0]], "valuation": "unit-demand"}
    )
    market = fitted(market, runner.target, "the market")
    seen = PriceList(Menu(Probe(runner, [], market, 0), 0))
    for count, report in enumerate(reports, 1):
        assert seen.lot(market.with_offer(0, report))
        assert len(seen.negative_cycle() or ()) == (3 if count == 3 else 0)


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("item-by-item-stale-price", "item-by-item"),
        ("assignment-vcg-losers-price", "assignment-vcg"),
        ("supply-curve-vcg-whole-step", "supply-curve-vcg"),
        ("bundle-vcg-winners-stay", "bundle-vcg"),
        ("sinr-vcg-rivals-stay", "sinr-vcg"),
        ("advertiser-vcg-billed-twice", "advertiser-vcg"),
    ],
)
def test_with_several_numbers_the_price_is_that_of_the_correct_twin(name, twin):
    (result,) = with_diagnoses(search(name, first=True, claims="truthful"), name)
    example, found = result.counterexample, result.counterexample.diagnosis
    market = example.market if found.run == "honest" else example.deviation
    right = load_target(spec_of(twin, {}))(market, 0).payments
    assert found.should_be == pytest.approx(sum(right[i] for i in example.bidders))


def test_a_cycle_is_found_among_reports_of_another_form_than_either_run_s():
    market = {"bids": [[[[1], 3]], [[[1], 4], [[0], 2]]], "valuation": "xor", "items": 2}
    lie = market_from_json({"format": 1, "kind": "plain"} | market | {"bids": [[[[1], 5]]]})
    assert diagnosed("bundle-vcg-greedy", market, 0, lie.offers[0]).fault == "allocation"


@pytest.mark.parametrize("name", ["bundle-vcg-greedy", "demand-vcg-smallest-first"])
def test_a_negative_cycle_blames_the_allocation(name):
    (result,) = with_diagnoses(search(name, first=True, claims="truthful"), name)
    assert result.counterexample.diagnosis.fault == "allocation"
