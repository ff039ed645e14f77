"""The textbook auctions with the faults that turn up in real code."""

import math
from collections.abc import Collection, Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms import textbook
from spacheck.domains.scalar.mechanisms.textbook import (
    Amounts,
    Lists,
    highest_first,
    lowest_first,
    one_each,
)


def last_winner_price(bids: Amounts, units: int = 2) -> Lists:
    """Prices by the last winner."""
    winners = highest_first(bids)[:units]
    return one_each(
        len(bids), dict.fromkeys(winners, bids[winners[-1]] if len(bids) > units else 0)
    )


def blocked_rival(bids: Amounts, bundles: Sequence[Collection[str]]) -> Lists:
    """Charges for a rival that others block."""
    scores = [bid / len(bundle) for bid, bundle in zip(bids, bundles)]
    order, fits = highest_first(scores), textbook.disjoint(bundles)

    def price(i: int) -> Amount:
        rivals = [j for j in order[order.index(i) + 1 :] if not fits([j], i)]
        return scores[rivals[0]] * len(bundles[i]) if rivals else 0

    return one_each(len(bids), {i: price(i) for i in textbook.greedy(order, fits)})


def greedy_vcg(bids: Amounts, sizes: Amounts, capacity: Amount) -> Lists:
    """VCG prices on a greedy allocation."""
    order = highest_first([bid / size for bid, size in zip(bids, sizes)])
    fits = textbook.within(capacity, sizes)
    winners = textbook.greedy(order, fits)

    def price(i: int) -> Amount:
        without = textbook.greedy([j for j in order if j != i], fits)
        return sum(bids[j] for j in without) - sum(bids[j] for j in winners if j != i)

    return one_each(len(bids), {i: price(i) for i in winners})


def raw_bid_price(bids: Amounts, weights: Amounts) -> Lists:
    """Ranks by score, prices by a raw bid."""
    best, *rest = highest_first([bid * weight for bid, weight in zip(bids, weights)])
    return one_each(len(bids), {best: bids[rest[0]] if rest else 0})


def lone_bidder_crash(bids: Amounts, reserve: Amount = 0) -> Lists:
    """Crashes on a lone bidder."""
    order = highest_first(bids)
    price = max(reserve, bids[order[1]])
    return one_each(len(bids), {order[0]: price} if bids[order[0]] >= reserve else {})


def lone_seller_paid_its_ask(asks: Amounts, limit: Amount = 10) -> Lists:
    """Pays a lone seller its own ask."""
    order = lowest_first(asks)
    price = min(limit, asks[order[:2][-1]])
    return one_each(len(asks), {order[0]: price} if asks[order[0]] <= limit else {})


def no_trade_crash(bids: Amounts, asks: Amounts) -> Lists:
    """Crashes when nobody can trade."""
    pairs = textbook.matched(bids, asks)
    last_trade = max(k for k, (bid, ask) in enumerate(pairs) if bid >= ask)
    return textbook.reduce_trade(bids, asks, last_trade + 1)


def strict_reserve(bids: Amounts, reserve: Amount = 0) -> Lists:
    """Refuses a bid equal to the reserve."""
    return textbook.second_price(bids, reserve) if max(bids) > reserve else one_each(len(bids), {})


def zero_ask_ignored(asks: Amounts, limit: Amount = 10) -> Lists:
    """Treats an ask of 0 as absent."""
    return textbook.reverse_second_price([ask or limit + 1 for ask in asks], limit)


def residue_sets_price(asks: Amounts, capacities: Amounts, loads: Amounts) -> Lists:
    """A float residue wins, and sets the price."""
    return textbook.merit_order(asks, capacities, loads, negligible=0)


def rounded_against_bidder(bids: Amounts, lot: float = 2.5) -> Lists:
    """Rounds the quantity down, but not the bill."""
    won, prices = textbook.second_price(bids)
    return [math.floor(lot) * x for x in won], [lot * price for price in prices]


def capacity_before_adding(bids: Amounts, sizes: Amounts, capacity: Amount) -> Lists:
    """Tests capacity before adding."""

    def fits(chosen: list[int], newcomer: int) -> bool:
        return bool(sum(sizes[j] for j in chosen) < capacity)

    return textbook.greedy_with_critical_prices(bids, sizes, fits)


def unsorted_price(bids: Amounts, reserve: Amount = 0) -> Lists:
    """Reads the price from the unsorted bids."""
    best = highest_first(bids)[0]
    price = max([reserve, *bids[1:2]])
    return one_each(len(bids), {best: price} if bids[best] >= reserve else {})


def dearest_seller_wins(asks: Amounts, limit: Amount = 10) -> Lists:
    """The dearer seller wins."""
    affordable = [i for i in highest_first(asks) if asks[i] <= limit]
    return one_each(len(asks), dict.fromkeys(affordable[:1], limit))


def off_grid_discount(bids: Amounts, reserve: Amount = 0) -> Lists:
    """Gives a discount when the top two bids are close and large."""
    won, prices = textbook.second_price(bids, reserve)
    top = sorted(bids, reverse=True)
    if len(top) > 1 and top[1] > 700 and top[0] - top[1] < top[1] / 5000:
        prices = [price - price / 100 for price in prices]
    return won, prices
