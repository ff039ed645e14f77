"""`check` and `diff`, from the supervisor's side."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spacheck.core.market import Market
from spacheck.core.result import Report, Result
from spacheck.engine.budget import DEFAULT_CALLS, Budget
from spacheck.engine.findings import confirmed_afresh, saved
from spacheck.engine.leads_job import FULL_EFFORT, LeadsJob
from spacheck.engine.search_job import SearchJob
from spacheck.engine.supervisor import Supervision, run_job, supervise
from spacheck.properties.agrees import Comparison
from spacheck.search.state import SearchState
from spacheck.targets.program import PREFIX
from spacheck.targets.target import TargetSpec

# The solver's effort is counted, not timed. This only stops it waiting on a target that is stuck.
_SOLVER_SECONDS = 30.0


class Progress(NamedTuple):
    target: str
    calls: int
    call_limit: float
    seconds: float  # Since the start.
    search_seconds: float  # The most that the search may take.
    violated: tuple[str, ...]


OnProgress = Callable[[Progress], None]


def search_target(
    spec: TargetSpec,
    budget: Budget,
    *,
    on: Market | None = None,
    reference: TargetSpec | None = None,
    comparison: Comparison | None = None,
    solver: bool = True,
    audit: bool = False,
    save_to: Path | None = None,
    on_progress: OnProgress | None = None,
) -> Report:
    began = time.monotonic()
    plan, deadline = budget.start()
    job = SearchJob(spec, plan, on, reference, comparison, audit=audit)
    search = Supervision(job, deadline)
    solving = solving_for(job) if solver else []

    def on_tick() -> None:
        results = search.snapshot.report.results
        nothing_to_add = search.connection is None and not any(map(_passed, results))
        for supervision in solving if nothing_to_add or search.incident else ():
            supervision.stop()
        if on_progress:
            violated = tuple(r.property for r in results if r.verdict == "violated")
            seconds, limit = time.monotonic() - began, plan.search_until - began
            on_progress(Progress(spec.name, search.calls, plan.calls, seconds, limit, violated))

    interrupted = supervise([search, *solving], on_tick)
    report = replace(search.snapshot.report, interrupted=interrupted)
    return concluded(report, search.snapshot.state, job, solving, budget, deadline, save_to)


def solving_for(job: SearchJob) -> list[Supervision]:
    """The solver's share of a search, if it has one."""
    spec, plan = job.spec, job.plan
    effort = int(FULL_EFFORT * min(1, plan.calls / DEFAULT_CALLS))
    if not effort or job.on is not None or job.reference or spec.name.startswith(PREFIX):
        return []
    until = min(plan.search_until, time.monotonic() + _SOLVER_SECONDS)
    return [Supervision(LeadsJob(spec, effort), until)]


def concluded(
    report: Report,
    state: SearchState | None,
    job: SearchJob,
    solving: Sequence[Supervision],
    budget: Budget,
    deadline: float,
    save_to: Path | None,
) -> Report:
    """Follows the solver's leads, then confirms and saves each counterexample."""
    interrupted = report.interrupted
    passed = {result.property for result in report.results if _passed(result)}
    leads = tuple(lead for s in solving for lead in s.snapshot.state or () if lead[0] in passed)
    if leads and not interrupted:
        followed = run_job(replace(job, leads=leads, earlier=state), deadline).report
        report = with_new_violations(report, followed)
    if not (report.results or report.errors or interrupted):
        report = Report((_too_late(job.spec, job.reference, budget),))
    return saved(confirmed_afresh(report, job, deadline), job, save_to)


def _passed(result: Result) -> bool:
    return result.verdict == "passed"


def with_new_violations(report: Report, followed: Report) -> Report:
    found = {r.property: r for r in followed.results if r.verdict == "violated"}
    results = tuple(
        replace(found[r.property], notes=("The solver found this one.",))
        if r.property in found and r.verdict != "violated"
        else r
        for r in report.results
    )
    return replace(report, results=results, interrupted=followed.interrupted)


def _too_late(spec: TargetSpec, reference: TargetSpec | None, budget: Budget) -> Result:
    reason = f"the target had not loaded when the {budget.seconds:g} s were up"
    name = "agrees" if reference else "valid"
    return Result(target=spec.name, property=name, verdict="unknown", reason=reason)
