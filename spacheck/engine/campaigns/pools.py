"""Where pieces run: the interface, and this machine's cores."""

import os
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from spacheck.core.case import Failure
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.job import Snapshot
from spacheck.engine.supervisor import Supervision, wait_for_news
from spacheck.errors import SpacheckError

_FRESH_STARTS = 2
# A target that does this to itself does it again on the same seed, and is then reported.
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "ended its worker")


class News(NamedTuple):
    number: int
    snapshot: Snapshot[Any]
    ended: bool


class Pool(ABC):
    capacity: int  # How many pieces may run at once.

    @abstractmethod
    def start(self, number: int, piece: PortableJob[Any]) -> None: ...

    @abstractmethod
    def wait(self) -> list[News]:
        """Returns within a moment, with news or without."""

    @abstractmethod
    def cancel(self, number: int) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class _Restarting(Supervision[Any]):
    """Starts afresh when its worker is killed, so that the loss leaves no trace in the result."""

    _fresh_starts = 0

    def _lost(self, failure: Failure) -> None:
        killed = any(sign in failure.message for sign in _FROM_OUTSIDE)
        if not killed or self._fresh_starts == _FRESH_STARTS:
            return super()._lost(failure)
        self.stop()
        self._fresh_starts += 1
        self.snapshot, self.incident = Snapshot(), None
        return self.start()


class LocalPool(Pool):
    """Each piece gets a new process, so that it owes nothing to the pieces before it."""

    def __init__(self, workers: int) -> None:
        self.capacity = workers
        self._running: dict[int, _Restarting] = {}

    def start(self, number: int, piece: PortableJob[Any]) -> None:
        self._running[number] = _Restarting(piece)
        try:
            self._running[number].start()
        except OSError as error:
            raise SpacheckError(f"cannot start a worker: {error}. Try fewer --workers") from None

    def wait(self) -> list[News]:
        wait_for_news(self._running.values())
        news = []
        for number, supervision in list(self._running.items()):
            supervision.step()
            news.append(News(number, supervision.snapshot, supervision.connection is None))
            if supervision.connection is None:
                del self._running[number]
        return news

    def cancel(self, number: int) -> None:
        if supervision := self._running.pop(number, None):
            supervision.stop()

    def close(self) -> None:
        for number in list(self._running):
            self.cancel(number)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
