"""The allocations of a small spectrum market, among which one has the greatest welfare."""

from collections.abc import Collection
from itertools import combinations, product

from spacheck.core.numbers import Amount
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.channel_values import value_on
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.outcomes import with_sales

_Held = tuple[tuple[int, ...], ...]  # Each buyer's channels.


def allocations_by_quantity(
    market: SpectrumMarket, left_out: Collection[int] = ()
) -> list[Outcome]:
    """Fills one channel at a time, keeping one way to reach each vector of quantities."""
    nothing = _outcome(market, ((),) * market.buyers)
    reached = {nothing.quantities: nothing}
    for channel in range(market.goods):
        fitting = [group for group in _fitting(market, channel) if group.isdisjoint(left_out)]
        largest = [group for group in fitting if not any(group < other for other in fitting)]
        # A channel that has a cost may be best left unsold.
        before, reached = reached, dict(reached) if market.asks else {}
        for held, group in product(before.values(), largest):
            channels = tuple(
                (*own, channel) if i in group and len(own) < market.demands[i] else own
                for i, own in enumerate(held.channels or ())
            )
            outcome = _outcome(market, channels)
            reached.setdefault(outcome.quantities, outcome)
    return list(reached.values())


def allocations_by_value(market: SpectrumMarket) -> list[Outcome]:
    """With a value for each channel: the best way to give each buyer each number of them."""
    buyers = range(market.buyers)
    best: dict[tuple[int, ...], tuple[Amount, _Held]] = {
        (0,) * len(buyers): (0, ((),) * len(buyers))
    }
    for channel in range(market.goods):
        before, best = best, dict(best)
        for group in filter(None, _fitting(market, channel)):
            cost = market.asks[channel] if market.asks else 0
            surplus = sum(value_on(market.bids[i], channel) for i in group) - cost
            for counts, (welfare, held) in before.items():
                if all(counts[i] < market.demands[i] for i in group):
                    after = tuple([count + (i in group) for i, count in enumerate(counts)])
                    if after not in best or welfare + surplus > best[after][0]:
                        channels = tuple(held[i] + (channel,) * (i in group) for i in buyers)
                        best[after] = welfare + surplus, channels
    return [_outcome(market, held) for _, held in best.values()]


def _fitting(market: SpectrumMarket, channel: int) -> list[set[int]]:
    buyers = range(market.buyers)
    groups = (set(g) for size in range(market.buyers + 1) for g in combinations(buyers, size))
    return [group for group in groups if market.network.feasible(group, channel)]


def _outcome(market: SpectrumMarket, channels: _Held) -> Outcome:
    return with_sales(market, Outcome(tuple(map(len, channels)), None, channels))
