"""Amounts to offer, within what the target has declared."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Number, is_round, significant
from spacheck.core.report_forms import highest
from spacheck.core.rng import Rng

# Code often stands in 1e9 for infinity, which is no fault while bids are far below it.
LARGE = 10**6
# Close enough to a step to expose a price that is slightly off, and far above rounding.
STEP_GAP = 1e-6


class Offers:
    def __init__(self, declarations: Declarations, constants: Iterable[Number] = ()) -> None:
        self.integer = declarations.money == "integer"
        low, high = declarations.range
        self.low: Number = math.ceil(low) if self.integer else _inside(low, math.inf)
        self.high: Number | None = None
        if high is not None:
            self.high = math.floor(high) if self.integer else _inside(high, -math.inf)
        most = self.high if self.high is not None else math.inf if self.integer else 10 * LARGE
        found = sorted({c for c in constants if self.low <= c <= most})
        if self.high is None:  # Only `search.magnitudes` goes near what may stand for infinity.
            found = [c for c in found if c < 10**17 or not is_round(c)]
        # Two close constants are often the ends of a window.
        windows = [(a + b) / 2 for a, b in pairwise(found) if b < 1.1 * a]
        self.landmarks = list(dict.fromkeys(map(self.clip, [*found, *windows])))

    def clip(self, amount: Number) -> Number:
        """The nearest offer that the target accepts."""
        if self.high is not None and amount >= self.high:
            return self.high
        if amount <= self.low:
            return self.low
        if self.integer:
            return round(amount)
        return amount if type(amount) is int and amount <= 2**53 else float(amount)

    def around(self, amount: Number) -> tuple[Number, Number]:
        """The offers just below and just above."""
        if self.integer:
            return self.clip(math.ceil(amount) - 1), self.clip(math.floor(amount) + 1)
        gap = STEP_GAP * (amount or min(1, self.high or 1))
        return self.clip(amount - gap), self.clip(amount + gap)

    def ceiling(self, market: Market) -> Number:
        """No lie goes higher."""
        if self.high is not None:
            return self.high
        return self.clip(max(LARGE, 2 * max(map(highest, market.offers), default=0) + 1))

    def draw(self, rng: Rng, count: int) -> list[Number]:
        styles = [*_STYLES, *[_near_landmarks] * (3 if self.landmarks else 0)]
        styles += [_near_limits] * (3 if self.integer else self.high is not None)
        amounts = rng.pick(styles)(self, rng, count)
        if count > 1 and rng.chance(15):
            first, second = rng.some(range(count), 2)
            amounts[first] = amounts[second]
        if count and rng.chance(10):
            amounts[rng.whole(0, count - 1)] = self.low
        return [self.clip(amount) for amount in amounts]

    def spread(self, share: float, span: float) -> float:
        """A share of `span` above the lowest offer, or of the declared range if that is less."""
        return float(self.low) + share * min(span, float((self.high or math.inf) - self.low))


def _inside(bound: Number, direction: float) -> Number:
    """A float for a bound such as 1/3, on the allowed side of it."""
    if isinstance(bound, int | float):
        return bound
    nearest = float(bound)
    return nearest if (nearest > bound) == (direction > 0) else math.nextafter(nearest, direction)


def _small(offers: Offers, rng: Rng, count: int) -> list[Number]:
    return [significant(offers.spread(rng.whole(1, 10) / 10, 10), 12) for _ in range(count)]


def _medium(offers: Offers, rng: Rng, count: int) -> list[Number]:
    return [significant(offers.spread(rng.whole(1, 100) / 100, 100), 12) for _ in range(count)]


def _decimals(offers: Offers, rng: Rng, count: int) -> list[Number]:
    span, digits = rng.pick([1, 10, 100, 1000, 10**4, 10**5]), rng.pick([2, 4, 17])
    return [significant(offers.spread(rng.between(0, 1), span), digits) for _ in range(count)]


def _far_apart(offers: Offers, rng: Rng, count: int) -> list[Number]:
    shares = [10 ** -rng.between(0, 6 if offers.integer else 8) for _ in range(count)]
    return [significant(offers.spread(share, LARGE), 3) for share in shares]


def _close_together(offers: Offers, rng: Rng, count: int) -> list[Number]:
    centre = significant(offers.spread(rng.between(0.2, 0.9), 10 ** rng.whole(0, 6)), 3)
    step = max(offers.integer, centre * rng.pick([1e-2, 1e-3, 1e-5]))
    return [significant(centre + step * rng.whole(-3, 3), 12) for _ in range(count)]


def _near_landmarks(offers: Offers, rng: Rng, count: int) -> list[Number]:
    def near(mark: Number) -> Number:
        nudged = [mark, mark, *offers.around(mark), mark + 0.25, mark + 1, mark * 2]
        return rng.pick([*nudged, significant(mark * rng.between(0, 2), 3)])

    shared = rng.pick(offers.landmarks) if rng.chance(60) else None
    return [near(shared or rng.pick(offers.landmarks)) for _ in range(count)]


def _near_limits(offers: Offers, rng: Rng, count: int) -> list[Number]:
    """Where whole numbers stop fitting a float or a 32-bit int, and at the declared maximum."""
    limits: list[Number] = [2**53, 2**53, 2**31, 2**24] if offers.integer else []
    if offers.high is not None:
        limits = [limit for limit in limits if limit < offers.high] + [offers.high] * 2
    limit = rng.pick(limits)
    step = 1 if offers.integer else (limit - offers.low) / 100
    return [limit + step * rng.whole(-5, 3) for _ in range(count)]


_STYLES: Sequence[Callable[[Offers, Rng, int], list[Number]]] = (
    *[_small] * 4,
    *[_medium] * 2,
    *[_decimals] * 3,
    _far_apart,
    *[_close_together] * 2,
)
