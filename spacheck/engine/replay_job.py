"""The job that runs given cases again: for `replay`, and to confirm a finding in a new process."""

from dataclasses import dataclass, replace

from spacheck.core.arguments import admits
from spacheck.core.case import Case
from spacheck.core.conversions import as_sent
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample, Report, Result, Verdict
from spacheck.core.writing import is_same
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.engine.verdicts import MORE_THAN_TIES, UNREPEATABLE
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Agrees, Comparison
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.registry import property_named
from spacheck.properties.valid import Valid
from spacheck.search.judge import Judge
from spacheck.search.runner import NotForThisTarget, Runner
from spacheck.targets.fitting import declared_by, fitted
from spacheck.targets.target import TargetSpec


@dataclass(frozen=True)
class Replayed:
    property: str
    case: Case
    exact: bool = False
    source: str = "the counterexample"


@dataclass(frozen=True)
class ReplayJob(Job):
    spec: TargetSpec
    cases: tuple[Replayed, ...]
    reference: TargetSpec | None = None
    comparison: Comparison | None = None

    def run(self, host: Host) -> Snapshot:
        defaults = declared_by(self.cases[0].case.market)
        runner = Runner(*host.load(self.spec, self.reference, defaults, isolated=True))
        results: list[Result] = []
        for replayed in self.cases:
            for target in runner.targets:
                target.close()  # Each case gets a process that no other has touched.
            results += self._replay(runner, replayed)
        return Snapshot(Report(tuple(results)))

    def _replay(self, runner: Runner, replayed: Replayed) -> list[Result]:
        declarations, first_call = runner.declarations, runner.calls
        judged: Property
        if self.reference:
            judged = Agrees(declarations, self.comparison)
        else:
            judged = property_named(replayed.property, declarations)
        runner.exact = replayed.exact and all(t.declarations.exact for t in runner.targets)
        case = _as_it_will_run(runner, judged, replayed)

        def result(
            verdict: Verdict, reason: str | None = None, example: Counterexample | None = None
        ) -> Result:
            return Result(
                target=self.spec.name,
                property=judged.name,
                verdict=verdict,
                named=True,
                location=runner.target.location,
                reason=reason,
                scope={"markets": 1, "bidders": case.market.size, "replayed": replayed.source},
                calls=runner.calls - first_call,
                counterexample=example and replace(example, file=replayed.source),
            )

        if reason := judged.skip_reason():
            return [result("skipped", reason)]
        if not all(admits(declarations, m) for m in (case.market, case.deviation) if m is not None):
            return [result("skipped", "the target no longer accepts this market")]
        judge = Judge(runner)
        try:
            example = judge.insist(judged, case)
            settled = declarations.random or (example and example.is_costly)
            if judged.needs_repeatable_answers and not settled and not judge.repeats(case):
                return [result("unknown", UNREPEATABLE)]
            if example:
                return [result("violated", None, example)]
            if judge.varies_without_ties:
                return [result("unknown", MORE_THAN_TIES)]
            for market in (case.market, case.deviation):
                failed = market and judge.check(Valid(declarations), Case(market, seed=case.seed))
                if failed:
                    broken = replace(result("violated", None, failed), property=Valid.name)
                    return [result("unknown", "the target now fails on this market"), broken]
            outcome = runner.run(case.market, case.seed)
        except NotForThisTarget:
            return [result("unknown", "the market is in measured form; declare measured=true")]
        if judged.about_money and isinstance(outcome, Outcome) and outcome.payments is None:
            return [result("skipped", "the target gives no payments")]
        return [result("passed", "this case no longer shows the fault")]


def _as_it_will_run(runner: Runner, judged: Property, replayed: Replayed) -> Case:
    case = replayed.case
    if isinstance(judged, BidProperty) and not _is_one_changed_bid(case):
        raise SpacheckError(
            f"{replayed.source}: deviation: it must be `market` with one bid changed, that of the "
            "one bidder in `bidders`"
        )

    if isinstance(judged, DeviationProperty) and not judged.permits(case):
        raise SpacheckError(f"{replayed.source}: deviation: not one that `{judged.name}` is about")

    def prepared(market: Market) -> Market:
        market = fitted(market, runner.target, replayed.source)
        integer = runner.declarations.money == "integer"
        return market if runner.exact else as_sent(market, integer=integer)

    deviation = None if case.deviation is None else prepared(case.deviation)
    return case._replace(market=prepared(case.market), deviation=deviation)


def _is_one_changed_bid(case: Case) -> bool:
    deviation = case.deviation or case.market
    if len(case.bidders) != 1 or deviation.size != case.market.size:
        return False
    restored = deviation.with_offer(case.bidders[0], case.market.offers[case.bidders[0]])
    return is_same(restored, case.market)
