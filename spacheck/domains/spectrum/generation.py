"""The spectrum markets that a search makes up."""

from collections.abc import Iterator, Sequence
from itertools import product

from spacheck.core.market import default_ids
from spacheck.core.rng import Rng
from spacheck.domains.spectrum.channel_values import with_declared_bids
from spacheck.domains.spectrum.files import MAX_CHANNELS
from spacheck.domains.spectrum.layouts import clique, on_a_line, scattered
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.sellers import with_asks
from spacheck.domains.spectrum.topologies import adversarial_network, market_on
from spacheck.search.sources import Candidate, GeneratedMarkets, SizeLimit

# Places on a line, and powers: each way in which up to three bidders can be in each other's way.
TINY_NETWORKS: list[tuple[tuple[int, ...], tuple[int, ...]]] = [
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

_LONGEST_BID = 40


class SpectrumMarkets(GeneratedMarkets):
    usual_size = 4
    typical_terms = ", on sites scattered over a square"

    def typical(self, rng: Rng, sides: Sequence[int], goods: int) -> SpectrumMarket:
        buyers, channels = sides[0], sides[1] if self.kind.sellers else goods
        bid = (0,) * channels if self.declarations.heterogeneous else 0
        demands = tuple(rng.whole(1, channels) for _ in range(buyers))
        network, asks = scattered(rng, buyers, channels), (0,) * channels * self.kind.sellers
        return SpectrumMarket(network, (bid,) * buyers, demands, default_ids(buyers), asks)

    def generate(self, rng: Rng, limit: SizeLimit, measured: bool) -> SpectrumMarket:
        generate = self._with_sellers if self.kind.sellers else self._of_buyers
        return with_declared_bids(rng, generate(rng, limit, measured), self.valuation)

    def _of_buyers(self, rng: Rng, limit: SizeLimit, measured: bool) -> SpectrumMarket:
        size = self.size(rng)
        low, high = self.declarations.channels
        extra = rng.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 5 if size < 4 else 0])
        if self.declarations.heterogeneous:
            # With several numbers each, few bidders make a rich market; one channel makes none.
            size = min(size, rng.pick([2, 3, 3, 4, size, size]))
            extra = extra or rng.pick([0, 1, 1, 2])
        channels = min(low + min(extra, 5 if size < 6 else 2 if size < 9 else 1), high or 10**6)
        size = max(self.declarations.bidders[0], min(size, limit(channels)))
        network = adversarial_network(rng, size, channels, measured=measured)
        return market_on(rng, network, self.valuation.offers)

    def _with_sellers(self, rng: Rng, limit: SizeLimit, measured: bool) -> SpectrumMarket:
        (fewest, most), (low, high) = self.kind.side_bounds(self.declarations)
        # Trade reduction sells nothing with one seller, so most markets have a few. Many channels
        # sell only if there are as many buyers who cannot share, and the asks are low.
        busy = rng.chance(20)
        sellers = low + rng.pick([2, 3, 4, 5, 6] if busy else [0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 5])
        if high is not None and sellers > high:
            sellers = rng.whole(low, high)
        buyers = self.size(rng)
        if busy:
            buyers = min(max(fewest, sellers + rng.whole(0, 3)), most or MAX_CHANNELS)
        while buyers + sellers > _room(limit, sellers) and (buyers > fewest or sellers > low):
            if buyers > fewest and (buyers > sellers or sellers == low):
                buyers -= 1
            else:
                sellers -= 1
        layout = clique if busy else None
        network = adversarial_network(rng, buyers, sellers, measured=measured, layout=layout)
        offers = self.valuation.offers
        return with_asks(rng, market_on(rng, network, offers), offers, cheap=busy)

    def crowded(self, rng: Rng, count: int, turn: int) -> SpectrumMarket:
        market = self._crowded(rng, count, turn)
        if not self.declarations.heterogeneous:
            return market
        reports = self.valuation.reports_for(market, rng)
        if turn < 2:  # With equal proportions, the best offer is the best on every channel.
            reports[: market.buyers] = reports[:1] * market.buyers
        return market.with_offers(list(map(self.valuation.at_level, reports, market.offers)))

    def _crowded(self, rng: Rng, count: int, turn: int) -> SpectrumMarket:
        if not self.kind.sellers:
            low, high = self.declarations.channels
            channels = min(low + (turn > 1 and rng.chance(50)), high or low + 1)
            return self._crowd(rng, count, turn, channels)
        (fewest, most), (low, high) = self.kind.side_bounds(self.declarations)
        buyers, sellers = count, max(low, min(3, high or 3))
        # With a bid for each channel, every seller lengthens every bid.
        most_sellers = _LONGEST_BID if self.declarations.heterogeneous else MAX_CHANNELS
        if turn % 3 == 1 and count <= min(high or count, most_sellers):
            buyers, sellers = max(fewest, min(3, most or 3)), count
        market = self._crowd(rng, buyers, turn, sellers)
        asks = self.valuation.crowd(rng, sellers, turn, selling=True)
        if sellers < count:  # So that the crowd of buyers gets to trade.
            asks = [
                self.valuation.offers.clip(min(market.bids) * k / sellers) for k in range(sellers)
            ]
        demands = tuple(min(demand, 2) for demand in market.demands)
        return market._replace(asks=tuple(asks), demands=demands)

    def _crowd(self, rng: Rng, count: int, turn: int, channels: int) -> SpectrumMarket:
        """In one clique or a few, since judging a channel takes the square of those on it."""
        cliques = 1 if turn < 2 else rng.pick([1, 2, 3, count if count < 20 else 2])
        sites = on_a_line(range(0, 10 * cliques, 10), [4] * cliques, channels)
        network = sites.select([i % cliques for i in range(count)])
        bids = self.valuation.crowd(rng, count, turn, selling=False)
        demands = (rng.whole(1, channels),) * count
        return SpectrumMarket(network, tuple(bids), demands, default_ids(count))

    def tiny_markets(self, seed: int) -> Iterator[Candidate]:
        if self.declarations.heterogeneous:
            return iter(())  # A grid of single numbers would leave most lies out.
        return self._tiny_with_sellers() if self.kind.sellers else self._tiny()

    def _tiny_with_sellers(self) -> Iterator[Candidate]:
        for (places, powers), sellers in product(TINY_NETWORKS, (1, 2)):
            buyers, network = len(places), on_a_line(places, powers, sellers)
            grid = self.grid(*{4: (1, 2, 5), 5: (1, 3)}.get(buyers + sellers, (0, 1, 2, 5)))
            bids, asks = grid[:1] * buyers, grid[:1] * sellers
            for demand in range(1, sellers + 1):
                market = SpectrumMarket(
                    network, bids, (demand,) * buyers, default_ids(buyers), asks
                )
                yield Candidate(market, grid)

    def _tiny(self) -> Iterator[Candidate]:
        for (places, powers), channels in product(TINY_NETWORKS, (1, 2)):
            size, network = len(places), on_a_line(places, powers, channels)
            grid = self.grid(0, 1, 2, 5) if size < 3 else self.grid(1, 2, 3)
            for demands in product(range(1, channels + 1), repeat=size):
                market = SpectrumMarket(network, (grid[0],) * size, demands, default_ids(size))
                yield Candidate(market, grid)


def _room(limit: SizeLimit, sellers: int) -> int:
    """The limit for a new number of channels starts too low to hold even their sellers."""
    return max(limit(sellers), min(limit(sellers - 1), 2 * sellers))
