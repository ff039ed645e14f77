"""What `measure` finds. It is frozen data: a reporter only has to lay it out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacheck.core.estimates import CONFIDENCE, Estimate

MEASURES_FORMAT = 1
MEASURES = ("revenue", "welfare", "efficiency", "winners", "regret")
QUANTILE = 0.95


class Tail(NamedTuple):
    """Of single bidders' regrets."""

    quantile: Estimate
    worst: float


@dataclass(frozen=True)
class Measured:
    """One target."""

    target: str
    means: Mapping[str, Estimate]
    differences: Mapping[str, Estimate] = field(default_factory=dict)  # Less the first target's.
    regret_tail: Tail | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)  # Why, for each missing measure.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Measures:
    targets: tuple[Measured, ...]
    markets: str  # Where they came from.
    seed: int
    notes: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Measured]:
        return iter(self.targets)

    def __getitem__(self, measure: str) -> Estimate:
        """Of the first target."""
        return self.targets[0].means[measure]

    def to_json(self) -> dict[str, Any]:
        first = self.targets[0].target
        return {
            "format": MEASURES_FORMAT,
            "measures": [
                {"target": each.target, "measure": name, **_numbers(mean), **_tail(each, name)}
                for each in self
                for name, mean in each.means.items()
            ],
            "differences": [
                {"target": each.target, "reference": first, "measure": name, **_numbers(difference)}
                | {"clear": is_clear(difference)}
                for each in self
                for name, difference in each.differences.items()
            ],
            "left_out": [
                {"target": each.target, "measure": name, "reason": reason}
                for each in self
                for name, reason in each.left_out.items()
            ],
            "markets": self.markets,
            "seed": self.seed,
            "confidence": CONFIDENCE,
            "notes": [*self.notes, *(f"{t.target}: {note}" for t in self for note in t.notes)],
        }


def is_clear(difference: Estimate) -> bool:
    """Whether its interval leaves out 0."""
    return abs(difference.mean) > difference.margin


def _numbers(value: Estimate) -> dict[str, Any]:
    margin = value.margin if math.isfinite(value.margin) else None
    return {"mean": value.mean, "margin": margin, "runs": value.runs}


def _tail(measured: Measured, name: str) -> dict[str, Any]:
    if name != "regret" or (tail := measured.regret_tail) is None:
        return {}
    margin = _numbers(tail.quantile)["margin"]
    return {"quantile_95": tail.quantile.mean, "quantile_95_margin": margin, "worst": tail.worst}
