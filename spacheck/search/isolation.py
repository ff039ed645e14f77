"""Runs markets that may be too much for a target, where that costs neither a verdict nor a wait."""

import contextlib
import re
from collections.abc import Iterator

from spacheck.core.case import Answer, Failure
from spacheck.core.market import Market
from spacheck.search.runner import Runner
from spacheck.targets.forked import ForkedTarget
from spacheck.targets.python import PythonTarget

_SECONDS_FOR_A_CALL = 1.5
_OUT_OF_ROOM = re.compile(
    r"MemoryError|RecursionError|SIGKILL|flooded|bad_alloc|out of memory|memory allocation"
    r"|call stack size|stack ?overflow|overflowed its stack|array is too big",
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
def impatient(runner: Runner) -> Iterator[None]:
    """Raises AtItsLimit for a call that is slow, or runs out of memory."""
    before = runner.target.hurried_timeout
    runner.hurry(min(_SECONDS_FOR_A_CALL, runner.declarations.timeout))
    runner.on_failure = _raise_if_limit
    try:
        yield
    finally:
        runner.on_failure = None
        runner.hurry(before)


def _raise_if_limit(failure: Failure) -> None:
    if failure.kind == "timeout":
        raise AtItsLimit("time")
    if failure.kind == "memory" or _OUT_OF_ROOM.search(failure.message + failure.detail):
        raise AtItsLimit("memory")


def steps_for(runner: Runner, market: Market, most: int) -> int:
    """The lines of Python that one call takes: a measure of work that no machine changes.

    It is 0 for a program. Beyond `most`, the call is ended and AtItsLimit is raised.
    """
    total = 0
    for target in runner.targets:
        if (watch := target.watch) is None:
            continue
        watch.most_steps, watch.steps = most, 0
        try:
            answer: Answer = target(market, 0)
        finally:
            watch.most_steps = 0
        if watch.steps > most:
            target.close()
            raise AtItsLimit("steps")
        if isinstance(answer, Failure):
            _raise_if_limit(answer)
        total += watch.steps
    return total
