"""Which processes hold a fixture, so that none is killed before it has been left.

A process says what it is doing by locking a byte of a file that a worker's whole family shares.
Such a lock ends with its process, however that ends, and a fork does not inherit it.
"""

import contextlib
import enum
import fcntl
import functools
import os
import signal
import tempfile
import time
from collections.abc import Callable, Iterable
from typing import IO

STOP = signal.SIGUSR2  # Asks a holder to leave. SIGTERM is for the servers that it starts.
SECONDS_TO_LEAVE = 10.0
_SECONDS_TO_NOTICE = 1.0
MOST_SECONDS = _SECONDS_TO_NOTICE + SECONDS_TO_LEAVE + 2


class Role(enum.IntEnum):
    HOLDING = 0
    LEAVING = 1
    STANDING_BY = 2  # Another process, which leaves in the holder's place if that dies.


@functools.cache
def register() -> IO[bytes]:
    """Call it before forking a process that may come to hold a fixture."""
    return tempfile.TemporaryFile()


def take(role: Role, holder: int) -> None:
    fcntl.lockf(register(), fcntl.LOCK_EX, 1, len(Role) * holder + role)


def give_up(holder: int) -> None:
    fcntl.lockf(register(), fcntl.LOCK_UN, len(Role), len(Role) * holder)


def is_taken(role: Role, holder: int) -> bool:
    """By another process."""
    place = len(Role) * holder + role
    try:
        fcntl.lockf(register(), fcntl.LOCK_SH | fcntl.LOCK_NB, 1, place)
    except OSError:
        return True
    fcntl.lockf(register(), fcntl.LOCK_UN, 1, place)
    return False


def outlive(holder: int) -> None:
    fcntl.lockf(register(), fcntl.LOCK_SH, 1, len(Role) * holder + Role.HOLDING)


def wind_up(holder: int, meanwhile: Callable[[], object] = lambda: None) -> None:
    """Returns once that process's fixtures have been left, if it has any."""

    def is_over() -> bool:
        meanwhile()
        return not any(is_taken(role, holder) for role in Role)

    _wind_up(lambda: [holder], is_over)


def wind_up_all(family: Callable[[], Iterable[int]]) -> None:
    """After it, no process can enter a setup."""

    def is_over() -> bool:
        try:
            fcntl.lockf(register(), fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return False
        return True

    _wind_up(family, is_over)


def _wind_up(candidates: Callable[[], Iterable[int]], is_over: Callable[[], bool]) -> None:
    began = time.monotonic()
    asked: dict[int, float] = {}
    while not is_over() and (now := time.monotonic()) < began + MOST_SECONDS:
        for pid in candidates():
            if is_taken(Role.HOLDING, pid) and not is_taken(Role.LEAVING, pid):
                with contextlib.suppress(OSError):
                    if pid not in asked:
                        asked[pid] = now
                        os.kill(pid, STOP)
                    elif now > asked[pid] + _SECONDS_TO_NOTICE:
                        os.kill(pid, signal.SIGKILL)  # It is stuck, so its stand-in must do it.
        time.sleep(0.005 + (now - began) / 20)
