"""At extreme offers and sizes: what is a fault, what is a limit, and what a pass may then claim."""

import functools
import sys

import pytest

from spacheck.targets import lines
from tests.searching import search


def second_price(bids):
    winner, price = bids.index(max(bids)), sorted([0, *bids])[-2]
    return [int(i == winner) for i in range(len(bids))], [
        price * (i == winner) for i in range(len(bids))
    ]


def reach(result, words):
    (phrase,) = (phrase for phrase in result.untried if phrase.startswith(words))
    return float(phrase.split()[2].replace(",", ""))


def test_a_slight_fault_at_huge_offers_is_told_and_those_are_not_claimed():
    def overcharges_whales(bids):
        won, paid = second_price(bids)
        fee = 0.0009 * max(bids) * (len(str(int(max(bids)))) > 8)
        return won, [price + fee * x for x, price in zip(won, paid)]

    result = search(overcharges_whales, calls=6000, bidders="1..9")["truthful"]
    assert result.verdict == "passed" and "rounding can explain" in " ".join(result.notes)
    assert reach(result, "offers above") < 1e9


def test_a_sum_that_drops_a_tiny_offer_is_no_fault():
    def shares(bids):
        if len(bids) > 1 and min(bids) > 0:
            _ = [1 / (sum(bids) - bid) for bid in bids]
        return second_price(bids)

    assert search(shares, calls=6000, bidders="1..9").ok


def test_a_stand_in_for_infinity_may_be_taken_off_an_offer():
    def masks_the_winner(bids):
        winner = bids.index(max(bids))
        bids[winner] -= float("1e9")  # As in a program, whose numbers cannot be read.
        price = max(0, *bids)
        return [int(i == winner) for i in range(len(bids))], [
            price * (i == winner) for i in range(len(bids))
        ]

    assert search(masks_the_winner, calls=6000, bidders="1..9").ok


def test_a_crash_is_no_limit_for_its_wording():
    def refuses(bids):
        if len(bids) > 20:
            raise RuntimeError("flooded, and out of memory")
        return second_price(bids)

    assert search(refuses, calls=6000, first=True)["valid"].counterexample.market.size == 21


def test_a_function_that_ran_into_its_cache_is_not_said_never_to_run():
    @functools.cache
    def fee():
        return 0

    def with_a_fee(bids):
        return second_price([bid + fee() for bid in bids])

    fee()
    assert not any("never ran" in text for text in search(with_a_fee)["truthful"].untried)


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="newer Pythons need no tracing")
def test_a_record_of_lines_that_is_given_up_is_told(monkeypatch):
    def with_a_dead_line(bids):
        if not bids:
            return None
        return second_price(bids)

    monkeypatch.setattr(lines, "_EVENTS_FOR_THE_RECORD", 100)
    result = search(with_a_dead_line)["truthful"]
    assert "may never have run" in " ".join(result.notes)
    assert not any("never ran" in text for text in result.untried)
