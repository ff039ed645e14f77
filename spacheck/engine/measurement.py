"""`measure`: each target on the same markets, as a campaign. It gives amounts, and no verdicts."""

import hashlib
import json
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.market_files import market_to_json
from spacheck.core.measures import Measures
from spacheck.core.numbers import counted
from spacheck.engine.budget import Budget, Workers
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import Checkpoints
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.record import OnProgress, Progress
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.engine.scenarios import Scenario
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.measuring.population import Population, shuffled
from spacheck.measuring.sampling import Sample, Sampler
from spacheck.measuring.summary import Sampled, summarised
from spacheck.targets.fitting import accepted, standing_for
from spacheck.targets.loading import overlap
from spacheck.targets.target import TargetSpec

DEFAULT_RUNS = 4000
CALLS_FOR_A_RUN = 25  # About, with the lies of two bidders.
_RUNS_IN_A_PIECE = 1000
_PUBLISH_EVERY = 0.5
_SHARED = ("bidders", "channels", "items", "range")


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """The request."""

    specs: tuple[TargetSpec, ...]
    labels: tuple[str, ...]
    own: Mapping[str, Market] = field(default_factory=dict)  # By the place that each is from.
    runs: int | None = None
    budget: Budget = field(default_factory=Budget)
    workers: Workers = field(default_factory=Workers)
    checkpoints: Path | None = None

    def __post_init__(self) -> None:
        if not self.specs:
            raise SpacheckError("name at least one target to measure")
        if self.runs is not None and not (type(self.runs) is int and 2 <= self.runs <= 10**8):
            raise SpacheckError(f"runs must be a whole number from 2 to 10^8, not {self.runs!r}")
        for label in self.labels:
            if self.labels.count(label) > 1:
                raise SpacheckError(f"two targets are called {label}; write NAME=TARGET for one")


class _Description(NamedTuple):
    declared: dict[str, Any]  # Those that decide which markets it is measured on.
    population: str | None
    is_finite: bool
    lottery: bool


