"""`--on MARKET`: parts of the user's own spectrum market."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from spacheck.core.rng import Rng
from spacheck.core.valuation import Valuation
from spacheck.domains.spectrum.channel_values import for_each_channel
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.search.neighbourhoods import Neighbourhoods, sample
from spacheck.search.sources import Candidate, SizeLimit


class NearbySites(Neighbourhoods[SpectrumMarket]):
    """Bidders far apart do not compete, so a part is drawn from around one site."""

    _sites: Any = None

    def __init__(self, valuation: Valuation, market: SpectrumMarket, calls: int) -> None:
        if valuation.declarations.heterogeneous:
            market = market._replace(bids=tuple(for_each_channel(x, market) for x in market.bids))
        super().__init__(valuation, market, calls)

    def cost(self, size: int) -> int:
        # A greedy auction allocates again for each winner: bidders squared, times channels.
        goods = min(self.market.goods, size // 2) if self.market.asks else self.market.goods
        return 1 + size**2 * goods // 150

    @cached_property
    def crowded_from(self) -> float:
        if self.market.asks:
            return 0  # A small part has few channels too.
        return 1.2 * self.market.goods * self.market.size / (sum(self.market.demands) or 1)

    def candidate(self, position: int, rng: Rng, limit: SizeLimit, measured: bool) -> Candidate:
        if not self.market.asks:
            return super().candidate(position, rng, limit, measured)
        # Parts differ in their number of channels, and the limit is kept for each number.
        most = max(map(limit, range(1, self.market.goods + 1)))
        return super().candidate(position, rng, lambda _: most, measured)

    def members(self, rng: Rng, size: int) -> Sequence[int]:
        buyers, sellers = self.market.buyers, len(self.market.asks)
        if not sellers:
            return self._around_a_site(rng, size)
        (fewest_buyers, most_buyers), (low, high) = self.kind.side_bounds(self.declarations)
        low = max(low, size - min(buyers, most_buyers or buyers))
        high = min(sellers, high or sellers, size - fewest_buyers)
        count = max(low, min(high, rng.whole(1, (size + 1) // 2)))
        owners = [buyers + k for k in sample(rng, sellers, count)]
        return [*self._around_a_site(rng, size - count), *owners]

    def _around_a_site(self, rng: Rng, size: int) -> list[int]:
        if size in (0, self.market.buyers):
            return list(range(size))
        centre = rng.whole(0, self.market.buyers - 1)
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
