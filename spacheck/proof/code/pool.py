"""Runs each job in a fresh fork, so that no result depends on how the jobs were shared out."""

import contextlib
import gc
import os
import signal
import time
import traceback
import warnings
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NamedTuple

import psutil


class OutOfTime(Exception):
    pass


class Died(NamedTuple):
    cause: str
    crashed: bool = False  # By a fault of the prover's own.


def _start(job: Callable[[], Any]) -> tuple[Connection, int]:
    reader, writer = Pipe(duplex=False)
    if pid := os.fork():
        writer.close()
        return reader, pid
    try:
        reader.close()
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        # Silenced, not filtered: a target may have made warnings into errors.
        warnings.showwarning = lambda *arguments, **options: None
        gc.callbacks.clear()
        gc.freeze()
        gc.set_threshold(50_000)  # Nearly everything that a job makes is kept.
        try:
            writer.send(job())
        except BaseException as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            what = f"{type(error).__name__} in {frame.name}: {error}".splitlines()[0]
            writer.send(Died(f"the solver crashed, which is a bug in spacheck: {what}", True))
    finally:
        os._exit(0)


def _finish(reader: Connection, pid: int) -> Any:
    try:
        result = reader.recv()
    except (EOFError, OSError):
        result = None
    reader.close()
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if result is not None:
        return result
    if status == -signal.SIGALRM:
        return Died("a run on symbols did not end")
    if status == -signal.SIGPROF:
        return Died("z3 did not answer; products and quotients of unknown amounts are hard for it")
    return Died(f"a run on symbols ended its process, with status {status}")


def _stop(reader: Connection, pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        process.suspend()  # So that it starts no more.
        for member in [*process.children(recursive=True), process]:
            with contextlib.suppress(psutil.Error):
                member.kill()
    reader.close()
    os.waitpid(pid, 0)


def in_order(
    jobs: Iterable[Callable[[], Any]], workers: int, deadline: float
) -> Generator[Any, None, None]:
    """Each job's result, or Died. Closing the generator ends the jobs that still run."""
    waiting = enumerate(jobs)
    running: dict[Any, tuple[int, int]] = {}
    finished: dict[int, Any] = {}
    given = 0
    try:
        while True:
            while given in finished:
                yield finished.pop(given)
                given += 1
            while len(running) < max(1, workers) and (item := next(waiting, None)):
                reader, pid = _start(item[1])
                running[reader] = item[0], pid
            if not running:
                return
            if (remaining := deadline - time.monotonic()) <= 0:
                raise OutOfTime
            for ready in wait(list(running), min(remaining, 3600)):
                index, pid = running.pop(ready)
                finished[index] = _finish(ready, pid)  # type: ignore[arg-type]
    finally:
        for reader, (_, pid) in running.items():
            _stop(reader, pid)
