"""Judges a recorded outcome: by itself, and against a reference if there is one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from spacheck.core.case import Case, Failure, Trial
from spacheck.core.declaration_parser import check_declarations, merge
from spacheck.core.declarations import Declarations
from spacheck.core.evidence import (
    Doubt,
    DoubtKind,
    Evidence,
    Source,
    Tried,
    Violation,
)
from spacheck.core.fields import Field
from spacheck.core.market import Market
from spacheck.core.market_files import read_stored_outcome
from spacheck.core.outcome import Outcome
from spacheck.core.registry import kinds
from spacheck.engine.clearing import answer_of, facts_of_trial, loaded_for_market
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.record import Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.engine.scenarios import Scenario, scenarios_of
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Agrees
from spacheck.properties.registry import property_named
from spacheck.properties.welfare import serve_alike
from spacheck.search.excuses import MAX_REORDERED, may_have_ties, some_order_matches
from spacheck.search.runner import Runner
from spacheck.targets.fitting import declared_by, has_bid_for_each_good, suits, with_valuation_of
from spacheck.targets.importing import with_rules_loaded
from spacheck.targets.target import Target, with_whole_amounts


def verification(run: Run, record: Record) -> Iterator[Evidence]:
    assert run.recorded is not None
    market, outcome = run.recorded
    scenario = scenarios_of(run)[-1]
    if scenario.reference:
        assert scenario.comparison is not None
        cleared_by = Scenario(scenario.reference, market, comparison=scenario.comparison)
        snapshot = run_job(VerifyJob(cleared_by, outcome, run.budget.seed))
    else:
        snapshot = Snapshot(_without_reference(market, outcome, run.spec.settings))
    yield from record.take(snapshot, scenario, Source("case"))


def _without_reference(
    market: Market, outcome: Field, settings: Mapping[str, Any]
) -> tuple[Evidence, ...]:
    """Needs no worker, as it runs no target."""
    settings = with_rules_loaded(check_declarations(settings, "--set"), ".")
    declared = declared_by(market)
    declarations = Declarations(**merge(declared, check_declarations(settings, "--set")))
    if has_bid_for_each_good(market):
        declarations = replace(declarations, heterogeneous=True)
    kind = kinds()[declarations.kind]
    if kind.name != declared["kind"] and not (kind.sides == 2 and suits(market, kind)):
        raise SpacheckError(f"the market is of kind {declared['kind']!r}, not {kind.name!r}")
    trial = _recorded(with_valuation_of(declarations, market, "the market"), outcome, declarations)
    return _on_its_own(declarations, trial, declarations.claims or ())


def _recorded(market: Market, stored: Field, declarations: Declarations, seed: int = 0) -> Trial:
    outcome = read_stored_outcome(stored, market, declarations)
    outcome = with_whole_amounts(outcome) if declarations.money == "integer" else outcome
    return Trial(Case(market, seed=seed), outcome)


def _on_its_own(
    declarations: Declarations, trial: Trial, claims: Sequence[str]
) -> tuple[Evidence, ...]:
    return tuple(
        fact
        for name in dict.fromkeys(["feasible", "rational", *claims])
        for fact in facts_of_trial(property_named(name, declarations), trial, named=name in claims)
    )


@dataclass(frozen=True)
class VerifyJob(ScenarioJob[None]):
    """The scenario's target is the reference, and its market the recorded one."""

    outcome: Field
    seed: int

    def run(self, host: Host) -> Snapshot[None]:
        target, market = loaded_for_market(host, self.scenario, "the market")
        expected, arithmetic = answer_of(target, market, None, self.seed)
        if isinstance(expected, Failure):
            raise SpacheckError(f"{target.name} {expected.message}\n{expected.detail}".rstrip())
        trial = _recorded(market, self.outcome, target.declarations, self.seed)
        trial = trial._replace(reference_outcome=expected)
        claims = check_declarations(self.scenario.spec.settings, "--set").get("claims") or ()
        agrees = Agrees(target.declarations, self.scenario.comparison)
        facts = facts_of_trial(agrees, trial, named=True)
        if isinstance(facts[-1], Violation) and trial.case.market is market:
            facts = self._excused(facts[0], target, agrees, trial, arithmetic == "exact") or facts
        return Snapshot(_on_its_own(target.declarations, trial, claims) + facts)

    def _excused(
        self, tried: Evidence, target: Target, agrees: Agrees, trial: Trial, exact: bool
    ) -> tuple[Evidence, ...]:
        """What stands in for a violation, if floats or a tie may have made the difference."""
        assert isinstance(tried, Tried)
        market = trial.case.market
        if exact and not agrees.difference(market, trial.outcome, target(market, self.seed)):
            note = "It differs from the exact outcome, but is what floats give."
            return (replace(tried, notes=(note,)),)
        mine, theirs = trial.outcome, trial.reference_outcome
        assert isinstance(mine, Outcome) and isinstance(theirs, Outcome)
        if serve_alike(agrees.valuation, market, mine, theirs):
            return (replace(tried, notes=("It breaks a tie another way.",)),)
        if not (agrees.accepts_any_tie_break and may_have_ties(agrees.valuation, market)):
            return ()
        if market.size > MAX_REORDERED:
            reason = "it differs, and the market is too large to try every way to break its ties"
            return tried, Doubt(tried.claim, DoubtKind.NOT_JUDGED, reason)
        if some_order_matches(Runner(target, target), agrees, trial):
            return (replace(tried, notes=("It breaks a tie another way.",)),)
        return ()
