"""The spectrum markets that a search visits: constructed ones, or parts of the user's own."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any

from spacheck.core.market import default_ids
from spacheck.core.rng import Rng
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.layouts import on_a_line
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.topologies import adversarial_network, market_on
from spacheck.search.neighbourhoods import Neighbourhoods
from spacheck.search.sources import Candidate, GeneratedMarkets, SizeLimit

# Places on a line, and powers: each way in which up to three bidders can be in each other's way.
_TINY_NETWORKS: list[tuple[tuple[int, ...], tuple[int, ...]]] = [
    ((), ()),
    ((0,), (4,)),
    ((0, 1), (4, 4)),
    ((0, 5), (4, 4)),
    ((0, 1), (8, 4)),
    ((0, 2), (4, 8)),  # The clash is one way only.
    *(
        (places, (4, 4, 4))
        for places in (
            (0, 0, 1),  # All three clash.
            (0, 1, 2),  # One clashes with both of the others...
            (1, 0, 2),
            (0, 2, 1),
            (0, 2, 4),  # Any two fit, but not all three.
            (0, 1, 9),  # Two clash...
            (0, 9, 1),
            (9, 0, 1),
            (0, 5, 10),  # None do.
        )
    ),
]


class SpectrumMarkets(GeneratedMarkets):
    def generate(self, rng: Rng, limit: SizeLimit, measured: bool) -> SpectrumMarket:
        size = self.size(rng)
        low, high = self.declarations.channels
        extra = rng.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 5 if size < 4 else 0])
        channels = min(low + min(extra, 5 if size < 6 else 2 if size < 9 else 1), high or 10**6)
        size = max(self.declarations.bidders[0], min(size, limit(channels)))
        network = adversarial_network(rng, size, channels, measured=measured)
        return market_on(rng, network, self.valuation.offers)

    def crowded(self, rng: Rng, count: int, turn: int) -> SpectrumMarket:
        """In one clique or a few, since judging a channel takes the square of those on it."""
        low, high = self.declarations.channels
        channels = min(low + (turn > 1 and rng.chance(50)), high or low + 1)
        cliques = 1 if turn < 2 else rng.pick([1, 2, 3, count if count < 20 else 2])
        sites = on_a_line(range(0, 10 * cliques, 10), [4] * cliques, channels)
        network = sites.select([i % cliques for i in range(count)])
        bids = self.valuation.crowd(rng, count, turn, selling=False)
        demands = (rng.whole(1, channels),) * count
        return SpectrumMarket(network, tuple(bids), demands, default_ids(count))

    def tiny_markets(self, seed: int) -> Iterator[Candidate]:
        for (places, powers), channels in product(_TINY_NETWORKS, (1, 2)):
            size, network = len(places), on_a_line(places, powers, channels)
            grid = self.grid(0, 1, 2, 5) if size < 3 else self.grid(1, 2, 3)
            for demands in product(range(1, channels + 1), repeat=size):
                market = SpectrumMarket(network, (grid[0],) * size, demands, default_ids(size))
                yield Candidate(market, grid)


class NearbySites(Neighbourhoods[SpectrumMarket]):
    """Bidders far apart do not compete, so a part is drawn from around one site."""

    _sites: Any = None

    def cost(self, size: int) -> int:
        # A greedy auction allocates again for each winner: bidders squared, times channels.
        return 1 + size**2 * self.market.goods // 150

    @cached_property
    def crowded_from(self) -> float:
        return 1.2 * self.market.goods * self.market.size / (sum(self.market.demands) or 1)

    def members(self, rng: Rng, size: int) -> Sequence[int]:
        centre = rng.whole(0, self.market.size - 1)
        nearest = self._nearest(centre, size * rng.pick([1, 1, 2, 6]))
        return sorted([centre, *rng.some(nearest, size - 1)])

    def _nearest(self, centre: int, count: int) -> list[int]:
        import numpy

        network = self.market.network
        if isinstance(network, GeometricNetwork):
            if self._sites is None:
                self._sites = numpy.array([s.transmitter for s in network.stations], dtype=float)
            remoteness = ((self._sites - self._sites[centre]) ** 2).sum(axis=1)
        else:
            rows = [r.from_bidders for r in network.receivers[centre]]  # type: ignore[attr-defined]
            remoteness = -numpy.array(rows, dtype=float).max(axis=0)
        remoteness[centre] = numpy.inf
        count = min(count, network.size - 1)
        near = numpy.flatnonzero(remoteness <= numpy.partition(remoteness, count - 1)[count - 1])
        return [int(i) for i in near[numpy.argsort(remoteness[near], kind="stable")][:count]]
