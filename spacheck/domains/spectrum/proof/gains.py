"""Noise, thresholds, powers and gains as parameters, for any number of receivers and limits.

They are tied to the tolerances, but not to what `feasible` answers. So they allow every real
network and more, and a counterexample counts only once a real network bears it out.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from spacheck.symbolic.loose import parameter
from spacheck.symbolic.terms import Poly, Values

_RISING = ("least", "first", "most", "total")
_LONGEST = 1000
NOISE = parameter("noise")
HAS_LIMITS = parameter("has_limits")  # Zero if the primary protects no place.


class Row(NamedTuple):
    """One number for each receiver of a bidder, or with no bidder, for each limit."""

    source: int | None  # None for the primary: its power at receivers, or the limits themselves.
    bidder: int | None


def threshold(bidder: int) -> Poly:
    return parameter(f"threshold{bidder}", positive=True)


def power(bidder: int) -> Poly:
    return parameter(f"power{bidder}", positive=True)


@functools.cache
def _summaries(row: Row, tolerance: Poly | None) -> dict[str, Poly]:
    name = f"{row.source}_at_{row.bidder}"
    found = {"count": parameter(f"count_{row.bidder}", positive=True, whole=True)}
    if row.bidder is None or tolerance is None:
        found["least"] = parameter(f"least_{name}")
    else:  # Eq. 7.
        found["least"] = threshold(row.bidder) * (tolerance + NOISE)
    for lower, summary in itertools.pairwise(_RISING):
        found[summary] = found[lower] + parameter(f"{summary}_{name}")
    return found


class Gains:
    def __init__(self, tolerances: Sequence[Poly]) -> None:
        self._tolerances = tolerances
        self.read: dict[Row, set[str]] = defaultdict(set)
        self._floats: dict[tuple[Row, int], tuple[tuple[float, ...], Values]] = {}

    def _of(self, row: Row) -> dict[str, Poly]:
        source, bidder = row
        own = self._tolerances[bidder] if bidder is not None and source == bidder else None
        return _summaries(row, own if own and own.floor else None)

    def summary(self, row: Row, name: str) -> Poly:
        self.read[row].add(name)
        return self._of(row)[name]

    def in_floats(self, row: Row, point: Values) -> tuple[float, ...]:
        """For replays, which come after all the reading, and share their points."""
        key = row, id(point)
        if key not in self._floats:  # The point is kept, so that no other gets its id.
            self._floats[key] = tuple(map(float, self.listed(row, point))), point
        return self._floats[key][0]

    def listed(self, row: Row, point: Values) -> list[Fraction]:
        """A list with the summaries that were read. If there is none, a replay will notice."""
        if row.bidder is None and not HAS_LIMITS.at(point):
            return []
        read = self.read.get(row, set())
        at = {name: poly.at(point) for name, poly in self._of(row).items()}
        entries = [at[name] for name in ("first", "least", "most") if name in read]
        if len(entries) == 1 and "total" not in read:  # With others, so that order matters.
            entries.insert("first" in read, entries[0] * (Fraction(1, 2) if "most" in read else 2))
        rest = at["total"] - sum(entries)
        if "count" in read:
            pieces = int(at["count"]) - len(entries)
        elif "total" in read and rest > 0:
            pieces = -(-rest // at["most"]) if "most" in read and at["most"] else 1
        else:
            pieces = not entries
        each = rest / max(1, pieces) if "total" in read else at["first"]
        return entries + [each] * min(pieces, _LONGEST)
