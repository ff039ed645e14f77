"""Myerson's payment for an allocation rule, found by bisection from its awards alone."""

import itertools

from tests.benchmarks.mutation.oracle.calling import Invalid, run
from tests.benchmarks.mutation.oracle.claims import worth

_FAR = 1e9
_PRECISION = 1e-11


def right_price(function, terms, market, bidder):
    """The truthful payment for a bidder's award, with losers paying 0.

    None if there is none: the awards seen are not monotone, a seller never loses, or a run fails.
    """
    own, is_buyer = market.offers[bidder], bidder < market.buyers

    def units(offer):
        """Those that count for the bidder. Negative for a seller, so that they never fall."""
        outcome = run(function, market.with_offer(bidder, offer))
        if isinstance(outcome, Invalid):
            raise ArithmeticError(outcome.why)
        return worth(terms, market, bidder, 1, outcome)

    def steps(low, high):
        """The sum of each step's height times the offer at which it comes."""
        (a, at_a), (b, at_b) = low, high
        if at_a > at_b + 1e-12:
            raise ArithmeticError("not monotone")
        if at_b - at_a <= 1e-12:
            return 0
        middle = (a + b) / 2
        if b - a <= _PRECISION * max(b, 1e-3):
            return (at_b - at_a) * middle
        point = middle, units(middle)
        return steps(low, point) + steps(point, high)

    grid = {0.0, _FAR, *market.offers, *(2.0**power for power in range(-10, 20))}
    try:
        points = [(offer, units(offer)) for offer in sorted(grid)]
        parts = [(low[0] < own, steps(low, high)) for low, high in itertools.pairwise(points)]
    except ArithmeticError:
        return None
    if not is_buyer and points[-1][1]:
        return None
    return sum(amount for is_below, amount in parts if is_below == is_buyer)
