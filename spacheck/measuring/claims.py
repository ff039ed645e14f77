"""The evidence about one claim that holds on average."""

from collections.abc import Sequence

from spacheck.core.case import Case
from spacheck.core.evidence import (
    Claim,
    Doubt,
    DoubtKind,
    Estimated,
    Evidence,
    Inapplicable,
    Violation,
)
from spacheck.core.market import Market
from spacheck.measuring.bayes import BayesTest
from spacheck.measuring.bounds import keeps_revenue, low_regret
from spacheck.measuring.calls import NoAnswer
from spacheck.measuring.findings import Finding, Unjudged
from spacheck.measuring.population import Population, shuffled
from spacheck.properties.on_average import BayesTruthful, KeepsRevenue
from spacheck.search.randomness import FALSE_ALARM
from spacheck.search.runner import OutOfBudget, Runner

_OUT_OF_TIME = "time ran out before its mean was measured; allow more --time, or fewer --calls"


def facts_about(
    claim: Claim,
    runner: Runner,
    seed: int,
    calls: float,
    own: Sequence[Market] = (),
    lie: Case | None = None,
) -> list[Evidence]:
    """With a `lie`, `bayes-truthful` tests that one alone."""
    if claim.property == KeepsRevenue.name:
        runner = runner.against(runner.declarations.baseline or "")
    population, before = Population(runner, seed, shuffled(own, seed)), runner.calls
    try:
        finding = _finding(claim.property, runner, population, calls, lie)
    except (Unjudged, NoAnswer) as why:
        skipped, reason = isinstance(why, Unjudged) and why.skipped, str(why).partition("\n")[0]
        return [
            Inapplicable(claim, reason) if skipped else Doubt(claim, DoubtKind.NOT_JUDGED, reason)
        ]
    except OutOfBudget:
        return [Doubt(claim, DoubtKind.NOT_JUDGED, _OUT_OF_TIME)]
    made, exact = runner.calls - before, population.is_finite
    estimated = Estimated(
        claim,
        population=str(population),
        markets=finding.tested.runs,
        calls=made,
        seed=seed,
        summary=finding.summary,
        chance_of_error=0 if exact else FALSE_ALARM,
        untried=finding.untried,
        suspicious=finding.tested.is_suspicious and not exact,
        sold=finding.sold,
    )
    return [estimated, *([Violation(claim, finding.example, made)] if finding.example else [])]


def _finding(
    name: str, runner: Runner, population: Population, calls: float, lie: Case | None
) -> Finding:
    if name == BayesTruthful.name:
        test = BayesTest(runner, population, calls)
        if lie and not population.can_give(lie.market, lie.bidders):
            raise Unjudged("the prior no longer gives this market", skipped=True)
        return test.test(lie) if lie else test.search()
    return (keeps_revenue if name == KeepsRevenue.name else low_regret)(runner, population, calls)
