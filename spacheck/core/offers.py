"""Amounts to offer, within what the target has declared."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Number, absolute, exact, is_round, significant
from spacheck.core.report_forms import highest
from spacheck.core.rng import Rng

# Code often stands in 1e9 for infinity, which is no fault while bids are far below it.
LARGE = 10**6
# Close enough to a step to expose a price that is slightly off, and far above rounding.
STEP_GAP = 1e-6
_COUNTABLE = 1e12  # Ticks.


class Offers:
    def __init__(self, declarations: Declarations, constants: Iterable[Number] = ()) -> None:
        self.integer = declarations.money == "integer"
        self.step = declarations.step
        self._ratio = exact(self.step).as_integer_ratio()
        low, high = declarations.range
        self.low = self._on_grid(low, math.ceil) if self.step else _inside(low, math.inf)
        self.high: Number | None = None
        if high is not None:
            self.high = self._on_grid(high, math.floor) if self.step else _inside(high, -math.inf)
        # Offers are drawn upwards from here. A floor far below 0 is not where the usual ones lie.
        self.origin = 0 if self.low < 0 < (math.inf if high is None else high) else self.low
        if isinstance(declarations.reserve, Number):
            constants = [*constants, declarations.reserve]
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
        if self.step:
            return self._on_grid(amount, round)
        return amount if type(amount) is int and amount <= 2**53 else float(amount)

    def _on_grid(self, amount: Number, whole: Callable[[Any], int], beyond: int = 0) -> Number:
        if self.step == 1:
            return whole(amount) + beyond
        over, under = self._ratio
        # Floats are much quicker, and find the nearest tick unless there are very many.
        quick = whole is round and -_COUNTABLE < amount / self.step < _COUNTABLE
        ticks = whole(amount / self.step if quick else exact(amount) * under / over) + beyond
        return ticks * over if self.integer else ticks * over / under

    def is_on_grid(self, amount: Number) -> bool:
        if self.integer:
            return amount % self.step == 0
        return not self.step or self._on_grid(amount, round) == float(amount)

    def moved(self, amount: Number, steps: int) -> Number:
        """Along the grid, and perhaps out of the range."""
        return self._on_grid(amount, round, steps)

    def halfway(self, low: Number, high: Number) -> Number:
        return self.clip((low + high) // 2 if self.integer else (low + high) / 2)

    def around(self, amount: Number) -> tuple[Number, Number]:
        """The offers just below and just above."""
        if self.step:
            below = self._on_grid(amount, math.ceil, -1)
            return self.clip(below), self.clip(self._on_grid(amount, math.floor, 1))
        gap = STEP_GAP * (absolute(amount) or self.unit)
        return self.clip(amount - gap), self.clip(amount + gap)

    @property
    def unit(self) -> Number:
        """1, or less if all offers are smaller than that."""
        return 1 if self.high is None else min(1, max(self.high, -self.low))

    def above(self, amount: Number) -> Number:
        """Well above it, though perhaps not allowed."""
        higher: Number = amount + absolute(amount) + max(1, self.step)
        return higher

    def ceiling(self, market: Market) -> Number:
        """No lie goes higher."""
        if self.high is not None:
            return self.high
        return self.clip(max(LARGE, self.above(max(map(highest, market.offers), default=0))))

    def draw(self, rng: Rng, count: int) -> list[Number]:
        styles = [*_STYLES, *[_near_landmarks] * (3 if self.landmarks else 0)]
        styles += [_near_limits] * (3 if self.integer else self.high is not None)
        amounts = rng.pick(styles)(self, rng, count)
        if self.low < self.origin:
            amounts = rng.pick(_SIGNS)(self, rng, amounts)
        if count > 1 and rng.chance(15):
            first, second = rng.some(range(count), 2)
            amounts[first] = amounts[second]
        if count and rng.chance(10):
            amounts[rng.whole(0, count - 1)] = self.low
        return [self.clip(amount) for amount in amounts]

    def spread(self, share: float, span: float) -> float:
        """A share of `span` above the origin, or of the declared range if that is less."""
        room = math.inf if self.high is None else float(self.high - self.origin)
        return float(self.origin) + share * min(span * max(1, float(self.step)), room)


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
    step = max(offers.step, abs(centre) * rng.pick([1e-2, 1e-3, 1e-5]))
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
    step = offers.step or (limit - offers.low) / 100
    return [limit + step * rng.whole(-5, 3) for _ in range(count)]


_STYLES: Sequence[Callable[[Offers, Rng, int], list[Number]]] = (
    *[_small] * 4,
    *[_medium] * 2,
    *[_decimals] * 3,
    _far_apart,
    *[_close_together] * 2,
)


def _anywhere(offers: Offers, rng: Rng, amounts: list[Number]) -> list[Number]:
    top = float(-offers.low if offers.high is None else offers.high)
    return [significant(rng.between(float(offers.low), top), 3) for _ in amounts]


# Takes some of the amounts below 0, where the range allows that.
_SIGNS: Sequence[Callable[[Offers, Rng, list[Number]], list[Number]]] = (
    lambda offers, rng, amounts: amounts,
    lambda offers, rng, amounts: [-x for x in amounts],
    *[lambda offers, rng, amounts: [x * rng.pick([1, -1]) for x in amounts]] * 2,
    _anywhere,
)
