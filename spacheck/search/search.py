"""The search: takes markets from a source, probes each, and follows up what looks wrong."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import cast

from spacheck.core.case import Case
from spacheck.core.evidence import Ending
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.user_rules import admits
from spacheck.properties.base import Property
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import DeviationProperty
from spacheck.search.aimed import suspects_among
from spacheck.search.branches import unreached
from spacheck.search.confirming import counterexample_from
from spacheck.search.coverage import add_to
from spacheck.search.deviations import breaches
from spacheck.search.isolation import answers_in_a_child, impatient, isolated
from spacheck.search.lies import find_lies
from spacheck.search.magnitudes import Counts, Magnitudes
from spacheck.search.price_checks import PriceChecks
from spacheck.search.probe import Probe
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.sizes import Sizes
from spacheck.search.sources import Candidate, GeneratedMarkets, MarketSource
from spacheck.search.state import Plan, SearchState
from spacheck.search.triage import Triage

_SWEEPS_FOR_A_MARKET = 3
_MENUS_FOR_A_MARKET = (1, 1, 2, 3)  # A menu costs some 25 calls, which a new market repays better.
_DEVIATIONS_FOR_A_MARKET = 12
# By then a target that calls to_json() has been seen to.
_CALLS_BEFORE_MEASURED = 300
_REJECTED_IN_A_ROW = 20_000
# Seconds lost to hangs and crashes, after which their sizes of market are avoided.
_PATIENCE = 4.0
_CALLS_FOR_A_LARGER_EXAMPLE = 3000
# Small markets go first, as they find most faults and give the clearest examples.
_CALLS_BEFORE_STRETCHING = 4000
_CALLS_LEFT_TO_STRETCH = 2000


@dataclass
class Search:
    runner: Runner
    source: MarketSource
    properties: Sequence[Property]
    plan: Plan
    state: SearchState
    publish: Callable[[bool], None]

    def __post_init__(self) -> None:
        self._triage = Triage(self.runner, self.source, self.plan, self.state, self.publish)
        self._price_checks = PriceChecks(self._triage)
        self._seconds_lost = 0.0
        self._last_market: Market | None = None
        self._failing_sizes: set[int] = set()
        self.runner.deadline = self.plan.finish_by
        # The user's own market, and the bounds of a proof, are not to be left.
        self._roams = not (self.source.keeps_terms or self.plan.bounds)
        for target in self.runner.targets[::-1] if self._roams else ():
            target.watch_lines()
        if (watch := self.runner.target.watch) and self.state.calls:
            watch.complete = False  # What an earlier worker saw is lost.
        for target in self.runner.targets:
            target.usage.geometry |= self.state.reads_geometry

    def run(self) -> None:
        state = self.state
        for judged in self.properties:
            if (finding := state.findings.get(judged.name)) and not finding.shrunk:
                self._triage.finish(judged)
        rejected = 0
        while (ending := self._ending(rejected)) is None:
            rng = SeededRng(self.plan.seed, state.position)
            measured = self.runner.reads_measured and state.calls >= _CALLS_BEFORE_MEASURED
            candidate = self.source.candidate(state.position, rng, self._size_limit, measured)
            before = state.calls
            if self._is_worth_trying(candidate):
                self._visit(candidate, rng)
            if candidate.place and state.calls > before:
                state.note_visit(candidate.place)
            rejected = 0 if state.calls > before else rejected + 1
            state.position += 1
            if self._roams and not self._ending(rejected):
                self._follow_branches()
                self._stretch()
            self.publish(False)
        state.coverage.unreached = unreached(self.runner.target)
        if (watch := self.runner.target.watch) and watch.gave_up:
            state.limits.append(
                "Some lines may never have run. Listing them is too slow for this target on "
                "Python 3.11; a newer Python does it."
            )
        state.ended_by = ending

    def _follow_branches(self) -> None:
        state, corpus, watch = self.state, self.state.corpus, self.runner.target.watch
        if watch is None:
            return
        rng = SeededRng(self.plan.seed, "branches", state.position)
        latest, limit = self._last_market, self._size_limit
        for candidate in corpus.candidates(watch, self.source, state.calls, latest, limit, rng):
            if not self._ending(0) and self._is_worth_trying(candidate):
                self._visit(candidate, rng, variation=not candidate.sweeps)

    def _stretch(self) -> None:
        """Once in a search: extreme offers, and then large markets."""
        state, runner, source = self.state, self.runner, self.source
        due = min(state.spent, self.plan.calls - _CALLS_LEFT_TO_STRETCH) >= _CALLS_BEFORE_STRETCHING
        if state.stretched or not due or not isinstance(source, GeneratedMarkets):
            return
        state.stretched = True
        if state.has_failed:
            return  # Whatever else fails there would be lost among the failures.

        def visit(
            market: Market, liars: Sequence[int], rng: Rng, counts: Counts | None = None
        ) -> bool:
            if not self._ending(0):
                self._visit(Candidate(market, liars=liars), rng, daring=True, counts=counts)
            self.publish(False)
            return not self._ending(0)

        with isolated(runner), contextlib.suppress(OutOfBudget):
            if self._last_market and not answers_in_a_child(runner, self._last_market):
                state.limits.append(
                    "Large markets and extreme offers were left out, as the target does not "
                    "answer in a forked process."
                )
                return
            Magnitudes(runner, source, state, self.plan.seed, visit).climb()
            if state.guard.stopped_at is None and not (state.has_failed or self._ending(0)):
                Sizes(runner, source, state, self.plan.seed, visit).climb()

    def follow(self, leads: Iterable[tuple[str, Case]]) -> None:
        """Follows up a solver's suspects. One that the target does not confirm leaves no trace."""
        by_name = {judged.name: judged for judged in self.properties}
        doubts = dict(self.state.doubts)
        for name, case in leads:
            allowed = all(admits(self.runner.declarations, market) for market in case.markets)
            if allowed and name in by_name and name not in self.state.findings:
                self._triage.investigate(by_name[name], case)
        self.state.doubts = doubts

    def try_aimed(self, markets: Sequence[Market]) -> None:
        """On top of the budget. Like a lead, a market that shows nothing leaves no trace."""
        state = self.state
        before = state.calls, state.spent, state.excused
        sought = [judged for judged in self.properties if judged.name not in state.findings]
        self.follow(suspects_among(markets, self.runner, sought, self.plan))
        state.calls, state.spent, state.excused = before

    def _size_limit(self, goods: int) -> int:
        limit = self.state.guard.limit(goods)
        return min(limit, self.plan.bounds[0] or limit) if self.plan.bounds else limit

    def _ending(self, rejected: int) -> Ending | None:
        state = self.state
        if state.findings and (
            (self.plan.fail_fast and not self._may_be_worse()) or not self._open()
        ):
            return "found"
        if state.spent >= self.plan.calls:
            return "calls"
        if time.monotonic() >= self.plan.search_until:
            return "time"
        return "markets" if rejected >= _REJECTED_IN_A_ROW else None

    def _open(self) -> list[Property]:
        beyond_rounding = self._triage.beyond_rounding
        sought = (
            each if self._is_open(each) else beyond_rounding(each) for each in self.properties
        )
        return [judged for judged in sought if judged]

    def _may_be_worse(self) -> bool:
        """Even a search that is to stop at once looks a little beyond a slight fault."""
        return all(
            finding.example.is_slight
            and not finding.example.worst
            and self.state.calls < finding.calls + 2 * _CALLS_FOR_A_LARGER_EXAMPLE
            for finding in self.state.findings.values()
        )

    def _is_open(self, judged: Property) -> bool:
        if self.state.unrepeatable and judged.needs_repeatable_answers:
            return False
        finding = self.state.findings.get(judged.name)
        if finding is None:
            return True
        # A fault with one bidder often hides a deeper one, so look on for a while.
        example = finding.example
        recent = self.state.calls < finding.calls + _CALLS_FOR_A_LARGER_EXAMPLE
        return example.market.size < 2 and recent and not (example.also or example.is_costly)

    def _is_worth_trying(self, candidate: Candidate) -> bool:
        declarations, size = self.runner.declarations, candidate.market.size
        if self.plan.bounds:
            bidders, goods = self.plan.bounds
            if size > (bidders or math.inf) or candidate.market.goods > (goods or math.inf):
                return False
        if self._seconds_lost > _PATIENCE and size in self._failing_sizes:
            return False
        return (
            declarations.random != "lottery"
            if candidate.grid
            else admits(declarations, candidate.market)
        )

    def _visit(
        self,
        candidate: Candidate,
        rng: Rng,
        *,
        variation: bool = False,
        daring: bool = False,
        counts: Counts | None = None,
    ) -> None:
        """A `daring` market may raise AtItsLimit. `counts` says which of its faults to report."""
        state, runner, market = self.state, self.runner, candidate.market
        broken = [p for p in self.properties if p.name in state.findings]
        properties = [p for p in self._open() if p not in broken or market.size > 1]
        seed = rng.whole(0, 2**31 - 1)
        probe = Probe(runner, properties, market, seed)
        probe.brief = daring and counts is None
        if runner.target.watch and not daring:
            probe.on_new_lines = state.corpus.add
        if not (daring or variation or candidate.grid):
            self._last_market = market
        runner.durations.clear()
        calls, lost, finished = runner.calls, runner.seconds_lost, False
        left = max(1, (self.plan.calls - state.spent) / candidate.cost)
        patience = impatient(runner) if daring else contextlib.nullcontext()
        try:
            with runner.within(calls=left, deadline=self.plan.search_until), patience:
                self._try_bids(probe, candidate, rng)
                self._deviate(probe, properties, candidate, rng)
            finished = True
        except OutOfBudget:
            pass
        except NotForThisTarget:
            probe.suspects.clear()
        finally:
            state.count(runner.calls - calls, candidate.cost)
        runner.counter[0] += (runner.calls - calls) * (candidate.cost - 1)  # For the progress bar.
        state.reads_geometry = not runner.reads_measured
        if not (daring or variation):
            state.guard.record(market, runner.durations)
        if counts:
            probe.forgiven = 0.0  # Beside an offer of 2^64, it would tell a reader nothing.
        add_to(state.coverage, probe, tiny=finished and bool(candidate.grid), runs_only=variation)
        if probe.abandoned and state.has_failed:
            self._seconds_lost += runner.seconds_lost - lost
            self._failing_sizes.add(market.size)
        for judged in properties:
            cases = probe.suspects.get(judged.name, ())
            counted = (case for case in cases if not counts or self._counts(judged, case, counts))
            any(self._triage.investigate(judged, case) for case in counted)
        if finished and candidate.sweeps and not (probe.abandoned or daring):
            self._price_checks.visit(properties, market, rng)

    def _counts(self, judged: Property, case: Case, counts: Counts) -> bool:
        """Asked before anything is confirmed, so that what does not count leaves no doubt."""
        with impatient(self.runner):
            trial = self.runner.trial(case)
        breach = judged.breach(trial)
        return breach is not None and counts(judged, counterexample_from(trial, breach))

    def _try_bids(self, probe: Probe, candidate: Candidate, rng: Rng) -> None:
        market, seed = candidate.market, probe.seed
        if candidate.grid:
            probe.grid(candidate.grid)
            return
        outcome = probe.observe(market, seed)
        liars = candidate.liars
        if liars is None:
            liars = _worth_sweeping(outcome, market.size, rng) if candidate.sweeps else ()
            if probe.wants_menus and not self.source.keeps_terms:
                liars = liars[: rng.pick(_MENUS_FOR_A_MARKET)]
        for bidder in liars:
            find_lies(probe, bidder, rng, outcome)
            if probe.suspects and probe.answered > 40:
                break  # A slow target should not have to finish the market first.
        repeats = candidate.liars is None and (candidate.sweeps or self.source.keeps_terms)
        if repeats and outcome and not self.runner.declarations.random and not probe.abandoned:
            again = self.runner.run(market, seed)  # Comparing runs presumes that they repeat.
            self.state.unrepeatable |= self._triage.confirmer.differ(market, outcome, again)

    def _deviate(
        self, probe: Probe, properties: list[Property], candidate: Candidate, rng: Rng
    ) -> None:
        market, proposer = candidate.market, Proposer(probe.valuation, self.source.variables, rng)
        if candidate.grid:
            market = market.with_offers([rng.pick(candidate.grid) for _ in market.offers])
        for judged in properties if candidate.sweeps else ():
            if judged.needs == "deviation":
                deviating = cast(DeviationProperty, judged)
                tries = _DEVIATIONS_FOR_A_MARKET // (3 if probe.brief else 1)
                found = breaches(probe, deviating, proposer, market, tries)
                for case, _ in found:
                    probe.suspect(judged.name, case)


def _worth_sweeping(outcome: Outcome | None, size: int, rng: Rng) -> list[int]:
    """Everyone in a small market. In a larger one a few, of whom the first is a winner."""
    winners = [i for i in range(size) if outcome and outcome.quantities[i]]
    chosen = rng.some(winners, 1) + rng.some(range(size), _SWEEPS_FOR_A_MARKET)
    return list(dict.fromkeys(chosen))[:_SWEEPS_FOR_A_MARKET]
