"""Explains the counterexamples that will be reported. Whatever befalls it, no verdict changes."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from spacheck.core.case import Failure
from spacheck.core.diagnosis import ABOUT_PRICES, Diagnosis
from spacheck.core.evidence import Diagnosed, Evidence, Violation
from spacheck.core.result import Counterexample, Result
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.record import Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.engine.scenarios import Scenario, scenarios_of, searched_spec
from spacheck.engine.supervisor import run_job
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.on_average import ON_AVERAGE
from spacheck.properties.registry import PROPERTIES, property_named
from spacheck.search.runner import OutOfBudget, Runner

# Its work is counted, not timed. This only keeps a slow target from holding up a red gate.
_SECONDS = 30.0
_FOR_THE_REPORT = 0.3
_MOST_LOST_CALLS = 2

Diagnoses = tuple[Diagnosis | None, ...]


class Patient(NamedTuple):
    property: str
    example: Counterexample


def diagnosis(run: Run, record: Record) -> Iterator[Evidence]:
    groups: dict[object, list[tuple[Violation, Patient]]] = defaultdict(list)
    for result in filter(_is_news, record.results):
        assert result.counterexample is not None
        fact = record.violation_behind(result)
        origin = fact.source.origin if result.property == Agrees.name else None
        for example in filter(None, (result.counterexample, result.counterexample.worst)):
            groups[origin and origin.reference].append((fact, Patient(result.property, example)))
    deadline = min(record.deadline - _FOR_THE_REPORT, time.monotonic() + _SECONDS)
    for group in groups.values():
        if record.interrupted or time.monotonic() >= deadline:
            return
        facts, patients = zip(*group)
        job = DiagnosisJob(_scenario(run, record, facts[0]), patients, deadline - _FOR_THE_REPORT)
        snapshot = run_job(job, deadline)  # Its errors cost a diagnosis, and nothing more.
        record.interrupted |= snapshot.interrupted
        for fact, patient, found in zip(facts, patients, snapshot.product or ()):
            if found:
                yield Diagnosed(fact.claim, patient.example.market, found, source=fact.source)


def _is_news(result: Result) -> bool:
    """A failure that is expected leaves the run green, and a green run pays nothing for this."""
    wanted = result.expected == "holds" or (
        result.expected == "any" and result.property in ABOUT_PRICES
    )
    if not (wanted and result.counterexample) or result.property in ON_AVERAGE:
        return False
    # Lines rest on many small tests, and there are none for a fault that takes several liars.
    needs = getattr(PROPERTIES.get(result.property), "needs", None)
    has_lines = result.location is not None and needs not in ("deviation", "optimum")
    return has_lines or result.property in ABOUT_PRICES


def _scenario(run: Run, record: Record, fact: Violation) -> Scenario:
    """On the counterexample's own market, whose context need not have been declared."""
    scenario = Scenario(searched_spec(run))
    if fact.claim.property == Agrees.name:
        same = (each for each in record.scenarios if each.origin == fact.source.origin)
        scenario = next(same, None) or scenarios_of(run)[-1]
    return replace(scenario, on=fact.example.market)


@dataclass(frozen=True)
class DiagnosisJob(ScenarioJob[Diagnoses]):
    patients: tuple[Patient, ...]
    deadline: float

    is_resumable = True

    def run(self, host: Host) -> Snapshot[Diagnoses]:
        from spacheck.repair.diagnosis.faults import fault_of, with_lines

        runner = self.load(host)
        runner.deadline = self.deadline
        claims = [each for each in self.properties(runner.declarations) if not each.skip_reason()]
        found: list[Diagnosis | None] = [None] * len(self.patients)
        for position, patient in enumerate(self.patients):
            found[position] = fault_of(runner, self._ready(runner, patient), patient.example)
            host.send(Snapshot((), tuple(found)))
        for position, patient in enumerate(self.patients if runner.target.location else ()):
            now, judged = time.monotonic(), self._ready(runner, patient)
            share = (self.deadline - now) / (len(found) - position)
            known = found[position]
            found[position] = with_lines(
                known, runner, judged, claims, patient.example, now + share
            )
            host.send(Snapshot((), tuple(found)))
        return Snapshot((), tuple(found))

    def _ready(self, runner: Runner, patient: Patient) -> Property:
        """Sets the runner up for one counterexample, and gives its property."""
        lost: list[Failure] = []

        def on_failure(failure: Failure) -> None:
            lost.extend([failure] * failure.costly)
            if len(lost) > _MOST_LOST_CALLS:
                raise OutOfBudget

        runner.on_failure = on_failure
        runner.exact = patient.example.arithmetic == "exact"
        if self.scenario.reference:
            return Agrees(runner.declarations, self.scenario.comparison)
        return property_named(patient.property, runner.declarations)
