"""Searches in this process: quicker than a worker, for targets that are known not to hang."""

import contextlib
import time
from dataclasses import replace

from spacheck.core.decorator import declarations_of
from spacheck.core.result import Report
from spacheck.domains.scalar.mechanisms.several import rows
from spacheck.engine.decide import decide
from spacheck.engine.job import Host
from spacheck.engine.phases.diagnosis import DiagnosisJob, Patient
from spacheck.engine.run import Run
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.search.state import Plan
from spacheck.targets.catalogue import CATALOGUE

SEVERAL = {entry.name: entry for entry in (*rows.CORRECT, *rows.FAULTY)}
ONE_NUMBER = {
    name: entry
    for name, entry in CATALOGUE.items()
    if name not in SEVERAL and not declarations_of(entry.function).get("heterogeneous")
}


def search(
    target, *, reference=None, comparison=None, on=None, seed=0, calls=3000, first=False, **declared
):
    spec = spec_of(target, declared)
    theirs = None if reference is None else spec_of(reference, declared)
    job = SearchJob(Scenario(spec, on, theirs, comparison), Plan(seed, calls, fail_fast=first))
    with contextlib.closing(Host()) as host:
        return Report(decide(Run(spec=spec), job.run(host).evidence))


def with_diagnoses(report, target, *, reference=None, **declared):
    """The violated results of a search, as the diagnosis phase would leave them."""
    failed = [result for result in report if result.counterexample]
    if not failed:
        return Report()
    patients = tuple(Patient(result.property, result.counterexample) for result in failed)
    theirs = None if reference is None else spec_of(reference, declared)
    scenario = Scenario(spec_of(target, declared), patients[0].example.market, theirs)
    with contextlib.closing(Host()) as host:
        found = DiagnosisJob(scenario, patients, time.monotonic() + 600).run(host).product
    examples = (replace(each.example, diagnosis=told) for each, told in zip(patients, found))
    return Report(tuple(replace(r, counterexample=e) for r, e in zip(failed, examples)))


def verdicts(target, **options):
    return {result.property: result.verdict for result in search(target, **options)}


def hunt(name, seed=0, calls=30_000):
    """Searches a faulty catalogue entry until the claim that it breaks is violated."""
    entry = CATALOGUE[name]
    if entry.breaks == "agrees":
        return search(name, reference=entry.twin, seed=seed, calls=calls)
    return search(name, seed=seed, calls=calls, first=True, claims=entry.breaks)
