"""The job behind `check` and `diff`."""

import time
from dataclasses import dataclass, replace

from spacheck.core.case import Case
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.result import Report
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.caveats import caveats_of_market
from spacheck.engine.job import Host, Job, Snapshot
from spacheck.engine.verdicts import search_results
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Agrees, Comparison
from spacheck.properties.base import Property
from spacheck.properties.registry import all_properties, claimed_properties
from spacheck.search.coverage import SizeGuard
from spacheck.search.neighbourhoods import Neighbourhoods, require_searchable
from spacheck.search.offers import Offers
from spacheck.search.runner import Runner, is_measured
from spacheck.search.search import Search
from spacheck.search.sources import GeneratedMarkets, Source
from spacheck.search.state import Plan, SearchState
from spacheck.targets.compiled import CompilableTarget
from spacheck.targets.fitting import declared_by, fitted, require_one_bid_each
from spacheck.targets.target import TargetSpec

_PUBLISH_EVERY = 0.3


@dataclass(frozen=True)
class SearchJob(Job):
    spec: TargetSpec
    plan: Plan
    on: Market | None = None
    reference: TargetSpec | None = None
    comparison: Comparison | None = None
    # A solver's suspects, to confirm and shrink. `earlier` is the search that they add to.
    leads: tuple[tuple[str, Case], ...] = ()
    earlier: SearchState | None = None
    audit: bool = False  # Judge every property, claimed or not.

    resumable = True
    searches = True  # If not, it only gives the verdicts on its state.

    def run(self, host: Host) -> Snapshot:
        defaults = None if self.on is None else declared_by(self.on)
        runner = Runner(*host.load(self.spec, self.reference, defaults))
        declarations = runner.declarations
        properties: list[Property] = (
            [Agrees(declarations, self.comparison)]
            if self.reference
            else (all_properties if self.audit else claimed_properties)(declarations)
        )
        state: SearchState = host.resume or self.earlier or self._first_state(host, runner)
        runner.counter = host.counter
        runner.counter[0] = state.spent
        published = 0.0

        def snapshot() -> Snapshot:
            results = search_results(
                runner.target, properties, state, self.plan.seed, host.incident
            )
            return Snapshot(Report(results), state)

        def publish(urgent: bool) -> None:
            nonlocal published
            if urgent or time.monotonic() > published + _PUBLISH_EVERY:
                host.send(snapshot())
                published = time.monotonic()

        source = self._source(runner)
        publish(True)
        judged = [claim for claim in properties if claim.skip_reason() is None]
        search = Search(runner, source, judged, self.plan, state, publish)
        search.follow(self.leads)
        if self.searches and judged and state.ended_by is None:
            search.run()
        if self.on is not None and is_measured(self.on) and not runner.reads_measured:
            raise SpacheckError(
                f"--on: the market is in measured form, and {self.spec.name} may need geometry. "
                "If it can read measured markets, add --set measured=true."
            )
        return self._with_size_of_market(snapshot(), runner)

    def _first_state(self, host: Host, runner: Runner) -> SearchState:
        return SearchState(self._guard(runner))

    def _guard(self, runner: Runner) -> SizeGuard:
        timeout = runner.declarations.timeout
        return SizeGuard(timeout / 100) if self.on is None else SizeGuard(timeout / 12, 0.5)

    def _source(self, runner: Runner) -> Source:
        declarations = runner.declarations
        offers = Offers(declarations, [c for target in runner.targets for c in target.constants])
        if self.on is None:
            return GeneratedMarkets(declarations, offers, self.plan.seed)
        market = fitted(self.on, runner.target, "the market given with --on")
        if isinstance(market, SpectrumMarket):
            require_one_bid_each(market, "--on", "the search")
        require_searchable(market, declarations)
        for target in runner.targets:
            if isinstance(target, CompilableTarget):
                target.prepare_for(market)
        return Neighbourhoods(
            market, declarations, offers, int(min(self.plan.calls, 2 * DEFAULT_CALLS))
        )

    def _with_size_of_market(self, snapshot: Snapshot, runner: Runner) -> Snapshot:
        if self.on is None:
            return snapshot
        extra = {"market_bidders": self.on.size}
        notes = [
            f"The compiled engine ran {t.name} on parts of over {t.compiled_above} bidders."
            for t in runner.targets
            if isinstance(t, CompilableTarget) and t.compiled_above < self.on.size
        ] + list(caveats_of_market(self.on))
        results = [
            replace(r, scope={**r.scope, **extra}, notes=(*r.notes, *notes)) if r.scope else r
            for r in snapshot.report.results
        ]
        return snapshot._replace(report=Report(tuple(results)))
