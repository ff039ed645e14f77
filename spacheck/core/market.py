"""The two kinds of market. Both are immutable, and offer the same few operations."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from spacheck.core.numbers import Amount
from spacheck.domains.spectrum.network import Network


class SpectrumMarket(NamedTuple):
    network: Network
    bids: tuple[Amount, ...]  # With heterogeneous channels, a bid is a tuple: one for each channel.
    demands: tuple[int, ...]
    ids: tuple[str, ...]

    @property
    def size(self) -> int:
        return len(self.bids)

    @property
    def offers(self) -> tuple[Amount, ...]:
        """What each bidder reports: its bid, or if it sells, its ask."""
        return self.bids

    @property
    def heterogeneous(self) -> bool:
        return any(isinstance(bid, tuple) for bid in self.bids)

    def is_seller(self, bidder: int) -> bool:
        return False

    def name(self, bidder: int) -> str:
        return self.ids[bidder]

    def own_view(self) -> Any:
        """The `market` argument, if it is not the usual one. A market of symbols has its own."""
        return None

    def with_offers(self, offers: Sequence[Amount]) -> "SpectrumMarket":
        return SpectrumMarket(self.network, tuple(offers), self.demands, self.ids)

    def with_offer(self, bidder: int, offer: Amount) -> "SpectrumMarket":
        bids = (*self.bids[:bidder], offer, *self.bids[bidder + 1 :])
        return SpectrumMarket(self.network, bids, self.demands, self.ids)

    def select(self, bidders: Sequence[int]) -> "SpectrumMarket":
        return SpectrumMarket(
            self.network.select(bidders),
            tuple(self.bids[i] for i in bidders),
            tuple(self.demands[i] for i in bidders),
            tuple(self.ids[i] for i in bidders),
        )


class PlainMarket(NamedTuple):
    """Bidders count from 0, buyers first. Each attribute has one entry for each of them."""

    bids: tuple[Amount, ...]
    asks: tuple[Amount, ...]
    context: Mapping[str, Any]
    attributes: Mapping[str, tuple[Any, ...]]

    @property
    def size(self) -> int:
        return len(self.bids) + len(self.asks)

    @property
    def offers(self) -> tuple[Amount, ...]:
        return self.bids + self.asks

    def is_seller(self, bidder: int) -> bool:
        return bidder >= len(self.bids)

    def name(self, bidder: int) -> str:
        """Numbered as the target's own lists number them."""
        buyers = len(self.bids)
        return f"seller {bidder - buyers}" if bidder >= buyers else f"buyer {bidder}"

    def with_offers(self, offers: Sequence[Amount]) -> "PlainMarket":
        buyers = len(self.bids)
        bids, asks = tuple(offers[:buyers]), tuple(offers[buyers:])
        return PlainMarket(bids, asks, self.context, self.attributes)

    def with_offer(self, bidder: int, offer: Amount) -> "PlainMarket":
        offers = [*self.bids, *self.asks]
        offers[bidder] = offer
        return self.with_offers(offers)

    def select(self, bidders: Sequence[int]) -> "PlainMarket":
        """The market of just these bidders, which must list the buyers first."""
        offers = self.offers
        return PlainMarket(
            tuple(offers[i] for i in bidders if not self.is_seller(i)),
            tuple(offers[i] for i in bidders if self.is_seller(i)),
            self.context,
            {name: tuple(row[i] for i in bidders) for name, row in self.attributes.items()},
        )


Market: TypeAlias = SpectrumMarket | PlainMarket


def default_ids(count: int) -> tuple[str, ...]:
    return tuple(chr(ord("A") + i) if count <= 26 else f"S{i + 1}" for i in range(count))
