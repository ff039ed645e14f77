"""What a search has covered, which decides what its silence is worth."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

from spacheck.core.evidence import Coverage
from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING
from spacheck.search.probe import Probe


def add_to(coverage: Coverage, probe: Probe, *, tiny: bool, runs_only: bool = False) -> None:
    """With `runs_only`, nobody lied: it was a variation, and not a market of its own."""
    market, hard_cases = probe.market, probe.runner.hard_cases
    coverage.answered += probe.answered
    coverage.priced += probe.priced
    coverage.pairs += probe.pairs
    coverage.deviations += probe.deviations
    coverage.with_worth += probe.saw_worth
    coverage.with_payment += probe.saw_payment
    coverage.forgiven = max(coverage.forgiven, probe.forgiven)
    if not probe.answered:
        return
    coverage.largest_offer = max(coverage.largest_offer, probe.largest_offer)
    coverage.most_bidders = max(coverage.most_bidders, market.size)
    if probe.pairs or probe.deviations:
        coverage.most_bidders_with_lies = max(coverage.most_bidders_with_lies, market.size)
        coverage.largest_offer_with_lies = max(
            coverage.largest_offer_with_lies, probe.largest_offer
        )
    if runs_only:
        return
    coverage.markets += 1
    coverage.tiny_markets += tiny
    coverage.most_channels = max(coverage.most_channels, market.goods)
    general = {"ten or more bidders": market.size >= 10, "a lone bidder": market.size == 1}
    general["an offer of zero"] = 0 in market.offers
    coverage.situations.update(filter(general.get, general))
    coverage.situations.update(() if probe.brief else hard_cases.situations(market))
    won = [row for row in probe.allocations if max(row, default=0) > ROUNDING]
    coverage.with_winner += bool(won)
    left_out = (hard_cases.has_room(market, i) for row in won for i, q in enumerate(row) if q == 0)
    coverage.contested += bool(won) and (probe.bids_mattered or any(left_out))


@dataclass
class SizeGuard:
    """Lets markets grow step by step, and stops them once calls are slow and getting slower.

    An exhaustive auction may be quite correct, and still take hours on twelve bidders.
    """

    slow: float  # Seconds for a call.
    growth: float = 0.0  # The share by which a step may exceed the largest size; at least 1 bidder.
    seconds: dict[int, dict[int, float]] = field(default_factory=dict)  # By goods, then size.
    stopped_at: int | None = None

    def record(self, market: Market, durations: Sequence[float]) -> None:
        if durations:
            times = self.seconds.setdefault(market.goods, {})
            times[market.size] = max(times.get(market.size, 0), statistics.median(durations))

    def limit(self, goods: int) -> int:
        times = self.seconds.get(goods, {})
        largest = max([3, *times])
        smaller = [seconds for size, seconds in times.items() if size < largest]
        if times.get(largest, 0) > max(self.slow, 2 * min(smaller, default=5 * self.slow)):
            self.stopped_at = max(largest, self.stopped_at or 0)
            return largest
        return largest + max(1, int(largest * self.growth))
