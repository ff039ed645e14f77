"""Exact answers for the kernels, when a load is too close to its threshold for shares to tell."""

import ctypes
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

import numpy as np

from spacheck.core.numbers import exact
from spacheck.domains.spectrum.mechanisms.fast.radio import Radio
from spacheck.domains.spectrum.mechanisms.fast.tables import Integers

_PROCEDURE = ctypes.CFUNCTYPE(None)
_MAX_REMEMBERED_BYTES = 50_000_000


class CloseCalls:
    """`order` and `places` turn the kernels' numbers for bidders and places into the radio's."""

    def __init__(self, radio: Radio, order: Integers, places: Integers) -> None:
        self._radio, self._order, self._places = radio, order, places
        self._sources = order
        self.question = np.zeros(4 + len(order), np.int64)
        self._answers: dict[tuple[int, bool, bytes], bool] = {}
        self._remembered_bytes = 0
        self._rooms: dict[tuple[int, bool], Fraction] = {}
        # Sources known to leave a place no room at all.
        self._filling: dict[tuple[int, bool], Counter[int]] = {}
        self._failure: BaseException | None = None

    @contextmanager
    def listening(self) -> Iterator[int]:
        """Gives the address to call. What goes wrong in a call is raised here, Ctrl-C included."""
        procedure = _PROCEDURE(self._answer)
        try:
            # ctypes.cast would make a cycle, and keep the radio alive until the next collection.
            yield ctypes.c_size_t.from_address(ctypes.addressof(procedure)).value
        except InterruptedError:
            # Only a signal can strike before `_answer` has entered its `try`.
            raise self._failure or KeyboardInterrupt from None

    def _answer(self) -> None:
        try:
            place, channel, count = self.question[1:4].tolist()
            shared = bool(self._radio.shared[channel])
            sources = self._sources[self.question[4 : 4 + count]]
            sources.sort()
            key = place, shared, sources.tobytes()
            if key not in self._answers:
                self._make_space(sources.nbytes + 200)
                self._answers[key] = self._bears(self._places.item(place), shared, sources)
            self.question[0] = self._answers[key]
        except BaseException as failure:  # ctypes would print it and carry on.
            self._failure = failure

    def _make_space(self, size: int) -> None:
        self._remembered_bytes += size
        if self._remembered_bytes > _MAX_REMEMBERED_BYTES:
            self._answers.clear()
            self._remembered_bytes = size

    def _bears(self, place: int, shared: bool, sources: Integers) -> bool:
        filling = self._filling.get((place, shared))
        if filling is not None and _has_more_than(sources.tolist(), filling):
            return False
        powers, errors = self._radio.arriving(sources, place)
        errors += powers * (1e-15 * len(sources))  # For summing them.
        room, room_error = self._radio.room(place, shared)
        margin = room - float(powers.sum())
        if abs(margin) > room_error + float(errors.sum()):
            return margin > 0
        # Crowds at one site ask the same question in many ways. From now on, they count as one.
        self._sources = self._radio.twins[self._order]
        weakest_first = np.argsort(powers)
        rests = np.cumsum(powers[weakest_first]), np.cumsum(errors[weakest_first])
        terms = zip(sources[weakest_first].tolist(), rests[0].tolist(), rests[1].tolist())
        return self._bears_exactly(place, shared, list(terms))

    def _bears_exactly(
        self, place: int, shared: bool, terms: list[tuple[int, float, float]]
    ) -> bool:
        """Takes the strongest sources exactly, until floats can tell whether the rest fit.

        A term is a source, the power of it and all weaker ones, and the error of that sum.
        """
        left, taken = self._exact_room(place, shared), Counter[int]()
        for source, rest, error in reversed(terms):
            if left <= 0:
                self._filling[place, shared] = taken
                return False
            if abs(float(left) - rest) > error:
                return float(left) > rest
            left -= self._exact_power(source, place)
            taken[source] += 1
        return left >= 0

    def _exact_room(self, place: int, shared: bool) -> Fraction:
        """What the place can bear from other bidders."""
        if (place, shared) not in self._rooms:
            radio, network = self._radio, self._radio.network
            if place >= len(radio.owners):
                room = exact(network.max_interference[place - len(radio.owners)])
            else:
                owner = int(radio.owners[place])
                room = self._exact_power(owner, place) / exact(network.thresholds[owner])
                room -= exact(network.noise) + (self._exact_power(None, place) if shared else 0)
            self._rooms[place, shared] = room
        return self._rooms[place, shared]

    def _exact_power(self, source: int | None, place: int) -> Fraction:
        radio, power = self._radio, Fraction()
        if place < len(radio.owners):
            owner = int(radio.owners[place])
            power = radio.network.received(source, owner, True)[place - radio.starts[owner]]
        elif source is not None:
            power = radio.network.at_limits(source, True)[place - len(radio.owners)]
        return power


def _has_more_than(sources: list[int], part: Counter[int]) -> bool:
    """The kernels name only sources whose power is above 0, so one more is too many."""
    return len(sources) > part.total() and all(sources.count(s) >= n for s, n in part.items())
