"""Runs a function once for each way through its branches, and keeps the results as a tree."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, Self

from spacheck.symbolic.blocks import Blocks
from spacheck.symbolic.policy import Policy
from spacheck.symbolic.regions import Anywhere, Region, Split
from spacheck.symbolic.solver import Solver, Undecided
from spacheck.symbolic.terms import Condition, Fact, Proposition, Sign, Values

_MAX_FORKS = 250
_DEEP = 20  # A path that gets this far is likely to be in the loop that makes it long.
_NOT_REPEATABLE = "two runs on the same input took different branches; remove the hidden state"


class Abandoned(BaseException):
    """Ends a run that cannot go on. The code may swallow it, so the run is marked first."""


class Path:
    """One run: it repeats the forks that it is given, then follows its witness."""

    in_floats = False  # See `FloatPath`.

    def __init__(self, session: "Session", region: Region, prefix: tuple[Fact, ...] = ()) -> None:
        self.session = session
        self.region = region
        self.prefix = prefix
        self.forks: list[Fact] = []
        self.propositions: dict[Proposition, bool] = {}
        self.blocks: Sequence[int] = ()  # Those that a guard saw it go through.
        self.on_symbols = True
        self.lost: str | None = None  # The first reason why this path proves nothing.
        self.deep_place: str | None = None
        self.concretised = False  # A symbol gave way to one example of its values.
        self.abandoned = False
        self.too_hard = False
        self.point: Values = {}  # Where a run on real numbers is.
        self.notes: dict[Any, Any] = {}  # What stand-ins keep for the length of a run.

    def branch(self, condition: Sign) -> bool:
        split = self.region.splits.get(condition)
        if split is None:
            split = self._split(condition)
        if split is True or split is False:
            return split
        side = self._fork(condition, split.first)
        self.region = split.yes if side else split.no
        return side

    def _split(self, condition: Sign) -> Split | bool:
        try:
            return self.region.split(condition)
        except Undecided:
            self.too_hard = True
            raise self.abandon(
                "z3 cannot decide this comparison. Products, quotients and rounding of unknown "
                f"amounts are hard for it; {self.session.policy.wording.too_hard}"
            ) from None

    def choose(self, proposition: Proposition) -> bool:
        """Forks, unless the earlier choices settle it."""
        answer = self.propositions.get(proposition)
        if answer is None:
            answer = self.propositions[proposition] = self._first_choice(proposition)
        return answer

    def _first_choice(self, proposition: Proposition) -> bool:
        for known, holds in self.propositions.items():
            if known.implies(proposition) if holds else proposition.implies(known):
                return holds
        return self._fork(proposition, True)

    def _fork(self, condition: Condition, side: bool) -> bool:
        depth = len(self.forks)
        if depth < len(self.prefix):
            expected, side = self.prefix[depth]
            if expected != condition:  # The tree would then describe no single function.
                raise self.abandon(_NOT_REPEATABLE)
        elif depth >= _MAX_FORKS:
            cause = self.session.policy.wording.too_deep
            raise self.abandon(f"one run took over {_MAX_FORKS} decisions that depend on {cause}")
        if depth == _DEEP:
            self.deep_place = self.session.blocks.current_place()
        self.forks.append((condition, side))
        return side

    def abandon(self, reason: str) -> Abandoned:
        self.lose(reason)
        self.abandoned = True
        return Abandoned()

    def lose(self, reason: str, *, concretised: bool = False) -> None:
        """No proof can come of this path, whatever the code does next. It may still give a lead."""
        self.concretised |= concretised
        if self.lost is None:
            place = self.session.blocks.current_place()
            self.lost = f"{place}: {reason}" if place else reason


class Session(contextlib.ExitStack):
    """All that an exploration changes. Leaving it gives the guarded functions their code back."""

    def __init__(self, policy: Policy | None = None, solver: Solver | None = None) -> None:
        super().__init__()
        self.policy = policy or Policy()
        self.solver = solver or Solver()
        self.blocks = Blocks()
        self.path = Path(self, Anywhere(self.solver))  # The one being run.
        self.met_rounded_float = False  # One that looks like a rounded result, such as 1 / 3.
        self.met_fixed_width = False  # If so, the paths hold only for inputs within `sizes`.
        # The least and the greatest absolute value of an input, by name.
        self.sizes: dict[str, tuple[Fraction, Fraction | float]] = {}
        # Not shared between sessions: a result that is looked up does not lose its path again.
        self.memo: dict[Any, Any] = {}
        self.assumptions: set[str] = set()  # Those that the stand-ins have relied on.
        self.draws: Any = None  # Without `Draws`, a random draw loses its path.
        self.has_drawn = False
        self.keys_by_amount = False  # Whether a guard rewrites dicts and sets for that.
        self.hashed_amount = False  # If so, it may be worth starting again with that.

    def __enter__(self) -> Self:
        self.callback(_ACTIVE.reset, _ACTIVE.set(self))
        return self


# A symbol carries its session. This is for the stand-ins, which may be called without a symbol.
_ACTIVE: ContextVar[Session] = ContextVar("session")
active_session = _ACTIVE.get


def lose(reason: str, *, concretised: bool = False) -> None:
    active_session().path.lose(reason, concretised=concretised)


class Fork:
    """A side is a Fork, a result, or None where nothing is known."""

    __slots__ = ("condition", "sides")

    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        self.sides: list[Any] = [None, None]  # Where it fails, and where it holds.


class Tree:
    def __init__(self, session: Session, region: Region) -> None:
        self._session = session
        self._region = region
        self._top: list[Any] = [None]

    @property
    def root(self) -> Any:
        return self._top[0]

    def explore(self, function: Callable[[Path], Any]) -> Iterator[Path]:
        """Shallow forks come first, so that a search that is cut short has seen some of each."""
        waiting: deque[tuple[tuple[Fact, ...], list[Any], int]] = deque([((), self._top, 0)])
        while waiting:
            prefix, holder, index = waiting.popleft()
            path = self._session.path = Path(self._session, self._region, prefix)
            result = function(path)
            if len(path.forks) < len(prefix):
                path.abandon(_NOT_REPEATABLE)
            for depth in range(len(prefix), len(path.forks)):
                condition, side = path.forks[depth]
                fork = holder[index] = Fork(condition)
                holder, index = fork.sides, side
                waiting.append(((*path.forks[:depth], (condition, not side)), holder, not side))
            holder[index] = None if path.abandoned else result
            yield path
