"""A network given by positions and transmit powers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Self, TypeAlias

from spacheck.core.numbers import Number, exact
from spacheck.domains.spectrum.network import Network

Position: TypeAlias = tuple[Number, Number]

ROUNDED_GAINS = "The path loss is not even, so gains are rounded once to doubles."
_WORTH_ARRAYS = 100  # Bidders on one channel. The pairs among fewer cost less than loading numpy.
_MANY_DIGITS = Context(prec=50)


@dataclass(frozen=True)
class Station:
    power: Number
    transmitter: Position
    receivers: tuple[Position, ...] = ()


@dataclass(frozen=True, kw_only=True)
class GeometricNetwork(Network):
    path_loss: Number
    stations: tuple[Station, ...]
    primary: Station | None = None
    limit_positions: tuple[Position, ...] = ()

    def power(self, bidder: int) -> Number:
        return self.stations[bidder].power

    def select(self, bidders: Sequence[int]) -> Self:
        return replace(
            self,
            thresholds=tuple(self.thresholds[i] for i in bidders),
            stations=tuple(self.stations[i] for i in bidders),
        )

    @cached_property
    def float_error(self) -> float:
        # Far from the origin, a short distance is the difference of two rounded coordinates.
        sources = [*self.stations, *([self.primary] if self.primary else [])]
        places = [place for s in sources for place in (s.transmitter, *s.receivers)]
        places += self.limit_positions
        farthest = max([abs(float(c)) for place in places for c in place], default=0)
        return 1e-11 + 2e-15 * float(self.path_loss) * farthest

    @property
    def rounds_gains(self) -> bool:
        return self.path_loss % 2 != 0

    def _at_receivers(self, source: int | None, bidder: int, precise: bool) -> tuple[Any, ...]:
        station = self.primary if source is None else self.stations[source]
        receivers = self.stations[bidder].receivers
        if station is None:
            return (Fraction(0) if precise else 0.0,) * len(receivers)
        return self._arriving(station, receivers, precise)

    def _summed_at_receivers(
        self, members: Sequence[int], powers: Sequence[Number] | None
    ) -> Callable[[int], Sequence[float]] | None:
        if len(members) < _WORTH_ARRAYS:
            return None
        import numpy

        senders = [self.stations[j] for j in members]
        x, y = numpy.array([sender.transmitter for sender in senders], float).T
        watts = numpy.array([powers[j] if powers else self.power(j) for j in members], float)
        ids, half = numpy.array(members), float(self.path_loss) / 2

        def summed(bidder: int) -> list[float]:
            others = numpy.where(ids == bidder, 0, watts)
            receivers = self.stations[bidder].receivers
            squares = ((x - float(a)) ** 2 + (y - float(b)) ** 2 for a, b in receivers)
            return [float((others / numpy.maximum(1, each) ** half).sum()) for each in squares]

        return summed

    def _at_limits(self, source: int, precise: bool) -> tuple[Any, ...]:
        return self._arriving(self.stations[source], self.limit_positions, precise)

    def _arriving(
        self, source: Station, places: Sequence[Position], precise: bool
    ) -> tuple[Any, ...]:
        """Power over distance to the path-loss exponent, where no distance counts as below 1."""
        if precise:
            power = exact(source.power)
            return tuple(power * self._exact_gain(source.transmitter, place) for place in places)
        x, y = source.transmitter
        watts, half = float(source.power), float(self.path_loss) / 2
        return tuple([watts / max(1.0, (x - a) ** 2 + (y - b) ** 2) ** half for a, b in places])

    def _exact_gain(self, start: Position, end: Position) -> Fraction:
        squared = max(1, squared_distance(start, end))
        if not self.rounds_gains:
            return Fraction(1) / squared ** (int(self.path_loss) // 2)
        # Decimals, because the C library's pow() may round differently on another machine.
        gain = _MANY_DIGITS.power(_decimal(squared), _decimal(-exact(self.path_loss) / 2))
        return Fraction(float(gain))


def squared_distance(start: Position, end: Position) -> int | Fraction:
    x, y, a, b = (c if isinstance(c, int) else exact(c) for c in (*start, *end))
    return (x - a) ** 2 + (y - b) ** 2


def _decimal(value: int | Fraction) -> Decimal:
    return _MANY_DIGITS.divide(Decimal(value.numerator), Decimal(value.denominator))
