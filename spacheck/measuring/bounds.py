"""`low-regret` and `keeps-revenue`: a mean that must keep to a declared bound."""

import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

from spacheck.core.case import Case, Trial
from spacheck.core.declarations import Share
from spacheck.core.numbers import ROUNDING, significant
from spacheck.core.outcome import Outcome
from spacheck.core.rng import SeededRng
from spacheck.measuring.calls import UNREPEATABLE, is_luck, outcome_of, revenue_of, seed_of_run
from spacheck.measuring.findings import Finding, Unjudged, stake_under, with_interval
from spacheck.measuring.population import Population
from spacheck.measuring.regret import MOST_PARTIES, Regrets
from spacheck.measuring.sequential import Tested, tested
from spacheck.properties.constraints import Breach
from spacheck.search.confirming import counterexample_from
from spacheck.search.runner import Runner

_MOST_MARKETS = 2  # Times the budget of calls.
_CALLS_FOR_REGRET = 4  # A market takes far more, so it gets this much fewer.


class _Bound:
    """Draws the excess of each market over the bound, and keeps the worst to show."""

    def __init__(self, runner: Runner, population: Population) -> None:
        self.runner, self.population = runner, population
        self._sold = False
        self._worst: tuple[float, Case] | None = None

    def honest(self, run: int) -> tuple[Case, Outcome]:
        case = Case(self.population.market(run), seed=seed_of_run(self.population.seed, run))
        outcome = outcome_of(self.runner, case.market, case.seed)
        if outcome.payments is None:
            raise Unjudged("the target gives no payments", skipped=True)
        self._sold = self._sold or any(outcome.quantities)
        return case, outcome

    def note(self, amount: float, case: Case) -> None:
        if self._worst is None or amount > self._worst[0]:
            self._worst = amount, case

    def test(self, excess: Callable[[int], float], most: float) -> Tested:
        population = self.population
        if population.is_finite:  # The user's own markets are all that there is: no chance enters.
            mean = statistics.fmean(map(excess, range(len(population.own))))
            return Tested(mean, 0, len(population.own), 0, mean > 0)
        markets = [population.market(0)] if population.declarations.prior else population.own
        stake = stake_under(population, markets)
        return tested(map(excess, count()), stake, most)

    def finding(
        self, result: Tested, summary: str, allowed: float, shown: Callable[[Trial], Breach | None]
    ) -> Finding:
        slight = (f"an excess over the bound of less than about {result.reach:.1g}",)
        finding = Finding(result, summary, self._sold, untried=slight * bool(result.reach))
        if not (result.is_above and self._worst):
            return finding
        with self.runner.unlimited():
            trial = self.runner.trial(self._worst[1])
        breach = shown(trial)
        text = f"{summary} In the worst market, {breach.explanation}" if breach else summary
        breach = breach or Breach((), "")
        mean = significant(result.mean + allowed, 3)
        example = counterexample_from(trial, breach._replace(explanation=text, gain=mean))
        if self.population.is_finite:
            return finding._replace(example=replace(example, evidence="No chance enters."))
        return finding._replace(example=with_interval(example, result, "The mean", allowed))


def low_regret(runner: Runner, population: Population, calls: float) -> Finding:
    bound = _Bound(runner, population)
    # Where the mean is taken as exact, a random few cannot stand for all.
    regrets = Regrets(runner, None if population.is_finite else MOST_PARTIES)
    allowed = float(runner.declarations.max_regret or 0)

    def excess(run: int) -> float:
        (market, *_, seed, _), outcome = bound.honest(run)
        if is_luck(runner, market, outcome, seed):
            raise Unjudged(UNREPEATABLE)
        found = regrets.of(market, outcome, seed, SeededRng(population.seed, "regret", run))
        for regret in found:
            bound.note(*regret)
        return statistics.fmean([regret.gain for regret in found] or [0]) * (1 - ROUNDING) - allowed

    result = bound.test(excess, _MOST_MARKETS * calls / _CALLS_FOR_REGRET / regrets.every**0.5)
    summary = f"Mean regret is at least {result.mean + allowed:.3g}, and {allowed:g} is allowed."
    return bound.finding(result, summary, allowed, regrets.judged.breach)


def keeps_revenue(runner: Runner, population: Population, calls: float) -> Finding:
    """The runner's reference is the baseline."""
    bound, allowed = _Bound(runner, population), runner.declarations.max_revenue_loss
    share, amount = (allowed.share, 0) if isinstance(allowed, Share) else (0, float(allowed))
    revenues: list[tuple[float, float]] = []

    def revenues_in(run: int) -> tuple[float, float]:
        case, outcome = bound.honest(run)
        baseline = outcome_of(runner, case.market, case.seed, reference=True)
        if baseline.payments is None:
            raise Unjudged("the baseline gives no payments", skipped=True)
        if population.is_finite and (
            is_luck(runner, case.market, outcome, case.seed)
            or is_luck(runner, case.market, baseline, case.seed, reference=True)
        ):
            raise Unjudged(UNREPEATABLE)
        mine, theirs = (float(revenue_of(case.market, each)) for each in (outcome, baseline))
        bound.note(theirs - mine, case)
        return mine, theirs

    def excess(share: float, run: int) -> float:
        if run == len(revenues):
            revenues.append(revenues_in(run))
        mine, theirs = revenues[run]
        rounding = runner.declarations.precision * max(abs(mine), abs(theirs))
        return theirs - mine - share * theirs - amount - rounding

    # The share is of the size of the baseline's mean, which may be a deficit. So the claim is
    # broken only if it is so with either sign.
    results: list[Tested] = []
    for signed in dict.fromkeys((share, -share)):
        if all(each.is_above or each.is_suspicious for each in results):
            results.append(bound.test(partial(excess, signed), _MOST_MARKETS * calls))
    result = min(results, key=lambda each: (each.is_above, each.is_suspicious, each.mean))
    seen = revenues[: result.runs]
    mine, theirs = map(statistics.fmean, zip(*seen)) if seen else (0, 0)
    summary = (
        f"Mean revenue is {mine:.4g}, against {theirs:.4g} for {runner.targets[1].name}; "
        f"a loss of {allowed} is allowed."
    )
    return bound.finding(result, summary, theirs - mine - result.mean, lambda trial: None)
