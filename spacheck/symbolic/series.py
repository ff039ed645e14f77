"""A list of parameters of any length, which code may know only by a few summaries."""

import functools
import math
import statistics
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn

import numpy as np

from spacheck.symbolic.disguise import Disguise
from spacheck.symbolic.elementary import clamped
from spacheck.symbolic.raising import really

# The attributes that give a series. Only code that names one gets stand-ins for `BUILT_INS`.
SOURCES: set[str] = set()
BUILT_INS = {"min": min, "max": max, "sum": sum, "len": len}
_OF_PYTHON = {min: "least", max: "most", sum: "total", len: "count", math.fsum: "total"}
_OF_PYTHON |= {statistics.mean: "mean", statistics.fmean: "mean"}
_OF_NUMPY = {np.min: "least", np.max: "most", np.sum: "total", np.mean: "mean"}


class Series:
    """`summary` gives its `least`, `first`, `most`, `total` or `count`."""

    __slots__ = ("_give_up", "_is_empty", "_summary")

    def __init__(
        self,
        summary: Callable[[str], Any],
        is_empty: Callable[[], bool],
        give_up: Callable[[], BaseException],
    ) -> None:
        self._summary, self._is_empty, self._give_up = summary, is_empty, give_up

    def __bool__(self) -> bool:
        return not self._is_empty()

    def __getitem__(self, index: Any) -> Any:
        if type(index) is not int or index:
            raise self._give_up()
        return self._summary("first") if self else really([].__getitem__, 0)

    def _refuse(self, *arguments: Any) -> NoReturn:
        raise self._give_up()

    __getattr__ = __iter__ = __len__ = __contains__ = __reversed__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse
    __add__ = __radd__ = __mul__ = __rmul__ = __setitem__ = __delitem__ = _refuse
    __repr__ = __format__ = __reduce_ex__ = _refuse
    __class__ = property(_refuse)


def summarised(function: Any, series: Series, *rest: Any, **options: Any) -> Any:
    """What `function(series)` gives."""
    name = _OF_PYTHON.get(function) or _OF_NUMPY.get(function)
    if not name or rest or options.keys() - ({"default"} if function in (min, max) else ()):
        raise series._give_up()
    # Numbers that are not negative may sum to 0 as an empty list does, so that needs no fork.
    if name != "total" and not series:
        return really(function, [], **options)
    summary = series._summary
    value = summary("total") / summary("count") if name == "mean" else summary(name)
    return value * np.float64(1) if function in _OF_NUMPY else value


class Summariser(Disguise):
    """One of `BUILT_INS`."""

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        if arguments and type(arguments[0]) is Series:
            return summarised(self._real, *arguments, **options)
        if len(arguments) == 2 and not options and self._real in (min, max):
            return clamped(self._real, *arguments)
        return really(self._real, *arguments, **options)


def swaps(namespaces: Iterable[dict[str, Any]]) -> Iterator[tuple[Any, Any, Any]]:
    """How to put each of `BUILT_INS` in place, the real one, and its stand-in."""
    for namespace in {id(each): each for each in namespaces}.values():
        for name, real in BUILT_INS.items():
            if namespace.get(name, real) is real:
                yield functools.partial(namespace.__setitem__, name), real, Summariser(real)
