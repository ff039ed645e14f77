"""What the built-in faults of several numbers need. The catalogue's tests find each of them."""

from operator import mul

import pytest

from spacheck import auction
from spacheck.core.decorator import undecorated
from spacheck.domains.scalar.mechanisms.several.additive import item_by_item
from tests.searching import SEVERAL, verdicts

CALLS = 1500


def is_clean(target, **declared):
    return set(verdicts(target, calls=CALLS, **declared).values()) == {"passed"}


@pytest.mark.parametrize(
    "name", ["item-by-item-stale-price", "assignment-vcg-losers-price", "bundle-vcg-greedy"]
)
def test_a_fault_vanishes_with_one_item(name):
    assert is_clean(name, items=(1, 1))


# Three parts of one value, and how many of them an award has.
FLAT = {
    "item-by-item-one-runner-up": (lambda value: [value] * 3, sum),
    "assignment-vcg-greedy": (lambda value: [value] * 3, sum),
    "multi-unit-vcg-first-values": (lambda value: [value] * 3, int),
}


@pytest.mark.parametrize("name", FLAT)
def test_a_fault_vanishes_with_flat_values(name):
    spread, count = FLAT[name]

    @auction(claims="rational,truthful", max_quantity=3)
    def flat(bids):
        awards, payments = undecorated(SEVERAL[name].function)(list(map(spread, bids)))
        return list(map(count, awards)), payments

    assert is_clean(flat)


@pytest.mark.parametrize("fault", ["offer-removed", "winners-stay", "two-offers"])
def test_a_fault_vanishes_with_single_minded_bidders(fault):
    assert is_clean(f"bundle-vcg-{fault}", assume=lambda bids: all(len(bid) == 1 for bid in bids))


@pytest.mark.parametrize(
    "name",
    [
        *("demand-vcg-credit", "demand-vcg-rationed", "demand-vcg-smallest-first"),
        *("storage-greedy-by-total", "storage-greedy-leftovers"),
        *("online-greedy-urgent-first", "online-greedy-newest-first", "online-greedy-overstay"),
    ],
)
def test_a_fault_vanishes_if_only_the_bid_can_be_false(name):
    assert is_clean(name, may_claim=lambda true, claimed: False)


@pytest.mark.parametrize("fault", ["each-advert", "billed-twice", "third-advert"])
def test_a_fault_vanishes_if_each_advertiser_has_one_advert(fault):
    assert is_clean(f"advertiser-vcg-{fault}", attributes={"advertisers": list("abcdef")})


@pytest.mark.parametrize("name", [n for n, e in SEVERAL.items() if e.breaks == "shill-proof"])
def test_an_auction_that_shills_can_game_is_still_truthful(name):
    assert is_clean(name, claims="rational,truthful")


@pytest.mark.parametrize("name", ["assignment-vcg", "multi-unit-vcg", "double-vcg", "bundle-vcg"])
def test_vcg_is_efficient(name):
    assert is_clean(name, claims="efficient")


def test_markets_with_items_grow_past_four_bidders():
    @auction(valuation="additive")
    def first_price_among_five(bids):
        awards, payments = item_by_item(bids)
        own = [sum(map(mul, bid, won)) for bid, won in zip(bids, awards)]
        return awards, own if len(bids) == 5 else payments

    assert verdicts(first_price_among_five, calls=3500, first=True)["truthful"] == "violated"
