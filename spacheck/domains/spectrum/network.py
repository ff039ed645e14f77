"""Radio physics: who may share a channel (Eqs. 3 to 6), and each bidder's tolerance (Eq. 7).

Floats decide whatever they safely can. A sum close to its threshold is settled on fractions.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from spacheck.core.numbers import Number, exact

_MAX_REMEMBERED_GROUPS = 100_000
_MAX_REMEMBERED_MEMBERS = 200  # The powers among more would take gigabytes.


class Load(NamedTuple):
    """What one receiver, or one of the primary's limits, has to bear on a channel."""

    bidder: int | None  # None for a limit.
    place: int  # Which receiver of that bidder, or which limit.
    interference: Any  # At a receiver it includes noise and the primary's signal.
    allowed: Any


@dataclass(frozen=True, kw_only=True)
class Network(ABC):
    """Everything about a spectrum market except its bids and demands."""

    channels: int
    noise: Number
    thresholds: tuple[Number, ...]
    primary_channels: tuple[int, ...] = ()
    max_interference: tuple[Number, ...] = ()

    @abstractmethod
    def _at_receivers(self, source: int | None, bidder: int, precise: bool) -> tuple[Any, ...]:
        """The power from a bidder, or from the primary (None), at each of `bidder`'s receivers."""

    @abstractmethod
    def _at_limits(self, source: int, precise: bool) -> tuple[Any, ...]: ...

    def _summed_at_receivers(
        self, members: Sequence[int], powers: Sequence[Number] | None
    ) -> Callable[[int], Sequence[float]] | None:
        """A quicker way, if there is one, to what all the others send to a member's receivers."""
        return None

    @abstractmethod
    def power(self, bidder: int) -> Number: ...

    @abstractmethod
    def select(self, bidders: Sequence[int]) -> Self:
        """The network of just these bidders, in this order. A bidder may be repeated."""

    @property
    def float_error(self) -> float:
        """A bound on the relative error of a sum of received powers in floats."""
        return 1e-11

    @property
    def rounds_gains(self) -> bool:
        return False

    @property
    def size(self) -> int:
        return len(self.thresholds)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _received(self) -> dict[tuple[int | None, int, bool], tuple[Any, ...]]:
        return {}

    def received(self, source: int | None, bidder: int, precise: bool = False) -> tuple[Any, ...]:
        """Floats, or fractions if `precise`. A `source` of None is the primary."""
        key = source, bidder, precise
        powers = self._received.get(key)
        if powers is None:
            self._require_bidders([bidder] if source is None else [source, bidder])
            powers = self._received[key] = self._at_receivers(source, bidder, precise)
        return powers

    def at_limits(self, source: int, precise: bool = False) -> tuple[Any, ...]:
        key = source, -1, precise
        powers = self._received.get(key)
        if powers is None:
            self._require_bidders([source])
            powers = self._received[key] = self._at_limits(source, precise)
        return powers

    def _require_bidders(self, bidders: Iterable[int]) -> None:
        for bidder in bidders:
            if bidder not in range(self.size):
                raise IndexError(f"no bidder {bidder!r}: they count from 0 to {self.size - 1}")

    @cached_property
    def exact_tolerances(self) -> tuple[Fraction, ...]:
        """Eq. 7: the interference that each bidder's weakest receiver can bear."""
        noise = exact(self.noise)
        return tuple(
            min(self.received(i, i, True)) / exact(threshold) - noise
            for i, threshold in enumerate(self.thresholds)
        )

    @cached_property
    def tolerances(self) -> tuple[float, ...]:
        return tuple(map(float, self.exact_tolerances))

    def loads(
        self,
        group: Iterable[int],
        channel: int,
        *,
        precise: bool = False,
        powers: Sequence[Number] | None = None,
        at: Iterable[int] | None = None,
    ) -> Iterator[Load]:
        """Both sides of Eq. 6 at each receiver of the group, then of Eq. 3 at each limit.

        With `at`, only at those members' receivers.
        """
        number: Any = exact if precise else float
        members = sorted(group)
        shared = channel in self.primary_channels

        def scaled(source: int, arriving: tuple[Any, ...]) -> Sequence[Any]:
            if powers is None:
                return arriving
            share = number(powers[source]) / number(self.power(source))
            return [power * share for power in arriving]

        noise = number(self.noise)
        self._require_bidders(members[:1] + members[-1:])
        received = self.received if len(members) <= _MAX_REMEMBERED_MEMBERS else self._at_receivers
        summed = None if precise else self._summed_at_receivers(members, powers)
        for i in members if at is None else at:
            if summed:
                rows = [summed(i)]
            else:
                rows = [scaled(j, received(j, i, precise)) for j in members if j != i]
            if shared:
                rows.append(self.received(None, i, precise))
            threshold = number(self.thresholds[i])
            for place, signal in enumerate(scaled(i, self.received(i, i, precise))):
                yield Load(i, place, sum([row[place] for row in rows], noise), signal / threshold)
        if shared and self.max_interference:
            rows = [scaled(j, self.at_limits(j, precise)) for j in members]
            for place, limit in enumerate(self.max_interference):
                yield Load(None, place, sum([row[place] for row in rows]), number(limit))

    @cached_property
    def _answers(self) -> dict[int, dict[frozenset[int], bool]]:
        """Channels differ only in whether the primary uses them, so two tables serve them all."""
        free: dict[frozenset[int], bool] = {}
        shared: dict[frozenset[int], bool] = {}
        return {k: shared if k in self.primary_channels else free for k in range(self.channels)}

    def feasible(self, group: Iterable[int], channel: int) -> bool:
        """Whether these bidders can all transmit on the channel at once."""
        members = frozenset(group)
        try:
            answers = self._answers[channel]
        except KeyError:
            last = self.channels - 1
            raise IndexError(f"no channel {channel!r}: they count from 0 to {last}") from None
        answer = answers.get(members)
        if answer is None:
            if len(answers) > _MAX_REMEMBERED_GROUPS:
                answers.clear()
            answer = answers[members] = self._decide(members, channel)
        return answer

    def _decide(self, members: frozenset[int], channel: int) -> bool:
        error = self.float_error
        close = set()
        for bidder, _, interference, allowed in self.loads(members, channel):
            if interference > allowed * (1 - error):
                if interference > allowed * (1 + error):
                    return False
                close.add(bidder)
        if not close:
            return True
        at = [bidder for bidder in close if bidder is not None]
        loads = self.loads(members, channel, precise=True, at=at)
        return all(load.interference <= load.allowed for load in loads)

    @property
    def channel_kinds(self) -> list[int]:
        """One free channel and one of the primary's, where they exist."""
        kinds = {k in self.primary_channels: k for k in reversed(range(self.channels))}
        return sorted(kinds.values())
