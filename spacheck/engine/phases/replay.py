"""Runs given cases again: for `replay`, and to confirm a finding in a new process."""

import itertools
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from spacheck.core.case import Case
from spacheck.core.evidence import (
    Claim,
    Doubt,
    DoubtKind,
    Evidence,
    Inapplicable,
    Source,
    Tried,
    Violation,
)
from spacheck.core.market import Market
from spacheck.core.market_files import as_sent
from spacheck.core.outcome import Outcome
from spacheck.core.saved import Saved
from spacheck.core.scope import CaseScope
from spacheck.core.user_rules import admits
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.decide import so_far
from spacheck.engine.job import Host, Product, Snapshot
from spacheck.engine.record import Record
from spacheck.engine.run import Run
from spacheck.engine.sampled_log import OF_A_LOG
from spacheck.engine.scenario_job import ScenarioJob, claim_of
from spacheck.engine.scenarios import Scenario, scenarios_of
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.measuring.claims import facts_about
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property, Valid
from spacheck.properties.registry import property_named
from spacheck.search.confirming import Confirmer
from spacheck.search.runner import NotForThisTarget, Runner
from spacheck.targets.fitting import declared_by, fitted
from spacheck.targets.started import SetupFailed


class Replayed(NamedTuple):
    property: str
    case: Case
    exact: bool = False
    file: str = "the counterexample"
    shrunk: bool = True
    own_market: bool = False  # It was found in a market of the user's.
    of_a_log: bool = False

    @classmethod
    def of(cls, saved: Saved) -> "Replayed":
        exact = saved.arithmetic == "exact"
        return cls(
            saved.property,
            saved.case,
            exact,
            saved.file,
            saved.shrunk,
            bool(saved.origin.on),
            (saved.origin.on or "").startswith(OF_A_LOG),
        )


class Rerun(NamedTuple):
    """What came of one case."""

    evidence: tuple[Evidence, ...] = ()
    stale: str | None = None  # Why it says nothing of today's target.
    damage: str | None = None  # Why it could not be run.


def replay(run: Run, record: Record) -> Iterator[Evidence]:
    scenario = scenarios_of(run)[-1]
    snapshot = run_job(ReplayJob(scenario, tuple(map(Replayed.of, run.saved))))
    yield from record.take(snapshot, scenario, Source("case"))
    for saved, rerun in zip(run.saved, snapshot.product or ()):
        source = Source("case")
        record.errors += filter(None, [rerun.damage])
        for fact in rerun.evidence:
            if isinstance(fact, Violation):
                fact = replace(fact, example=replace(fact.example, file=saved.file))
            yield replace(fact, source=source)


def batched(runs: Iterable[Run]) -> Iterator[Run]:
    """Neighbours that load the same target become one run, as loading costs more than a case."""

    def loading(run: Run) -> object:
        implied = declared_by(run.saved[0].case.market)
        names = {key: sorted(v) if isinstance(v, Mapping) else v for key, v in implied.items()}
        return repr((run.spec, run.references, names))

    for _, group in itertools.groupby(runs, loading):
        alike = list(group)
        yield replace(alike[0], saved=tuple(saved for run in alike for saved in run.saved))


def confirmed_afresh(
    snapshot: Snapshot[Product], scenario: Scenario, deadline: float
) -> Snapshot[Product]:
    """A counterexample must not owe anything to the calls that came before it."""
    claims = {fact.claim.property: fact.claim for fact in snapshot.evidence}
    cases = tuple(
        Replayed(result.property, example.case, example.arithmetic == "exact")
        for result in so_far(snapshot.evidence)
        # The others have been seen over many runs, or in a new process, already.
        if (example := result.counterexample) and not (example.evidence or example.is_costly)
    )
    if not cases or snapshot.interrupted or time.monotonic() >= deadline:
        return snapshot
    again = run_job(ReplayJob(scenario, cases), deadline)
    doubts = []
    for replayed, rerun in zip(cases, again.product or ()):
        claim = claims[replayed.property]
        own = [fact for fact in rerun.evidence if fact.claim.property == replayed.property]
        if own and not any(isinstance(fact, Violation | Inapplicable) for fact in own):
            (result,) = so_far(own)
            reason = result.reason if result.verdict == "unknown" else None
            doubts.append(Doubt(claim, DoubtKind.NOT_AFRESH, reason))
    return replace(snapshot, evidence=(*snapshot.evidence, *doubts), interrupted=again.interrupted)


