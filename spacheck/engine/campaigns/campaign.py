"""Hands out pieces in order, keeps what is finished, and knows when to stop."""

import contextlib
import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Generic

from spacheck.core.numbers import counted
from spacheck.engine.budget import Workers
from spacheck.engine.campaigns.checkpoints import Checkpoints
from spacheck.engine.campaigns.pools import LocalPool, News, Pool, cores
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.job import Product, Snapshot
from spacheck.errors import SpacheckError

_log = logging.getLogger("spacheck")


@dataclass
class Campaign(Generic[Product]):
    workers: Workers
    checkpoints: Checkpoints
    deadline: float = math.inf
    # Whether a finished piece makes all later ones pointless. One with an error always does.
    is_last: Callable[[Snapshot[Product]], bool] = lambda piece: False
    # Whether a finished piece would be the same if it ran again.
    is_final: Callable[[Snapshot[Product]], bool] = lambda piece: True

    interrupted: bool = False
    error: str | None = None  # Of the campaign itself, as opposed to one of its pieces.
    resumed: int = 0
    _pieces: dict[int, Snapshot[Product]] = field(default_factory=dict)
    _running: dict[int, PortableJob[Product]] = field(default_factory=dict)
    _last: float = math.inf

    @property
    def pieces(self) -> dict[int, Snapshot[Product]]:
        """By number, in order. Those after the last are left out, however early they finished."""
        return {n: self._pieces[n] for n in sorted(self._pieces) if n <= self._last}

    @property
    def errors(self) -> tuple[str, ...]:
        errors = [error for piece in self.pieces.values() for error in piece.errors]
        return tuple(dict.fromkeys([*errors, *filter(None, [self.error])]))

    def run(
        self, jobs: Iterable[PortableJob[Product]], on_tick: Callable[[], None] = lambda: None
    ) -> None:
        """Ctrl-C and errors end it without an exception, as the pieces so far are of value."""
        numbered = enumerate(jobs)
        try:
            with contextlib.closing(self._open_pool()) as pool:
                self._hand_out(pool, numbered)
                if self.resumed:
                    done = counted(self.resumed, "finished piece")
                    _log.warning(f"spacheck: resuming after {done}")
                while self._running and time.monotonic() < self.deadline:
                    for news in pool.wait():
                        self._take(news)
                    self._hand_out(pool, numbered)
                    on_tick()
        except KeyboardInterrupt:
            self.interrupted = True
        except SpacheckError as error:
            self.error = str(error)

    def complete(self) -> None:
        """Call it once the result is safe."""
        if not self.interrupted and not self.errors:
            self.checkpoints.remove()

    def _open_pool(self) -> Pool:
        count, scheduler = self.workers.count, self.workers.scheduler
        if scheduler is None:
            return LocalPool(count or cores())
        from spacheck.engine.campaigns.cluster import ClusterPool

        return ClusterPool(scheduler, count, self.deadline - time.monotonic())

    def _hand_out(self, pool: Pool, jobs: Iterator[tuple[int, PortableJob[Product]]]) -> None:
        for number in [n for n in self._running if n > self._last]:
            pool.cancel(number)
            del self._running[number]
        while len(self._running) < pool.capacity and math.isinf(self._last):
            number, job = next(jobs, (0, None))
            if job is None:
                return
            if stored := self.checkpoints.load(job):
                self.resumed += 1
                self._record(number, stored)
            else:
                self._running[number] = job
                pool.start(number, job)

    def _take(self, news: News) -> None:
        number, piece, ended = news
        job = self._running[number]
        if piece.inputs:
            self.checkpoints.files.require_same_target(piece.inputs, job.specs[0].directory)
        if not ended:
            self._pieces[number] = piece
            return
        self._record(number, piece)
        del self._running[number]
        if piece.finished and self.is_final(piece):
            self.checkpoints.save(job, piece)

    def _record(self, number: int, piece: Snapshot[Product]) -> None:
        self._pieces[number] = piece
        if piece.errors or self.is_last(piece):
            self._last = min(self._last, number)
