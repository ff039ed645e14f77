"""A statement is a list of comparisons between means, each made on paired runs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from spacheck.core.estimates import CONFIDENCE, estimate, paired
from spacheck.paper.markets import Floats
from spacheck.paper.parameters import Design
from spacheck.paper.result import SYMBOLS, Study

Status: TypeAlias = Literal["holds", "fails", "undecided", "not measured"]

# A curve still counts as rising if a step falls by less than this share, and the reverse.
_LEVEL = 0.01
# With fewer, a rare event may never have shown, and an interval of no width would mislead.
FEWEST_RUNS = 5
_FEWEST_RUNS_FOR_A_TIE = 100


class Quantity(NamedTuple):
    label: str
    values: Floats | float

    def times(self, factor: float) -> "Quantity":
        return Quantity(f"{factor:g} x {self.label}", self.values * factor)

    def minus(self, other: "Quantity", label: str) -> "Quantity":
        return Quantity(label, np.subtract(*_aligned(self, other)))


class Above(NamedTuple):
    """The claim that the first mean is above the second."""

    greater: Quantity
    smaller: Quantity
    or_equal: bool = False


class Verdict(NamedTuple):
    status: Status
    evidence: str = ""


def number(value: float) -> Quantity:
    return Quantity("", value)


@dataclass(frozen=True)
class Curves:
    """One design's measurements, for SPA, P-SMALL and VERITAS in one of their two forms."""

    study: Study
    design: Design
    spa: str
    small: str
    veritas: str

    def at_base(self, mechanism: str, measure: str) -> Quantity:
        return Quantity(mechanism, self.study.values(self.design.base, mechanism, measure))

    def curve(self, axis: str, mechanism: str, measure: str) -> dict[int, Quantity]:
        points = zip(self.design.sweeps[axis], self.design.along(axis))
        label = f"{mechanism} at {SYMBOLS[axis]} ="
        values = self.study.values
        return {x: Quantity(f"{label} {x}", values(at, mechanism, measure)) for x, at in points}

    def line(self, axis: str, mechanism: str, measure: str) -> list[Quantity]:
        return list(self.curve(axis, mechanism, measure).values())

    def beats(self, axis: str, measure: str, better: str, *others: str) -> Iterator[Above]:
        """Two baselines are not compared where the primary leaves them both no channel."""
        for other in others:
            lines = self.line(axis, better, measure), self.line(axis, other, measure)
            both_baselines = {better, other} == {self.small, self.veritas}
            for at, first, second in zip(self.design.along(axis), *lines):
                if at.channels > at.primary_channels or not both_baselines:
                    yield Above(first, second)


def rises(line: Sequence[Quantity]) -> list[Above]:
    if len(line) < 2:
        raise LookupError
    steps = [Above(after, before.times(1 - _LEVEL), True) for before, after in pairwise(line)]
    return [Above(line[-1], line[0]), *steps]


def falls(line: Sequence[Quantity]) -> list[Above]:
    return rises(line[::-1])


def within(share: float, quantity: Quantity, of: Quantity) -> list[Above]:
    return [Above(quantity, of.times(1 - share)), Above(of.times(1 + share), quantity)]


def judge(comparisons_of: Callable[[], Iterable[Above]]) -> Verdict:
    """The intervals are widened for their number, so the confidence is that of the whole."""
    try:
        comparisons = list(comparisons_of())
    except LookupError:  # The study lacks a point that the statement is about.
        return Verdict("not measured")
    if not comparisons:
        return Verdict("not measured")
    confidence = 1 - (1 - CONFIDENCE) / len(comparisons)
    statuses = [_status(each, confidence) for each in comparisons]
    order: list[Status] = ["fails", "undecided", "holds"]
    status = min(statuses, key=order.index)
    deciding = [each for each, own in zip(comparisons, statuses) if own == status]
    # The clearest failure, or the narrowest pass.
    closest = min(deciding, key=lambda each: (each.or_equal, _lead(each)))
    count = f"{statuses.count('holds')} of {len(statuses)} hold; " * (len(statuses) > 1)
    greater, smaller = _aligned(closest.greater, closest.smaller)
    sides = _described(closest.greater.label, greater), _described(closest.smaller.label, smaller)
    return Verdict(status, f"{count}{sides[0]} against {sides[1]}")


def _aligned(first: Quantity, second: Quantity) -> tuple[Floats, Floats]:
    runs = max(np.size(first.values), np.size(second.values))
    left, right = (
        q.values if isinstance(q.values, np.ndarray) else np.full(runs, q.values)
        for q in (first, second)
    )
    return paired(left, right)


def _status(comparison: Above, confidence: float) -> Status:
    gap = estimate(np.subtract(*_aligned(comparison.greater, comparison.smaller)), confidence)
    if gap.runs < FEWEST_RUNS:
        return "undecided"
    if gap.low > 0 or (comparison.or_equal and gap.low == 0):
        return "holds"
    always_tied = gap.low == gap.high and gap.runs >= _FEWEST_RUNS_FOR_A_TIE
    return "fails" if gap.high < 0 or always_tied else "undecided"


def _lead(comparison: Above) -> float:
    first, second = (estimate(v).mean for v in _aligned(comparison.greater, comparison.smaller))
    return (first - second) / (abs(first) + abs(second) or 1)


def _described(label: str, values: Floats) -> str:
    mean = estimate(values).mean
    text = "nothing" if np.isnan(mean) else f"{mean:,.0f}" if mean >= 1000 else f"{mean:.4g}"
    return f"{text} ({label})" if label and not label.endswith("x ") else text
