"""The plain markets that a search visits."""

from collections.abc import Iterator, Sequence
from itertools import product

from spacheck.core.context_values import numbers_in
from spacheck.core.market import Market
from spacheck.core.numbers import Number, significant
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.several.base import Several
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.supply import listed_supply
from spacheck.errors import SpacheckError
from spacheck.search.sources import Candidate, GeneratedMarkets, SizeLimit

# With several numbers each, few bidders make a rich market, and an exact auction is soon slow.
_CROWDED_ENOUGH = 3
_ITEMS = (*[1] * 3, *[2] * 12, *[3] * 11, *[4] * 5, 5, 5)


class PlainMarkets(GeneratedMarkets):
    def generate(self, rng: Rng, limit: SizeLimit, measured: bool) -> Market:
        items = self._items(rng)
        low, safe = self.declarations.bidders[0], limit(items)
        most = min(safe, self.variables.most_bidders or safe)
        sides = [self.size(rng) * self.kind.buyers, self.size(rng) * self.kind.sellers]
        if not self.valuation.is_scalar and rng.chance(70):
            most = min(most, max(_CROWDED_ENOUGH, items) * self.kind.sides - rng.whole(0, 1))
        while sum(sides) > most and max(sides) > low:
            sides[sides.index(max(sides))] -= 1
        market = self._market(rng, 0, *sides, items=items)
        reports = self.valuation.reports_for(market, rng)
        marks = [
            x
            for x in numbers_in(market.context)
            if x and min(0, self.valuation.offers.low) <= x < 1e12
        ]
        if marks and rng.chance(40):
            # On the scale of a reserve or a budget, which is where such values take effect.
            mark = rng.pick(marks)
            shares = [1, 1, 0.5, 0.25, 2, 1.5]
            for i in range(market.size):
                share = rng.pick([*shares, *[significant(rng.between(0, 2), 2)] * 4])
                level = self.valuation.offers.clip(mark * share)
                reports[i] = self.valuation.at_level(reports[i], level)
        return market.with_offers(reports)

    def typical(self, rng: Rng, sides: Sequence[int], goods: int) -> Market:
        buyers, sellers = sides[0] * self.kind.buyers, sides[-1] * self.kind.sellers
        if buyers + sellers > (most := self.variables.most_bidders or buyers + sellers):
            raise SpacheckError(f"`attributes` lists {most} bidders, and `bidders` asks for more")
        market = self._market(rng, 0, buyers, sellers, items=goods * self.valuation.has_items)
        if not isinstance(self.valuation, Several):
            return market
        return market.with_offers([self.valuation.blank(market, rng) for _ in market.offers])

    def crowded(self, rng: Rng, count: int, turn: int) -> Market | None:
        sides = [count * self.kind.buyers, count * self.kind.sellers]
        if self.kind.sides == 2 and turn % 3:
            low, high = self.declarations.bidders
            sides[turn % 3 - 1] = max(low, min(3, high or 3))
        if sum(sides) > (self.variables.most_bidders or sum(sides)):
            return None
        market = self._market(rng, 0, *sides, items=self._items(rng))
        if not self.valuation.is_scalar:
            market = market.with_offers(self.valuation.reports_for(market, rng))
        if turn < 2 and not self.variables.rows:
            # With equal attributes, the best offer is the best bidder.
            market = market.select([0] * sides[0] + [sides[0]] * sides[1])
        offers = []
        for side, selling in zip(sides, (False, True)):
            offers += self.valuation.crowd(rng, side, turn, selling=selling) if side else []
        return market.with_offers(list(map(self.valuation.at_level, market.offers, offers)))

    def tiny_markets(self, seed: int) -> Iterator[Candidate]:
        if not self.valuation.is_scalar or self.declarations.lies_beyond_one_bid:
            return  # A grid of single numbers would leave most lies out.
        shapes = [(n * self.kind.buyers, n * self.kind.sellers) for n in (0, 1, 2, 3)]
        if self.kind.sides == 2:
            shapes = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (1, 2), (2, 2)]
        for draw, (buyers, sellers) in product(range(4 if self.variables.vary else 1), shapes):
            if buyers + sellers <= (self.variables.most_bidders or 4):
                grid = self.grid(0, 1, 2, 3, 5) if buyers + sellers < 4 else self.grid(1, 2, 3, 5)
                rng = SeededRng(seed, "tiny", draw, buyers, sellers)
                yield Candidate(self._market(rng, grid[0], buyers, sellers), grid)

    def _market(
        self, rng: Rng, offer: Number, buyers: int, sellers: int, *, items: int = 0
    ) -> PlainMarket:
        bare = PlainMarket((offer,) * buyers, (offer,) * sellers, {}, {})
        market = self.variables.drawn_for(bare, rng)
        if isinstance(self.valuation, Several):
            listed = listed_supply(market, self.declarations) if items else None
            return market.with_valuation(self.declarations.valuation, len(listed or ()) or items)
        return market

    def _items(self, rng: Rng) -> int:
        if not self.valuation.has_items:
            return 0
        market = self.variables.drawn_for(PlainMarket((), (), {}, {}), rng)
        if (supplies := listed_supply(market, self.declarations)) is not None:
            return len(supplies)
        low, high = self.declarations.items
        count = rng.pick(_ITEMS) + max(0, low - 2)
        return (
            rng.whole(low, high) if high and (count > high or rng.chance(10)) else max(low, count)
        )