@dataclass(frozen=True)
class ReplayJob(ScenarioJob[tuple[Rerun, ...]]):
    cases: tuple[Replayed, ...]

    def run(self, host: Host) -> Snapshot[tuple[Rerun, ...]]:
        on_its_market = replace(self.scenario, on=self.cases[0].case.market)
        runner = replace(self, scenario=on_its_market).load(host, isolated=True)
        reruns: tuple[Rerun, ...] = ()
        for replayed in self.cases:
            reruns += (replay_case(runner, self.scenario, replayed),)
            host.send(Snapshot((), reruns))
        return Snapshot((), reruns)


def replay_case(runner: Runner, scenario: Scenario, replayed: Replayed) -> Rerun:
    """A fault is shown in a process that no other case has touched."""
    if runner.calls and any(target.setup for target in runner.targets):
        rerun = _rerun(runner, scenario, replayed)  # A case that holds is not worth a new start.
        if rerun.evidence and all(isinstance(fact, Tried) for fact in rerun.evidence):
            return rerun
    for target in runner.targets:
        target.close()
    return _rerun(runner, scenario, replayed)


def _rerun(runner: Runner, scenario: Scenario, replayed: Replayed) -> Rerun:
    declarations, first_call = runner.declarations, runner.calls
    runner.exact = replayed.exact and all(t.declarations.exact for t in runner.targets)
    judged: Property = Agrees(declarations, scenario.comparison)
    try:
        if not scenario.reference:
            judged = property_named(replayed.property, declarations)
        claim = replace(claim_of(judged, runner.target), claimed=True, named=True)
        case = _as_it_will_run(runner, judged, replayed)
        if judged.needs == "prior" and replayed.of_a_log:
            reason = "it is about a mean over a log, and holds one market; run `check --on` again"
            facts: list[Evidence] = [Doubt(claim, DoubtKind.NOT_JUDGED, reason)]
        elif judged.needs == "prior" and not judged.skip_reason():
            own = [case.market] * replayed.own_market
            lie = case if case.bidders else None
            facts = facts_about(claim, runner, case.seed, DEFAULT_CALLS, own, lie)
        else:
            facts = _facts(runner, judged, claim, case)
    except SetupFailed:
        raise  # No case is to blame, and no other could run.
    except SpacheckError as error:
        return Rerun(damage=str(error))
    except NotForThisTarget:
        reason = "the market is in measured form; declare measured=true"
        facts = [Doubt(claim, DoubtKind.NOT_JUDGED, reason)]
    facts = [replace(f, shrunk=replayed.shrunk) if isinstance(f, Violation) else f for f in facts]
    scope = CaseScope(markets=1, bidders=replayed.case.market.size, replayed=replayed.file)
    claims = dict.fromkeys([claim, *(fact.claim for fact in facts)])
    return Rerun((*(Tried(each, scope, runner.calls - first_call) for each in claims), *facts))


def _facts(runner: Runner, judged: Property, claim: Claim, case: Case) -> list[Evidence]:
    declarations, judge = runner.declarations, Confirmer(runner)
    markets = [market for market in (case.market, case.deviation) if market is not None]
    if reason := judged.skip_reason():
        return [Inapplicable(claim, reason)]
    if not all(admits(declarations, market) for market in markets):
        return [Inapplicable(claim, "the target no longer accepts this market")]
    example = judge.insist(judged, case)
    settled = declarations.random or (example and example.is_costly)
    if judged.needs_repeatable_answers and not settled and not judge.repeats(case):
        return [Doubt(claim, DoubtKind.UNREPEATABLE)]
    if example:
        return [Violation(claim, example)]
    if judge.varies_without_ties:
        return [Doubt(claim, DoubtKind.MORE_THAN_TIES)]
    # A crash breaks no other property, and must not pass for a mended fault.
    for market in markets:
        if failed := judge.check(Valid(declarations), Case(market, seed=case.seed)):
            doubt = Doubt(claim, DoubtKind.NOT_JUDGED, "the target now fails on this market")
            return [doubt, Violation(replace(claim, property=Valid.name), failed)]
    outcome = runner.run(case.market, case.seed)
    if judged.about_money and isinstance(outcome, Outcome) and outcome.payments is None:
        return [Inapplicable(claim, "the target gives no payments")]
    return []


def _as_it_will_run(runner: Runner, judged: Property, replayed: Replayed) -> Case:
    case = replayed.case
    if objection := judged.objection(case):
        raise SpacheckError(f"{replayed.file}: deviation: {objection}")

    def prepared(market: Market) -> Market:
        market = fitted(market, runner.target, replayed.file)
        integer = runner.declarations.money == "integer"
        return market if runner.exact else as_sent(market, integer=integer)

    deviation = None if case.deviation is None else prepared(case.deviation)
    return case._replace(market=prepared(case.market), deviation=deviation)
