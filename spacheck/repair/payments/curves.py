"""The area under a quantity that changes smoothly with the offer."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

# Relative to the quantity. A check forgives 1e-9, and a payment sums the errors of many stretches.
PRECISION = 1e-12
_ORDER = 16
_NEAR_AN_END = Fraction(1, 2**23)
_SPOT_CHECKS = (Fraction(7, 32), Fraction(53, 64), _NEAR_AN_END, 1 - _NEAR_AN_END)


def mean_height(height: Callable[[Any], Any], tolerance: float) -> Any | None:
    """Of a curve that goes from 0 at 0 to 1 at 1. None unless it is smooth enough to tell."""
    middle = height(Fraction(1, 2))
    if not 0 < middle < 1:
        return None
    # Shares in proportion, and straight lines, are s / (s + k (1 - s)), whose area is known.
    k = (1 - middle) / middle
    if all(abs(height(s) - s / (s + k * (1 - s))) <= tolerance for s in _SPOT_CHECKS):
        return _mean_of_ratio(k)
    # A flat piece at an end, as below a reserve, can be too short for the nodes to see.
    if height(_NEAR_AN_END) == 0 or height(1 - _NEAR_AN_END) == 1:
        return None
    nodes = [(1 - math.cos(math.pi * j / _ORDER)) / 2 for j in range(1, _ORDER)]
    heights = [0.0, *(float(height(s)) for s in nodes), 1.0]
    fine, coarse = _clenshaw_curtis(heights), _clenshaw_curtis(heights[::2])
    return fine if abs(fine - coarse) <= 30 * tolerance else None


def _mean_of_ratio(k: Any) -> Any:
    if k == 1:
        return Fraction(1, 2)
    d = float(1 - k)
    if abs(d) < 0.01:  # The closed form cancels here.
        return sum(d**n / (n * (n + 1)) for n in range(1, 9)) / d
    return (d + float(k) * math.log(k)) / d**2


def _clenshaw_curtis(heights: list[float]) -> float:
    return math.fsum(w * h for w, h in zip(_weights(len(heights) - 1), heights))


@cache
def _weights(order: int) -> list[float]:
    def weight(j: int) -> float:
        waves = sum(
            (1 if 2 * m == order else 2) / (4 * m * m - 1) * math.cos(2 * m * j * math.pi / order)
            for m in range(1, order // 2 + 1)
        )
        return (1 - waves) / order / (2 if j in (0, order) else 1)

    return [weight(j) for j in range(order + 1)]
