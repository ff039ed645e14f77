"""A search in a worker, and its state as evidence."""

import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

from spacheck.core.case import Case, Failure
from spacheck.core.declarations import Declarations
from spacheck.core.evidence import (
    Awaiting,
    Claim,
    Doubt,
    DoubtKind,
    Evidence,
    Inapplicable,
    Searched,
    Violation,
)
from spacheck.core.market import Market
from spacheck.core.numbers import counted, to_json_number
from spacheck.core.registry import domain_of
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.caveats import search_caveats
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.scenario_job import ScenarioJob, claim_of
from spacheck.errors import SpacheckError
from spacheck.properties.base import Property
from spacheck.properties.incentives import Monotone
from spacheck.properties.registry import all_properties, property_named
from spacheck.search.coverage import SizeGuard
from spacheck.search.neighbourhoods import Neighbourhoods
from spacheck.search.own_markets import OwnMarkets
from spacheck.search.runner import Runner
from spacheck.search.search import Search
from spacheck.search.sources import GeneratedMarkets, MarketSource
from spacheck.search.state import Plan, SearchState
from spacheck.targets.fitting import fitted

# A solver's suspects, by property. None of them counts until the real target confirms it.
Leads: TypeAlias = tuple[tuple[str, Case], ...]

_PUBLISH_EVERY = 0.3
_PAST_THE_TINY_MARKETS = 10**6
_CALLS_FOR_ONE_OF_MANY = 500  # Enough for a market of some 40 bidders to be taken whole.
_TIME_TO_WAIT_FOR_COMPILING = 120  # Seconds. A shorter search starts without the engine.


