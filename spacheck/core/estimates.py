"""Means with Student's confidence intervals."""

import math
from functools import cache
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
CONFIDENCE = 0.95


class Estimate(NamedTuple):
    mean: float  # NaN without runs.
    margin: float  # Half the interval. Infinite with fewer than two runs.
    runs: int

    @property
    def low(self) -> float:
        return self.mean - self.margin

    @property
    def high(self) -> float:
        return self.mean + self.margin


def estimate(values: Floats, confidence: float = CONFIDENCE) -> Estimate:
    """Runs without a value are left out."""
    values = values[~np.isnan(values)]
    runs = len(values)
    if runs < 2:
        return Estimate(float(values[0]) if runs else math.nan, math.inf, runs)
    with np.errstate(over="ignore", invalid="ignore"):
        error = float(values.std(ddof=1)) / math.sqrt(runs)
        return Estimate(float(values.mean()), student(confidence, runs - 1) * error, runs)


def paired(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The runs that both have. Those are the same markets."""
    runs = min(len(first), len(second))
    return first[:runs], second[:runs]


@cache
def student(confidence: float, freedom: int) -> float:
    """The t for which P(|T| < t) is `confidence`. One quantile is not worth needing SciPy."""
    if freedom > 2000:
        normal = NormalDist().inv_cdf((1 + confidence) / 2)
        return normal + (normal**3 + normal) / (4 * freedom)
    # With t = sqrt(freedom) tan(angle), the density of the angle is a power of its cosine.
    angles = np.linspace(0, math.pi / 2, 200_001)
    density = np.cos(angles) ** (freedom - 1)
    area = np.cumsum(density) - (density + density[0]) / 2
    return math.sqrt(freedom) * math.tan(np.interp(confidence * area[-1], area, angles))
