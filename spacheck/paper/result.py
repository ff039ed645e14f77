"""All that a study measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spacheck.core.estimates import Estimate, estimate
from spacheck.paper.jobs import BUILT_IN, SINGLE_MINDED, SPA, Samples
from spacheck.paper.lineup import Lineup
from spacheck.paper.markets import Floats
from spacheck.paper.measures import COLUMNS
from spacheck.paper.parameters import Design, Setting
from spacheck.paper.survey import Survey

SYMBOLS = {"channels": "m", "bidders": "n", "primary_channels": "d0"}
TITLES = {
    "utilization": "Channel utilization",
    "satisfaction": "Buyer satisfaction (%)",
    "revenue": "Revenue",
    "welfare": "Welfare",
}


class Figure(NamedTuple):
    name: str
    axis: str
    mechanisms: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    design: Design
    runs: int
    seed: int
    targets: tuple[str, ...]  # The user's own, by label.
    readings: Mapping[str, Design]
    samples: Samples
    lineup: Lineup = field(default_factory=lambda: Lineup(BUILT_IN, {}, {}, None))
    surveys: Mapping[str, Survey] = field(default_factory=dict)

    @property
    def mechanisms(self) -> tuple[str, ...]:
        return (*self.lineup.built_in, *self.targets)

    @property
    def has_the_six(self) -> bool:
        return self.lineup.built_in == BUILT_IN

    def label(self, mechanism: str) -> str:
        return self.lineup.labels.get(mechanism, mechanism)

    def is_single_minded(self, mechanism: str) -> bool:
        """As it is declared or built; failing that, if it never sold part of a demand."""
        if mechanism in self.lineup.built_in:
            return mechanism in SINGLE_MINDED
        if (known := self.surveys[mechanism].single_minded) is not None:
            return known
        return not self.sells_parts(mechanism)

    def sells_parts(self, mechanism: str) -> bool:
        return bool((self.everywhere(mechanism, "served_in_part") > 0).any())

    def family(self, single_minded: bool) -> tuple[str, ...]:
        return tuple(n for n in self.mechanisms if self.is_single_minded(n) == single_minded)

    def everywhere(self, mechanism: str, measure: str) -> Floats:
        return np.concatenate([self.values(at, mechanism, measure) for at in self.design.points])

    def what_ran(self, target: str) -> str:
        survey, compiled = self.surveys[target], self.everywhere(target, "compiled")
        if survey.partial is None or compiled.all():
            return survey.how
        rest = f"{np.count_nonzero(compiled == 0):,} of the {len(compiled):,} markets"
        return f"{survey.how}. In {rest}, its weights could not be read, and its own code ran"

    def values(self, setting: Setting, mechanism: str, measure: str) -> Floats:
        """One for each run, in order."""
        return self.samples[setting, mechanism][:, COLUMNS.index(measure)]

    def estimate(self, setting: Setting, mechanism: str, measure: str) -> Estimate:
        return estimate(self.values(setting, mechanism, measure))

    def least_feasible(self, target: str) -> float:
        """The lowest percentage of feasible leases in any of its markets."""
        return float(np.nanmin([100, *self.everywhere(target, "feasible")]))

    @property
    def figures(self) -> list[Figure]:
        """Those with curves. The paper describes 3m, 4m and 5m, but does not print them."""
        figures = [
            Figure(f"{number}{suffix}", axis, self.family(single_minded))
            for number, axis in enumerate(SYMBOLS, 3)
            for suffix, single_minded in (("", True), ("m", False))
        ]
        both = tuple(name for name in self.mechanisms if name in (*SPA, *self.targets))
        if len(set(map(self.is_single_minded, both))) == 2:
            figures.append(Figure("7", "primary_channels", both))
        return [each for each in figures if each.mechanisms and self.design.sweeps[each.axis]]
