"""Asks the solver for a proof, and holds its answer against a short search of the real target."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spacheck.core.case import Case
from spacheck.core.evidence import Evidence, Inapplicable, Proof, Searched, Violation
from spacheck.core.market import Market
from spacheck.core.numbers import counted
from spacheck.engine.budget import DEFAULT_CALLS, Budget, Workers, seed_of_a_call, share_of
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import Checkpoints
from spacheck.engine.campaigns.pools import cores
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.campaigns.proving import Attempt, ProofCheckpoint
from spacheck.engine.caveats import fixed_defaults, unclaimed_budget
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.phases.replay import confirmed_afresh
from spacheck.engine.record import OnProgress, Progress, Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import NOT_LOADED, ScenarioJob, claim_of, not_judged
from spacheck.engine.scenarios import Scenario, claiming
from spacheck.engine.search_job import Leads, SearchJob
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.proof import strategy
from spacheck.proof.goal import Goal, ProofStatus, ProofStatuses
from spacheck.proof.journal import Journal
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.registry import claimed_properties
from spacheck.targets.target import Target

# A search within the same bounds. It guards the prover, and gives a counterexample for code that
# the solver cannot follow.
CALLS_TO_CROSS_CHECK = 2000
_SECONDS_TO_CROSS_CHECK = 10.0
_SECONDS_IN_AN_AUDIT = 35.0
_SECONDS_FOR_A_FIX = 12.0
_PUBLISH_EVERY = 0.5


def proof(run: Run, record: Record) -> Iterator[Evidence]:
    if run.proof is None or record.is_over:
        return
    if not run.solver:
        if run.task == "check":
            record.remarks.append("The configured proof was not tried, because of --no-solver.")
        return
    if run.task == "prove":
        scenario = Scenario(run.spec)
        snapshot = _proved(run, scenario, run.budget.time, record.on_progress)
        facts = record.take(snapshot, scenario, scenario.source("proof"))
        # The cross-check claims `monotone` if there are no payments, and that needs a proof too.
        posed = {fact.claim.property for fact in facts if not isinstance(fact, Searched)}
        yield from (fact for fact in facts if fact.claim.property in posed)
        late = [fact.claim.property for fact in facts if fact.claim.property not in posed]
        yield from _proofs_of(run, record, late)
        return
    # After a search, only what passed it is worth proving.
    wanted = [
        result.property
        for result in record.results
        if result.verdict == "passed"
        and result.property not in (*run.expected_failures, Agrees.name)
        and result.property in (run.proof.claims or [result.property])
    ]
    yield from _proofs_of(run, record, wanted)


def _proofs_of(run: Run, record: Record, wanted: list[str]) -> Iterator[Evidence]:
    if not wanted or record.is_over:
        return
    scenario = Scenario(claiming(run.spec, *wanted))
    unless_capped = _SECONDS_IN_AN_AUDIT if run.task == "audit" else None
    seconds = share_of(record.deadline, 1) or unless_capped
    if run.task == "recheck":
        seconds = min(seconds or math.inf, _SECONDS_FOR_A_FIX)
    snapshot = _proved(run, scenario, seconds, record.on_progress)
    # `valid` is always tried, but unless it was asked for, only its violation has a say.
    kept = {*wanted, *(f.claim.property for f in snapshot.evidence if isinstance(f, Violation))}
    facts = [fact for fact in snapshot.evidence if fact.claim.property in kept]
    silent = [name for name in wanted if all(fact.claim.property != name for fact in facts)]
    facts += [not_judged(name, "the proof did not start") for name in silent]
    snapshot = replace(snapshot, evidence=tuple(facts))
    yield from record.take(snapshot, scenario, scenario.source("proof"))


def _proved(run: Run, scenario: Scenario, seconds: float | None, tell: OnProgress) -> Snapshot[Any]:
    bound, began = run.proof, time.monotonic()
    assert bound is not None
    bound.require_in_range()
    plan, deadline = Budget(run.budget.seed, CALLS_TO_CROSS_CHECK, seconds).start()
    cap = deadline - began
    until = deadline - min(15.0, 0.25 * cap)  # The rest is for the cross-check.
    goal = Goal(
        properties=(),
        bidders=bound.bidders,
        channels=bound.channels,
        topologies=bound.topologies,
        subject=bound.subject,
        widen=run.task == "audit",
        seed=plan.seed,
        workers=run.workers.count or cores(),
        deadline=until - min(1.0, 0.05 * cap),  # So that the prover can say how far it came.
        export=bound.smtlib and _prepared(bound.smtlib),
    )
    job = ProveJob(scenario, goal)

    def on_tick(now: Snapshot[Attempt]) -> None:
        elapsed = time.monotonic() - began
        tell(Progress(scenario.spec.name, 0, math.inf, elapsed, cap, (), stage=_stage(now)))

    checkpoint = None
    if run.workers.scheduler is not None:
        proofs = _on_cluster(job, run.workers, until, on_tick)
    elif run.only_tries_a_proof or goal.export:  # A size that is skipped would write no queries.
        proofs = run_job(job, until, on_tick)
    else:
        timeless = replace(job, goal=replace(goal, workers=1, deadline=math.inf))
        checkpoint = ProofCheckpoint(PortableJob.of(timeless))
        proofs = checkpoint.run(goal, until, on_tick)
    if proofs.interrupted or not proofs.evidence:
        ended = proofs.interrupted or proofs.errors
        return proofs if ended else Snapshot((not_judged("valid", NOT_LOADED),))
    search_until = min(plan.finish_by, time.monotonic() + _SECONDS_TO_CROSS_CHECK)
    plan = replace(plan, search_until=search_until, bounds=(bound.bidders, bound.channels))
    scopes = (fact.scope for fact in proofs.evidence if isinstance(fact, Proof) and fact.scope)
    if any(isinstance(scope["topologies"], int) for scope in scopes):
        plan = replace(plan, calls=DEFAULT_CALLS)  # Only the search meets the other topologies.
    attempt = proofs.product or Attempt()
    checked = run_job(SearchJob(scenario, plan, attempt.leads, aimed=attempt.aimed), deadline)
    checked = confirmed_afresh(checked, scenario, deadline)
    if checkpoint:
        checkpoint.close(proofs, checked)
    # A prover that was lost costs what it had yet to prove, and nothing else.
    facts = (
        replace(fact, reason=proofs.errors[0])
        if isinstance(fact, Proof) and proofs.errors and not fact.vacuous
        else fact
        for fact in proofs.evidence
    )
    return replace(checked, evidence=(*facts, *checked.evidence))


def _stage(snapshot: Snapshot[Attempt]) -> str:
    scopes = [fact.scope for fact in snapshot.evidence if isinstance(fact, Proof) and fact.scope]
    proved = max((n for scope in scopes if isinstance(n := scope["bidders"], int)), default=0)
    at_work = snapshot.product and snapshot.product.at_work
    parts = [f"proving for {counted(at_work, 'bidder')}"] if at_work else []
    return ", ".join(parts + [f"proved up to {counted(proved, 'bidder')}"] * bool(proved))


def _prepared(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SpacheckError(f"{folder}: cannot write there: {error.strerror}") from None
    return folder.resolve()


@dataclass(frozen=True)
class ProveJob(ScenarioJob[Attempt]):
    goal: Goal  # Its properties are filled in once the target is loaded.
    only: tuple[str, ...] | None = None  # Leave the other claims untried.

    def run(self, host: Host) -> Snapshot[Attempt]:
        target = self.load(host).target
        properties = self.properties(target.declarations)
        wanted = [each for each in properties if self.only is None or each.name in self.only]
        statuses: ProofStatuses = {}
        suspects: list[tuple[str, Case]] = []
        aimed: tuple[Market, ...] = ()
        published = 0.0

        def snapshot() -> Snapshot[Attempt]:
            facts = (_fact(target, p, statuses.get(p.name, ProofStatus())) for p in properties)
            leads = [(name, case) for name, each in statuses.items() for case in each.leads]
            seeded = ((n, c._replace(seed=seed_of_a_call(c.seed))) for n, c in leads + suspects)
            at_work, finished = journal.step and journal.step.size, tuple(journal.entries.items())
            attempt = Attempt(tuple(seeded), aimed, at_work, finished, journal.out_of_time)
            return Snapshot(tuple(facts), attempt)

        def publish(urgent: bool) -> None:
            nonlocal published
            if urgent or time.monotonic() > published + _PUBLISH_EVERY:
                host.send(snapshot())
                published = time.monotonic()

        journal = Journal(dict(self.goal.journal.entries), on_change=publish)
        claims = tuple(p for p in wanted if not p.skip_reason())
        goal = replace(self.goal, properties=claims, journal=journal)
        host.send(snapshot())
        for statuses in strategy.prove(target, goal) if wanted else ():
            # Kept even if a model's proof then takes the place of the code's.
            aimed = max([aimed, *(each.aimed for each in statuses.values())], key=len)
            host.send(snapshot())
        for suspect in strategy.hunt(target, goal, statuses):
            suspects.append(suspect)
            host.send(snapshot())
        return snapshot()


def _fact(target: Target, judged: Property, status: ProofStatus) -> Evidence:
    claim, scope = claim_of(judged, target, claimed_properties(target.declarations)), status.scope
    if reason := judged.skip_reason():
        return Inapplicable(claim, reason)
    if scope:
        defaults = [f"{fixed}, the parameter's default" for fixed in fixed_defaults(target)]
        scope = {**scope, "assumptions": scope["assumptions"] + defaults}
    return Proof(
        claim,
        scope=scope,
        complete=status.complete,
        refuted=bool(status.leads) and not status.lost,
        vacuous=status.vacuous,
        reason=status.reason,
        notes=(*status.notes, *unclaimed_budget(target)),
    )


def _on_cluster(
    job: ProveJob, workers: Workers, deadline: float, on_tick: Callable[[Snapshot[Attempt]], None]
) -> Snapshot[Attempt]:
    """With one piece for each claim. It gives the snapshot that the job would, were it whole."""
    if job.goal.export:
        raise SpacheckError("--smtlib writes on this machine, so it cannot go with --scheduler")
    outline = run_job(replace(job, only=()), deadline)
    if outline.errors or outline.interrupted or not outline.evidence:
        return replace(outline, evidence=())
    facts = {fact.claim.property: fact for fact in outline.evidence}
    claims = [name for name, fact in facts.items() if isinstance(fact, Proof)]
    portable, goal = PortableJob.of(job), replace(job.goal, workers=1)
    campaign: Campaign[Attempt] = Campaign(workers, Checkpoints(None, "", ()), deadline)
    # As with --claims, no claim is proved without `valid` beside it.
    pieces = (portable.varied(name, goal=goal, only=("valid", name)) for name in claims)

    def whole() -> Snapshot[Attempt]:
        leads: Leads = ()
        attempts = {n: piece.product or Attempt() for n, piece in campaign.pieces.items()}
        for number, piece in campaign.pieces.items():
            name = claims[number]
            facts.update((name, fact) for fact in piece.evidence if fact.claim.property == name)
            leads += tuple(lead for lead in attempts[number].leads if lead[0] == name)
        aimed = max((each.aimed for each in attempts.values()), key=len, default=())
        at_work = min(filter(None, (each.at_work for each in attempts.values())), default=None)
        return Snapshot(tuple(facts.values()), Attempt(leads, aimed, at_work))

    campaign.run(pieces, lambda: on_tick(whole()))
    never_began = any(each.errors and not each.evidence for each in campaign.pieces.values())
    if campaign.error or never_began:
        return Snapshot(errors=campaign.errors)
    return replace(whole(), errors=campaign.errors, interrupted=campaign.interrupted)
