"""Searches each scenario, with the solver beside it for what no search would hit."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from spacheck.core.evidence import Evidence, Searched, Violation
from spacheck.engine.budget import DEFAULT_CALLS, Budget, Workers, share_of
from spacheck.engine.campaigns.searching import in_pieces, is_long
from spacheck.engine.decide import so_far
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.phases.replay import confirmed_afresh
from spacheck.engine.record import OnProgress, Progress, Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import ScenarioJob, not_judged
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.supervisor import Supervision, run_job
from spacheck.errors import SpacheckError
from spacheck.proof import strategy
from spacheck.proof.strategy import Suspects
from spacheck.properties.agrees import Agrees
from spacheck.properties.incentives import Monotone
from spacheck.targets.program import PREFIX

# More than for `check`, as more properties share them.
AUDIT_CALLS = 2 * DEFAULT_CALLS
# The solver's effort is counted, not timed. This only stops it waiting on a target that is stuck.
_SOLVER_SECONDS = 30.0


def search(run: Run, record: Record) -> Iterator[Evidence]:
    budget = run.budget
    if run.task == "audit":
        budget = budget if budget.time else replace(budget, calls=budget.calls or AUDIT_CALLS)
        if run.workers == Workers():  # Unasked, it must not race a target that has a scratch file.
            run = replace(run, workers=Workers(1))
    # A violation that is expected must not end the search of the other claims.
    budget = replace(budget, fail_fast=budget.fail_fast and not run.expected_failures)
    steps = len(record.scenarios) + (run.proof is not None and run.solver)
    for position, scenario in enumerate(record.scenarios):
        if not record.is_over:
            share = replace(budget, time=share_of(record.deadline, steps - position))
            snapshot = _searched(run, scenario, share, record.on_progress)
            yield from record.take(snapshot, scenario, scenario.source("search"))
    # Whether `monotone` joins the default claims shows only now.
    name, judged = Monotone.name, {fact.claim.property for fact in record.evidence}
    if name in run.must_be_claimed - judged and name in run.mentions and not record.is_over:
        raise SpacheckError(f"{run.mentions[name]}: {name!r} is not claimed; add it to `claims`")


def _searched(run: Run, scenario: Scenario, budget: Budget, tell: OnProgress) -> Snapshot[None]:
    began, name = time.monotonic(), scenario.spec.name
    plan, deadline = budget.start()
    job = SearchJob(scenario, plan, every_property=run.task == "audit")
    solver = _solver_beside(job) if run.solver else None

    def on_tick(calls: int, evidence: Sequence[Evidence]) -> None:
        if solver and any(isinstance(fact, Searched) and fact.incident for fact in evidence):
            solver.stop()  # It calls the target too, and would hang or crash as the search did.
        if solver and solver.connection:
            solver.step()
        found = dict.fromkeys(f.claim.property for f in evidence if isinstance(f, Violation))
        seconds, limit = time.monotonic() - began, plan.search_until - began
        tell(Progress(name, calls, plan.calls, seconds, limit, tuple(found)))

    with contextlib.ExitStack() as stack:
        if solver:
            stack.enter_context(solver)
        if is_long(budget, run.workers):
            snapshot = stack.enter_context(in_pieces(job, run.workers, deadline, on_tick))
        else:
            snapshot = run_job(job, deadline, lambda now: on_tick(now.calls, now.evidence))
        if solver and not (snapshot.interrupted or snapshot.errors):
            snapshot = _with_leads(snapshot, job, solver, deadline, on_tick)
        snapshot = _with_solvers_excuse(snapshot, _why_no_solver(run, scenario, solver))
        if not (snapshot.evidence or snapshot.errors or snapshot.interrupted):
            reason = f"the target had not loaded when the {budget.seconds:g} s were up"
            return Snapshot((not_judged(Agrees.name if scenario.reference else "valid", reason),))
        return confirmed_afresh(snapshot, scenario, deadline)


@dataclass(frozen=True)
class LeadsJob(ScenarioJob[Suspects]):
    effort: int

    def run(self, host: Host) -> Snapshot[Suspects]:
        target = self.load(host).target
        claims = [each for each in self.properties(target.declarations) if not each.skip_reason()]
        for suspects in strategy.leads(target, claims, self.effort):
            host.send(Snapshot((), suspects))
        return Snapshot((), suspects)


def _solver_beside(job: SearchJob) -> Supervision[Suspects] | None:
    scenario, plan = job.scenario, job.plan
    effort = int(strategy.FULL_EFFORT * min(1, plan.calls / DEFAULT_CALLS))
    if not effort or scenario.on or scenario.reference or scenario.spec.name.startswith(PREFIX):
        return None
    until = min(plan.search_until, time.monotonic() + _SOLVER_SECONDS)
    return Supervision(LeadsJob(scenario, effort), until)


def _why_no_solver(
    run: Run, scenario: Scenario, solver: Supervision[Suspects] | None
) -> str | None:
    """Without its share, a pass is blind to faults in narrow windows."""
    if scenario.on or scenario.reference:
        return None  # It has no part in these.
    if scenario.spec.name.startswith(PREFIX):
        return "the solver (it follows only Python)"
    if solver is None:
        return f"the solver ({'too few --calls for it' if run.solver else 'it was turned off'})"
    if errors := solver.snapshot.errors:
        return f"the solver (it crashed: {errors[0].splitlines()[0][:200]})"
    suspects = solver.snapshot.product
    return suspects.gave_up if suspects else "the solver (it was stopped before it began)"


def _with_solvers_excuse(snapshot: Snapshot[None], excuse: str | None) -> Snapshot[None]:
    facts = (
        replace(f, no_solver=excuse) if isinstance(f, Searched) else f for f in snapshot.evidence
    )
    return replace(snapshot, evidence=tuple(facts))


def _with_leads(
    snapshot: Snapshot[None],
    job: SearchJob,
    solver: Supervision[Suspects],
    deadline: float,
    on_tick: Callable[[int, Sequence[Evidence]], None],
) -> Snapshot[None]:
    """A lead that the target confirms is a violation. Any other leaves no trace."""
    passed = {r.property: r.calls for r in so_far(snapshot.evidence) if r.verdict == "passed"}
    if not passed:
        return snapshot
    solved = solver.wait(lambda _: on_tick(snapshot.calls, snapshot.evidence))
    leads = tuple(lead for lead in (solved.product or Suspects()).leads if lead[0] in passed)
    if solved.interrupted or not leads:
        return replace(snapshot, interrupted=solved.interrupted)
    followed = run_job(replace(job, plan=replace(job.plan, calls=0), leads=leads), deadline)
    violated = {r.property for r in so_far(followed.evidence) if r.verdict == "violated"}
    found = (
        replace(fact, calls=passed[fact.claim.property] + fact.calls, by_solver=True)
        for fact in followed.evidence
        if isinstance(fact, Violation) and fact.claim.property in violated
    )
    return replace(
        snapshot, evidence=(*snapshot.evidence, *found), interrupted=followed.interrupted
    )
