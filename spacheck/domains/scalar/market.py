"""A plain market: bids, asks, and whatever values the target has declared."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from spacheck.core.market import Market
from spacheck.core.numbers import Amount


class _Fields(NamedTuple):
    bids: tuple[Amount, ...]
    asks: tuple[Amount, ...]
    context: Mapping[str, Any]
    attributes: Mapping[str, tuple[Any, ...]]
    valuation: str | None = None
    goods: int = 0  # Items, if the valuation has any.


class PlainMarket(_Fields, Market):
    __slots__ = ()

    @property
    def offers(self) -> tuple[Amount, ...]:
        return self.bids + self.asks

    def with_offers(self, offers: Sequence[Amount]) -> Self:
        buyers = len(self.bids)
        bids, asks = tuple(offers[:buyers]), tuple(offers[buyers:])
        return type(self)(bids, asks, self.context, self.attributes, self.valuation, self.goods)

    def select(self, bidders: Sequence[int]) -> Self:
        offers = self.offers
        return type(self)(
            tuple(offers[i] for i in bidders if not self.is_seller(i)),
            tuple(offers[i] for i in bidders if self.is_seller(i)),
            self.context,
            {name: tuple(row[i] for i in bidders) for name, row in self.attributes.items()},
            self.valuation,
            self.goods,
        )

    @property
    def buyers(self) -> int:
        return len(self.bids)

    def is_seller(self, bidder: int) -> bool:
        return bidder >= len(self.bids)

    @property
    def unit(self) -> str:  # type: ignore[override]
        return "item" if self.goods else "unit"

    def with_valuation(self, valuation: str | None, goods: int) -> Self:
        return self._replace(valuation=valuation, goods=goods)

    def with_values(self, context: Mapping[str, Any], attributes: Mapping[str, Any]) -> Self:
        return self._replace(context=context, attributes=attributes)
