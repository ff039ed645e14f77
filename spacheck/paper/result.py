"""All that a study measured."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacheck.core.estimates import Estimate, estimate
from spacheck.paper.jobs import BUILT_IN, MULTI_MINDED, SINGLE_MINDED, Samples
from spacheck.paper.markets import Floats
from spacheck.paper.measures import MEASURES
from spacheck.paper.parameters import Design, Setting

SYMBOLS = {"channels": "m", "bidders": "n", "primary_channels": "d0"}
TITLES = {
    "utilization": "Channel utilization",
    "satisfaction": "Buyer satisfaction (%)",
    "revenue": "Revenue",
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
    targets: tuple[str, ...]  # The user's own.
    readings: Mapping[str, Design]
    samples: Samples

    @property
    def mechanisms(self) -> tuple[str, ...]:
        return (*BUILT_IN, *self.targets)

    def values(self, setting: Setting, mechanism: str, measure: str) -> Floats:
        """One for each run, in order."""
        return self.samples[setting, mechanism][:, MEASURES.index(measure)]

    def estimate(self, setting: Setting, mechanism: str, measure: str) -> Estimate:
        return estimate(self.values(setting, mechanism, measure))

    def least_feasible(self, target: str) -> float:
        """The lowest percentage of feasible leases in any of its markets."""
        shares = np.concatenate([self.values(at, target, "feasible") for at in self.design.points])
        return float(np.nanmin([100, *shares]))

    @property
    def figures(self) -> list[Figure]:
        """Those with curves. The paper describes 3m, 4m and 5m, but does not print them."""
        figures = [
            Figure(f"{number}{suffix}", axis, (*family, *self.targets))
            for number, axis in enumerate(SYMBOLS, 3)
            for suffix, family in (("", SINGLE_MINDED), ("m", MULTI_MINDED))
        ]
        figures.append(Figure("7", "primary_channels", ("spa-s", "spa-m", *self.targets)))
        return [figure for figure in figures if self.design.sweeps[figure.axis]]
