"""Myerson's payment for an allocation rule, found by bisection from its awards alone."""

import contextlib
import itertools

from tests.benchmarks.mutation.oracle.calling import Invalid, run
from tests.benchmarks.mutation.oracle.claims import worth

_FAR = 1e9
_PRECISION = 1e-11
_STRAIGHT, _GOLDEN = 1e-3, 0.381966


class NotMonotone(Exception):
    pass


class _NoAnswer(Exception):
    pass


def right_price(function, terms, market, bidder):
    """`myerson_price`, but also None if the awards are not monotone."""
    try:
        return myerson_price(function, terms, market, bidder)
    except NotMonotone:
        return None


def myerson_price(function, terms, market, bidder, offers=()):
    """The truthful payment for a bidder's award, with losers paying 0. It also tries `offers`.

    None if a seller never loses, or if the auction fails just where the price is set.
    """
    own, is_buyer = market.offers[bidder], bidder < market.buyers

    def units(offer):
        """Those that count for the bidder. Negative for a seller, so that they never fall."""
        outcome = run(function, market.with_offer(bidder, offer))
        if isinstance(outcome, Invalid):
            raise _NoAnswer
        return worth(terms, market, bidder, 1, outcome)

    def steps(low, high):
        """The sum of each step's height times the offer at which it comes."""
        (a, at_a), (b, at_b) = low, high
        if at_a > at_b + 1e-12:
            raise NotMonotone
        if at_b - at_a <= 1e-12:
            return 0
        middle = (a + b) / 2
        if b - a <= _PRECISION * max(b, 1e-3):
            return (at_b - at_a) * middle
        point, rise = (middle, units(middle)), at_b - at_a
        # A smooth stretch has no steps to bisect. Once nearly straight, Simpson's rule sums it.
        if abs(point[1] - at_a - rise / 2) < _STRAIGHT * rise:
            aside = units(a + _GOLDEN * (b - a))
            if abs(aside - at_a - _GOLDEN * rise) < _STRAIGHT * rise:
                return b * at_b - a * at_a - (b - a) * (at_a + 4 * point[1] + at_b) / 6
        return steps(low, point) + steps(point, high)

    points, parts, is_known = [], [], True
    grid = {0.0, 1e-15, _FAR, *market.offers, *offers, *(2.0**power for power in range(-10, 20))}
    for offer in sorted(grid):
        with contextlib.suppress(_NoAnswer):
            points.append((offer, units(offer)))
    for low, high in itertools.pairwise(points):
        counts = (low[0] < own) == is_buyer
        try:
            parts.append(steps(low, high) * counts)
        except _NoAnswer:
            is_known &= not counts
    if not points or not is_known:
        return None
    offer, kept = points[0 if is_buyer else -1]
    return None if kept and offer > 1e-15 else sum(parts)
