"""Searches in this process: quicker than a worker, for targets that are known not to hang."""

from spacheck.engine.job import Host
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.properties.agrees import Comparison
from spacheck.search.state import Plan
from spacheck.targets.catalogue import CATALOGUE


def search(
    target, *, reference=None, comparison=None, on=None, seed=0, calls=3000, first=False, **declared
):
    """The final snapshot: its `report` has the results, and its `state` the findings."""
    job = SearchJob(
        spec_of(target, declared),
        Plan(seed, calls, fail_fast=first),
        on,
        None if reference is None else spec_of(reference, declared),
        comparison or (None if reference is None else Comparison()),
    )
    host = Host()
    try:
        return job.run(host)
    finally:
        host.close()


def verdicts(target, **options):
    return {result.property: result.verdict for result in search(target, **options).report.results}


def hunt(name, seed=0, calls=30_000):
    """Searches a faulty catalogue entry until the claim that it breaks is violated."""
    entry = CATALOGUE[name]
    if entry.breaks == "agrees":
        return search(name, reference=entry.twin, seed=seed, calls=calls)
    return search(name, seed=seed, calls=calls, first=True, claims=entry.breaks)
