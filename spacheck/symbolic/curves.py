"""Rising functions that z3 is not given at first, with their values to a float's precision."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

LARGEST_EXPONENT = 709.782712893384  # Above it, `math.exp` overflows.
_Map = Callable[[Fraction], Fraction | float]


class Curve(NamedTuple):
    forward: _Map
    backward: _Map
    start: int | None  # It is defined above this, if not everywhere.
    fixed: tuple[int, int]  # A point that it passes through exactly, unless it is `max`.
    formula: str | None = None  # In SMT-LIB, if it has one. If not, it rises strictly.

    def at(self, x: Fraction) -> Fraction:
        """Where it has no value, no path uses it. It then keeps the sign that it had."""
        return Fraction(self.forward(x) if self.covers(x) else self.fixed[1] - 1)

    def covers(self, x: Fraction) -> bool:
        return self.start is None or x > self.start


def _log(x: Fraction) -> float:
    """No fraction is too large or too small for it, or too near 1."""
    if abs(x - 1) < Fraction(1, 2):
        return math.log1p(x - 1)
    shift = x.numerator.bit_length() - x.denominator.bit_length()
    shift *= abs(shift) > 1000
    return math.log(x / Fraction(2) ** shift) + shift * math.log(2)


def _exp(x: Any) -> float:
    return math.exp(x if abs(x) < LARGEST_EXPONENT else LARGEST_EXPONENT * (1 if x > 0 else -1))


def _power(x: Fraction, exponent: Fraction) -> float:
    if x <= 0:
        return 0
    size = _log(x)
    return _exp(size * exponent) if abs(size) * (1 + exponent) > 700 else math.pow(x, exponent)


@functools.cache
def curve(name: str) -> Curve:
    """Such as `same`, `exp`, `log`, `log 10`, `power 1/2`, or `max 3` with a positive bound."""
    kind, _, given = name.partition(" ")
    if kind == "same":
        return Curve(lambda x: x, lambda y: y, None, (0, 0), "{0}")
    if kind in ("min", "max"):
        bound, (choose, relation) = Fraction(given), (min, "<") if kind == "min" else (max, ">")
        text = f"(/ {bound.numerator}.0 {bound.denominator}.0)"
        formula = f"(ite ({relation} {{0}} {text}) {{0}} {text})"
        return Curve(lambda x: choose(x, bound), lambda y: y, None, (0, 0), formula)
    if kind == "exp":
        return Curve(_exp, lambda y: _log(y) if y > 0 else 0, None, (0, 1))
    if kind == "log":
        unit = Fraction(math.log(int(given)) if given else 1)
        return Curve(lambda x: _log(x) / unit, lambda y: _exp(y * unit), 0, (1, 0))
    exponent = Fraction(given)
    return Curve(lambda x: _power(x, exponent), lambda y: _power(y, 1 / exponent), 0, (1, 1))
