"""Shrinks a plain market, whose only terms of its own are its items."""

from functools import partial

from spacheck.core.market import Market
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.supply import listed_supply
from spacheck.search.shrink import Shrinker


class PlainShrinker(Shrinker[PlainMarket]):
    def simplify_terms(self) -> None:
        if self.source.keeps_terms or listed_supply(self.market, self.runner.declarations):
            return
        while self.market.goods > 1 and any(
            self.take_edit(partial(self._without, item)) for item in range(self.market.goods)
        ):
            pass

    def _without(self, item: int, market: Market) -> Market:
        reports = [self.runner.valuation.without_item(report, item) for report in market.offers]
        return market.with_offers(reports).with_valuation(market.valuation, market.goods - 1)
