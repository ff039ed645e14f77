"""Tries edits in order until it has one that no cheaper or gentler edit can beat."""

import ast
import contextlib
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from spacheck.core.case import Case, Failure
from spacheck.errors import SpacheckError
from spacheck.repair.edits.candidates import Candidate, candidates
from spacheck.repair.edits.judging import Judge
from spacheck.repair.edits.layout import tidied
from spacheck.repair.edits.patches import Change
from spacheck.repair.edits.recording import Recording, lines_run
from spacheck.repair.edits.side_effects import SideEffects
from spacheck.repair.edits.sites import Site, sites_of, unused_in
from spacheck.repair.edits.source import Source, Unit, is_editable
from spacheck.repair.edits.swapping import Swapper
from spacheck.repair.edits.terms import Stock
from spacheck.repair.edits.trials import Fault, Trials
from spacheck.targets.edited import source_of
from spacheck.targets.reachable import reachable_code

_FAILING_CASES, _PASSING_CASES, _TRACED_CASES = 12, 25, 40
_BONUS_OF_SUSPECTS = (1.5, 1.0, 0.7)
_BONUS_OF_A_CRASH = 1.0
_COST_OF_AN_ADAPTER = 0.5
# Once there is a repair, the search goes on this far for a better one.
_FURTHER_BITS, _FURTHER_EDITS = 2.5, 1500


class Proposal(NamedTuple):
    change: Change
    score: float
    cost: float
    number: int  # Of the edit, in the order in which they are tried.

    def is_final_at(self, number: int, cost: float) -> bool:
        return cost > self.cost + _FURTHER_BITS or number > self.number + _FURTHER_EDITS


class Finder:
    def __init__(self, trials: Trials, judge: Judge, effects: SideEffects) -> None:
        warnings.simplefilter("ignore")  # Most edits are nonsense, and Python says so.
        self._trials, self._judge, self._effects = trials, judge, effects
        self._failing = judge.failing_cases()[:_FAILING_CASES]
        answered = (each for each in judge.samples if not isinstance(each.answer, Failure))
        self._passing = [sample.case for sample in answered][:_PASSING_CASES]
        self._swapper = Swapper(self._units())
        self._sites = [site for unit in self._swapper.units for site in sites_of(unit)]

    def candidates(self, suspects: Sequence[tuple[str, int]]) -> Iterator[Candidate]:
        """`suspects` are the lines that a diagnosis points to, best first."""
        recording = Recording(self._swapper, self._sites)
        with recording.switched_on(), self._watching():
            reached = [self._reached(recording, case) for case in self._failing]
            for case in self._passing:
                self._reached(recording, case)
        # One edit can mend every case only where every case goes.
        common = set.intersection(*reached) if reached else set()
        sites = [site for site in self._sites if _evaluated(site) in common]
        bonus = dict(zip(suspects, _BONUS_OF_SUSPECTS))
        location = self._trials.target.location
        has_adapter = location and len({site.unit.source for site in sites}) > 1

        def cost_of(site: Site) -> float:
            path = os.path.realpath(site.unit.source.path)
            lines = (site.node.lineno, site.statement.lineno)
            cost = -max(bonus.get((path, line), 0) for line in lines)
            if has_adapter and location and path == os.path.realpath(location.file):
                cost += _COST_OF_AN_ADAPTER
            return cost - _BONUS_OF_A_CRASH * (site.node in recording.raising)

        return candidates(Stock(recording, self._swapper, self._sites), sites, cost_of)

    def proposal(
        self, number: int, candidate: Candidate, best: Proposal | None, refused: Sequence[Change]
    ) -> Proposal | None:
        """Only if it repairs the target, and does so better than `best`."""
        cost, site, edit = candidate
        unit, text = site.unit, site.unit.text(edit)
        try:
            with self._edited(unit, text):
                if (loss := self._judge.loss()) is None:
                    return None
                score = cost / 2 + loss + _clutter(unit.text(), text) - self._lines_in_use() / 2
            if best and score >= best.score:
                return None
            source = unit.source
            after = tidied(unit, edit).applied(source.text).encode(source.encoding)
            change = Change(os.path.realpath(source.path), source.data, after)
            if change in refused:
                return None
            self._judge.sample_further()
            with self._edited(unit, text):
                is_sound = self._judge.survives_a_search()
        except (SyntaxError, ValueError, Fault, SpacheckError):  # A user's rule may choke on it.
            return None
        return Proposal(change, score, cost, number) if is_sound else None

    @contextlib.contextmanager
    def _edited(self, unit: Unit, text: str) -> Iterator[None]:
        with self._swapper.swapped(unit, text):
            self._trials.is_edited = self._effects.forbids_others = True
            try:
                yield
            finally:
                self._trials.is_edited = self._effects.forbids_others = False

    @contextlib.contextmanager
    def _watching(self) -> Iterator[None]:
        self._trials.is_watched = True
        try:
            yield
        finally:
            self._trials.is_watched = False

    def _traced(self, cases: Sequence[Case]) -> set[tuple[Any, int]]:
        with self._watching():
            return lines_run(lambda: list(map(self._trials.trial, cases)), is_editable)

    def _lines_in_use(self) -> int:
        """An edit that cuts off code, which was written for a reason, is the less likely."""
        ran = self._traced([sample.case for sample in self._judge.samples[:_TRACED_CASES]])
        return len({(code, line) for code, line in ran if not code.co_name.startswith("<")})

    def _reached(self, recording: Recording, case: Case) -> set[ast.AST]:
        def crashes(market: Any) -> bool:
            return isinstance(self._trials.run(market, case.seed), Failure)

        return set().union(*(recording.watch(partial(crashes, m)) for m in case.markets))

    def _units(self) -> Iterator[Unit]:
        """All of the files that ran, but for code that says what the target is held to."""
        files = {code.co_filename for code, _ in self._traced(self._failing + self._passing)}
        rules = [
            code
            for rule in _functions_in(vars(self._trials.declarations) | {"setup": None})
            for code in reachable_code(rule)
        ]
        for file in sorted(files):
            source = Source(file, source_of(file))
            held = {
                code.co_firstlineno
                for code in rules
                if os.path.realpath(code.co_filename) == os.path.realpath(file)
            }
            if source.text.encode(source.encoding) == source.data:
                yield from (unit for unit in source.units() if not _is_rule(unit, held))


def _is_rule(unit: Unit, lines: set[int]) -> bool:
    """A lambda in a decorator is a rule, but the function below it is not."""
    return unit.lines[0] in lines and not getattr(unit.node, "decorator_list", None)


def _functions_in(values: Mapping[str, Any]) -> Iterator[Callable[..., Any]]:
    for value in values.values():
        if isinstance(value, Mapping):
            yield from _functions_in(value)
        elif callable(value):
            yield value


def _evaluated(site: Site) -> ast.AST:
    """What is assigned to is not seen to run, but its statement is."""
    is_target = isinstance(getattr(site.node, "ctx", None), ast.Store | ast.Del)
    node: ast.AST = site.statement if is_target else site.node
    return node


def _clutter(before: str, after: str) -> float:
    """What an edit adds. Taking much away is no better than taking a little."""
    old, new = ast.parse(before), ast.parse(after)
    growth = len(list(ast.walk(new))) - len(list(ast.walk(old)))
    lines = max(0, after.count("\n") - before.count("\n"))  # So that they do not count as in use.
    return max(-6, growth) / 10 + lines / 2 + 1.5 * (len(unused_in(new)) - len(unused_in(old)))