@dataclass(frozen=True)
class SearchJob(ScenarioJob[None]):
    plan: Plan
    leads: Leads = ()  # To confirm and shrink first.
    every_property: bool = False  # Claimed or not.
    tiny_markets: bool = True  # They are the same for every seed, so one piece is enough for them.
    aimed: tuple[Market, ...] = ()  # By a proof, at float rounding.

    is_resumable = True

    def run(self, host: Host) -> Snapshot[None]:
        runner = self.load(host)
        declarations = runner.declarations
        properties = (all_properties if self.every_property else self.properties)(declarations)
        state = host.resume or self._first_state(declarations.timeout)
        runner.counter = host.counter
        runner.counter[0] = state.spent
        source, published = self._source(runner), 0.0
        notes = _notes_on_markets(self.scenario.own, source, runner)

        judged = [each for each in properties if not (each.skip_reason() or each.needs == "prior")]

        def snapshot() -> Snapshot[None]:
            facts = (
                self._facts(
                    runner, each, claim_of(each, runner.target, judged), state, host.incident, notes
                )
                for each in properties
            )
            return Snapshot(tuple(itertools.chain(*facts)), search=state)

        def publish(urgent: bool) -> None:
            nonlocal published
            if self._claims_monotone(declarations, state) and not any(
                p.name == Monotone.name for p in properties
            ):
                properties.append(property_named(Monotone.name, declarations))
                judged.append(properties[-1])
            if urgent or time.monotonic() > published + _PUBLISH_EVERY:
                host.send(snapshot())
                published = time.monotonic()

        search = Search(runner, source, judged, self.plan, state, publish)
        for target in runner.targets:
            target.start()  # Before any evidence, as a setup that fails says nothing of a claim.
        publish(True)
        search.follow(self.leads)
        search.try_aimed(self.aimed)
        if judged and state.ended_by is None:
            search.run()
        if any(market.measured for market in self.scenario.own) and not runner.reads_measured:
            raise SpacheckError(
                f"--on: the market is in measured form, and {runner.target.name} may need "
                "geometry. If it can read measured markets, add --set measured=true."
            )
        return snapshot()

    @cached_property
    def _most_bidders(self) -> int | None:
        return max((market.size for market in self.scenario.own), default=None)

    def _claims_monotone(self, declarations: Declarations, state: SearchState) -> bool:
        """It is what `truthful` comes to without payments, which only an answer can show."""
        unpriced = state.coverage.priced < state.coverage.answered
        return unpriced and declarations.claims is None and not self.scenario.reference

    def _first_state(self, timeout: float) -> SearchState:
        if self.scenario.on is not None:  # A user's market is meant to be reached, if it can be.
            return SearchState(SizeGuard(timeout / 12, 0.5))
        position = 0 if self.tiny_markets else _PAST_THE_TINY_MARKETS
        return SearchState(SizeGuard(timeout / 100), position)

    def _source(self, runner: Runner) -> MarketSource:
        if self.scenario.on is None:
            return runner.domain.part(GeneratedMarkets)(runner.valuation, self.plan.seed)
        calls, log = int(min(self.plan.calls, 2 * DEFAULT_CALLS)), self.scenario.log
        wait = self.plan.search_until - time.monotonic() > _TIME_TO_WAIT_FOR_COMPILING
        if log is None:
            return _parts_of(self.scenario.on, runner, calls, "the market given with --on", wait)
        each = min(calls, max(_CALLS_FOR_ONE_OF_MANY, 4 * calls // len(log.markets)))
        return OwnMarkets(
            runner.valuation,
            list(log.markets),
            lambda place: _parts_of(log.markets[place], runner, each, "it", wait),
            self.plan.seed,
        )

    def _facts(
        self,
        runner: Runner,
        judged: Property,
        claim: Claim,
        state: SearchState,
        incident: Failure | None,
        market_notes: tuple[str, ...],
    ) -> Iterator[Evidence]:
        log = self.scenario.log
        if judged.name == Monotone.name and self._claims_monotone(runner.declarations, state):
            claim = replace(claim, claimed=True)
        if reason := judged.skip_reason():
            yield Inapplicable(claim, reason)
        elif judged.needs == "prior":
            yield Awaiting(claim)
            return
        if state.unrepeatable and judged.needs_repeatable_answers:
            yield Doubt(claim, DoubtKind.UNREPEATABLE)
        if doubt := state.doubts.get(judged.name):
            yield Doubt(claim, doubt)
        if found := state.findings.get(judged.name):
            yield Violation(
                claim,
                found.example,
                found.calls,
                found.shrunk,
                optimum=found.survey,
                place=state.found_in.get(judged.name),
            )
        yield Searched(
            claim,
            coverage=state.coverage,
            calls=state.calls,
            spent=state.spent,
            ended_by=state.ended_by,
            seed=self.plan.seed,
            range=[
                None if end is None else to_json_number(end) for end in judged.declarations.range
            ],
            excused=state.excused,
            slow_from=state.guard.stopped_at,
            incident=incident,
            limits=(*judged.limits, *state.limits),
            caveats=search_caveats(runner.target),
            market_bidders=self._most_bidders,
            market_notes=market_notes,
            own_markets=log.total if log else None,
            reached=tuple(state.reached),
        )


def _parts_of(
    market: Market, runner: Runner, calls: int, name: str, wait: bool
) -> Neighbourhoods[Any]:
    market = fitted(market, runner.target, name)
    source: Neighbourhoods[Any] = runner.domain.part(Neighbourhoods)(
        runner.valuation, market, calls
    )
    for target in runner.targets:
        target.prepare_for(market, wait=wait)
    return source


def _notes_on_markets(
    markets: Sequence[Market], source: MarketSource, runner: Runner
) -> tuple[str, ...]:
    largest = max((market.size for market in markets), default=0)
    notes = [
        f"The compiled engine ran {t.name} on parts of over {t.compiled_above} bidders."
        for t in runner.targets
        if 0 < t.compiled_above < largest
    ]
    notes += [
        f"The engine was not yet compiled, so {t.name} ran in Python"
        + (" until it was." if t.compiled_above else ".")
        for t in runner.targets
        if t.began_uncompiled
    ]
    if isinstance(source, OwnMarkets) and source.unfit:
        count, first = counted(len(source.unfit), "market"), min(source.unfit.values())
        notes.append(f"Left out {count} that the target cannot take, such as {first}")
    own = (market for market in markets if domain_of(market) is runner.domain)
    return (*notes, *dict.fromkeys(note for each in own for note in runner.domain.caveats(each)))
