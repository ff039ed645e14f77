"""What a search has covered, which decides what its silence is worth."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from spacheck.markets.market import Market, SpectrumMarket
from spacheck.markets.numbers import ROUNDING, Number
from spacheck.search.examination import Examination
from spacheck.search.situations import situations_in


@dataclass
class Coverage:
    markets: int = 0
    tiny_markets: int = 0
    answered: int = 0
    priced: int = 0
    pairs: int = 0
    with_winner: int = 0
    contested: int = 0
    most_bidders: int = 0
    most_channels: int = 0
    forgiven: float = 0.0
    deviations: Counter[str] = field(default_factory=Counter)
    situations: Counter[str] = field(default_factory=Counter)

    def add(self, examination: Examination, *, tiny: bool) -> None:
        market = examination.market
        self.answered += examination.answered
        self.priced += examination.priced
        self.pairs += examination.pairs
        self.deviations += examination.deviations
        self.forgiven = max(self.forgiven, examination.forgiven)
        if not examination.answered:
            return
        self.markets += 1
        self.tiny_markets += tiny
        self.most_bidders = max(self.most_bidders, market.size)
        self.most_channels = max(self.most_channels, channels_of(market))
        self.situations.update(situations_in(market))
        won = [row for row in examination.allocations if max(row, default=0) > ROUNDING]
        self.with_winner += bool(won)
        self.contested += bool(won) and (
            examination.bids_mattered or any(_leaves_one_out(market, row) for row in won)
        )


def channels_of(market: Market) -> int:
    return market.network.channels if isinstance(market, SpectrumMarket) else 0


def _leaves_one_out(market: Market, quantities: Sequence[Number]) -> bool:
    """Whether a bidder gets nothing that would have had room, were it alone."""
    losers = [i for i, quantity in enumerate(quantities) if quantity == 0]
    if not isinstance(market, SpectrumMarket):
        return bool(losers)
    network = market.network
    return any(
        sum(network.feasible([i], k) for k in range(network.channels)) >= market.demands[i]
        for i in losers
    )


@dataclass
class SizeGuard:
    """Lets markets grow step by step, and stops them once calls are slow and getting slower.

    An exhaustive auction may be quite correct, and still take hours on twelve bidders.
    """

    slow: float  # Seconds for a call.
    growth: float = 0.0  # The share by which a step may exceed the largest size; at least 1 bidder.
    seconds: dict[int, dict[int, float]] = field(default_factory=dict)  # By channels, then size.
    stopped_at: int | None = None

    def record(self, market: Market, durations: Sequence[float]) -> None:
        if durations:
            times = self.seconds.setdefault(channels_of(market), {})
            times[market.size] = max(times.get(market.size, 0), statistics.median(durations))

    def limit(self, channels: int) -> int:
        times = self.seconds.get(channels, {})
        largest = max([3, *times])
        smaller = [seconds for size, seconds in times.items() if size < largest]
        if times.get(largest, 0) > max(self.slow, 2 * min(smaller, default=5 * self.slow)):
            self.stopped_at = max(largest, self.stopped_at or 0)
            return largest
        return largest + max(1, int(largest * self.growth))
