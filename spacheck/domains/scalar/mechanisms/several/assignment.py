"""Items, of which a bidder wants one. That is a bid for bundles of one item each."""

from collections.abc import Callable, Sequence

from spacheck.domains.scalar.mechanisms.several.bundles import (
    Bids,
    Packing,
    best_packing,
    greedy_packing,
    with_vcg_prices,
)
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, highest_first


def assign(bids: Sequence[Amounts], pack: Callable[[Bids], Packing]) -> Lists:
    offers = [[((item,), value) for item, value in enumerate(bid)] for bid in bids]
    bundles, payments = with_vcg_prices(offers, pack)
    return [[int(item in won) for item in range(len(bids[0]))] for won in bundles], payments


def assignment_vcg(bids: Sequence[Amounts]) -> Lists:
    return assign(bids, best_packing)


def greedy_assignment(bids: Sequence[Amounts]) -> Lists:
    """The highest values are matched first, but at VCG prices."""
    return assign(bids, greedy_packing)


def priced_by_losers(bids: Sequence[Amounts]) -> Lists:
    """An item costs the most that a loser offers for it, though a winner might move to it."""
    awards, _ = assignment_vcg(bids)
    losing = [bid for bid, won in zip(bids, awards) if not any(won)]
    prices = [max((bid[item] for bid in losing), default=0) for item in range(len(bids[0]))]
    return awards, [prices[won.index(1)] if any(won) else 0 for won in awards]


def one_after_another(bids: Sequence[Amounts]) -> Lists:
    """A second-price auction for each item in turn, among those who have none yet."""
    awards, payments = [[0] * len(bid) for bid in bids], [0.0] * len(bids)
    for item, values in enumerate(zip(*bids)):
        if waiting := [i for i in highest_first(values) if not any(awards[i])]:
            awards[waiting[0]][item] = 1
            payments[waiting[0]] = values[waiting[1]] if waiting[1:] else 0
    return awards, payments
