"""Hands out pieces in order, keeps what is finished, and knows when to stop."""

import contextlib
import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from spacheck.core.numbers import counted
from spacheck.engine.campaigns.checkpoints import Checkpoints
from spacheck.engine.campaigns.piece import Part, Piece
from spacheck.engine.campaigns.pools import News, Pool, Venue
from spacheck.errors import SpacheckError

_log = logging.getLogger("spacheck")


@dataclass
class Campaign:
    venue: Venue
    checkpoints: Checkpoints
    deadline: float = math.inf
    # Whether a finished part makes all later pieces pointless. One with an error always does.
    is_last: Callable[[Part], bool] = lambda part: False
    # Whether a finished part would be the same if it ran again.
    is_final: Callable[[Part], bool] = lambda part: True
    on_tick: Callable[[], None] = lambda: None

    interrupted: bool = False
    error: str | None = None  # Of the campaign itself, as opposed to one of its pieces.
    resumed: int = 0
    _parts: dict[int, Part] = field(default_factory=dict)
    _running: dict[int, Piece] = field(default_factory=dict)
    _last: float = math.inf

    @property
    def parts(self) -> dict[int, Part]:
        """By number, in order. Those after the last are left out, however early they finished."""
        return {n: self._parts[n] for n in sorted(self._parts) if n <= self._last}

    @property
    def errors(self) -> tuple[str, ...]:
        errors = [error for part in self.parts.values() for error in part.report.errors]
        return tuple(dict.fromkeys([*errors, *filter(None, [self.error])]))

    def run(self, pieces: Iterable[Piece]) -> None:
        """Ctrl-C and errors end it without an exception, as the parts so far are of value."""
        try:
            with contextlib.closing(self.venue.open(self.deadline)) as pool:
                self._work(pool, enumerate(pieces))
        except KeyboardInterrupt:
            self.interrupted = True
        except SpacheckError as error:
            self.error = str(error)

    def complete(self) -> None:
        """Call it once the result is safe."""
        if not self.interrupted and not self.errors:
            self.checkpoints.remove()

    def _work(self, pool: Pool, pieces: Iterator[tuple[int, Piece]]) -> None:
        self._hand_out(pool, pieces)
        if self.resumed:
            _log.warning(f"spacheck: resuming after {counted(self.resumed, 'finished piece')}")
        while self._running and time.monotonic() < self.deadline:
            for news in pool.wait():
                self._take(news)
            for number in [n for n in self._running if n > self._last]:
                pool.cancel(number)
                del self._running[number]
            self._hand_out(pool, pieces)
            self.on_tick()

    def _hand_out(self, pool: Pool, pieces: Iterator[tuple[int, Piece]]) -> None:
        while len(self._running) < pool.capacity and math.isinf(self._last):
            number, piece = next(pieces, (0, None))
            if piece is None:
                return
            if stored := self.checkpoints.load(piece):
                self.resumed += 1
                self._record(number, stored)
            else:
                self._running[number] = piece
                pool.start(number, piece)

    def _take(self, news: News) -> None:
        number, part, ended = news
        piece = self._running[number]
        self.checkpoints.files.require_same_target(part.inputs, piece.spec.directory)
        if not ended:
            self._parts[number] = part
            return
        self._record(number, part)
        del self._running[number]
        if part.finished and not part.report.errors and self.is_final(part):
            self.checkpoints.save(piece, part)

    def _record(self, number: int, part: Part) -> None:
        self._parts[number] = part
        if part.report.errors or self.is_last(part):
            self._last = min(self._last, number)
