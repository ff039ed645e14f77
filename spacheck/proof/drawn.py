"""Simple Hypothesis strategies as the sets of values that they draw from.

Hypothesis has no public way to ask. So anything that is not just as expected stays a strategy.
"""

import contextlib
import sys
from typing import Any

from spacheck.core.declarations import Between, OneOf, is_strategy


def covered(declared: Any) -> Any:
    """A `Between` or a `OneOf` with the same values, if there is one. Otherwise itself."""
    if not is_strategy(declared):
        return declared
    with contextlib.suppress(Exception):
        inner = declared
        while type(inner).__name__ == "LazyStrategy":
            inner = inner.wrapped_strategy
        if type(inner).__module__.startswith("hypothesis."):
            return _values_of(inner) or declared
    return declared


def _values_of(strategy: Any) -> Between | OneOf | None:
    match type(strategy).__name__:
        case "BooleansStrategy":
            return OneOf((False, True))
        case "SampledFromStrategy" | "JustStrategy" if not strategy._transformations:
            return OneOf(tuple(strategy.elements))
        case "IntegersStrategy" if None not in (strategy.start, strategy.end):
            return Between(strategy.start, strategy.end)
        case "FloatStrategy" if not strategy.allow_nan:
            low, high = float(strategy.min_value), float(strategy.max_value)
            # An end that is left out is the next float, which beside 0 is too small to compute on.
            ends = (x == 0 or sys.float_info.min < abs(x) < 1e100 for x in (low, high))
            return Between(low, high) if all(ends) else None
    return None
