"""VCG under SINR, with a bid for each channel. It tries every allocation, so markets are small."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from spacheck.core.numbers import Amount
from spacheck.domains.spectrum.mechanisms.heterogeneous import bid_for
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.targets.built_in import built_in

Values = list[list[Amount]]  # By buyer, then by channel.
Group = tuple[int, ...]
Cleared = tuple[list[list[int]], list[Amount]]


class Allocation(NamedTuple):
    welfare: Amount
    groups: tuple[Group, ...]  # Who is on each channel.

    def channels_of(self, buyer: int) -> list[int]:
        return [k for k, group in enumerate(self.groups) if buyer in group]

    def worth_to_rivals(self, buyer: int, values: Values) -> Amount:
        return sum(values[j][k] for k, group in enumerate(self.groups) for j in group if j != buyer)


Best = dict[tuple[int, ...], Allocation]  # By the number of channels that each buyer has.


def sinr_vcg(market: SpectrumView) -> Cleared:
    values = values_of(market)
    best = best_allocations(market, values)
    return settle(max(best.values()), values, partial(best_without, best))


def values_of(market: SpectrumView) -> Values:
    channels = range(market.channels)
    return [[bid_for(market, i, k) for k in channels] for i in range(len(market.bids))]


def groups_on(market: SpectrumView, channel: int) -> list[Group]:
    """Part of a group that fits also fits, so only those that do are extended."""
    groups: list[Group] = [()]
    for i in range(len(market.bids)):
        groups += [(*group, i) for group in groups if market.feasible((*group, i), channel)]
    return groups


def best_allocations(
    market: SpectrumView,
    values: Values,
    groups_on: Callable[[SpectrumView, int], list[Group]] = groups_on,
) -> Best:
    """One channel at a time. What can still be done depends only on how many each buyer has."""
    best: Best = {(0,) * len(values): Allocation(0, ())}
    for k in range(market.channels):
        before, best = best, {}
        for group in groups_on(market, k):
            added = sum(values[i][k] for i in group)
            for held, (welfare, groups) in before.items():
                counts = list(held)
                for i in group:
                    counts[i] += 1
                    if counts[i] > market.demands[i]:
                        break
                else:
                    known = best.get(after := tuple(counts))
                    if known is None or welfare + added > known.welfare:
                        best[after] = Allocation(welfare + added, (*groups, group))
    return best


def best_without(best: Best, buyer: int) -> Amount:
    return max(allocation.welfare for held, allocation in best.items() if not held[buyer])


def settle(chosen: Allocation, values: Values, without: Callable[[int], Amount]) -> Cleared:
    """A winner pays what its rivals would have had without it, less what they have."""
    won = [chosen.channels_of(i) for i in range(len(values))]
    return won, [
        max(0, without(i) - chosen.worth_to_rivals(i, values)) if own else 0
        for i, own in enumerate(won)
    ]


# Planted faults. The first three vanish if each buyer values all channels alike.


def first_channel_prices(market: SpectrumView) -> Cleared:
    values = values_of(market)
    best = best_allocations(market, values)
    flat = [[row[0]] * len(row) for row in values]
    return settle(max(best.values()), flat, partial(best_without, best))


def lowest_bid(market: SpectrumView) -> Cleared:
    flat = [[min(row)] * len(row) for row in values_of(market)]
    best = best_allocations(market, flat)
    return settle(max(best.values()), flat, partial(best_without, best))


def sorted_bids(market: SpectrumView) -> Cleared:
    values = values_of(market)
    in_order = best_allocations(market, [sorted(row, reverse=True) for row in values])
    chosen = max(best_allocations(market, values).values())
    return settle(chosen, values, partial(best_without, in_order))


def rivals_stay(market: SpectrumView) -> Cleared:
    values = values_of(market)
    best = best_allocations(market, values)
    chosen = max(best.values())

    def without(buyer: int) -> Amount:
        def options(market: SpectrumView, k: int) -> list[Group]:
            return groups_on(market, k) if buyer in chosen.groups[k] else [chosen.groups[k]]

        return best_without(best_allocations(market, values, options), buyer)

    return settle(chosen, values, without)


def first_channel_groups(market: SpectrumView) -> Cleared:
    values, groups = values_of(market), groups_on(market, 0)
    best = best_allocations(market, values, lambda *_: groups)
    return settle(max(best.values()), values, partial(best_without, best))


_entry = partial(
    built_in, bidders=(1, 5), channels=(1, 3), heterogeneous=True, measured=True, exact=True
)

CORRECT = [_entry("sinr-vcg", sinr_vcg, "A bid for each channel; the best allocation, VCG prices")]
FAULTY = [
    _entry(f"sinr-vcg-{name}", function, summary, breaks, "sinr-vcg")
    for name, function, summary, breaks in (
        ("first-bid", first_channel_prices, "Rivals' wins count at their first bid", "rational"),
        ("lowest-bid", lowest_bid, "A buyer's lowest bid stands for all channels", "truthful"),
        ("sorted-bids", sorted_bids, "Prices come from bids sorted by size", "truthful"),
        ("rivals-stay", rivals_stay, "Only a winner's own channels are sold again", "truthful"),
        ("one-channel", first_channel_groups, "Groups are checked on channel 0 alone", "feasible"),
    )
]
