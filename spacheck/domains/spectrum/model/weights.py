"""A ranking weight is code that the model does not read. This tries what is assumed of it.

The profiles include a tolerance of zero, and values built from the constants in its code. Nothing
is proved if it raises, returns anything but a finite number of a plain type, answers one profile in
two ways, or changes what it can reach. A fault on a profile that was not tried goes unseen.
"""

import math
import random
import reprlib
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from numbers import Rational, Real
from types import FunctionType, ModuleType
from typing import Any

from spacheck.domains.spectrum.mechanisms.rules import Profile
from spacheck.targets.constants import closure_values, constants_in, names_in

Weight = Callable[[Profile], Any]

_TOLERANCES = (1, 0, 2, 3, 4, 5, 6, 8, 10, 0.5, 0.25, 100, 1e-3, 1e-9, 1e-12, 1e-16, 1e3, 1e6)
_MAX_PROFILES = 10_000
_MAX_POSITION = 300  # A lead for a later one would be too large a market to build.


class BadWeight(Exception):
    def __init__(self, reason: str, profile: Profile | None = None) -> None:
        super().__init__(reason)
        self.profile = profile


def weigh(weight: Weight, profile: Profile) -> Fraction:
    """The weight's exact value. The profile holds floats, as it does in a real run."""
    try:
        value = weight(profile)
    except (Exception, SystemExit) as error:
        fault = f"raises {type(error).__name__}"
    else:
        if isinstance(value, Real) and not _has_plain_arithmetic(value):
            raise BadWeight(
                f"the ranking weight returns a {type(value).__name__}, whose arithmetic the model "
                "does not follow; return an int, a float or a Fraction"
            )
        if isinstance(value, Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if isinstance(value, Real) and math.isfinite(value):
            return Fraction(float(value))
        fault = f"returns {reprlib.repr(value)}, not a finite number,"
    raise BadWeight(f"the ranking weight {fault} for {profile}", profile)


def _has_plain_arithmetic(number: Real) -> bool:
    """A score takes its weight's type: an int16 wraps round, and a subclass sees the bid."""
    kind: type = type(number)
    wide = kind.__module__ == "numpy" and kind.__name__ in ("int64", "float64")
    return wide or kind in (bool, int, float, Fraction)


def tolerances_to_try(weight: Weight) -> list[float]:
    """Simple ones first, then those at which the weight's own constants may take effect."""
    constants = constants_in(weight)
    near = [x for c in constants for x in (c, 2 * c, c / 2, c + 1, c - 1, 1 / c)]
    for a, b in combinations(constants[:6], 2):
        near += [(a + b) / 2, a + b, a * b, a / b, b / a]
    return list(dict.fromkeys(float(x) for x in (*_TOLERANCES, *near) if x >= 0))


def examine(weight: Weight, bidders: int | None, channels: range, deadline: float) -> None:
    """Raises BadWeight if it is seen to fail, to keep state or to be random."""
    before = state_of(weight)
    values = {}
    for profile in _profiles(weight, bidders, channels):
        if time.monotonic() > deadline:
            return  # No query will be answered any more, so nothing is proved.
        values[profile] = weigh(weight, profile)
    for profile in list(values)[::-7]:
        if weigh(weight, profile) != values[profile]:
            raise BadWeight(f"the ranking weight gives different answers for {profile}")
    if state_of(weight) != before:
        raise BadWeight("the ranking weight keeps state between calls, or draws random numbers")


def _profiles(weight: Weight, bidders: int | None, channels: range) -> list[Profile]:
    whole = [int(c) + d for c in constants_in(weight) if 1 <= c <= _MAX_POSITION for d in (0, 1)]
    last = min(bidders or math.inf, _MAX_POSITION) - 1
    positions = sorted({int(min(p, last)) for p in (*range(8), *whole, last)})
    counts = sorted({*channels[:4], *(c for c in whole if c in channels), channels[-1]})
    demands = sorted({*range(1, 6), *whole, channels[-1], channels[-1] + 1, 100})
    axes: tuple[list[Any], ...] = (positions, demands, counts, tolerances_to_try(weight))
    if math.prod(map(len, axes)) <= _MAX_PROFILES:
        rows: list[Any] = list(product(*axes))
    else:
        draws = random.Random(0)
        rows = sorted(tuple(map(draws.choice, axes)) for _ in range(_MAX_PROFILES))
    return [Profile(position, tolerance, demand, m) for position, demand, m, tolerance in rows]


_MAX_OBJECTS = 500


def state_of(function: Callable[..., Any]) -> list[Any]:
    """A picture of the data that the function can reach."""
    queue: list[Any] = [function]
    seen: dict[int, Any] = {}
    picture = []
    for value in queue:
        if id(value) not in seen and len(seen) < _MAX_OBJECTS:
            seen[id(value)] = value
            picture.append(_looks(value))
            queue += _reached_from(value)
    # Also the global generators. numpy loads its own on first use, so it may not be in reach yet.
    numpy_random = sys.modules.get("numpy.random")
    return [*picture, random.getstate(), numpy_random and repr(numpy_random.get_state())]


def _looks(value: Any) -> Any:
    try:
        if isinstance(value, random.Random):
            return value.getstate()
        return repr(value.state if hasattr(value, "random_raw") else value)  # numpy's generators.
    except Exception:
        return None


def _reached_from(value: Any) -> Iterator[Any]:
    if isinstance(value, FunctionType):
        if not _is_library(value.__module__):
            yield from _read_by(value)
    elif isinstance(value, partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, dict | list | tuple):
        yield from list(value.values() if isinstance(value, dict) else value)[:50]
    elif isinstance(value, type):
        yield from () if _is_library(value.__module__) else vars(value).values()
    elif not isinstance(value, ModuleType):
        yield type(value)
        yield from getattr(value, "__dict__", {}).values()
        for name in ("__self__", "__func__", "_bit_generator"):
            yield getattr(value, name, None)


def _read_by(function: FunctionType) -> Iterator[Any]:
    names = list(names_in(function.__code__))
    yield from (function.__defaults__, function.__kwdefaults__, vars(function))
    read = [function.__globals__.get(name) for name in names]
    read += closure_values(function)
    for value in read:
        yield value
        if isinstance(value, ModuleType):
            yield from (vars(value).get(name) for name in names)


def _is_library(module: str | None) -> bool:
    """Their caches fill as they are used, which changes no answer."""
    return (module or "").partition(".")[0] in {*sys.stdlib_module_names, "numpy", "scipy"}
