"""Either form of network as floats, with a bound on their error.

Places are numbered as given here: each bidder's receivers in turn, then the primary's limits.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np

from spacheck.core.numbers import exact
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.measured import MeasuredNetwork
from spacheck.domains.spectrum.mechanisms.fast.limits import require_within_limit
from spacheck.domains.spectrum.mechanisms.fast.sites import CheckedSites, Sites, thresholds, watts
from spacheck.domains.spectrum.mechanisms.fast.tables import Flags, Floats, Integers
from spacheck.domains.spectrum.network import Network
from spacheck.errors import SpacheckError

# Relative. Covers rounding the inputs, the path-loss exponent among them, and the arithmetic.
_ARITHMETIC_ERROR = 1e-13
# Rounding four coordinates moves a distance by under 3.2e-16 times the largest of them.
_COORDINATE_ERROR = 5e-16


class Radio(ABC):
    noise: float
    shared: Flags  # [channel]: whether the primary uses it.
    counts: Integers  # [bidder]: how many receivers it has.
    allowed: Floats  # [place]: the most that it can bear, noise included.
    from_primary: Floats  # [receiver]
    error: float  # A bound on the relative error of `allowed`, and of any power that it can bear.
    allowed_error: Floats  # [receiver]: a bound for `allowed` alone,
    primary_error: Floats  # and for `from_primary`.

    def __init__(self, counts: Integers, network: Callable[[], Network]) -> None:
        self.counts = counts
        self.starts = np.cumsum(counts) - counts
        self.owners = np.repeat(np.arange(len(counts)), counts)
        self._network = network

    @cached_property
    def network(self) -> Network:
        """The exact network. Most markets are cleared without it."""
        return self._network()

    @cached_property
    def twins(self) -> Integers:
        """For each bidder, one that is known to deliver exactly the same power everywhere."""
        if not isinstance(self.network, GeometricNetwork):
            return np.arange(len(self.counts))
        # As fractions, because the float 0.1 stands for 1/10 but equals another fraction.
        sites = [tuple(map(exact, (s.power, *s.transmitter))) for s in self.network.stations]
        first: dict[tuple[Fraction, ...], int] = {}
        return np.array([first.setdefault(site, i) for i, site in enumerate(sites)])

    def room(self, place: int, shared: bool) -> tuple[float, float]:
        """What the place can bear from other bidders, and a bound on the error of that."""
        allowed = self.allowed.item(place)
        if place >= len(self.owners):
            return allowed, allowed * _ARITHMETIC_ERROR
        primary = self.from_primary.item(place) if shared else 0.0
        error = (allowed + self.noise) * self.allowed_error.item(place)
        return allowed - self.noise - primary, error + primary * self.primary_error.item(place)

    @abstractmethod
    def arriving(self, sources: Integers, place: int) -> tuple[Floats, Floats]:
        """The power from each source, and a bound on its error, both in watts."""


class GeometricRadio(Radio):
    def __init__(self, sites: CheckedSites, network: Callable[[], Network]) -> None:
        size, limits = len(sites.powers), len(sites.limit_positions)
        require_within_limit(size, len(sites.receivers) + limits, sites.channels)
        super().__init__(sites.counts, network)
        self.noise, self.shared, self.path_loss = sites.noise, sites.shared, sites.path_loss
        self.sources = np.vstack([sites.transmitters.T, sites.powers])
        self.positions = np.concatenate([sites.receivers.T, sites.limit_positions.T], axis=1)
        receivers, primary = self.positions[:, : len(self.owners)], sites.primary_transmitter.T
        own = self.sources.take(self.owners, axis=1)
        links = _squared_distances(own, receivers)
        bearable = own[2] / self._loss(links) / sites.thresholds[self.owners]
        self.allowed = np.concatenate([bearable, sites.max_interference])
        to_primary = _squared_distances(primary, receivers)
        self.from_primary = sites.primary_power / self._loss(to_primary)
        farthest = max(np.abs(xy).max(initial=0) for xy in (own[:2], self.positions, primary))
        self._drift = _COORDINATE_ERROR * farthest * sites.path_loss
        self.allowed_error, self.primary_error = self._error(links), self._error(to_primary)
        self.error = self._bearable_error(float(sites.powers.min(initial=1e100)))

    def arriving(self, sources: Integers, place: int) -> tuple[Floats, Floats]:
        chosen = self.sources.take(sources, axis=1)
        squared = _squared_distances(chosen, self.positions[:, place])
        powers = chosen[2] / self._loss(squared)
        return powers, powers * self._error(squared)

    def load_errors(self) -> Floats:
        """For each place, bounds the relative error of a bearable load over `allowed`."""
        # A transmitter nearer than `closest` overloads the place, whatever its error.
        weakest = self.sources[2].min()
        ratios = math.log(weakest / 4) - np.log(np.maximum(self.allowed, 1e-280))
        closest = np.exp(np.clip(ratios / self.path_loss, 0, 20))
        errors: Floats = 2 * _ARITHMETIC_ERROR + self._drift / closest
        at_receivers = errors[: len(self.owners)]
        at_receivers[:] = np.maximum(at_receivers, self.primary_error) + self.allowed_error
        return errors

    def _bearable_error(self, weakest: float) -> float:
        """A transmitter much nearer than `closest` overloads any place, whatever its error."""
        ratio = weakest / (4 * float(self.allowed.max(initial=1e-100)))
        closest = math.exp(min(20, math.log(ratio) / self.path_loss)) if ratio > 1 else 1
        others = max(self.allowed_error.max(initial=0), self.primary_error.max(initial=0))
        return float(max(others, _ARITHMETIC_ERROR + 2 * self._drift / closest))

    def _loss(self, squared: Floats) -> Floats:
        return squared ** (self.path_loss / 2)

    def _error(self, squared: Floats) -> Floats:
        error: Floats = _ARITHMETIC_ERROR + self._drift / np.sqrt(squared)
        return error


class MeasuredRadio(Radio):
    def __init__(self, network: MeasuredNetwork) -> None:
        receivers = [receiver for own in network.receivers for receiver in own]
        self.rows = [receiver.from_bidders for receiver in receivers] + [*network.limit_exposure]
        require_within_limit(network.size, len(self.rows), network.channels, measured=True)
        counts = np.array([len(own) for own in network.receivers], np.int64)
        super().__init__(counts, lambda: network)
        self.noise = watts(network.noise, "noise", 1).item()
        self.shared = np.isin(np.arange(network.channels), network.primary_channels)
        signals = [row[owner] for row, owner in zip(self.rows, self.owners.tolist())]
        needed = thresholds(network.thresholds, network.size)[self.owners]
        limits = watts(network.max_interference, "max_interference", len(network.limit_exposure))
        self.allowed = np.concatenate([np.array(signals, float) / needed, limits])
        from_primary = [receiver.from_primary for receiver in receivers]
        self.from_primary = watts(from_primary, "from_primary", len(receivers))
        self.error = _ARITHMETIC_ERROR
        self.allowed_error = self.primary_error = np.full(len(receivers), _ARITHMETIC_ERROR)

    def arriving(self, sources: Integers, place: int) -> tuple[Floats, Floats]:
        row = self.rows[place]
        powers = np.array([row[source] for source in sources.tolist()], float)
        return powers, powers * _ARITHMETIC_ERROR


def radio_of(network: Network) -> Radio:
    if isinstance(network, MeasuredNetwork):
        return MeasuredRadio(network)
    if isinstance(network, GeometricNetwork):
        return GeometricRadio(CheckedSites(_sites_of(network)), lambda: network)
    raise SpacheckError("the fast engine needs a network in geometric or measured form")


def _sites_of(network: GeometricNetwork) -> Sites:
    """Each number is rounded to a float. Exact decisions go back to the network itself."""
    stations, primary = network.stations, network.primary or Station(0, (0, 0))
    return Sites(
        channels=network.channels,
        path_loss=float(network.path_loss),
        noise=float(network.noise),
        transmitters=np.array([station.transmitter for station in stations], float),
        receivers=np.array([place for station in stations for place in station.receivers], float),
        powers=np.array([station.power for station in stations], float),
        thresholds=np.array(network.thresholds, float),
        receiver_counts=[len(station.receivers) for station in stations],
        primary_transmitter=np.array(primary.transmitter, float),
        primary_power=float(primary.power),
        primary_channels=network.primary_channels,
        limit_positions=np.array(network.limit_positions, float),
        max_interference=np.array(network.max_interference, float),
    )


def _squared_distances(starts: Floats, ends: Floats) -> Floats:
    """No distance counts as below 1."""
    squared: Floats = np.maximum(1.0, (starts[0] - ends[0]) ** 2 + (starts[1] - ends[1]) ** 2)
    return squared
