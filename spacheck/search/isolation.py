"""Runs markets that may be too much for a target, where that costs neither a verdict nor a wait."""

import contextlib
import itertools
import re
import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

from spacheck.core.case import Answer, Failure
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.user_rules import admits, call_rule
from spacheck.errors import SpacheckError
from spacheck.search.runner import Runner
from spacheck.targets.forked import ForkedTarget
from spacheck.targets.lines import TooMuchWork
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target

_SECONDS_FOR_A_CALL = 1.5
# A Python exception goes by its type, since its words are the target's own: "the book is flooded".
_EXCEPTION_FOR_ROOM = re.compile(
    r"raised (\w*(Memory|Recursion)Error|ValueError: array is too big)"
)
_LAST_WORDS_FOR_ROOM = re.compile(
    r"MemoryError|RecursionError|SIGKILL|bad_alloc|out of memory|memory allocation"
    r"|call stack size|stack ?overflow|overflowed its stack",
    re.IGNORECASE,
)


class AtItsLimit(Exception):
    """A call took too much of something, which is no fault on such a market."""

    def __init__(self, what: str) -> None:
        self.what = what  # "steps", which are counted; or else "time" or "memory".


@contextlib.contextmanager
def isolated(runner: Runner) -> Iterator[None]:
    """Calls go to a child process, which can be ended in mid-call and leave no state behind."""
    own = runner.targets
    served = [ForkedTarget(each) if isinstance(each, PythonTarget) else each for each in own]
    runner.use(served)
    try:
        yield
    finally:
        runner.use(own)
        for child in served:
            if child not in own:
                child.close()


@contextlib.contextmanager
def impatient(runner: Runner, slowed_by: float = 1) -> Iterator[None]:
    """Raises AtItsLimit for a call that is slow, or runs out of memory."""
    before = runner.target.hurried_timeout
    runner.hurry(min(slowed_by * _SECONDS_FOR_A_CALL, runner.declarations.timeout))
    runner.on_failure = _raise_if_limit
    try:
        yield
    finally:
        runner.on_failure = None
        runner.hurry(before)


def _raise_if_limit(failure: Failure) -> None:
    if failure.kind == "timeout":
        raise AtItsLimit("time")
    if (
        failure.kind == "memory"
        or (failure.kind == "output" and failure.message.startswith("flooded"))
        or (failure.kind == "exception" and _EXCEPTION_FOR_ROOM.match(failure.message))
        or (
            failure.kind == "exit" and _LAST_WORDS_FOR_ROOM.search(failure.message + failure.detail)
        )
    ):
        raise AtItsLimit("memory")


def steps_for(runner: Runner, market: Market, most: int) -> int:
    """The lines of Python that one call takes: a measure of work that no machine changes.

    It is 0 for a program. Beyond `most`, the call is ended and AtItsLimit is raised.
    """
    total = 0
    for target in runner.targets:
        # Counting is slow, and on a busy machine the count should still end a call first.
        with impatient(runner, slowed_by=3 if target.watch else 1):
            answer, steps = _counted(target, market, most)
        if steps > most:
            target.close()
            raise AtItsLimit("steps")
        if isinstance(answer, Failure):
            _raise_if_limit(answer)
        else:
            _try_rules(runner, market, answer, most)
        total += steps
    return total


def _counted(target: Target, market: Market, most: int) -> tuple[Answer, int]:
    if (watch := target.watch) is None:
        return target(market, 0), 0
    watch.most_steps, watch.steps = most, 0
    try:
        return target(market, 0), watch.steps
    finally:
        watch.most_steps = 0


def answers_in_a_child(runner: Runner, market: Market) -> bool:
    """A target whose library keeps threads may hang or abort in any forked process."""
    with impatient(runner):
        answers = (target(market, 0) for target in runner.targets)
        return not any(isinstance(answer, Failure) and answer.costly for answer in answers)


def admits_within(runner: Runner, market: Market, most: int) -> bool:
    """`admits`, with a limit on the steps of `assume`."""
    declarations = runner.declarations
    if declarations.assume is None:
        return admits(declarations, market)
    with _at_most(most):
        return admits(declarations, market)


def _try_rules(runner: Runner, market: Market, outcome: Outcome, most: int) -> None:
    """The user's own properties may take far longer than the target: by brute force, say."""
    declared = runner.declarations
    rules = {f"the property {name!r}": rule for name, rule in declared.properties.items()}
    rules |= {"the `feasible` rule": declared.feasible} if declared.feasible else {}
    for role, rule in rules.items():
        # One that is not claimed may be unable to run, which is for a claim to report.
        with _at_most(most), contextlib.suppress(SpacheckError):
            call_rule(rule, role, declared, market, outcome)


@contextlib.contextmanager
def _at_most(steps: int) -> Iterator[None]:
    counter, before = itertools.count(), sys.gettrace()

    def count(frame: FrameType, event: str, _: object) -> Any:
        if next(counter) > steps:
            raise TooMuchWork
        return count

    sys.settrace(count)
    try:
        yield
    except TooMuchWork:
        raise AtItsLimit("steps") from None
    finally:
        sys.settrace(before)
