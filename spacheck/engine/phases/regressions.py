"""Runs saved counterexamples under today's claims and declarations, not those of their day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from spacheck.core.evidence import Doubt, Evidence, Tried, Violation
from spacheck.engine.budget import share_of
from spacheck.engine.decide import so_far
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.phases.replay import Replayed, Rerun, confirmed_afresh, replay_case
from spacheck.engine.record import Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import ScenarioJob, not_judged
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.properties.incentives import Monotone
from spacheck.properties.on_average import ON_AVERAGE
from spacheck.properties.registry import PROPERTIES
from spacheck.search.runner import Runner
from spacheck.search.severity import with_curve
from spacheck.targets.fitting import fitted, undeclared_value


def regressions(run: Run, record: Record) -> Iterator[Evidence]:
    whole = [scenario for scenario in record.scenarios if not scenario.beyond]
    for scenario, files in record.regressions.by_scenario(whole):
        if record.is_over:
            return
        market = scenario.origin.on
        found_on = frozenset(saved.file for saved in files if market and saved.origin.on == market)
        job = RegressionJob(scenario, tuple(map(Replayed.of, files)), found_on)
        snapshot = run_job(job, record.deadline)
        if snapshot.product is None:
            snapshot = replace(snapshot, evidence=(_not_run("valid", files[0].file),))
        not_run = record.take(snapshot, scenario, scenario.source("regressions"))
        yield from () if snapshot.errors else not_run
        for saved, rerun in zip(files, snapshot.product or ()):
            source = scenario.source("regressions", saved)
            yield from (replace(fact, source=source) for fact in rerun.evidence)
            if rerun.stale:
                record.remarks.append(f"{saved.file} does not apply any more: {rerun.stale}.")
            if rerun.damage:
                record.errors.append(f"{rerun.damage}\n{saved.file} was not run.")
        facts = (fact for rerun in snapshot.product or () for fact in rerun.evidence)
        yield from _shrunk_further(record, scenario, [f for f in facts if isinstance(f, Violation)])


def _shrunk_further(record: Record, scenario: Scenario, failing: list[Violation]) -> list[Evidence]:
    """A case that was saved before shrinking had ended goes to a search of no calls, as a lead."""
    smallest: dict[str, Violation] = {}
    for fact in sorted(failing, key=lambda fact: (fact.example.market.size, not fact.shrunk)):
        smallest.setdefault(fact.claim.property, fact)
    rough = {name: fact for name, fact in smallest.items() if not fact.shrunk}
    if not rough or record.interrupted:
        return []
    # With --fail-fast no search follows, so none of the time need be kept for it.
    budget = record.run.budget
    seconds = share_of(record.deadline, 1 if budget.fail_fast else 2)
    plan, deadline = replace(budget, time=seconds).start()
    leads = tuple((name, fact.example.case) for name, fact in rough.items())
    job = SearchJob(scenario, replace(plan, calls=0), leads, every_property=not scenario.reference)
    snapshot = confirmed_afresh(run_job(job, deadline), scenario, deadline)
    stands = {r.property for r in so_far(snapshot.evidence) if r.counterexample}
    found = tuple(
        replace(fact, claim=rough[fact.claim.property].claim)
        for fact in snapshot.evidence
        if isinstance(fact, Violation) and fact.claim.property in stands
    )
    return record.take(replace(snapshot, evidence=found), scenario, scenario.source("regressions"))


def _not_run(name: str, file: str) -> Doubt:
    return not_judged(name, f"the check stopped before {file} had been run")


@dataclass(frozen=True)
class RegressionJob(ScenarioJob[tuple[Rerun, ...]]):
    """At any moment, its evidence is a doubt for each case that it has yet to run."""

    cases: tuple[Replayed, ...]
    # Files that were found in the scenario's market, whose context stands whatever is declared.
    found_on: frozenset[str]

    def run(self, host: Host) -> Snapshot[tuple[Rerun, ...]]:
        runner = self.load(host, isolated=True)
        claimed = [judged.name for judged in self.properties(runner.declarations)]
        reruns: tuple[Rerun, ...] = ()
        for position, replayed in enumerate(self.cases):
            left = (case for case in self.cases[position:] if case.property in claimed)
            host.send(Snapshot(tuple(_not_run(case.property, case.file) for case in left), reruns))
            reruns += (self._rerun(runner, replayed, claimed),)
        return Snapshot((), reruns)

    def _rerun(self, runner: Runner, replayed: Replayed, claimed: list[str]) -> Rerun:
        name, declarations = replayed.property, runner.declarations
        # By default, `monotone` is claimed of a target that gives no payments.
        if_unpriced = name == Monotone.name and declarations.claims is None
        if name not in claimed and not if_unpriced:
            known = name in PROPERTIES or name in declarations.properties
            return Rerun(stale=None if known else f"{name!r} is not a property of this target")
        found_here = replayed.file in self.found_on if self.scenario.on else not replayed.own_market
        if name in ON_AVERAGE and (replayed.of_a_log or not found_here):
            return Rerun()  # It is about a mean over other markets.
        try:
            market = fitted(replayed.case.market, runner.target, "its market")
        except SpacheckError as error:
            return Rerun(stale=str(error))
        if replayed.file not in self.found_on and (stale := undeclared_value(market, declarations)):
            return Rerun(stale=stale)
        facts, _, damage = replay_case(runner, self.scenario, replayed)
        if damage:
            return Rerun(damage=damage)
        # Only a violation is evidence: one case that passes shows next to nothing.
        for fact in facts:
            if isinstance(fact, Violation):
                if if_unpriced and (seen := fact.example.outcome) and seen.payments is not None:
                    return Rerun()
                # A file keeps no bid curve, since that belongs to the code of the day.
                drawn = replace(fact, example=with_curve(runner, fact.example))
                tried = (f for f in facts if isinstance(f, Tried) and f.claim == fact.claim)
                return Rerun((*tried, drawn))
        (result,) = so_far(facts)
        return Rerun(stale=None if result.verdict == "passed" else result.reason)
