"""What a search has covered, which decides what its silence is worth."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

from spacheck.core.evidence import Coverage
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import ROUNDING, Number
from spacheck.search.examination import Examination
from spacheck.search.situations import situations_in


def add_to(coverage: Coverage, examination: Examination, *, tiny: bool) -> None:
    market = examination.market
    coverage.answered += examination.answered
    coverage.priced += examination.priced
    coverage.pairs += examination.pairs
    coverage.deviations += examination.deviations
    coverage.forgiven = max(coverage.forgiven, examination.forgiven)
    if not examination.answered:
        return
    coverage.markets += 1
    coverage.tiny_markets += tiny
    coverage.most_bidders = max(coverage.most_bidders, market.size)
    coverage.most_channels = max(coverage.most_channels, channels_of(market))
    coverage.situations.update(situations_in(market))
    won = [row for row in examination.allocations if max(row, default=0) > ROUNDING]
    coverage.with_winner += bool(won)
    coverage.contested += bool(won) and (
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
