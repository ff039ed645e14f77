"""A spectrum market: a network, and what each of its bidders offers and wants."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.domains.spectrum.measured import MeasuredNetwork
from spacheck.domains.spectrum.network import Network


class _Fields(NamedTuple):
    network: Network
    bids: tuple[Amount, ...]  # With heterogeneous channels, a bid is a tuple: one for each channel.
    demands: tuple[int, ...]
    ids: tuple[str, ...]
    asks: tuple[Amount, ...] = ()  # None, or one for each channel: seller k owns channel k.


class SpectrumMarket(_Fields, Market):
    """The network, demands and ids are those of the buyers."""

    __slots__ = ()
    unit = "channel"
    weight_name = "tolerance"
    view_type: ClassVar[Any] = None  # In place of SpectrumView: a market of symbols has its own.

    @property
    def offers(self) -> tuple[Amount, ...]:
        return self.bids + self.asks

    def with_offers(self, offers: Sequence[Amount]) -> Self:
        bids, asks = tuple(offers), self.asks
        if asks:
            bids, asks = bids[: len(self.bids)], bids[len(self.bids) :]
        return type(self)(self.network, bids, self.demands, self.ids, asks)

    def select(self, bidders: Sequence[int]) -> Self:
        """A seller takes its channel with it."""
        count = len(self.bids)
        buyers = [i for i in bidders if i < count] if self.asks else bidders
        part = type(self)(
            self.network.select(buyers),
            tuple(self.bids[i] for i in buyers),
            tuple(self.demands[i] for i in buyers),
            tuple(self.ids[i] for i in buyers),
            self.asks,
        )
        return part.with_channels([i - count for i in bidders if i >= count]) if self.asks else part

    def with_channels(self, kept: Sequence[int]) -> Self:
        """The market of just these channels, in this order."""
        used = set(self.network.primary_channels)
        primary = tuple(new for new, old in enumerate(kept) if old in used)
        return self._replace(
            network=replace(self.network, channels=len(kept), primary_channels=primary),
            bids=tuple(tuple(b[k] for k in kept) if type(b) is tuple else b for b in self.bids),
            asks=tuple(self.asks[k] for k in kept) if self.asks else (),
        )

    @property
    def buyers(self) -> int:
        return len(self.bids)

    def is_seller(self, bidder: int) -> bool:
        return bidder >= len(self.bids)

    @property
    def heterogeneous(self) -> bool:
        return any(isinstance(bid, tuple) for bid in self.bids)

    def name(self, bidder: int) -> str:
        return self.ids[bidder] if bidder < len(self.ids) else super().name(bidder)

    def with_names(self, names: Sequence[str]) -> Self:
        return self._replace(ids=tuple(names[: len(self.ids)]))

    @property
    def goods(self) -> int:
        return self.network.channels

    @property
    def weights(self) -> Sequence[float]:
        tolerances = self.network.tolerances
        if not self.asks:
            return tolerances
        # Sellers weigh alike, and on the buyers' scale.
        return tolerances + (max((0, *tolerances)) or 1.0,) * len(self.asks)

    @property
    def measured(self) -> bool:
        return type(self.network) is MeasuredNetwork

    def demand(self, bidder: int, declarations: Declarations) -> int:
        return self.demands[bidder] if bidder < len(self.demands) else 1

    def fingerprint(self) -> str:
        return repr((self.offers, self.demands, hash(self.network)))
