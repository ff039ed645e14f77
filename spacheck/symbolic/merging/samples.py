"""Points of a region: seeded ones, and those that z3 has added. A set of them is an int's bits.

They only steer a run, so an error of rounding here can cost time but never a proof.
"""

import math
import zlib
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from spacheck.symbolic.regions import Region
from spacheck.symbolic.terms import Proposition, Values, Variable, exact

DRAWN = 4096
_PLAIN = 2**16  # Floats tell ties apart among fractions whose parts are below this.


def bits_of(flags: Any) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _draws(name: str) -> Any:
    return np.random.default_rng(zlib.crc32(name.encode()))


class Samples:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.found: list[Values] = []
        self.delicate: list[int] = []  # The points at which only exact arithmetic will do.
        self.truths: dict[Proposition, int] = {}
        self._drawn: dict[str, Any] = {}
        draws = _draws("")
        self._scales = draws.choice([1.0, 4, 8, 16, 16, 128, 128, 2048], DRAWN)
        # The first points have few ties. A run is replayed at the earliest that will do.
        self._steps = np.where(
            np.arange(DRAWN) < DRAWN * 0.7, 1024, draws.choice([2, 4, 16], DRAWN)
        )
        self._density = draws.choice([0.3, 0.6, 0.8, 0.95], DRAWN)

    def __len__(self) -> int:
        return DRAWN + len(self.found)

    def add(self, values: Values, truths: Mapping[Proposition, bool]) -> None:
        """It must decide every proposition that is known so far."""
        for proposition in self.truths:
            self.truths[proposition] |= truths[proposition] << len(self)
        if any(max(abs(x.numerator), x.denominator) > _PLAIN for x in values.values()):
            self.delicate.append(len(self))
        self.found.append(values)

    def spread(self, name: str, count: int) -> None:
        """For a variable that only picks one of so many things: 0, 1, 2..."""
        if name not in self._drawn:
            # What is rare at random is that all of a kind pick alike, as in `sign0`, `sign1`...
            draws, favourite = _draws(name), _draws(name.rstrip("0123456789")).random(DRAWN)
            alike = np.floor(np.maximum(0, 2 * favourite - 1) * count)
            own = draws.integers(0, count, DRAWN)
            self._drawn[name] = np.where(draws.random(DRAWN) < self._density, alike, own)

    def column(self, variable: Variable) -> Any:
        name = variable.name
        if name not in self._drawn:
            self._drawn[name] = self._draw(variable)
        return np.append(self._drawn[name], [float(point.get(name, 0)) for point in self.found])

    def value(self, name: str, index: int) -> Fraction:
        if index >= DRAWN:
            return self.found[index - DRAWN].get(name, Fraction(0))
        return exact(float(self._drawn[name][index])) if name in self._drawn else Fraction(0)

    def _draw(self, variable: Variable) -> Any:
        draws, (low, high) = _draws(variable.name), self._range(variable)
        if variable.positive and not variable.whole:  # Products with these are exact in floats.
            values = 2.0 ** draws.integers(-2, 3, DRAWN)
            if high == math.inf or low <= 1 <= high:
                return np.clip(values, low, high)
        wide = (self._scales >= 128) & (high < math.inf)
        span = np.where(wide, high - low, np.minimum(self._scales, high - low))
        share = np.floor(draws.random(DRAWN) * (self._steps + 1)) / self._steps
        grid = 1 if variable.whole else 1024
        low, high = (np.ceil(low), np.floor(high)) if variable.whole else (low, high)
        return np.clip(np.round((low + share * span) * grid) / grid, low, high)

    def _range(self, variable: Variable) -> tuple[float, float]:
        """By the bounds on it alone. Points that break any other bound go unused."""
        lows: list[float] = []
        highs = [math.inf]
        for condition, holds in self.region.bounds:
            poly = condition.poly
            if poly.inputs == {variable} and poly.linear and not poly.has_functions:
                start, end = (poly.at({variable.name: Fraction(x)}) for x in (0, 1))
                (lows if (end > start) == holds else highs).append(float(start / (start - end)))
        return max(lows, default=min(0, *highs)), min(highs)

    def where(self, proposition: Proposition) -> int:
        """At random, as far as the propositions before it leave it open."""
        if proposition not in self.truths:
            bits = bits_of(_draws(proposition.text).random(DRAWN) < self._density)
            for known, holds in self.truths.items():
                bits |= holds if known.implies(proposition) else 0
                bits &= holds if proposition.implies(known) else -1
            self.truths[proposition] = bits
        return self.truths[proposition]
