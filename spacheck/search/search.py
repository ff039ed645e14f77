"""The search: takes markets from a source, examines each, and pursues what looks wrong."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from spacheck.declarations.arguments import admits
from spacheck.markets.market import Market
from spacheck.markets.outcome import Outcome
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.efficient import Efficient
from spacheck.results.case import Case
from spacheck.results.result import Counterexample
from spacheck.search.coverage import channels_of
from spacheck.search.curve import with_curve
from spacheck.search.deviating import breaches
from spacheck.search.dice import Dice, SeededDice
from spacheck.search.examination import Examination
from spacheck.search.extent import efficiency_survey, with_largest_gain
from spacheck.search.judge import Judge
from spacheck.search.proposals import Proposer
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.shrink import Shrinker
from spacheck.search.sources import Source, Task
from spacheck.search.state import Finding, Plan, SearchState

_SWEEPS_FOR_A_MARKET = 3
_DEVIATIONS_FOR_A_MARKET = 12
# By then a target that calls to_json() has been seen to.
_CALLS_BEFORE_MEASURED = 300
_REJECTED_IN_A_ROW = 20_000
# Seconds lost to hangs and crashes, after which markets of that size are avoided; then, all are.
_PATIENCE = 6.0
_CALLS_FOR_A_LARGER_EXAMPLE = 3000

_UNCONFIRMED = "time ran out before a suspected fault was confirmed or cleared"
_UNREPRODUCED = (
    "one run broke it, but the same market did not do so again; the target may keep state between "
    "calls, or use randomness that is not seeded"
)


class Search:
    def __init__(
        self,
        runner: Runner,
        source: Source,
        properties: Sequence[Property],
        plan: Plan,
        state: SearchState,
        publish: Callable[[bool], None] = lambda urgent: None,
    ) -> None:
        self.runner = runner
        self.source = source
        self.properties = properties
        self.plan = plan
        self.state = state
        self.judge = Judge(runner)
        self._publish = publish
        self._lost_in_shrinking = 0.0
        runner.deadline = plan.finish_by
        for target in runner.targets:
            target.radio_use.geometry |= state.reads_geometry

    def run(self) -> None:
        state = self.state
        for judged in self.properties:
            if (finding := state.findings.get(judged.name)) and not finding.shrunk:
                self._shrink(judged, finding)
        rejected = 0
        while (ending := self._ending(rejected)) is None:
            dice = SeededDice(self.plan.seed, state.position)
            measured = self.runner.reads_measured and state.calls >= _CALLS_BEFORE_MEASURED
            task = self.source.task(state.position, dice, self._size_limit, measured)
            before = state.calls
            if self._is_worth_trying(task):
                self._visit(task, dice)
            rejected = 0 if state.calls > before else rejected + 1
            state.position += 1
            self._publish(False)
        state.ended_by = ending

    def follow(self, leads: Sequence[tuple[str, Case]]) -> None:
        """Pursues a solver's suspects. One that the target does not confirm leaves no trace."""
        by_name = {judged.name: judged for judged in self.properties}
        doubts = dict(self.state.doubts)
        for name, case in leads:
            markets = [market for market in (case.market, case.deviation) if market is not None]
            allowed = all(admits(self.runner.declarations, market) for market in markets)
            if allowed and name in by_name and name not in self.state.findings:
                self.pursue(by_name[name], case)
        self.state.doubts = doubts

    def _size_limit(self, channels: int) -> int:
        limit = self.state.guard.limit(channels)
        return min(limit, self.plan.bounds[0] or limit) if self.plan.bounds else limit

    def _ending(self, rejected: int) -> str | None:
        state = self.state
        if state.findings and (self.plan.fail_fast or not self._open()):
            return "found"
        if state.spent >= self.plan.calls:
            return "calls"
        if time.monotonic() >= self.plan.search_until:
            return "time"
        if self._seconds_lost > 2 * _PATIENCE:
            return "failures"
        return "markets" if rejected >= _REJECTED_IN_A_ROW else None

    @property
    def _seconds_lost(self) -> float:
        known = any(finding.example.failure for finding in self.state.findings.values())
        return self.runner.seconds_lost - self._lost_in_shrinking if known else 0.0

    def _open(self) -> list[Property]:
        return [judged for judged in self.properties if self._is_open(judged)]

    def _is_open(self, judged: Property) -> bool:
        if self.state.unrepeatable and (judged.compares_runs or isinstance(judged, Agrees)):
            return False
        finding = self.state.findings.get(judged.name)
        if finding is None:
            return True
        # A fault with one bidder often hides a deeper one, so look on for a while.
        example = finding.example
        costly = example.failure is not None and example.failure.costly
        recent = self.state.calls < finding.calls + _CALLS_FOR_A_LARGER_EXAMPLE
        return example.market.size < 2 and example.also is None and recent and not costly

    def _is_worth_trying(self, task: Task) -> bool:
        declarations = self.runner.declarations
        if self.plan.bounds:
            bidders, channels = self.plan.bounds
            if task.market.size > (bidders or math.inf) or channels_of(task.market) > channels:
                return False
        if self._seconds_lost > _PATIENCE:
            failed = [f.example for f in self.state.findings.values() if f.example.failure]
            if task.market.size >= min(example.market.size for example in failed):
                return False
        if task.grid:
            return declarations.random != "lottery"
        return admits(declarations, task.market)

    def _visit(self, task: Task, dice: Dice) -> None:
        state, runner = self.state, self.runner
        properties = [
            p for p in self._open() if p.name not in state.findings or task.market.size > 1
        ]
        seed = dice.whole(0, 2**31 - 1)
        examination = Examination(runner, self.source.offers, properties, task.market, seed)
        runner.durations.clear()
        before, finished = runner.calls, False
        left = max(1, (self.plan.calls - state.spent) / task.cost)
        try:
            with runner.within(calls=left, deadline=self.plan.search_until):
                self._examine(examination, task, dice)
                profile = [dice.pick(task.grid) for _ in task.market.offers if task.grid]
                market = task.market.with_offers(profile) if task.grid else task.market
                self._deviate(examination, properties, market, dice)
            finished = True
        except OutOfBudget:
            pass
        except NotForThisTarget:
            examination.suspects.clear()
        state.calls += runner.calls - before
        state.spent += (runner.calls - before) * task.cost
        state.reads_geometry = not runner.reads_measured
        state.guard.record(task.market, runner.durations)
        state.coverage.add(examination, tiny=finished and bool(task.grid))
        for judged in properties:
            any(self.pursue(judged, case) for case in examination.suspects.get(judged.name, ()))

    def _examine(self, examination: Examination, task: Task, dice: Dice) -> None:
        market, seed = task.market, examination.seed
        if task.grid:
            examination.grid(task.grid)
            return
        outcome = examination.observe(market, seed)
        for bidder in _worth_sweeping(outcome, market.size, dice):
            examination.sweep(bidder, dice, outcome)
            if examination.suspects and examination.answered > 40:
                break
        if outcome and not self.runner.declarations.random and not examination.abandoned:
            self.state.unrepeatable |= self.judge.differ(
                market, outcome, self.runner.run(market, seed)
            )

    def _deviate(
        self, examination: Examination, properties: list[Property], market: Market, dice: Dice
    ) -> None:
        source = self.source
        proposer = Proposer(self.runner.declarations, source.offers, source.variables, dice)
        for judged in properties:
            if isinstance(judged, DeviationProperty):
                for case, _ in breaches(
                    examination, judged, proposer, market, _DEVIATIONS_FOR_A_MARKET
                ):
                    examination.suspect(judged.name, case)

    def pursue(self, judged: Property, case: Case) -> bool:
        """Confirms, records and shrinks a suspected case. Says whether it was a counterexample."""
        state = self.state
        earlier_doubt = state.doubts.get(judged.name)
        state.doubts.setdefault(judged.name, _UNCONFIRMED)
        before, excused = self.runner.calls, self.judge.excused
        try:
            example = self._confirm(judged, case)
        except OutOfBudget:
            return False
        except NotForThisTarget:
            example = None
        state.excused += self.judge.excused - excused
        if earlier_doubt is None and state.doubts[judged.name] == _UNCONFIRMED:
            del state.doubts[judged.name]
        if example is None:
            state.calls += self.runner.calls - before
            state.spent += self.runner.calls - before
            return False
        self._record(judged, example)
        return True

    def _confirm(self, judged: Property, case: Case) -> Counterexample | None:
        excused = self.judge.excused
        example = self.judge.insist(judged, case)
        if example is None and self.judge.excused > excused:
            return None
        if judged.compares_runs or isinstance(judged, Agrees):
            costly = example is not None and example.failure is not None and example.failure.costly
            if not self.runner.declarations.random and not costly and not self.judge.repeats(case):
                self.state.unrepeatable = True
                return None
        elif example is None:
            self.state.doubts[judged.name] = _UNREPRODUCED
        return example

    def _record(self, judged: Property, example: Counterexample) -> None:
        state = self.state
        if (finding := state.findings.get(judged.name)) is None:
            finding = state.findings[judged.name] = Finding(example, state.calls)
            self._publish(True)
            self._shrink(judged, finding)
        else:
            larger = self._shrunk(judged, example, fewest_bidders=2)
            finding.example = replace(finding.example, also=larger)
        self._publish(True)

    def _shrink(self, judged: Property, finding: Finding) -> None:
        def keep(example: Counterexample) -> None:
            # Each step is a confirmed counterexample, unless it rests on haste or on few samples.
            if not (
                self.runner.declarations.random or (example.failure and example.failure.costly)
            ):
                finding.example = example
                self._publish(False)

        finding.example = self._shrunk(judged, finding.example, on_progress=keep)
        finding.shrunk = True
        example = with_curve(self.runner, self.source.offers, finding.example)
        finding.example = with_largest_gain(self.judge, self.source, judged, example)
        if isinstance(judged, Efficient):
            finding.survey = efficiency_survey(self.runner, self.source, judged, self.plan.seed)

    def _shrunk(
        self,
        judged: Property,
        example: Counterexample,
        fewest_bidders: int = 0,
        on_progress: Callable[[Counterexample], None] = lambda example: None,
    ) -> Counterexample:
        runner, now = self.runner, time.monotonic()
        costly = example.failure is not None and example.failure.costly
        hurried = runner.target.hurried_timeout
        if costly:
            hurried = self._hurried_timeout(example)
            runner.hurry(hurried)
        shrinker = Shrinker(
            self.judge,
            self.source,
            judged,
            example,
            fewest_bidders=fewest_bidders,
            on_progress=on_progress,
        )
        lost = runner.seconds_lost
        best = shrinker.shrink(
            now + min(_PATIENCE if costly else 40, (self.plan.finish_by - now) / 3)
        )
        if best is not example and (costly or runner.declarations.random):
            runner.hurry(None)
            confirmed = None
            with contextlib.suppress(OutOfBudget):
                confirmed = self.judge.insist(judged, best.case)
            best = confirmed or example
            runner.hurry(hurried)
        self._lost_in_shrinking = (
            runner.seconds_lost if costly else self._lost_in_shrinking + runner.seconds_lost - lost
        )
        return self._in_exact_arithmetic(judged, best)

    def _hurried_timeout(self, example: Counterexample) -> float | None:
        if example.failure is None or example.failure.kind != "timeout":
            return None
        usual = [t for times in self.state.guard.seconds.values() for t in times.values()]
        return min(self.runner.declarations.timeout, max(0.25, 20 * max(usual, default=0)))

    def _in_exact_arithmetic(self, judged: Property, example: Counterexample) -> Counterexample:
        """The same case on fractions, where the target can run on them and the fault remains."""
        if example.failure or not all(target.declarations.exact for target in self.runner.targets):
            return example
        self.runner.exact = True
        try:
            return self.judge.check(judged, example.case) or example
        except OutOfBudget:
            return example
        finally:
            self.runner.exact = False


def _worth_sweeping(outcome: Outcome | None, size: int, dice: Dice) -> list[int]:
    """Everyone in a small market. In a larger one a few, of whom the first is a winner."""
    winners = [i for i in range(size) if outcome and outcome.quantities[i]]
    chosen = dice.some(winners, 1) + dice.some(range(size), _SWEEPS_FOR_A_MARKET)
    return list(dict.fromkeys(chosen))[:_SWEEPS_FOR_A_MARKET]
