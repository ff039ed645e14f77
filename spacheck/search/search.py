"""The search: takes markets from a source, examines each, and pursues what looks wrong."""

import math
import time
from collections.abc import Callable, Sequence

from spacheck.core.arguments import admits
from spacheck.core.case import Case
from spacheck.core.evidence import Ending
from spacheck.core.outcome import Outcome
from spacheck.properties.base import Property
from spacheck.properties.deviation import DeviationProperty
from spacheck.search.coverage import add_to, channels_of
from spacheck.search.deviating import breaches
from spacheck.search.dice import Dice, SeededDice
from spacheck.search.examination import Examination
from spacheck.search.proposals import Proposer
from spacheck.search.pursuit import Pursuit
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.sources import Source, Task
from spacheck.search.state import Plan, SearchState

_SWEEPS_FOR_A_MARKET = 3
_DEVIATIONS_FOR_A_MARKET = 12
# By then a target that calls to_json() has been seen to.
_CALLS_BEFORE_MEASURED = 300
_REJECTED_IN_A_ROW = 20_000
# Seconds lost to hangs and crashes, after which their sizes of market are avoided.
_PATIENCE = 4.0
_CALLS_FOR_A_LARGER_EXAMPLE = 3000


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
        self._pursuit = Pursuit(runner, source, plan, state, publish)
        self._publish = publish
        self._seconds_lost = 0.0
        self._failing_sizes: set[int] = set()
        runner.deadline = plan.finish_by
        for target in runner.targets:
            target.radio_use.geometry |= state.reads_geometry

    def run(self) -> None:
        state = self.state
        for judged in self.properties:
            if (finding := state.findings.get(judged.name)) and not finding.shrunk:
                self._pursuit.finish(judged)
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
                self._pursuit.pursue(by_name[name], case)
        self.state.doubts = doubts

    def _size_limit(self, channels: int) -> int:
        limit = self.state.guard.limit(channels)
        return min(limit, self.plan.bounds[0] or limit) if self.plan.bounds else limit

    def _ending(self, rejected: int) -> Ending | None:
        state = self.state
        if state.findings and (self.plan.fail_fast or not self._open()):
            return "found"
        if state.spent >= self.plan.calls:
            return "calls"
        if time.monotonic() >= self.plan.search_until:
            return "time"
        return "markets" if rejected >= _REJECTED_IN_A_ROW else None

    def _open(self) -> list[Property]:
        return [judged for judged in self.properties if self._is_open(judged)]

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

    def _is_worth_trying(self, task: Task) -> bool:
        declarations, size = self.runner.declarations, task.market.size
        if self.plan.bounds:
            bidders, channels = self.plan.bounds
            if size > (bidders or math.inf) or channels_of(task.market) > channels:
                return False
        if self._seconds_lost > _PATIENCE and size in self._failing_sizes:
            return False
        return declarations.random != "lottery" if task.grid else admits(declarations, task.market)

    def _visit(self, task: Task, dice: Dice) -> None:
        state, runner, market = self.state, self.runner, task.market
        properties = [p for p in self._open() if p.name not in state.findings or market.size > 1]
        seed = dice.whole(0, 2**31 - 1)
        examination = Examination(runner, self.source.offers, properties, market, seed)
        runner.durations.clear()
        calls, lost, finished = runner.calls, runner.seconds_lost, False
        left = max(1, (self.plan.calls - state.spent) / task.cost)
        try:
            with runner.within(calls=left, deadline=self.plan.search_until):
                self._examine(examination, task, dice)
                self._deviate(examination, properties, task, dice)
            finished = True
        except OutOfBudget:
            pass
        except NotForThisTarget:
            examination.suspects.clear()
        state.count(runner.calls - calls, task.cost)
        runner.counter[0] += (runner.calls - calls) * (task.cost - 1)  # For the progress bar.
        state.reads_geometry = not runner.reads_measured
        state.guard.record(market, runner.durations)
        add_to(state.coverage, examination, tiny=finished and bool(task.grid))
        if examination.abandoned and state.has_failed:
            self._seconds_lost += runner.seconds_lost - lost
            self._failing_sizes.add(market.size)
        for judged in properties:
            cases = examination.suspects.get(judged.name, ())
            any(self._pursuit.pursue(judged, case) for case in cases)

    def _examine(self, examination: Examination, task: Task, dice: Dice) -> None:
        market, seed = task.market, examination.seed
        if task.grid:
            examination.grid(task.grid)
            return
        outcome = examination.observe(market, seed)
        for bidder in _worth_sweeping(outcome, market.size, dice) if task.sweeps else ():
            examination.sweep(bidder, dice, outcome)
            if examination.suspects and examination.answered > 40:
                break  # A slow target should not have to finish the market first.
        if outcome and not self.runner.declarations.random and not examination.abandoned:
            again = self.runner.run(market, seed)
            self.state.unrepeatable |= self._pursuit.judge.differ(market, outcome, again)

    def _deviate(
        self, examination: Examination, properties: list[Property], task: Task, dice: Dice
    ) -> None:
        market, source = task.market, self.source
        if task.grid:
            market = market.with_offers([dice.pick(task.grid) for _ in market.offers])
        for judged in properties if task.sweeps else ():
            if isinstance(judged, DeviationProperty):
                proposer = Proposer(self.runner.declarations, source.offers, source.variables, dice)
                found = breaches(examination, judged, proposer, market, _DEVIATIONS_FOR_A_MARKET)
                for case, _ in found:
                    examination.suspect(judged.name, case)


def _worth_sweeping(outcome: Outcome | None, size: int, dice: Dice) -> list[int]:
    """Everyone in a small market. In a larger one a few, of whom the first is a winner."""
    winners = [i for i in range(size) if outcome and outcome.quantities[i]]
    chosen = dice.some(winners, 1) + dice.some(range(size), _SWEEPS_FOR_A_MARKET)
    return list(dict.fromkeys(chosen))[:_SWEEPS_FOR_A_MARKET]
