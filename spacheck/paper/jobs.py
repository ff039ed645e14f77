"""The pieces of a study. The product of each is its measurements."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from spacheck.core.case import Failure
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.user_rules import admits
from spacheck.engine.job import Host, Loaded, Snapshot
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.errors import SpacheckError
from spacheck.paper.markets import Draw, Flags, Floats, draw
from spacheck.paper.measures import feasible_share, measure
from spacheck.paper.parameters import Setting
from spacheck.paper.tracing import Untraceable
from spacheck.targets.fitting import fitted
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target

SINGLE_MINDED = ("spa-s", "p-small-s", "veritas")
MULTI_MINDED = ("spa-m", "p-small-m", "range-veritas")
BUILT_IN = (*SINGLE_MINDED, *MULTI_MINDED)
SPA = ("spa-s", "spa-m")

# These markets are far larger than those that the default time-out is meant for.
TARGET_DEFAULTS = {"kind": "spectrum", "timeout": 120}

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
    label: str
    partial: bool | None  # The compiled engine's form, if that is to run the target.
    batches: tuple[Batch, ...] = ()

    is_resumable = True  # With each call isolated, a hang or a crash is told with its market.

    def run(self, host: Host) -> Snapshot[Measurements]:
        (target,) = host.load(self.scenario.spec, defaults=TARGET_DEFAULTS)
        measurements: Measurements = []
        for batch in self.batches:
            rows = []
            for run in batch.runs:
                drawn = draw(batch.setting, self.seed, run)
                compiled = self._compiled(target, drawn, run, batch)
                rows.append([*(compiled or _measured(target, drawn, run)), float(bool(compiled))])
                host.counter[0] += 1
            measurements.append({self.label: rows})
        return Snapshot((), measurements)

    def _compiled(self, target: Target, drawn: Draw, run: int, batch: Batch) -> list[float] | None:
        """With None, the target's own code takes the market, and shows any fault that it has."""
        if self.partial is None or not isinstance(target, PythonTarget):
            return None
        from spacheck.paper.variants import Variant

        # Building a market is slow, and only these can refuse one of a point's but not another.
        if run == batch.runs[0] or target.stated & {"assume", "range"}:
            _market_for(target, drawn, run)
        try:
            taken, payments = Variant(target, drawn, run).clear(self.partial)
        except Untraceable:
            return None
        feasible = feasible_share(drawn, taken) if batch.audited else math.nan
        return measure(drawn, taken, payments, feasible, _is_single_minded(target))


def _measured(target: Target, drawn: Draw, run: int) -> list[float]:
    answer = target(_market_for(target, drawn, run), run)
    if isinstance(answer, Failure):
        advice = " --set timeout=SECONDS allows more." if answer.kind == "timeout" else ""
        text = f"In {_place(drawn, run)}, {target.name} {answer.message}{advice}\n{answer.detail}"
        raise SpacheckError(text.rstrip())
    taken, payments = as_arrays(answer, drawn)
    powers = None if answer.powers is None else list(map(float, answer.powers))
    feasible = feasible_share(drawn, taken, powers)
    return measure(drawn, taken, payments, feasible, _is_single_minded(target))


def as_arrays(outcome: Outcome, drawn: Draw) -> tuple[Flags, Floats | None]:
    taken = np.zeros((drawn.setting.bidders, drawn.setting.channels), np.bool_)
    for bidder, channels in enumerate(outcome.channels or ()):
        taken[bidder, list(channels)] = True
    return taken, None if outcome.payments is None else np.array(outcome.payments, float)


def _market_for(target: Target, drawn: Draw, run: int) -> Market:
    market = fitted(drawn.market, target, "the study")
    if not admits(target.declarations, market):
        raise SpacheckError(
            f"{target.name}: its declarations rule out the market of {_place(drawn, run)}; "
            "see --param"
        )
    return market


def _is_single_minded(target: Target) -> bool:
    return target.declarations.valuation == "single-minded"


def _place(drawn: Draw, run: int) -> str:
    at = drawn.setting
    return f"run {run} at n = {at.bidders}, m = {at.channels}, d0 = {at.primary_channels}"
