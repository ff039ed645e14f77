"""Enters a `setup` in this process, and sees to it that it is left.

A crash runs no `finally`. So a holder forks a stand-in, which sleeps with a copy of the suspended
setup, and leaves it if the holder dies first.
"""

import contextlib
import inspect
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import psutil

from spacheck.errors import SpacheckError
from spacheck.targets import event_loop, holders
from spacheck.targets.child import family_of, is_alive, kill_all
from spacheck.targets.failures import cause_of
from spacheck.targets.holders import SECONDS_TO_LEAVE, Role

_SECONDS_AFTER_SIGTERM = 1.0


class Stopped(KeyboardInterrupt):
    """A holder is asked to leave. asyncio and subprocess let Ctrl-C through at once."""


class Setup:
    value: Any  # What it yielded, once it has been entered.

    def __init__(
        self, name: str, function: Callable[..., Any], modules: AbstractContextManager[Any] | None
    ) -> None:
        self.title = f"the setup of {name}"
        self._function = function
        self._modules = modules or contextlib.nullcontext()

    def enter(self) -> None:
        """Until `leave_all`. Whatever goes wrong is no fault of the target."""
        holder = _holders.setdefault(os.getpid(), _Holder())
        holder.begin()
        try:
            with self._modules:
                self._manager = self._as_manager(self._function())
                self.value = self._manager.__enter__()
            holder.setups.append(self)
        except (Stopped, SpacheckError):
            raise
        except BaseException as error:
            raise SpacheckError(f"{self.title} failed:\n{cause_of(error)}") from None
        finally:
            holder.is_entering = False
        holder.appoint_stand_in()

    def _as_manager(self, made: Any) -> AbstractContextManager[Any]:
        made = event_loop.awaited(made) if inspect.iscoroutine(made) else made
        if inspect.isgenerator(made):
            return contextlib.contextmanager(lambda: made)()
        if inspect.isasyncgen(made):
            return event_loop.entered(contextlib.asynccontextmanager(lambda: made)())
        if isinstance(made, AbstractAsyncContextManager):
            return event_loop.entered(made)
        if isinstance(made, AbstractContextManager):
            return made
        raise SpacheckError(
            f"{self.title} returned {'None' if made is None else f'a {type(made).__name__}'}. "
            "It must `yield` its fixture, or return a context manager"
        )

    def leave(self) -> str | None:
        """As after a block that went well, so that the lines after a bare `yield` run too."""
        try:
            with self._modules:
                self._manager.__exit__(None, None, None)
        except BaseException as error:
            _forget_the_stop(error)
            return f"{self.title} failed while it was being left:\n{cause_of(error)}"
        return None


@dataclass
class _Holder:
    pid: int = field(default_factory=os.getpid)
    setups: list[Setup] = field(default_factory=list)
    stand_in: int | None = None
    is_entering: bool = False
    is_leaving: bool = False

    def begin(self) -> None:
        self.is_entering = True
        signal.signal(holders.STOP, self._stop)
        holders.take(Role.HOLDING, self.pid)

    def _stop(self, *_: object) -> None:
        if not self.is_leaving:
            if self.is_entering:  # This exception itself runs the setup's `finally`.
                self._begin_leaving()
            raise Stopped

    def _begin_leaving(self) -> None:
        self.is_leaving = True
        holders.take(Role.LEAVING, os.getpid())
        signal.signal(signal.SIGALRM, _out_of_time)
        signal.setitimer(signal.ITIMER_REAL, SECONDS_TO_LEAVE)

    def appoint_stand_in(self) -> None:
        self._dismiss_stand_in()
        started = family_of(self.pid)[1:]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of forking beside threads.
            pid = os.fork()
        if not pid:
            try:
                holders.take(Role.STANDING_BY, self.pid)
                holders.outlive(self.pid)
                self.stand_in = None
                _wait_for_no_thread()
                self.leave(started)
            finally:
                os._exit(0)
        self.stand_in, process = pid, psutil.Process(pid)
        while not holders.is_taken(Role.STANDING_BY, self.pid) and is_alive(process):
            time.sleep(0.001)

    def _dismiss_stand_in(self) -> None:
        if pid := self.stand_in:
            self.stand_in = None
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)

    def leave(self, started: list[psutil.Process] | None = None) -> list[str]:
        if not self.is_leaving:
            self._begin_leaving()
        started = started or family_of(os.getpid())[1:]
        self._dismiss_stand_in()  # First, as it holds open each pipe that a server may wait on.
        complaints = [setup.leave() for setup in reversed(self.setups)]
        signal.setitimer(signal.ITIMER_REAL, 0)
        _end(started)
        holders.give_up(self.pid)
        return list(filter(None, complaints))


# By process. A fork must keep its parent's too, or collecting them would run their `finally`.
_holders: dict[int, _Holder] = {}


def leave_all() -> list[str]:
    """Leaves this process's setups, ends its children, and says what went wrong."""
    holder = _holders.pop(os.getpid(), None)
    return holder.leave() if holder else []


def _forget_the_stop(error: BaseException) -> None:
    """It is how the holder was asked to leave, and no cause of the user's error."""
    while (earlier := error.__context__) and not isinstance(earlier, Stopped):
        error = earlier
    error.__context__ = None


def _out_of_time(*_: object) -> None:
    raise KeyboardInterrupt(f"it took more than {SECONDS_TO_LEAVE:g} s")


def _wait_for_no_thread() -> None:
    """A fork has none of the setup's threads, and `server.shutdown()` would wait for one."""
    wait = threading.Event.wait

    def unless_alone(self: threading.Event, timeout: float | None = None) -> bool:
        is_alone = timeout is None and threading.active_count() == 1
        return is_alone or wait(self, timeout)

    threading.Event.wait = unless_alone  # type: ignore[method-assign]


def _end(processes: list[psutil.Process]) -> None:
    """Gently at first: in a stand-in, `Popen.terminate()` does nothing, as they are not its own."""
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.terminate()
    deadline = time.monotonic() + _SECONDS_AFTER_SIGTERM
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.005)
    kill_all(processes)
