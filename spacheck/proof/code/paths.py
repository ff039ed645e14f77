"""Runs a function once for each way through its branches, and keeps the results as a tree."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from spacheck.proof.code.blocks import current_place
from spacheck.proof.code.regions import Region, Split, Undecided
from spacheck.proof.code.terms import Condition, Fact, Fits, Sign

_MAX_FORKS = 250
_DEEP = 20  # A path that gets this far is likely to be in the loop that makes it long.


class Abandoned(BaseException):
    """Ends a run that cannot go on. The target may swallow it, so the run is marked first."""


class Run:
    """One path: it repeats the forks that it is given, then follows its witness."""

    current: ClassVar["Run"]

    def __init__(self, region: Region, prefix: tuple[Fact, ...] = ()) -> None:
        self.region = region
        self.prefix = prefix
        self.forks: list[Fact] = []
        self.fits: dict[Fits, bool] = {}
        self.compared: list[tuple[Any, Any]] = []  # To tell later whether rounding could matter.
        self.lost: str | None = None  # The first reason why this path proves nothing.
        self.deep_place: str | None = None
        self.blind = False  # A symbol gave way to one example of its values.
        self.abandoned = False
        self.too_hard = False
        self.needs_network = False  # The target read more of the radio than `feasible` tells.

    def branch(self, condition: Sign) -> bool:
        split = self.region.splits.get(condition)
        if split is None:
            split = self.split(condition)
        if split is True or split is False:
            return split
        side = self._fork(condition, split.first)
        self.region = split.yes if side else split.no
        return side

    def split(self, condition: Sign) -> Split | bool:
        try:
            return self.region.split(condition)
        except Undecided:
            self.too_hard = True
            raise self.abandon(
                "z3 cannot decide this comparison. Products, quotients and rounding of unknown "
                "amounts are hard for it; a declared `range` or fixed attributes may help"
            ) from None

    def group_fits(self, question: Fits) -> bool:
        answer = self.fits.get(question)
        if answer is None:
            answer = self.implied(question)
            answer = self.fits[question] = self._fork(question, True) if answer is None else answer
        return answer

    def implied(self, question: Fits) -> bool | None:
        for known, holds in self.fits.items():
            if known.implies(question) if holds else question.implies(known):
                return holds
        return None

    def _fork(self, condition: Condition, side: bool) -> bool:
        depth = len(self.forks)
        if depth < len(self.prefix):
            expected, side = self.prefix[depth]
            if expected != condition:
                raise self.abandon(NOT_REPEATABLE)
        elif depth >= _MAX_FORKS:
            raise self.abandon(
                f"one run took over {_MAX_FORKS} decisions that depend on the bids. If a loop "
                "counts up to a bid, declare a small `range`"
            )
        if depth == _DEEP:
            self.deep_place = current_place()
        self.forks.append((condition, side))
        return side

    def abandon(self, reason: str) -> Abandoned:
        self.lose(reason)
        self.abandoned = True
        return Abandoned()

    def lose(self, reason: str) -> None:
        if self.lost is None:
            place = current_place()
            self.lost = f"{place}: {reason}" if place else reason


NOT_REPEATABLE = "two runs on the same input took different branches; remove the hidden state"


def lose(reason: str) -> None:
    """No proof can come of this run, whatever the target does next. It may still give a lead."""
    Run.current.lose(reason)


class Fork:
    """A side is a Fork, a result, or None where nothing is known."""

    __slots__ = ("condition", "sides")

    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        self.sides: list[Any] = [None, None]  # Where it fails, and where it holds.


class Tree:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._top: list[Any] = [None]

    @property
    def root(self) -> Any:
        return self._top[0]

    def explore(self, function: Callable[[Run], Any]) -> Iterator[Run]:
        """Shallow forks come first, so that a search that is cut short has seen some of each."""
        waiting: deque[tuple[tuple[Fact, ...], list[Any], int]] = deque([((), self._top, 0)])
        while waiting:
            prefix, holder, index = waiting.popleft()
            run = Run.current = Run(self._region, prefix)
            result = function(run)
            if len(run.forks) < len(prefix):
                run.abandon(NOT_REPEATABLE)
            for depth in range(len(prefix), len(run.forks)):
                condition, side = run.forks[depth]
                fork = holder[index] = Fork(condition)
                holder, index = fork.sides, side
                waiting.append(((*run.forks[:depth], (condition, not side)), holder, not side))
            holder[index] = None if run.abandoned else result
            yield run
