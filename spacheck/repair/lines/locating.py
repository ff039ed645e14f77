"""Gathers the clues, from the cheapest to the dearest, and ranks the lines after each."""

import contextlib
import itertools
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from spacheck.core.case import Failure
from spacheck.core.diagnosis import SourceLine
from spacheck.core.numbers import Number
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.properties.payments import LosersPayNothing, NoSubsidy
from spacheck.repair.lines.checks import CRASH, Check, checks_for
from spacheck.repair.lines.confinement import apart, confine
from spacheck.repair.lines.edits import Edit, edits_of
from spacheck.repair.lines.functions import Function, Sources
from spacheck.repair.lines.mending import (
    Baseline,
    Effect,
    Part,
    baseline,
    effect_of,
    part_changed,
    rerun,
)
from spacheck.repair.lines.observing import Recording, Trace, is_editable, recording
from spacheck.repair.lines.ranking import Clues, idle_lines, in_order, ochiai
from spacheck.repair.lines.scopes import Scope
from spacheck.search.runner import NotForThisTarget, Runner
from spacheck.targets.python import PythonTarget
from spacheck.targets.statements import Line

_FAILING, _PASSING, _MOST_CHECKS = 12, 14, 90
_CHECKS_FOR_TYPES = 8
_MOST_HOLDERS = 30
_MOST_EDITS = 2500
_CPU_SECONDS = 6  # Only a slow target comes to this.
_EDITS_BETWEEN_RANKINGS = 50
_CONVINCING = 0.5  # The merit of an edit that leaves no need to try far-fetched ones.
_FRAME = re.compile(r'^\s*File "(.+)", line (\d+)', re.MULTILINE)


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
        rankings += apart(locator.rankings, deadline)
    return rankings[-1]


