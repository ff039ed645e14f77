"""Gathers the clues, from the cheapest to the dearest, and ranks the lines after each."""

import functools
import itertools
import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from spacheck.core.diagnosis import SourceLine
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.properties.payments import LosersPayNothing, NoSubsidy
from spacheck.repair.edits.source import Unit
from spacheck.repair.edits.swapping import Swapper
from spacheck.repair.lines.checks import CRASH, Check, checks_for
from spacheck.repair.lines.confinement import apart, confine
from spacheck.repair.lines.files import Files
from spacheck.repair.lines.mending import (
    Baseline,
    Effect,
    baseline,
    effect_of,
    rerun,
)
from spacheck.repair.lines.observing import Recording, Trace, recording
from spacheck.repair.lines.ranking import Clues, idle_lines, in_order, ochiai, plausibility
from spacheck.repair.lines.scopes import Scope
from spacheck.repair.lines.slips import Slip, slips_at
from spacheck.repair.lines.symptoms import frames, wrong_part, wrong_prices
from spacheck.search.runner import Runner
from spacheck.targets.python import PythonTarget
from spacheck.targets.statements import Line

_FAILING, _PASSING, _MOST_CHECKS = 12, 14, 90
_CHECK_BY_CASE = 20  # About how much longer a check may take than the counterexample.
_CHECKS_FOR_TYPES = 8
_MOST_HOLDERS = 30
_MOST_SLIPS = 2500
_CPU_SECONDS = 6  # Only a slow target comes to this.
_SLIPS_BETWEEN_RANKINGS = 50
_CONVINCING = 0.5  # The merit of an edit that leaves no need to try far-fetched ones.
_Trial = Callable[[Slip, bool], Effect]


def likeliest_lines(
    runner: Runner,
    judged: Property,
    claims: Sequence[Property],
    example: Counterexample,
    deadline: float,
) -> list[SourceLine]:
    """Each line of the user's that the counterexample runs, best first. Call it in a worker.

    An edit that mends `judged` must keep the other `claims`. The example's `diagnosis`, if it has
    one, sharpens the order. The target is called in a child process only, and whatever it does
    there, this returns by the `deadline` with the best order reached.
    """
    if not isinstance(getattr(runner.target, "python", runner.target), PythonTarget):
        return []
    locator = Locator(runner, judged, claims, example)
    rankings = [locator.ranked()]
    if not example.is_costly:  # It would take down or hold up each trial.
        for target in runner.targets:
            if target.setup:
                target.close()  # The child enters it anew, and one at a time is enough.
        patience = time.monotonic() + (2 * _CPU_SECONDS if runner.is_slow else math.inf)
        rankings += apart(locator.rankings, min(deadline, patience))
    return rankings[-1]


