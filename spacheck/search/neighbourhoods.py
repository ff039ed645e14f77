"""`--on MARKET`: parts of the user's own market, from a few neighbours upward."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import Generic

from spacheck.core.declarations import Declarations
from spacheck.core.market import M, Market
from spacheck.core.market_files import as_sent
from spacheck.core.registry import domain_of
from spacheck.core.rng import Rng
from spacheck.core.user_rules import within
from spacheck.core.valuation import Valuation
from spacheck.core.variables import Variables
from spacheck.errors import SpacheckError
from spacheck.search.sources import Candidate, MarketSource, SizeLimit
from spacheck.targets.fitting import require_one_bid_each

# The calls that it takes to sweep a few bids in one market.
_CALLS_FOR_A_MARKET = 30
_LARGEST_PART = 5000


class Neighbourhoods(MarketSource, Generic[M]):
    """A large part's calls count for more of the budget, and so it is drawn less often."""

    keeps_terms = True

    def __init__(self, valuation: Valuation, market: M, calls: int) -> None:
        super().__init__(valuation)
        self.market = market
        self.variables = Variables(Declarations(), 0)  # None: the market has its own values.
        self._require_searchable()
        low, high = self.kind.size_bounds(self.declarations)
        most = min(market.size, high if high is not None else market.size)
        most = min(most, max(_LARGEST_PART, low))
        self._ladder = [min(most, max(2, low))]
        while (top := self._ladder[-1]) < most:
            self._ladder.append(most if most <= top * 3 // 2 else max(top + 1, top * 4 // 3))
        affordable = [s for s in self._ladder if self.cost(s) * _CALLS_FOR_A_MARKET <= calls / 4]
        self._sizes = affordable or self._ladder[:1]

    def cost(self, size: int) -> int:
        """How many calls of the budget one call on this many bidders counts as."""
        return 1 + size**2 // 400

    @property
    def crowded_from(self) -> float:
        """The size of part at which bidders begin to compete."""
        return 0

    def members(self, rng: Rng, size: int) -> Sequence[int]:
        """The bidders of one part, in order. By default any, from both sides alike."""
        buyers, sellers = self.market.buyers, self.market.size - self.market.buyers
        taken = min(buyers, max(size - sellers, (size + rng.whole(0, 1)) // 2))
        chosen = sample(rng, buyers, taken)
        return chosen + [buyers + i for i in sample(rng, sellers, size - taken)]

    def _require_searchable(self) -> None:
        market, declared = self.market, self.declarations
        if not self.valuation.has_items and market.goods:
            require_one_bid_each(market, "--on", "the search")
        domain = domain_of(market)
        if market.goods and not within(market.goods, domain.goods_bounds(declared)):
            goods = f"{domain.good}s"
            raise SpacheckError(f"--on: its number of {goods} is outside the declared `{goods}`")
        for count, (low, _) in zip(self.kind.side_sizes(market), self.kind.side_bounds(declared)):
            if count < low:
                raise SpacheckError(f"--on: it has {count} bidders where the target needs {low}")
        for bidder, offer in enumerate(market.offers):
            if not self.valuation.allows(offer):
                name = market.name(bidder)
                if offer == ():
                    raise SpacheckError(f"--on: the offer of {name} is empty; leave it out")
                keys = "`range`" if self.valuation.is_scalar else "`range` or `items`"
                raise SpacheckError(f"--on: the offer of {name} is outside the declared {keys}")

    def candidate(self, position: int, rng: Rng, limit: SizeLimit, measured: bool) -> Candidate:
        # Every third market climbs the ladder of sizes, so that a short search gets to the top.
        climb, climbing = position // 3, position % 3 == 0
        too_large_to_sweep = climbing and len(self._sizes) <= climb < len(self._ladder)
        if too_large_to_sweep and self._ladder[climb] <= limit(self.market.goods):
            return Candidate(self._part(rng, self._ladder[climb]), sweeps=False)
        on_ladder = climbing and climb < len(self._sizes)
        size = self._sizes[climb] if on_ladder else self._drawn_size(rng, climb)
        size = max(self._sizes[0], min(size, limit(self.market.goods)))
        part = self._part(rng, size)
        if climb >= len(self._sizes) and rng.chance(30):
            # Values are private, so the same sites may well bid otherwise.
            part = part.with_offers(self.valuation.reports_for(part, rng))
        return Candidate(part, cost=self.cost(size))

    def largest(self, rng: Rng, limit: SizeLimit) -> Candidate:
        size = max(self._sizes[0], min(self._sizes[-1], limit(self.market.goods)))
        return Candidate(self._part(rng, size), cost=self.cost(size))

    def _drawn_size(self, rng: Rng, climb: int) -> int:
        reached = self._sizes[: climb + 1]
        bounds = list(accumulate(map(self._weight, reached)))
        return reached[bisect_left(bounds, rng.whole(1, bounds[-1]))]

    def _weight(self, size: int) -> int:
        """Less for a costly part, and for one so small that there are goods for all."""
        idle = size < self.crowded_from
        return 10**6 // self.cost(size) ** 2 // (200 if idle else 1) + 1

    def _part(self, rng: Rng, size: int) -> Market:
        members = self.members(rng, size) if size < self.market.size else range(self.market.size)
        return as_sent(self.market.select(members), integer=self.valuation.offers.integer)


def sample(rng: Rng, population: int, count: int) -> list[int]:
    if population < 4 * count:
        return sorted(rng.some(range(population), count))
    chosen: set[int] = set()
    while len(chosen) < count:
        chosen.add(rng.whole(0, population - 1))
    return sorted(chosen)
