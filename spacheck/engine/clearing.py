"""`run` and `verify`: one market, taken as it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from spacheck.core.case import Answer, Case, Failure, Trial
from spacheck.core.conversions import with_one_bid_each
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.outcome import Outcome
from spacheck.core.parsing import check_declarations, merge
from spacheck.core.result import Report, Result
from spacheck.domains.spectrum.mechanisms import fast
from spacheck.engine.caveats import caveats_of_market
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Agrees, Comparison
from spacheck.properties.base import Property
from spacheck.properties.efficient import Efficient
from spacheck.properties.feasible import Feasible
from spacheck.properties.payments import Rational
from spacheck.properties.registry import property_named
from spacheck.properties.valid import Valid
from spacheck.search.differences import MAX_REORDERED, may_have_ties, some_order_matches
from spacheck.search.judge import counterexample_from
from spacheck.search.runner import Runner
from spacheck.targets.compiled import QUICK_IN_PYTHON, compiled_form
from spacheck.targets.fitting import declared_by, fitted
from spacheck.targets.forked import ForkedTarget
from spacheck.targets.importing import with_rules_loaded
from spacheck.targets.target import Target, TargetSpec, with_whole_amounts

Engine = Literal["exact", "fast"]

_BEARABLE_IN_PYTHON = 600  # Bidders.
# A whole market may be far larger than those that the default time-out is meant for.
_SECONDS_FOR_A_LARGE_MARKET = 3600


class Cleared(NamedTuple):
    market: Market
    outcome: Outcome
    arithmetic: Literal["exact", "float", "fast"]


def _load(host: Host, spec: TargetSpec, market: Market) -> Target:
    defaults = declared_by(market)
    if market.size > 20:
        defaults["timeout"] = _SECONDS_FOR_A_LARGE_MARKET
    return host.load(spec, defaults=defaults, isolated=True)[0]


def _clear(target: Target, market: Market, engine: Engine | None, seed: int) -> tuple[Answer, Any]:
    partial = compiled_form(target.python.function) if isinstance(target, ForkedTarget) else None
    if engine == "fast" and partial is None:
        raise SpacheckError(f"--engine fast runs SPA-S and SPA-M only, not {target.name}")
    if partial is not None and isinstance(market, SpectrumMarket):
        too_large = market.size > _BEARABLE_IN_PYTHON
        if engine == "exact" and too_large:
            raise SpacheckError(
                f"--engine exact takes up to {_BEARABLE_IN_PYTHON} bidders, and this market has "
                f"{market.size:,}; --engine fast gives the same channels"
            )
        large = too_large or (market.size > QUICK_IN_PYTHON and fast.available())
        if engine == "fast" or (engine is None and large):
            return fast.clear(market, partial=partial), "fast"
    exact = target.declarations.exact
    return target(market, seed, exact), "exact" if exact else "float"


@dataclass(frozen=True)
class ClearJob(Job):
    """Its state is a Cleared. If the target fails, its report says how."""

    spec: TargetSpec
    market: Market
    source: str
    engine: Engine | None = None
    seed: int = 0

    def run(self, host: Host) -> Snapshot:
        target = _load(host, self.spec, self.market)
        market = fitted(self.market, target, self.source)
        answer, arithmetic = _clear(target, market, self.engine, self.seed)
        if isinstance(answer, Outcome):
            return Snapshot(Report(), Cleared(market, answer, arithmetic))
        trial = Trial(Case(market, seed=self.seed), answer)
        return Snapshot(Report((_judged(self.spec.name, Valid(target.declarations), trial),)))


def _judged(name: str, judged: Property, trial: Trial) -> Result:
    scope = {"markets": 1, "bidders": trial.case.market.size, "recorded": True}
    notes = caveats_of_market(trial.case.market)
    result = Result(target=name, property=judged.name, verdict="passed", scope=scope, notes=notes)
    answers = [answer for answer in trial[1:] if isinstance(answer, Outcome)]
    no_payments = any(outcome.payments is None for outcome in answers)
    reason = judged.skip_reason()
    if judged.compares_runs or (
        isinstance(judged, Efficient) and not judged.can_judge(trial.case.market)
    ):
        reason = "one recorded outcome cannot show it"
    elif no_payments and judged.about_money:
        reason = "the outcome has no payments"
    elif no_payments and isinstance(judged, Agrees):
        result = replace(result, notes=(*notes, "Payments were missing, and so not compared."))
    if reason:
        return replace(result, verdict="skipped", reason=reason, named=isinstance(judged, Agrees))
    if breach := judged.breach(trial):
        return replace(
            result, verdict="violated", counterexample=counterexample_from(trial, breach)
        )
    return result


def verify_alone(
    name: str, market: Market, outcome: Outcome, settings: Mapping[str, Any]
) -> Report:
    """Needs no worker, as it runs no target."""
    settings = with_rules_loaded(check_declarations(settings, "--set"), ".")
    declared = declared_by(market)
    declarations = Declarations(**merge(declared, check_declarations(settings, "--set")))
    if declarations.kind != declared["kind"] and (
        isinstance(market, SpectrumMarket) or declarations.kind != "double"
    ):
        raise SpacheckError(
            f"the market is of kind {declared['kind']!r}, not {declarations.kind!r}"
        )
    trial = _recorded(market, outcome, declarations)
    results = _on_its_own(name, declarations, trial, declarations.claims or ())
    if all(result.verdict == "skipped" for result in results):
        results = [replace(result, named=True) for result in results]
    return Report(tuple(results))


def _recorded(market: Market, outcome: Outcome, declarations: Declarations) -> Trial:
    outcome = with_whole_amounts(outcome) if declarations.money == "integer" else outcome
    return Trial(Case(with_one_bid_each(market, outcome)), outcome)


def _on_its_own(
    name: str, declarations: Declarations, trial: Trial, claims: Sequence[str]
) -> list[Result]:
    results = []
    for claim in dict.fromkeys([Feasible.name, Rational.name, *claims]):
        result = _judged(name, property_named(claim, declarations), trial)
        results.append(replace(result, named=claim in claims))
    return results


@dataclass(frozen=True)
class VerifyJob(Job):
    spec: TargetSpec
    market: Market
    outcome: Outcome
    name: str  # Of the outcome.
    comparison: Comparison
    seed: int = 0

    def run(self, host: Host) -> Snapshot:
        target = _load(host, self.spec, self.market)
        market = fitted(self.market, target, "the market")
        expected, arithmetic = _clear(target, market, None, self.seed)
        if isinstance(expected, Failure):
            raise SpacheckError(f"{target.name} {expected.message}\n{expected.detail}".rstrip())
        trial = _recorded(market, self.outcome, target.declarations)
        trial = trial._replace(case=trial.case._replace(seed=self.seed), reference_outcome=expected)
        claims = check_declarations(self.spec.settings, "--set").get("claims") or ()
        results = _on_its_own(self.name, target.declarations, trial, claims)
        agrees = Agrees(target.declarations, self.comparison)
        result = _judged(self.name, agrees, trial)
        if result.verdict == "violated" and trial.case.market is market:
            result = self._excused(result, target, agrees, trial, arithmetic == "exact")
        return Snapshot(Report((*results, result)))

    def _excused(
        self, violated: Result, target: Target, agrees: Agrees, trial: Trial, exact: bool
    ) -> Result:
        market, cleared = trial.case.market, replace(violated, counterexample=None)
        if exact and not agrees.difference(market, self.outcome, target(market, self.seed)):
            note = "It differs from the exact outcome, but is what floats give."
            return replace(cleared, verdict="passed", notes=(note,))
        if agrees.accepts_any_tie_break and may_have_ties(market):
            if market.size > MAX_REORDERED:
                reason = (
                    "it differs, and the market is too large to try every way to break its ties"
                )
                return replace(cleared, verdict="unknown", reason=reason)
            if some_order_matches(Runner(target, target), agrees, trial):
                return replace(cleared, verdict="passed", notes=("It breaks a tie another way.",))
        return violated
