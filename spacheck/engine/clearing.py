"""`run`: one market, cleared as it is."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from spacheck.core.case import Answer, Case, Trial
from spacheck.core.evidence import Evidence, Inapplicable, Tried, Violation
from spacheck.core.market import Market
from spacheck.core.numbers import to_json_number
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_of
from spacheck.core.result import Report
from spacheck.core.scope import CaseScope
from spacheck.engine.budget import seed_of_a_call
from spacheck.engine.caveats import limits_not_named
from spacheck.engine.decide import decide
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import ScenarioJob, claim_of
from spacheck.engine.scenarios import Scenario
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property, RunProperty, Valid
from spacheck.repair.payments.comparing import CriticalPrice, critical_prices
from spacheck.search.confirming import counterexample_from
from spacheck.search.slight import with_hint
from spacheck.targets.fitting import declared_by, fitted
from spacheck.targets.python import QUICK_IN_PYTHON
from spacheck.targets.target import Target, TargetSpec

Engine = Literal["exact", "fast"]

_BEARABLE_IN_PYTHON = 600  # Bidders.
# A whole market may be far larger than those that the default time-out is meant for.
_SECONDS_FOR_A_LARGE_MARKET = 3600
LARGE_MARKET = 20


class Cleared(NamedTuple):
    market: Market
    outcome: Outcome
    arithmetic: Literal["exact", "float", "fast"]
    critical: tuple[CriticalPrice, ...] | None = None  # If they were asked for.

    def to_json(self) -> dict[str, Any]:
        data = self.outcome.to_json()
        if self.critical is not None:
            prices = (each.payment for each in self.critical)
            data["critical_prices"] = [None if p is None else to_json_number(p) for p in prices]
        return data


def clear(
    spec: TargetSpec,
    market: Market,
    place: str,
    engine: Engine | None,
    seed: int,
    *,
    critical: bool = False,
) -> Cleared | Report:
    """If there is no outcome, the report says why. `place` names the market in errors."""
    done = run_job(ClearJob(Scenario(spec, market), place, engine, seed_of_a_call(seed), critical))
    results = decide(Run(spec=spec), done.evidence)
    return done.product or Report(results, done.errors, done.interrupted)


@dataclass(frozen=True)
class ClearJob(ScenarioJob[Cleared]):
    place: str
    engine: Engine | None
    seed: int
    critical: bool = False

    def run(self, host: Host) -> Snapshot[Cleared]:
        assert self.scenario.on is not None
        target = loaded_for_market(host, self.scenario)
        market = fitted(self.scenario.on, target, self.place)
        answer, arithmetic = answer_of(target, market, self.engine, self.seed)
        if isinstance(answer, Outcome):
            critical = None
            if self.critical:
                engine: Engine | None = "fast" if arithmetic == "fast" else self.engine
                critical = critical_prices(
                    target,
                    market,
                    answer,
                    self.seed,
                    lambda m: answer_of(target, m, engine, self.seed)[0],
                )
            return Snapshot((), Cleared(market, answer, arithmetic, critical))
        trial = Trial(Case(market, seed=self.seed), answer)
        return Snapshot(TrialJudge(Valid(target.declarations), named=False)(trial))


def loaded_for_market(host: Host, scenario: Scenario) -> Target:
    assert scenario.on is not None
    defaults = declared_by(scenario.on)
    if scenario.on.size > LARGE_MARKET:
        defaults["timeout"] = _SECONDS_FOR_A_LARGE_MARKET
    (target,) = host.load(scenario.spec, defaults=defaults, isolated=True)
    return target


def answer_of(
    target: Target, market: Market, engine: Engine | None, seed: int
) -> tuple[Answer, Any]:
    fast = target.fast_engine
    if engine == "fast" and fast is None:
        if (compiled := target.compiled_for(market)) is None:
            raise SpacheckError(
                f"--engine fast runs SPA-S and SPA-M only, not {target.name}. It also takes a "
                "Mechanism that differs from them only in its Rank or its reserve"
            )
        return compiled(market, seed, target.declarations.exact), "fast"
    if fast is not None:
        too_large = market.size > _BEARABLE_IN_PYTHON
        if engine == "exact" and too_large:
            raise SpacheckError(
                f"--engine exact takes up to {_BEARABLE_IN_PYTHON} bidders, and this market has "
                f"{market.size:,}; --engine fast gives the same channels"
            )
        large = too_large or (market.size > QUICK_IN_PYTHON and fast.installed)
        if engine == "fast" or (engine is None and large):
            return fast.clear(market), "fast"
    exact = target.declarations.exact
    return target(market, seed, exact), "exact" if exact else "float"


class TrialJudge:
    def __init__(self, judged: Property, *, named: bool) -> None:
        self._judged = judged
        unheld = limits_not_named(judged.declarations) * (judged.needs in ("outcome", "optimum"))
        if isinstance(judged, RunProperty) and judged.about_money:
            unheld += tuple(judged.left_out())
        self._claim = replace(claim_of(judged), claimed=True, named=named, unheld=unheld)

    def __call__(self, trial: Trial) -> tuple[Evidence, ...]:
        """What one run shows by itself. The first fact is a `Tried`."""
        market, judged, claim = trial.case.market, self._judged, self._claim
        scope = CaseScope(markets=1, bidders=market.size, recorded=True)
        tried = Tried(claim, scope, notes=domain_of(market).caveats(market))
        no_payments = any(isinstance(each, Outcome) and each.payments is None for each in trial[1:])
        reason = judged.skip_reason()
        if judged.compares_runs or not judged.can_judge(market):
            reason = "one recorded outcome cannot show it"
        elif no_payments and judged.about_money:
            reason = "the outcome has no payments"
        elif no_payments and judged.name == Agrees.name:
            tried = replace(
                tried, notes=(*tried.notes, "Payments were missing, and so not compared.")
            )
        if reason:
            return tried, Inapplicable(claim, reason)
        if (breach := judged.breach(trial)) is None:
            if judged.about_money and isinstance(outcome := trial.outcome, Outcome):
                paid = any(outcome.payments or ())
                tried = replace(tried, at_stake=paid or judged.valuation.has_worth(market, outcome))
            if judged.counts_own_trials and isinstance(judged, RunProperty):
                assert isinstance(trial.outcome, Outcome)
                tested = judged.is_put_to_the_test(market, trial.outcome)
                return (replace(tried, had_occasion=tested),)
            return (tried,)
        example = with_hint(counterexample_from(trial, breach), judged.declarations)
        return tried, Violation(claim, example)
