"""Runs all that is configured for each target: saved counterexamples, searches, then a proof."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from spacheck.config.configuration import Entry
from spacheck.config.description import describe, described, needs_description
from spacheck.config.legs import Leg, larger_legs, legs_of
from spacheck.config.merging import Finding, is_news, merged
from spacheck.config.proofs import claims_to_prove, prove_claims
from spacheck.config.regression_job import RegressionJob
from spacheck.config.regressions import Regressions
from spacheck.core.result import Report, Result
from spacheck.core.saved import Saved
from spacheck.engine.budget import Budget
from spacheck.engine.campaigns.pools import Venue
from spacheck.engine.campaigns.searching import search_campaign
from spacheck.engine.checking import OnProgress
from spacheck.engine.replay_job import Replayed
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError


@dataclass(frozen=True, kw_only=True)
class Gate:
    folder: Path  # Where counterexamples are read from and saved to.
    # Its time, if any, caps the whole run. Each entry brings its own seed and calls.
    budget: Budget = field(default_factory=Budget)
    solver: bool = True
    on_progress: OnProgress | None = None
    venue: Venue = field(default_factory=Venue)

    def run(self, entries: Sequence[Entry]) -> Report:
        regressions, began = Regressions.read(self.folder), time.monotonic()
        reports: list[Report] = []
        for position, entry in enumerate(entries):
            if self.budget.time is not None:
                share = _share(began + self.budget.time, len(entries) - position)
                entry = replace(entry, time=share)
            reports.append(_TargetCheck(self, entry, regressions).run())
            if reports[-1].interrupted:
                break
        report = Report.joined(reports)
        return replace(report, errors=tuple(dict.fromkeys(report.errors)))


def _share(deadline: float, steps: int) -> float | None:
    """What one step leaves unused goes to those after it."""
    if deadline == math.inf:
        return None
    return max(0.01, round((deadline - time.monotonic()) / steps, 2))


class _TargetCheck:
    def __init__(self, gate: Gate, entry: Entry, regressions: Regressions) -> None:
        self.gate = gate
        self.entry = entry
        self.regressions = regressions
        self.deadline = math.inf if entry.time is None else time.monotonic() + entry.time
        self.findings: list[Finding] = []
        self.errors = list(regressions.errors_for(entry.spec))
        self.notes: list[str] = []
        self.interrupted = False
        self.unloadable = False

    def run(self) -> Report:
        try:
            self._run()
        except SpacheckError as error:
            self.errors.append(str(error))
        except KeyboardInterrupt:
            self.interrupted = True
        results = merged(self.entry, self.findings, self.gate.folder)
        results = tuple(replace(r, notes=(*r.notes, *self.notes)) for r in results)
        return Report(results, tuple(self.errors), self.interrupted)

    def _run(self) -> None:
        legs = self._legs()
        larger = self._larger_legs(legs)
        for leg, files in self.regressions.by_leg(legs):
            if not self._is_over():
                self._rerun(leg, files)
        proves = self.entry.proof is not None and self.gate.solver
        searches = [*legs, *larger]
        for position, leg in enumerate(searches):
            if not self._is_over():
                self._search(leg, _share(self.deadline, len(searches) - position + proves))
        if proves and not self._is_over():
            self._prove(legs[0])
        elif self.entry.proof and not self.gate.solver:
            self.notes.append("The configured proof was not tried, because of --no-solver.")

    def _is_over(self) -> bool:
        broken = any(is_news(self.entry, finding.result) for finding in self.findings)
        return self.interrupted or self.unloadable or (broken and self.gate.budget.fail_fast)

    def _legs(self) -> list[Leg]:
        try:
            for folder in self.entry.spec.import_path:
                if not Path(folder).exists():
                    raise SpacheckError(f"import_path: there is no folder {folder}")
            return legs_of(self.entry)
        except SpacheckError as error:
            raise SpacheckError(self._placed(str(error))) from None

    def _larger_legs(self, legs: list[Leg]) -> list[Leg]:
        if not needs_description(self.entry):
            return []
        report, description = describe(self.entry, self.deadline, legs[0].on)
        self._take(report, legs[0])
        if description is None:
            if not self._is_over():
                self._doubt(legs[0], "valid", "the target had not loaded when the time was up")
            self.unloadable = True
            return []
        self.entry = described(self.entry, description)
        return larger_legs(self.entry, legs, description)

    def _rerun(self, leg: Leg, files: tuple[Saved, ...]) -> None:
        cases = tuple(Replayed(f.property, f.case, f.arithmetic == "exact", f.file) for f in files)
        found_on = frozenset(f.file for f in files if leg.on and f.origin.on == leg.origin.on)
        job = RegressionJob(leg.spec, cases, leg.reference, leg.comparison, leg.on, found_on)
        report, state = run_job(job, self.deadline)
        self._take(report, leg)
        claimed, reruns = state or ((), ())
        for saved, rerun in zip(files, reruns):
            self.findings += [Finding(result, leg, saved) for result in rerun.violations]
            if rerun.stale:
                self.notes.append(f"{saved.file} does not apply any more: {rerun.stale}.")
            if rerun.damage:
                self.errors.append(f"{rerun.damage}\n{saved.file} was not run.")
        for saved in files[len(reruns) :] if not report.errors else ():
            name = saved.property if state else "valid"
            if not state or name in claimed:
                self._doubt(leg, name, f"the check stopped before {saved.file} had been run")

    def _search(self, leg: Leg, seconds: float | None) -> None:
        entry, budget = self.entry, self.gate.budget
        # A violation that is expected must not end the search of the other claims.
        fail_fast = budget.fail_fast and not entry.expected_failures
        report = search_campaign(
            leg.spec,
            replace(budget, seed=entry.seed, calls=entry.calls, time=seconds, fail_fast=fail_fast),
            on=leg.on,
            reference=leg.reference,
            comparison=leg.comparison,
            solver=self.gate.solver,
            on_progress=self.gate.on_progress,
            workers=self.gate.venue.workers,
            scheduler=self.gate.venue.scheduler,
        )
        self._take(report, leg)

    def _prove(self, leg: Leg) -> None:
        if claims := claims_to_prove(self.entry, [finding.result for finding in self.findings]):
            seconds = _share(self.deadline, 1)
            gate = self.gate
            self._take(prove_claims(self.entry, claims, seconds, gate.on_progress, gate.venue), leg)

    def _take(self, report: Report, leg: Leg) -> None:
        self.interrupted |= report.interrupted
        self.errors += map(self._placed, report.errors)
        self.unloadable |= bool(report.errors) and leg.reference is None and leg.on is None
        self.findings += [Finding(result, leg) for result in report.results]

    def _doubt(self, leg: Leg, name: str, reason: str) -> None:
        result = Result(target=leg.spec.name, property=name, verdict="unknown", reason=reason)
        self.findings.append(Finding(result, leg))

    def _placed(self, error: str) -> str:
        return f"{self.entry.place}: {error}" if self.entry.place else error
