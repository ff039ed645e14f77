"""The pieces of a study. The product of each is its measurements."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from spacheck.core.case import Failure
from spacheck.core.user_rules import admits
from spacheck.engine.job import Host, Loaded, Snapshot
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.errors import SpacheckError
from spacheck.paper.markets import Draw, Floats, draw
from spacheck.paper.measures import feasible_share, measure
from spacheck.paper.parameters import Setting
from spacheck.targets.fitting import fitted
from spacheck.targets.target import Target

SINGLE_MINDED = ("spa-s", "p-small-s", "veritas")
MULTI_MINDED = ("spa-m", "p-small-m", "range-veritas")
BUILT_IN = (*SINGLE_MINDED, *MULTI_MINDED)
SPA = ("spa-s", "spa-m")

# These markets are far larger than those that the default time-out is meant for.
_SECONDS_FOR_A_MARKET = 120

# For a setting and a mechanism: [run, measure].
Samples: TypeAlias = dict[tuple[Setting, str], Floats]
# The same for a piece: for each of its batches, and each mechanism.
Measurements: TypeAlias = list[dict[str, list[list[float]]]]


class Batch(NamedTuple):
    """Some of the runs at one point."""

    setting: Setting
    runs: range
    # Whether to measure feasibility, which costs more than the built-in auctions do.
    audited: bool = False
    mechanisms: tuple[str, ...] = BUILT_IN


@dataclass(frozen=True)
class BuiltInJob(ScenarioJob[Measurements]):
    """Its scenario only names the job, and its folder."""

    seed: int
    batches: tuple[Batch, ...] = ()

    def run(self, host: Host) -> Snapshot[Measurements]:
        host.send(Loaded(math.inf, math.inf))
        from spacheck.paper.compiled import Auctions

        measurements: Measurements = []
        for setting, runs, audited, names in self.batches:
            measurements.append({name: [] for name in names})
            for run in runs:
                drawn = draw(setting, self.seed, run)
                auctions = Auctions(drawn)
                for name in names:
                    taken, payments = auctions.clear(name)
                    feasible = feasible_share(drawn, taken) if audited else math.nan
                    measurements[-1][name].append(measure(drawn, taken, payments, feasible))
                host.counter[0] += 1
        return Snapshot((), measurements)


@dataclass(frozen=True)
class TargetJob(ScenarioJob[Measurements]):
    seed: int
    batches: tuple[Batch, ...] = ()

    is_resumable = True  # With each call isolated, a hang or a crash is told with its market.

    def run(self, host: Host) -> Snapshot[Measurements]:
        defaults = {"kind": "spectrum", "timeout": _SECONDS_FOR_A_MARKET}
        (target,) = host.load(self.scenario.spec, defaults=defaults)
        measurements: Measurements = []
        for setting, runs, *_ in self.batches:
            rows = []
            for run in runs:
                rows.append(_measured(target, draw(setting, self.seed, run), run))
                host.counter[0] += 1
            measurements.append({target.name: rows})
        return Snapshot((), measurements)


def _measured(target: Target, drawn: Draw, run: int) -> list[float]:
    setting = drawn.setting
    place = (
        f"run {run} at n = {setting.bidders}, m = {setting.channels}, "
        f"d0 = {setting.primary_channels}"
    )
    market = fitted(drawn.market, target, "the study")
    if not admits(target.declarations, market):
        raise SpacheckError(
            f"{target.name}: its declarations rule out the market of {place}; see --param"
        )
    answer = target(market, run)
    if isinstance(answer, Failure):
        advice = " --set timeout=SECONDS allows more." if answer.kind == "timeout" else ""
        text = f"In {place}, {target.name} {answer.message}{advice}\n{answer.detail}"
        raise SpacheckError(text.rstrip())
    taken = np.zeros((setting.bidders, setting.channels), np.bool_)
    for bidder, channels in enumerate(answer.channels or ()):
        taken[bidder, list(channels)] = True
    payments = None if answer.payments is None else np.array(answer.payments, float)
    powers = None if answer.powers is None else list(map(float, answer.powers))
    return measure(drawn, taken, payments, feasible_share(drawn, taken, powers))
