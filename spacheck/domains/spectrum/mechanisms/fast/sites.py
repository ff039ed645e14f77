"""A geometric market as numpy arrays, for callers that clear very many."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spacheck.domains.spectrum.files import MAX_CHANNELS, MAX_COORDINATE, MAX_PATH_LOSS
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station
from spacheck.domains.spectrum.mechanisms.fast.tables import Flags, Floats, Integers
from spacheck.errors import SpacheckError

# As in a market file. Within these bounds no received power overflows or vanishes.
_SMALLEST, _LARGEST, _LARGEST_THRESHOLD = 1e-100, 1e100, 1e30


@dataclass(frozen=True, kw_only=True, eq=False)
class Sites:
    """Everything but bids and demands. As in a file, a float stands for its shortest decimal."""

    channels: int
    path_loss: float
    noise: float
    transmitters: ArrayLike  # One row of x and y for each bidder.
    receivers: ArrayLike  # One row for each receiver: the first bidder's, then the second's...
    powers: ArrayLike  # One for each bidder, or one for all. So are the next two.
    thresholds: ArrayLike
    receiver_counts: ArrayLike = 1
    primary_transmitter: ArrayLike = (0, 0)
    primary_power: float = 0
    primary_channels: ArrayLike = ()
    limit_positions: ArrayLike = ()
    max_interference: ArrayLike = ()  # One for each limit, or one for all.

    def network(self) -> GeometricNetwork:
        """The same network as the rest of spacheck knows it."""
        sites = CheckedSites(self)
        receivers, ends = _pairs(sites.receivers), np.cumsum(sites.counts).tolist()
        rows = zip(sites.powers.tolist(), _pairs(sites.transmitters), [0, *ends], ends)
        return GeometricNetwork(
            channels=sites.channels,
            path_loss=sites.path_loss,
            noise=sites.noise,
            thresholds=tuple(sites.thresholds.tolist()),
            stations=tuple(Station(power, at, receivers[a:b]) for power, at, a, b in rows),
            primary=Station(sites.primary_power, _pairs(sites.primary_transmitter)[0]),
            primary_channels=tuple(np.flatnonzero(sites.shared).tolist()),
            limit_positions=_pairs(sites.limit_positions),
            max_interference=tuple(sites.max_interference.tolist()),
        )


class ArrayOutcome(NamedTuple):
    channels: Flags  # [bidder, channel]: whether the bidder has the channel.
    payments: Floats


class CheckedSites:
    """Raises SpacheckError, naming the field, for anything that a market file may not hold."""

    def __init__(self, sites: Sites) -> None:
        self.channels = int(whole_numbers(sites.channels, "channels", 1, 1, MAX_CHANNELS)[0])
        self.transmitters = _positions(sites.transmitters, "transmitters")
        size = len(self.transmitters)
        self.counts = whole_numbers(sites.receiver_counts, "receiver_counts", size, 1, 10**9)
        self.limit_positions = limits = _positions(sites.limit_positions, "limit_positions")
        used = _array(sites.primary_channels, "primary_channels")
        self.shared = np.zeros(self.channels, np.bool_)  # Whether the primary uses each channel.
        self.shared[whole_numbers(used, "primary_channels", used.size, 0, self.channels - 1)] = True
        self.path_loss = numbers(sites.path_loss, "path_loss", 1, _SMALLEST, MAX_PATH_LOSS).item()
        self.noise = watts(sites.noise, "noise", 1).item()
        self.receivers = _positions(sites.receivers, "receivers", int(self.counts.sum()))
        self.powers = numbers(sites.powers, "powers", size, _SMALLEST, _LARGEST)
        self.thresholds = thresholds(sites.thresholds, size)
        self.primary_transmitter = _positions([sites.primary_transmitter], "primary_transmitter", 1)
        self.primary_power = watts(sites.primary_power, "primary_power", 1).item()
        self.max_interference = watts(sites.max_interference, "max_interference", len(limits))


def numbers(value: Any, name: str, count: int, lowest: float, highest: float) -> Floats:
    array = _array(value, name)
    if array.ndim == 0:
        if lowest <= float(array) <= highest:
            return np.full(count, array)
        raise SpacheckError(f"{name}: must be from {lowest:g} to {highest:g}, found {array}")
    if array.shape != (count,):
        raise SpacheckError(f"{name}: expected one number or {count}, found shape {array.shape}")
    if count and not (lowest <= array.min() and array.max() <= highest):
        within = (lowest <= array) & (array <= highest)
        _refuse(array, within, name, f"from {lowest:g} to {highest:g}")
    return array


def whole_numbers(value: Any, name: str, count: int, lowest: int, highest: int) -> Integers:
    array = numbers(value, name, count, lowest, highest)
    whole = array.astype(np.int64)
    _refuse(array, whole == array, name, "a whole number")
    return whole


def watts(value: Any, name: str, count: int) -> Floats:
    array = numbers(value, name, count, 0, _LARGEST)
    _refuse(array, (array == 0) | (array >= _SMALLEST), name, f"0 or at least {_SMALLEST:g}")
    return array


def thresholds(value: Any, count: int) -> Floats:
    return numbers(value, "thresholds", count, _SMALLEST, _LARGEST_THRESHOLD)


def _positions(value: Any, name: str, count: int | None = None) -> Floats:
    array = _array(value, name)
    array = array.reshape(0, 2) if array.size == 0 else array
    if array.ndim != 2 or array.shape[1] != 2 or count not in (None, len(array)):
        rows = "rows" if count is None else f"{count} row(s)"
        raise SpacheckError(f"{name}: expected {rows} of x and y, found shape {array.shape}")
    _refuse(array, np.abs(array) <= MAX_COORDINATE, name, f"within ±{MAX_COORDINATE:g}")
    return array


def _array(value: Any, name: str) -> Floats:
    try:
        return np.asarray(value, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise SpacheckError(f"{name}: expected an array of numbers ({error})") from None


def _refuse(array: Floats, good: Flags, name: str, rule: str) -> None:
    if not good.all():
        index = tuple(np.argwhere(~good)[0])
        place = f"{name}[{index[0]}]" if array.size > 1 else name
        raise SpacheckError(f"{place}: must be {rule}, found {array[index]}")


def _pairs(positions: Floats) -> tuple[Position, ...]:
    return tuple(map(tuple, positions.tolist()))
