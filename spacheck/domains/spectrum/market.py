"""A spectrum market: a network, and what each of its bidders offers and wants."""

from collections.abc import Sequence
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


class SpectrumMarket(_Fields, Market):
    __slots__ = ()
    unit = "channel"
    view_type: ClassVar[Any] = None  # In place of SpectrumView: a market of symbols has its own.

    @property
    def offers(self) -> tuple[Amount, ...]:
        return self.bids

    def with_offers(self, offers: Sequence[Amount]) -> Self:
        return type(self)(self.network, tuple(offers), self.demands, self.ids)

    def select(self, bidders: Sequence[int]) -> Self:
        return type(self)(
            self.network.select(bidders),
            tuple(self.bids[i] for i in bidders),
            tuple(self.demands[i] for i in bidders),
            tuple(self.ids[i] for i in bidders),
        )

    @property
    def heterogeneous(self) -> bool:
        return any(isinstance(bid, tuple) for bid in self.bids)

    def name(self, bidder: int) -> str:
        return self.ids[bidder]

    def with_names(self, names: Sequence[str]) -> Self:
        return self._replace(ids=tuple(names))

    @property
    def goods(self) -> int:
        return self.network.channels

    @property
    def weights(self) -> Sequence[float]:
        return self.network.tolerances

    @property
    def measured(self) -> bool:
        return type(self.network) is MeasuredNetwork

    def demand(self, bidder: int, declarations: Declarations) -> int:
        return self.demands[bidder]

    def fingerprint(self) -> str:
        return repr((self.bids, self.demands, hash(self.network)))
