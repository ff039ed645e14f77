"""Where pieces run: the interface, and this machine's cores."""

import os
import select
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from spacheck.engine.campaigns.piece import Attempt, Part, Piece
from spacheck.errors import SpacheckError

LOOK_EVERY = 0.04
_MOST_WORKERS = 1024


class News(NamedTuple):
    number: int
    part: Part
    ended: bool


class Pool(ABC):
    @property
    @abstractmethod
    def capacity(self) -> int: ...

    @abstractmethod
    def start(self, number: int, piece: Piece) -> None: ...

    @abstractmethod
    def wait(self) -> list[News]:
        """Returns within a moment, with news or without."""

    @abstractmethod
    def cancel(self, number: int) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class LocalPool(Pool):
    """Each piece gets a new process, so that it owes nothing to the pieces before it."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._attempts: dict[int, Attempt] = {}

    @property
    def capacity(self) -> int:
        return self._workers

    def start(self, number: int, piece: Piece) -> None:
        self._attempts[number] = attempt = Attempt(piece)
        try:
            attempt.start()
        except OSError as error:
            raise SpacheckError(f"cannot start a worker: {error}. Try fewer --workers") from None

    def wait(self) -> list[News]:
        poll = select.poll()
        for attempt in self._attempts.values():
            for descriptor in attempt.connection.descriptors if attempt.connection else ():
                poll.register(descriptor, select.POLLIN)
        poll.poll(1000 * LOOK_EVERY)
        news = []
        for number, attempt in list(self._attempts.items()):
            attempt.step()
            news.append(News(number, attempt.part, attempt.connection is None))
            if attempt.connection is None:
                del self._attempts[number]
        return news

    def cancel(self, number: int) -> None:
        if attempt := self._attempts.pop(number, None):
            attempt.stop()

    def close(self) -> None:
        for number in list(self._attempts):
            self.cancel(number)


@dataclass(frozen=True)
class Venue:
    """With a scheduler, `workers` caps the pieces that run there at once."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        workers, scheduler = self.workers, self.scheduler
        if workers is not None and (type(workers) is not int or not 1 <= workers <= _MOST_WORKERS):
            raise SpacheckError(
                f"workers must be a whole number from 1 to {_MOST_WORKERS}, not {workers!r}"
            )
        if scheduler is not None and not (isinstance(scheduler, str) and ":" in scheduler):
            raise SpacheckError(
                f"the scheduler must be an address such as tcp://HOST:8786, not {scheduler!r}"
            )

    def open(self, deadline: float) -> Pool:
        if self.scheduler is None:
            return LocalPool(self.workers or cores())
        from spacheck.engine.campaigns.cluster import ClusterPool

        return ClusterPool(self.scheduler, self.workers, deadline - time.monotonic())


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
