"""Tests whether a mean is above zero, drawing more only while that is still in doubt."""

import contextlib
import math
import statistics
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from spacheck.search.randomness import bernstein
from spacheck.search.runner import OutOfBudget

FEWEST = 200
_GROWTH, _LOOKS = 2, 24  # The looks share the chance of error, so no test takes more.
# No alarm on fewer: a rare and large amount may be just what makes up the difference.
_FEWEST_FOR_AN_ALARM = 1600
_HOPE = 3  # Standard errors, and extreme draws not yet seen, by which the mean may be higher.
_SUSPICIOUS = 6  # Standard errors. A normal mean comes this far with a chance of 1e-9.
_LEANING = 2  # Standard errors, from which it is worth seeing whether the mean gets suspicious.


class Tested(NamedTuple):
    mean: float
    doubt: float  # How far from it the true mean can lie, but for the stated chance of error.
    runs: int
    error: float = 0.0  # The standard error.
    is_above: bool = False
    reach: float = 0.0  # A true mean of this much would have been found, but for bad luck.

    @property
    def is_suspicious(self) -> bool:
        return self.mean > _SUSPICIOUS * self.error


def tested(draws: Iterator[float], stake: float, most: float, among: int = 1) -> Tested:
    """`stake` is about the most that one draw may be, whatever has been seen.

    It is one `among` so many tests, which share the chance of error.
    """
    looks = 2 * _LOOKS * among
    seen: list[float] = []
    result = Tested(0, math.inf, 0)
    for look in range(_LOOKS):
        wanted = int(max(FEWEST, min(most, FEWEST * _GROWTH**look)))
        with contextlib.suppress(OutOfBudget):
            for draw in islice(draws, wanted - len(seen)):
                seen.append(draw)
        if len(seen) < 2:
            return result
        runs, mean = len(seen), statistics.fmean(seen)
        deviation = math.sqrt(math.fsum((x - mean) ** 2 for x in seen) / (runs - 1))
        width = max(stake, max(seen) - min(seen))
        doubt, error = bernstein(deviation, width, runs, looks), deviation / math.sqrt(runs)
        last = runs if runs < wanted else int(max(runs, most))
        at_the_end = bernstein(deviation, width, last, looks)
        reach = at_the_end + _HOPE * deviation / math.sqrt(last)
        result = Tested(
            mean, doubt, runs, error, runs >= _FEWEST_FOR_AN_ALARM and mean > doubt, reach
        )
        hopeless = mean + _HOPE * (error + width / runs) < at_the_end and mean <= _LEANING * error
        if result.is_above or hopeless or runs < wanted or runs >= most:
            break
    return result