class Locator:
    def __init__(
        self, runner: Runner, judged: Property, claims: Sequence[Property], example: Counterexample
    ) -> None:
        self.runner, self.judged, self.example = runner, judged, example
        # Paying the losers in place of charging the winners is truthful too, but is no mend.
        usual = [kind(runner.declarations) for kind in (LosersPayNothing, NoSubsidy)]
        self.claims = list({each.name: each for each in (judged, *claims, *usual)}.values())
        self.sources, self._pulse = Sources(), [0]
        self.wrong = _wrong_part(judged, example)
        self.clues: dict[Line, Clues] = defaultdict(Clues)
        for depth, line in enumerate(_frames(example.failure)):
            self.clues[line].raised = max(self.clues[line].raised, 0.5**depth)

    def ranked(self) -> list[SourceLine]:
        return list(filter(None, map(self.sources.shown, in_order(self.clues, self.wrong))))

    def rankings(self) -> Iterator[list[SourceLine]]:
        """Ever better ones. It leaves its process unfit for anything else."""
        runner = self.runner
        runner.use([getattr(each, "python", each) for each in runner.targets])
        for target in runner.targets:
            if isinstance(target, PythonTarget):
                # Its own, or the supervisor would take a hang here for one of the worker.
                target.pulse = self._pulse if target is runner.target else [0]
        checks = checks_for(runner, self.judged, self.claims, self.example)
        first, trace = self._traced(next(checks))
        if self.judged.name not in first.finding.broken:
            return
        functions = self.sources.functions_of(trace.lines)
        suite = [first, *self._compared(trace.lines, itertools.islice(checks, _MOST_CHECKS))]
        for line in trace.lines.intersection(idle_lines(functions)):
            self.clues[line].idle = True
        yield self.ranked()

        self.sources.find_live()
        confine()
        if any(rerun(runner, each) != each.finding for each in suite[:3]):
            return  # It needs what it is now denied, or its answers do not repeat.
        seen = self._recorded(functions, suite)
        self._trace_price(seen, first)
        edits = [edit for function in functions for edit in self._edits(function, trace, seen)]
        for count, effect in enumerate(self._effects(edits, suite), 1):
            self.clues[effect.edit.place].hear(effect)
            if time.process_time() > _CPU_SECONDS:
                break
            if count % _EDITS_BETWEEN_RANKINGS == 0:
                yield self.ranked()
        yield self.ranked()

    def _effects(self, edits: list[Edit], suite: list[Baseline]) -> Iterator[Effect]:
        """On the likelier lines first, in case the time runs out."""
        rank = {line: place for place, line in enumerate(in_order(self.clues, self.wrong))}
        edits.sort(key=lambda edit: (_is_far_fetched(edit), rank.get(edit.place, len(rank))))
        for far_fetched, group in itertools.groupby(edits[:_MOST_EDITS], key=_is_far_fetched):
            if not far_fetched or all(each.mend < _CONVINCING for each in self.clues.values()):
                yield from (effect_of(edit, self.runner, self.judged.name, suite) for edit in group)

    def _traced(self, check: Check) -> tuple[Baseline, Trace]:
        trace = Trace(self._pulse)
        with trace.watching():
            return baseline(self.runner, check), trace

    def _compared(self, suspects: set[Line], checks: Iterator[Check]) -> list[Baseline]:
        """Counts who runs each line, and gives failing and passing checks in turn."""
        failing: list[Baseline] = []
        passing: list[Baseline] = []
        in_failing, in_passing = Counter(suspects), Counter[Line]()
        for check in checks:
            telling = sum(each.finding.responsive for each in passing)
            enough = len(failing) >= _FAILING and telling >= _PASSING
            if enough or time.process_time() > _CPU_SECONDS / 4:
                break
            with contextlib.suppress(NotForThisTarget):
                found, trace = self._traced(check)
                fails = self.judged.name in found.finding.broken
                if fails or found.finding.broken != CRASH:
                    (in_failing if fails else in_passing).update(trace.lines)
                (failing if fails else passing).append(found)
        for line in suspects:
            self.clues[line].failing = ochiai(in_failing[line], in_passing[line], len(failing) + 1)
        passing.sort(key=lambda each: not each.finding.responsive)
        turns = itertools.zip_longest(failing[:_FAILING], passing[:_PASSING])
        return [each for pair in turns for each in pair if each]

    def _recorded(self, functions: list[Function], suite: list[Baseline]) -> Recording:
        """Of the counterexample. The other checks only add to what is known of types."""
        slower = [each._replace(cpu=10 * each.cpu) for each in suite[: _CHECKS_FOR_TYPES + 1]]
        with recording(functions) as seen:
            seen.sought = _wrong_prices(self.example) if self.wrong == "payment" else ()
            rerun(self.runner, slower[0])
            seen.evaluated, seen.sought = set(seen.sorts), ()
            for each in slower[1:]:
                rerun(self.runner, each)
        return seen

    def _trace_price(self, seen: Recording, first: Baseline) -> None:
        """Finds the first value that equals the wrong price, and moves nothing but payments."""
        for node, function in list(seen.holders.items())[:_MOST_HOLDERS]:
            nudged = f"(({function.file.text(node)}) + 1)"
            edit = Edit(function, node.lineno, function.file.span(node), nudged, "adds", False)
            if effect_of(edit, self.runner, self.judged.name, [first]).changes == "payment":
                self.clues[edit.place].makes_price = True
                return

    def _edits(self, function: Function, trace: Trace, seen: Recording) -> Iterator[Edit]:
        scope = Scope(function, seen, trace.variables_of(function), bool(self.example.failure))
        for site in scope.sites:
            ran = (function.file.path, getattr(site.node, "lineno", 0)) in trace.lines
            # Statements are not recorded, nor is what a crash has cut short.
            unrecorded = site.node not in seen.sorts or scope.crashed
            if site.node in seen.evaluated or (ran and unrecorded):
                yield from edits_of(scope, site)


def _is_far_fetched(edit: Edit) -> bool:
    return edit.kind == "combines" and not edit.uses_unread


def _wrong_part(judged: Property, example: Counterexample) -> Part | None:
    if example.diagnosis and example.diagnosis.fault:
        return example.diagnosis.fault
    if example.outcome and example.reference_outcome:
        return part_changed([example.outcome], [example.reference_outcome])
    return None if example.failure else "payment" if judged.about_money else "allocation"


def _wrong_prices(example: Counterexample) -> list[Number]:
    """In all, and for each unit."""
    diagnosis = example.diagnosis
    lying = diagnosis and diagnosis.run == "deviation"
    outcome = example.deviation_outcome if lying else example.outcome
    if not (outcome and outcome.payments and example.bidders):
        return []
    paid, quantity = outcome.payments[example.bidders[0]], outcome.quantities[example.bidders[0]]
    return [paid, paid / quantity] if isinstance(quantity, Number) and quantity else [paid]


def _frames(failure: Failure | None) -> list[Line]:
    """The user's own, innermost first, as a stack dump has them and a traceback does not."""
    if failure is None:
        return []
    found = [(str(Path(file).absolute()), int(n)) for file, n in _FRAME.findall(failure.detail)]
    own = [line for line in found if is_editable(line[0])]
    return own if "most recent call first" in failure.detail else own[::-1]
