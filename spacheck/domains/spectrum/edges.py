"""Finds the places in a network where rounding could decide who may share a channel."""

import math
from collections.abc import Iterator

from spacheck.core.numbers import ROUNDING, is_short_binary
from spacheck.domains.spectrum.geometric import GeometricNetwork, squared_distance
from spacheck.domains.spectrum.network import Network

_MAX_GROUPS = 3000


def frontier(
    network: Network, limit: int = _MAX_GROUPS, first: int | None = None
) -> Iterator[tuple[tuple[int, ...], int]]:
    """(group, channel) for feasible groups, and those one member too large; smallest first."""
    size = min(network.size, first or network.size)
    for channel in network.channel_kinds:
        groups: list[tuple[int, ...]] = [(i,) for i in range(size)]
        for group in groups:
            yield group, channel
            if len(groups) < limit and network.feasible(group, channel):
                groups += [(*group, j) for j in range(group[-1] + 1, size)]


def clashes(network: Network, channel: int) -> list[tuple[int, ...]]:
    """The smallest groups that cannot share the channel."""
    return [
        group
        for group, kind in frontier(network)
        if kind == channel
        and not network.feasible(group, channel)
        and all(network.feasible(set(group) - {i}, channel) for i in group)
    ]


def has_knife_edge(network: Network) -> bool:
    """Whether some group's interference is within rounding of what it may be."""
    band = max(ROUNDING, network.float_error)
    return any(
        load.allowed > 0 and abs(load.interference - load.allowed) <= band * load.allowed
        for group, channel in frontier(network)
        for load in network.loads(group, channel)
    )


def is_exact_in_floats(network: Network, source: int | None, bidder: int) -> bool:
    """Whether any sensible float formula gets this received power without rounding."""
    if isinstance(network, GeometricNetwork):
        station = network.primary if source is None else network.stations[source]
        receivers = network.stations[bidder].receivers
        squares = (squared_distance(station.transmitter, r) for r in receivers) if station else ()
        if not all(isinstance(s, int) and math.isqrt(s) ** 2 == s for s in squares):
            return False
    numbers = (*network.received(source, bidder, True), network.noise, network.thresholds[bidder])
    return all(map(is_short_binary, numbers))
