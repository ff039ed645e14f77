"""Runs edited code in a throwaway process, which is kept from changing anything outside itself.

This guards against accidents, such as an edit that swaps two file names. It is no sandbox.
"""

import contextlib
import os
import pickle
import resource
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from spacheck.targets import holders
from spacheck.targets.fixtures import leave_all

T = TypeVar("T")

_MORE_MEMORY = 2**29
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
_OUTWARD = ("os.", "shutil.", "socket.", "subprocess.", "sqlite3.", "ctypes.", "_thread.", "mmap.")
_READING = ("os.listdir", "os.scandir", "os.walk")


class TooLong(BaseException):
    """Ends a call that an edit has sent into a loop."""


def apart(work: Callable[[], Iterator[T]], deadline: float) -> Iterator[T]:
    """What `work` yields in a child process, until it ends, dies, or the time is up."""
    reading, writing = os.pipe()
    holders.register()
    if not (child := os.fork()):
        try:
            _detach(writing)
            for value in work():
                data = pickle.dumps(value)
                data = len(data).to_bytes(8, "big") + data
                while data:
                    data = data[os.write(writing, data) :]
        finally:
            try:
                leave_all()
            finally:
                os._exit(0)
    os.close(writing)
    received = b""
    try:
        while select.select([reading], [], [], max(0, deadline - time.monotonic()))[0]:
            if not (chunk := os.read(reading, 2**20)):
                break
            received += chunk
            while len(received) >= (end := 8 + int.from_bytes(received[:8], "big")):
                yield pickle.loads(received[8:end])
                received = received[end:]
    finally:
        holders.wind_up(child)
        os.close(reading)
        with contextlib.suppress(OSError):  # The target may have had its children reaped for it.
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


_kept: list[int] = []


def _detach(pipe: int) -> None:
    _kept.append(pipe)
    sys.stdout = sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115
    sys.tracebacklimit = 0  # Most edits crash, and a traceback takes longer than a call.
    warnings.simplefilter("ignore")
    for alarm in (signal.SIGVTALRM, signal.SIGALRM):
        signal.signal(alarm, _interrupt)


def confine() -> None:
    """From now on no file is written, no program is run, and no connection is made or used."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/dev/fd")):  # noqa: PTH208
        if descriptor not in (nowhere, *_kept):
            os.dup2(nowhere, descriptor)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = {resource.RLIMIT_FSIZE: 0, resource.RLIMIT_CORE: 0}
    with contextlib.suppress(OSError):
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        limits[resource.RLIMIT_AS] = pages * resource.getpagesize() + _MORE_MEMORY
    for name, most in limits.items():
        with contextlib.suppress(ValueError):  # It is lower already.
            resource.setrlimit(name, (most, most))
    sys.addaudithook(_refuse_outward)


def _refuse_outward(event: str, arguments: tuple[Any, ...]) -> None:
    writes = event == "open" and arguments[2] & _WRITING
    if writes or (event.startswith(_OUTWARD) and event not in _READING):
        raise PermissionError(f"edited code may not use {event}")


def _interrupt(*_: object) -> None:
    raise TooLong


@contextlib.contextmanager
def within_cpu(seconds: float) -> Iterator[None]:
    """For work that is `apart`. Raises TooLong, again and again in case it is caught."""
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
    signal.setitimer(signal.ITIMER_REAL, 1 + 4 * seconds, seconds)  # A call may wait, too.
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.setitimer(signal.ITIMER_REAL, 0)