class Locator:
    def __init__(
        self, runner: Runner, judged: Property, claims: Sequence[Property], example: Counterexample
    ) -> None:
        self.runner, self.judged, self.example = runner, judged, example
        # Paying the losers in place of charging the winners is truthful too, but is no mend.
        usual = [kind(runner.declarations) for kind in (LosersPayNothing, NoSubsidy)]
        self.claims = list({each.name: each for each in (judged, *claims, *usual)}.values())
        self.files, self._pulse = Files(), [0]
        self.wrong = wrong_part(judged, example)
        self.clues: dict[Line, Clues] = defaultdict(Clues)
        for depth, line in enumerate(frames(example.failure)):
            self.clues[line].raised = max(self.clues[line].raised, 0.5**depth)

    def ranked(self) -> list[SourceLine]:
        return list(filter(None, map(self.files.shown, in_order(self.clues, self.wrong))))

    def rankings(self) -> Iterator[list[SourceLine]]:
        """Ever better ones. It leaves its process unfit for anything else."""
        runner = self.runner
        runner.on_failure = None
        runner.use([getattr(each, "python", each) for each in runner.targets])
        for target in runner.targets:
            if isinstance(target, PythonTarget):
                # Its own, or the supervisor would take a hang here for one of the worker.
                target.pulse = self._pulse if target is runner.target else [0]
                if target.setup:
                    target.setup.enter()
        checks = checks_for(runner, self.judged, self.claims, self.example)
        first, trace = self._traced(next(checks), runner.declarations.timeout)
        if self.judged.name not in first.finding.broken:
            return
        units = self.files.units_of(trace.lines)
        for line in trace.lines:
            self.clues[line].failing = 1
        yield self.ranked()
        suite = [first, *self._compared(trace.lines, checks, first.seconds)]
        for line in trace.lines.intersection(idle_lines(units)):
            self.clues[line].idle = True
        yield self.ranked()

        mending = functools.partial(self._mending, Swapper(units), suite, trace)
        # A confined process could not leave a setup.
        has_setup = any(target.setup for target in runner.targets)
        yield from apart(mending, time.monotonic() + 4 * _CPU_SECONDS) if has_setup else mending()

    def _mending(
        self, swapper: Swapper, suite: list[Baseline], trace: Trace
    ) -> Iterator[list[SourceLine]]:
        runner, first = self.runner, suite[0]
        confine()
        if any(rerun(runner, each) != each.finding for each in suite[:3]):
            return  # It needs what it is now denied, or its answers do not repeat.
        seen = self._recorded(swapper, suite)

        def trial(slip: Slip, thorough: bool) -> Effect:
            checks = suite if thorough else [first]
            effect = effect_of(slip, swapper, runner, self.judged.name, checks)
            return effect if thorough else Effect(slip, effect.changes)

        self._trace_price(seen, trial)
        slips = [slip for unit in swapper.units for slip in self._slips(unit, trace, seen)]
        for count, effect in enumerate(self._effects(slips, trial), 1):
            self.clues[effect.slip.place].hear(effect)
            if time.process_time() > _CPU_SECONDS:
                break
            if count % _SLIPS_BETWEEN_RANKINGS == 0:
                yield self.ranked()
        yield self.ranked()

    def _effects(self, slips: list[Slip], trial: _Trial) -> Iterator[Effect]:
        """On the likelier lines first, in case the time runs out."""
        rank = {line: place for place, line in enumerate(in_order(self.clues, self.wrong))}
        slips.sort(key=plausibility, reverse=True)
        slips.sort(key=lambda slip: (_is_far_fetched(slip), rank.get(slip.place, len(rank))))
        for far_fetched, group in itertools.groupby(slips[:_MOST_SLIPS], key=_is_far_fetched):
            if not far_fetched or all(each.mend < _CONVINCING for each in self.clues.values()):
                # One that cannot beat its line's best is tried only to see what it changes.
                for slip in group:
                    yield trial(slip, plausibility(slip) > self.clues[slip.place].mend)

    def _traced(self, check: Check, expected: float) -> tuple[Baseline, Trace]:
        trace = Trace(self._pulse)
        with trace.watching():
            return baseline(self.runner, check, expected), trace

    def _compared(
        self, suspects: set[Line], checks: Iterator[Check], seconds: float
    ) -> list[Baseline]:
        """Counts who runs each line, and gives failing and passing checks in turn."""
        failing: list[Baseline] = []
        passing: list[Baseline] = []
        in_failing, in_passing = Counter(suspects), Counter[Line]()
        for check in itertools.islice(checks, _MOST_CHECKS):
            telling = sum(each.finding.responsive for each in passing)
            enough = len(failing) >= _FAILING and telling >= _PASSING
            if enough or time.process_time() > _CPU_SECONDS / 4:
                break
            found, trace = self._traced(check, _CHECK_BY_CASE * seconds + 0.05)
            fails = self.judged.name in found.finding.broken
            if fails or found.finding.broken != CRASH:
                (in_failing if fails else in_passing).update(trace.lines)
            (failing if fails else passing).append(found)
        for line in suspects:
            self.clues[line].failing = ochiai(in_failing[line], in_passing[line], len(failing) + 1)
        passing.sort(key=lambda each: not each.finding.responsive)
        turns = itertools.zip_longest(failing[:_FAILING], passing[:_PASSING])
        return [each for pair in turns for each in pair if each]

    def _recorded(self, swapper: Swapper, suite: list[Baseline]) -> Recording:
        """Of the counterexample. The other checks only add to what is known of types."""
        slower = [
            each._replace(seconds=10 * each.seconds) for each in suite[: _CHECKS_FOR_TYPES + 1]
        ]
        with recording(swapper) as seen:
            seen.sought = wrong_prices(self.example) if self.wrong == "payment" else ()
            rerun(self.runner, slower[0])
            seen.evaluated, seen.sought = set(seen.sorts), ()
            for each in slower[1:]:
                rerun(self.runner, each)
        return seen

    def _trace_price(self, seen: Recording, trial: _Trial) -> None:
        """Finds the first value that equals the wrong price, and moves nothing but payments."""
        for node, unit in list(seen.holders.items())[:_MOST_HOLDERS]:
            nudged = f"(({unit.source.text_of(node)}) + 1)"
            slip = Slip(unit, node.lineno, unit.source.span(node), nudged, "adds", False)
            if trial(slip, False).changes == "payment":
                self.clues[slip.place].makes_price = True
                return

    def _slips(self, unit: Unit, trace: Trace, seen: Recording) -> Iterator[Slip]:
        scope = Scope(unit, seen, trace.variables_of(unit), bool(self.example.failure))
        for site in scope.sites:
            ran = (unit.source.path, getattr(site.node, "lineno", 0)) in trace.lines
            # Statements are not recorded, nor is what a crash has cut short.
            unrecorded = site.node not in seen.sorts or scope.crashed
            if site.node in seen.evaluated or (ran and unrecorded):
                yield from slips_at(scope, site)


def _is_far_fetched(slip: Slip) -> bool:
    return slip.kind == "combines" and not slip.uses_unread
