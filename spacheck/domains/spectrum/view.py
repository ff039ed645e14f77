"""The `market` argument of a spectrum target."""

from collections.abc import Callable, Iterable
from typing import Any

from spacheck.core.domain import Usage
from spacheck.core.market_files import market_to_json
from spacheck.core.numbers import Amount, Number, exact, to_json_number
from spacheck.core.report_forms import written
from spacheck.domains.spectrum.market import SpectrumMarket


class SpectrumView:
    """A market as a mechanism sees it. Every list is fresh, so the mechanism may change it.

    Numbers are floats. With `number=exact` they are fractions.
    """

    bids: list[Amount]
    demands: list[int]
    tolerances: list[Amount]
    channels: int
    feasible: Callable[[Iterable[int], int], bool]
    number: Callable[[Number], Any]  # Puts a constant into the same arithmetic.

    def __init__(
        self,
        market: SpectrumMarket,
        number: Callable[[Number], Any] = float,
        use: Usage | None = None,
        *,
        integer_bids: bool = False,
    ) -> None:
        network = market.network
        self._market = market
        self.number = number
        self._integer_bids = integer_bids
        self._use = use or Usage()
        money: Callable[[Number], Any] = int if integer_bids else number
        try:
            self.bids = list(map(money, market.bids))
        except TypeError:
            self.bids = [written(bid, number, money) for bid in market.bids]
        self.demands = list(market.demands)
        self.tolerances = list(network.exact_tolerances if number is exact else network.tolerances)
        self.channels = network.channels
        self.feasible = network.feasible

    @property
    def ids(self) -> list[str]:
        return list(self._market.ids)

    @property
    def primary_channels(self) -> list[int]:
        """The channels that the primary user transmits on, and where its limits apply."""
        return list(self._market.network.primary_channels)

    @property
    def noise(self) -> Amount:
        return self._radio([self._market.network.noise])[0]

    @property
    def thresholds(self) -> list[Amount]:
        return self._radio(self._market.network.thresholds)

    @property
    def limits(self) -> list[Amount]:
        """The most interference that the primary accepts at each place it protects."""
        return self._radio(self._market.network.max_interference)

    @property
    def powers(self) -> list[Amount]:
        """Declared transmit powers; 1 for everyone in a measured market."""
        network = self._market.network
        return self._radio(network.power(i) for i in range(network.size))

    def received(self, source: int, bidder: int) -> list[Amount]:
        """The power from `source` at each of `bidder`'s receivers."""
        self._use.raw_terms = True
        return list(self._market.network.received(source, bidder, self.number is exact))

    def from_primary(self, bidder: int) -> list[Amount]:
        """The primary's power at each of `bidder`'s receivers, on the primary's channels."""
        self._use.raw_terms = True
        return list(self._market.network.received(None, bidder, self.number is exact))

    def at_limits(self, source: int) -> list[Amount]:
        """The power from `source` at each place that the primary protects."""
        self._use.raw_terms = True
        return list(self._market.network.at_limits(source, self.number is exact))

    def to_json(self) -> dict[str, Any]:
        """The market as it would stand in a file."""
        self._use.raw_terms = self._use.geometry = True
        number = to_json_number if self.number is exact else float
        return market_to_json(self._market, number, int if self._integer_bids else None)

    def write_bids_through(self) -> None:
        """After a change of `bids`, so that `to_json` shows them too."""
        self._market = self._market._replace(bids=tuple(self.bids))

    def _radio(self, numbers: Iterable[Number]) -> list[Amount]:
        self._use.raw_terms = True
        return list(map(self.number, numbers))
