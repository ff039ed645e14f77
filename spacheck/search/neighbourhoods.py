"""`--on MARKET`: parts of the user's own market, from a few neighbours upward."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from spacheck.core.conversions import as_sent
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.errors import SpacheckError
from spacheck.search.dice import Dice
from spacheck.search.offers import Offers
from spacheck.search.sources import SizeLimit, Source, Task

# The calls that it takes to sweep a few bids in one market.
_CALLS_FOR_A_MARKET = 30
_LARGEST_PART = 5000


class Neighbourhoods(Source):
    """A large part's calls count for more of the budget, and so it is drawn less often."""

    keeps_sites = True

    def __init__(
        self, market: Market, declarations: Declarations, offers: Offers, calls: int
    ) -> None:
        self.market = market
        self.declarations = declarations
        self.offers = offers
        self.tiny = []
        self._sites: Any = None
        sides = 2 if declarations.kind == "double" else 1
        low, high = declarations.bidders
        most = min(market.size, sides * high if high is not None else market.size)
        most = min(most, max(_LARGEST_PART, sides * low))
        self._ladder = [min(most, max(2, sides * low))]
        while (top := self._ladder[-1]) < most:
            self._ladder.append(most if most <= top * 3 // 2 else max(top + 1, top * 4 // 3))
        affordable = [s for s in self._ladder if self._cost(s) * _CALLS_FOR_A_MARKET <= calls / 4]
        self._sizes = affordable or self._ladder[:1]
        self._crowded = 0.0
        if isinstance(market, SpectrumMarket) and market.size:
            self._crowded = 1.2 * market.network.channels * market.size / sum(market.demands)

    def _cost(self, size: int) -> int:
        if isinstance(self.market, PlainMarket):
            return 1 + size**2 // 400
        # A greedy auction allocates again for each winner: bidders squared, times channels.
        return 1 + size**2 * self.market.network.channels // 150

    def task(self, position: int, dice: Dice, limit: SizeLimit, measured: bool) -> Task:
        channels = self.market.network.channels if isinstance(self.market, SpectrumMarket) else 0
        climb, climbing = position // 3, position % 3 == 0
        too_large_to_sweep = climbing and len(self._sizes) <= climb < len(self._ladder)
        if too_large_to_sweep and self._ladder[climb] <= limit(channels):
            return Task(self._part(dice, self._ladder[climb]), sweeps=False)
        size = (
            self._sizes[climb]
            if climbing and climb < len(self._sizes)
            else self._drawn_size(dice, climb)
        )
        size = max(self._sizes[0], min(size, limit(channels)))
        part = self._part(dice, size)
        if climb >= len(self._sizes) and dice.chance(30):
            # Values are private, so the same sites may well bid otherwise.
            part = part.with_offers(self.offers.draw(dice, part.size))
        return Task(part, cost=self._cost(size))

    def _drawn_size(self, dice: Dice, climb: int) -> int:
        reached = self._sizes[: climb + 1]
        bounds = list(accumulate(map(self._weight, reached)))
        return reached[bisect_left(bounds, dice.whole(1, bounds[-1]))]

    def _weight(self, size: int) -> int:
        """Less for a costly part, and for one so small that there are channels for all."""
        idle = size < self._crowded
        return 10**6 // self._cost(size) ** 2 // (200 if idle else 1) + 1

    def _part(self, dice: Dice, size: int) -> Market:
        return as_sent(self.market.select(self._members(dice, size)), integer=self.offers.integer)

    def _members(self, dice: Dice, size: int) -> Sequence[int]:
        market = self.market
        if size >= market.size:
            return range(market.size)
        if isinstance(market, SpectrumMarket):
            centre = dice.whole(0, market.size - 1)
            nearest = self._nearest(market, centre, size * dice.pick([1, 1, 2, 6]))
            return sorted([centre, *dice.some(nearest, size - 1)])
        buyers, sellers = len(market.bids), len(market.asks)
        taken = min(buyers, max(size - sellers, (size + dice.whole(0, 1)) // 2))
        chosen = _sample(dice, buyers, taken)
        return chosen + [buyers + i for i in _sample(dice, sellers, size - taken)]

    def _nearest(self, market: SpectrumMarket, centre: int, count: int) -> list[int]:
        import numpy

        network = market.network
        if isinstance(network, GeometricNetwork):
            if self._sites is None:
                self._sites = numpy.array([s.transmitter for s in network.stations], dtype=float)
            remoteness = ((self._sites - self._sites[centre]) ** 2).sum(axis=1)
        else:
            rows = [r.from_bidders for r in network.receivers[centre]]  # type: ignore[attr-defined]
            remoteness = -numpy.array(rows, dtype=float).max(axis=0)
        remoteness[centre] = numpy.inf
        count = min(count, market.size - 1)
        near = numpy.flatnonzero(remoteness <= numpy.partition(remoteness, count - 1)[count - 1])
        return [int(i) for i in near[numpy.argsort(remoteness[near], kind="stable")][:count]]


def _sample(dice: Dice, population: int, count: int) -> list[int]:
    if population < 4 * count:
        return sorted(dice.some(range(population), count))
    chosen: set[int] = set()
    while len(chosen) < count:
        chosen.add(dice.whole(0, population - 1))
    return sorted(chosen)


def require_searchable(market: Market, declarations: Declarations) -> None:
    low = declarations.bidders[0]
    if isinstance(market, SpectrumMarket):
        sides = [market.size]
        fewest, most = declarations.channels
        if not fewest <= market.network.channels <= (most or market.network.channels):
            raise SpacheckError("--on: its number of channels is outside the declared `channels`")
    else:
        wanted = (declarations.kind != "asks", declarations.kind != "bids")
        sides = [len(side) for side, want in zip((market.bids, market.asks), wanted) if want]
    if min(sides) < low:
        raise SpacheckError(f"--on: it has {min(sides)} bidders where the target needs {low}")
    for bidder, offer in enumerate(market.offers):
        if not declarations.allows_offer(offer):
            raise SpacheckError(
                f"--on: the offer of {market.name(bidder)} is outside the declared `range`"
            )