def measure(request: Measurement, on_progress: OnProgress = lambda progress: None) -> Measures:
    deadline = time.monotonic() + (request.budget.time or math.inf)
    budget, own = request.budget, list(request.own.items())
    on = standing_for([market for _, market in own]) if own else None
    specs, described = _on_common_ground(request, on)
    runs = request.runs or (budget.calls and max(2, budget.calls // CALLS_FOR_A_RUN))
    if all(each.is_finite for each in described):
        runs = min(runs or len(own), len(own))
    elif own:  # Each of them as often as any other.
        runs = runs or len(own) * math.ceil(DEFAULT_RUNS / len(own))
    runs = runs or DEFAULT_RUNS
    own = shuffled(own, budget.seed)
    sampled, campaigns = [], []
    for position, (spec, label, said) in enumerate(zip(specs, request.labels, described)):
        # Whoever asks for a number of runs gets them, unless a time is given too.
        seconds = math.inf if request.runs else budget.seconds
        seconds = min(seconds, (deadline - time.monotonic()) / (len(specs) - position))
        job = SampleJob(Scenario(spec, on), len(own), budget.seed)
        campaign = _run(job, own, runs, request, seconds, label, on_progress)
        sampled.append(_joined(campaign, label, runs, said.lottery))
        campaigns.append(campaign)
    measured = tuple(summarised(each, sampled[0]) for each in sampled)
    for campaign in campaigns:
        campaign.complete()
    population = f"{runs:,} drawn from " * (runs < len(own)) + (described[0].population or "")
    return Measures(measured, population, budget.seed)


def _on_common_ground(
    request: Measurement, on: Market | None
) -> tuple[list[TargetSpec], list[_Description]]:
    """Targets that declare other sizes are measured where they overlap, under one prior."""
    own, specs = len(request.own), list(request.specs)

    def describe(spec: TargetSpec, *, strictly: bool) -> _Description:
        done = run_job(DescribeJob(Scenario(spec, on), own, request.budget.seed, strictly))
        if done.interrupted:
            raise KeyboardInterrupt
        if done.product is None:
            raise SpacheckError("\n".join(done.errors) or f"{spec.name} did not load")
        return done.product

    described = [describe(spec, strictly=len(specs) == 1) for spec in specs]
    if len(specs) == 1:
        return specs, described
    shared = dict(described[0].declared)
    for spec, said in zip(specs, (each.declared for each in described)):
        for key in ("kind", "prior"):
            if None not in (said[key], shared[key]) and said[key] != shared[key]:
                raise SpacheckError(
                    f"{spec.name} has another `{key}` than {specs[0].name}, so they cannot be "
                    "measured on the same markets" + "; give one with --set" * (key == "prior")
                )
        shared |= overlap(shared, said) | {"prior": shared["prior"] or said["prior"]}
    shared = {
        key: v for key, v in shared.items() if key != "kind" and v != getattr(Declarations, key)
    }
    specs = [replace(spec, settings={**spec.settings, **shared}) for spec in specs]
    first = describe(specs[0], strictly=True)
    finite = first.is_finite and not any(each.declared["prior"] for each in described)
    return specs, [
        first,
        *(each._replace(is_finite=finite and each.is_finite) for each in described[1:]),
    ]


def _run(
    job: "SampleJob",
    own: Sequence[tuple[str, Market]],
    runs: int,
    request: Measurement,
    seconds: float,
    label: str,
    tell: OnProgress,
) -> Campaign["Batch"]:
    portable, began = PortableJob.of(job), time.monotonic()
    checkpoints = Checkpoints(request.checkpoints, portable.key, portable.specs)
    campaign: Campaign[Batch] = Campaign(request.workers, checkpoints, began + seconds)
    size = _RUNS_IN_A_PIECE if runs > 2 * _RUNS_IN_A_PIECE else max(1, runs + 1) // 2
    spans = (range(start, min(runs, start + size)) for start in range(0, runs, size))

    def tick() -> None:
        done = sum(piece.calls for piece in campaign.pieces.values())
        tell(Progress(label, done, runs, time.monotonic() - began, seconds, (), "market"))

    def piece(span: range) -> PortableJob[Batch]:
        """It is sent only the markets that it runs, as a log may hold very many."""
        markets = {run % len(own): own[run % len(own)] for run in span} if own else {}
        held = json.dumps([market_to_json(market) for _, market in markets.values()])
        label = f"{span} {hashlib.sha256(held.encode()).hexdigest()}"
        return portable.varied(label, runs=span, markets=markets)

    campaign.run(map(piece, spans), tick)
    if campaign.interrupted:
        raise KeyboardInterrupt
    if campaign.errors:
        raise SpacheckError(campaign.errors[0])
    return campaign


def _joined(campaign: Campaign["Batch"], label: str, runs: int, lottery: bool) -> Sampled:
    batches = [piece.product for piece in campaign.pieces.values() if piece.product]
    samples = {run: Sample(*row) for batch in batches for run, row in batch["samples"]}
    if not samples:
        raise SpacheckError(
            f"{label}: time ran out before one market was measured; allow more --time"
        )
    notes = list(dict.fromkeys(note for batch in batches for note in batch["notes"]))
    if len(samples) < runs:
        notes.append(f"Time ended it after {counted(len(samples), 'market')} of {runs:,}.")
    left_out = {name: why for batch in batches for name, why in batch["left_out"].items()}
    return Sampled(label, samples, left_out, lottery, tuple(notes))


Batch = dict[str, Any]  # Plain data, as a checkpoint keeps it.


@dataclass(frozen=True)
class DescribeJob(ScenarioJob[_Description]):
    own: int  # How many markets the user gave.
    seed: int
    strictly: bool  # Otherwise it may yet be given another target's prior.

    def run(self, host: Host) -> Snapshot[_Description]:
        runner = self.load(host)
        said, own = runner.declarations, [self.scenario.on] * self.own if self.scenario.on else []
        population = str(Population(runner, self.seed, own)) if self.strictly else None
        declared = {key: getattr(said, key) for key in ("kind", "prior", *_SHARED)}
        finite = not (said.prior or said.random)
        return Snapshot((), _Description(declared, population, finite, said.random == "lottery"))


@dataclass(frozen=True)
class SampleJob(ScenarioJob[Batch]):
    own: int
    seed: int
    runs: range = range(0)
    markets: Mapping[int, tuple[str, Market]] = field(default_factory=dict)  # Those of its runs.

    is_resumable = True  # With each call isolated, a hang or a crash is told with its market.

    def run(self, host: Host) -> Snapshot[Batch]:
        runner = self.load(host)
        own = [self.scenario.on] * self.own if self.scenario.on else []
        for index, (place, market) in self.markets.items():
            own[index] = accepted(market, runner.target, place)
        if own:
            runner.target.prepare_for(max((own[i] for i in self.markets), key=lambda m: m.size))
        sampler = Sampler(runner, Population(runner, self.seed, own))
        rows: list[tuple[int, tuple[Any, ...]]] = []
        published = time.monotonic()

        def snapshot() -> Snapshot[Batch]:
            batch = {"samples": rows, "left_out": sampler.left_out, "notes": sampler.notes}
            return Snapshot((), batch)

        for run in self.runs:
            rows.append((run, tuple(sampler.sample(run))))
            host.counter[0] = len(rows)
            if time.monotonic() > published + _PUBLISH_EVERY:
                host.send(snapshot())
                published = time.monotonic()
        return snapshot()
