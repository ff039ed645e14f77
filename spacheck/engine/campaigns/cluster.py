"""Pieces on a dask.distributed cluster. The scheduler runs a lost worker's pieces again."""

import contextlib
import logging
import pickle
import time
import uuid
from asyncio import CancelledError
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from spacheck.engine.campaigns.pools import LocalPool, News, Pool
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.inputs import own_source
from spacheck.engine.job import Snapshot
from spacheck.engine.supervisor import LOOK_EVERY
from spacheck.errors import SpacheckError

_TOPIC = "spacheck"
_ANSWER_WITHIN = 10.0
_WORKERS_WITHIN = 60.0
_COUNT_EVERY = 1.0
_TELL_EVERY = 2.0


def _distributed() -> Any:
    try:
        return import_module("distributed")
    except ImportError as error:
        raise SpacheckError(
            f"--scheduler needs dask.distributed ({error}). "
            'Install it with: pip install "spacheck[cluster]"'
        ) from None


def _is_news(record: logging.LogRecord) -> bool:
    """Closing a client whose scheduler has gone logs a traceback, beside our own message."""
    return not (record.exc_info and isinstance(record.exc_info[1], CancelledError))


class ClusterPool(Pool):
    def __init__(self, address: str, workers: int | None, seconds: float) -> None:
        self._address, self._most, self._source = address, workers, own_source()
        self._prefix = f"spacheck-{uuid.uuid4().hex}-"
        self._futures: dict[int, Any] = {}
        self._told: dict[str, bytes] = {}
        self._patience = max(0.5, min(_ANSWER_WITHIN, seconds / 2))
        distributed = _distributed()
        logging.getLogger("distributed.client").addFilter(_is_news)
        with self._talking():
            self._client = distributed.Client(
                address, timeout=self._patience, set_as_default=False, name="spacheck"
            )
        try:
            with self._talking():
                self._client.subscribe_topic(_TOPIC, self._hear)
                # Deadlines travel on the scheduler's clock, to which each worker knows its offset.
                self._clock_offset = self._client.run_on_scheduler(time.time) - time.monotonic()
            self._staffed = time.monotonic()
            self._count_threads()
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = str(error) or "it does not answer"
            raise SpacheckError(f"--scheduler {self._address}: {cause}") from None

    def _hear(self, event: tuple[float, Any]) -> None:
        key, snapshot = event[1]
        if key.startswith(self._prefix):
            self._told[key] = snapshot

    def _count_threads(self) -> None:
        with self._talking():
            threads = sum(self._client.nthreads(callback_timeout=self._patience).values())
            self.capacity = max(1, min(threads, self._most or threads))
            self._counted = time.monotonic()
            self._staffed = self._counted if threads else self._staffed
            if self._counted > self._staffed + _WORKERS_WITHIN:
                raise SpacheckError(f"it has had no workers for {_WORKERS_WITHIN:g} s")

    def start(self, number: int, piece: PortableJob[Any]) -> None:
        arguments = self._source, pickle.dumps(piece), self._clock_offset
        with self._talking():
            self._futures[number] = self._client.submit(
                run_on_worker, *arguments, key=f"{self._prefix}{number}", priority=-number
            )

    def wait(self) -> list[News]:
        time.sleep(LOOK_EVERY)
        if time.monotonic() > self._counted + _COUNT_EVERY:
            self._count_threads()
        news = []
        for number, future in list(self._futures.items()):
            told = self._told.pop(future.key, None)
            ended = future.status in ("finished", "error", "cancelled")
            if ended and (snapshot := self._get(future)):
                news.append(News(number, snapshot, True))
                del self._futures[number]
            elif told:
                news.append(News(number, pickle.loads(told), False))
        return news

    def _get(self, future: Any) -> Snapshot[Any] | None:
        """None if its worker has just been lost with the result, which is then worked out again."""
        with self._talking(), contextlib.suppress(TimeoutError):
            snapshot: Snapshot[Any] = pickle.loads(future.result(timeout=self._patience))
            return snapshot
        return None

    def cancel(self, number: int) -> None:
        if future := self._futures.pop(number, None):
            future.release()

    def close(self) -> None:
        """The scheduler then cancels whatever this client still has running."""
        with contextlib.suppress(Exception):
            self._client.close(timeout=min(2.0, self._patience))


def run_on_worker(source: str, pickled: bytes, clock_offset: float) -> bytes:
    """Supervises one piece, in a thread of a Dask worker, for as long as someone wants it."""
    worker = _distributed().get_worker()
    if source != own_source():
        raise SpacheckError(f"the worker {worker.address} has another version of spacheck")
    key = worker.get_current_task()
    own_offset = time.time() + worker.scheduler_delay - time.monotonic()
    pool, told = LocalPool(1), 0.0
    known = 0  # Facts: a new one, such as a violation, is told at once.
    with contextlib.closing(pool):
        pool.start(0, pickle.loads(pickled).moved(clock_offset - own_offset))
        while _is_wanted(worker, key):
            ((_, snapshot, ended),) = pool.wait()
            if ended:
                return pickle.dumps(snapshot)
            if len(snapshot.evidence) != known or time.monotonic() > told + _TELL_EVERY:
                told, known = time.monotonic(), len(snapshot.evidence)
                worker.log_event(_TOPIC, (key, pickle.dumps(snapshot)))
    # Not an error: if the piece is wanted again by now, the scheduler finds it another worker.
    raise _distributed().Reschedule


def _is_wanted(worker: Any, key: str) -> bool:
    task = worker.state.tasks.get(key)
    leaving = worker.status.name in ("closing", "closed", "failed")
    return task is not None and task.state != "cancelled" and not leaving
