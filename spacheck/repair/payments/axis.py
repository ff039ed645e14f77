"""The offers that one bidder can make: floats, fractions, or the multiples of a tick."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from spacheck.core.numbers import Number, exact

# Relative distances that count as "just beside". The first is well above a float's rounding.
_FLOAT_GAP, _FRACTION_GAP = 2.0**-45, Fraction(1, 2**100)


class Axis(NamedTuple):
    in_fractions: bool
    tick: Number | None  # With whole-number money it is an int, and so is each offer.
    scale: Number  # Of the market's offers.

    def number(self, amount: Number) -> Number:
        whole = type(self.tick) is int  # A float could not tell large whole numbers apart.
        return exact(amount) if self.in_fractions or whole else float(amount)

    def on_grid(self, amount: Number, *, up: bool) -> Number:
        if not self.tick:
            return self.number(amount)
        ticks = exact(amount) / exact(self.tick)
        return self._ticks(math.ceil(ticks) if up else math.floor(ticks))

    def _ticks(self, count: int) -> Number:
        assert self.tick
        amount = count * exact(self.tick)
        return int(amount) if type(self.tick) is int else self.number(amount)

    def beside(self, amount: Number, *, up: bool) -> Number:
        share = _FRACTION_GAP if self.in_fractions else _FLOAT_GAP
        size: Any = abs(amount)
        gap: Number = share * (size or share * self.number(self.scale))
        return amount + gap if up else amount - gap

    def around(self, amount: Number) -> list[Number]:
        """The offers that tell whether the quantity changes there."""
        if not self.tick:
            return [self.beside(amount, up=False), self.beside(amount, up=True)]
        nearest = round(exact(amount) / exact(self.tick))
        return [self._ticks(nearest + step) for step in (-1, 0, 1)]

    def halfway(self, low: Any, high: Any) -> Number | None:
        """None if there is nothing between them that is worth asking about."""
        middle: Number
        if self.tick:
            middle = self.on_grid((exact(low) + exact(high)) / 2, up=False)
        elif low < 0 < high:
            middle = self.number(0)
        else:
            middle = low + (high - low) / 2
            if high - low <= _FRACTION_GAP * max(-low, high, _FLOAT_GAP * self.scale):
                return None
        return middle if low < middle < high else None

    def step(self, low: Any, high: Any, *, better_is_low: bool) -> Number:
        """The price of a step between two offers that are as close as can be."""
        if self.tick:
            return low if better_is_low else high  # type: ignore[no-any-return]
        if self.in_fractions:
            middle = Fraction(low + high) / 2
            simple = (middle.limit_denominator(10**digits) for digits in range(1, 30))
            return next((each for each in simple if low <= each <= high), middle)
        return min(low, high, key=lambda end: len(repr(end)))  # type: ignore[no-any-return]
