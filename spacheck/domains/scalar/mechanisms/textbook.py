"""Textbook auctions, whose verdicts theory gives. In each, a tie goes to the earlier bidder."""

import math
from collections.abc import Callable, Collection, Sequence

from spacheck.core.numbers import Amount

Amounts = Sequence[Amount]
Lists = tuple[list[Amount], list[Amount]]
Fits = Callable[[list[int], int], bool]  # Whether a bidder fits beside those already chosen.


def highest_first(scores: Amounts) -> list[int]:
    return sorted(range(len(scores)), key=scores.__getitem__, reverse=True)


def lowest_first(scores: Amounts) -> list[int]:
    return sorted(range(len(scores)), key=scores.__getitem__)


def one_each(bidders: int, prices: dict[int, Amount]) -> Lists:
    return [int(i in prices) for i in range(bidders)], [prices.get(i, 0) for i in range(bidders)]


def second_price(bids: Amounts, reserve: Amount = 0) -> Lists:
    best, *rest = highest_first(bids)
    price = max([reserve, *(bids[i] for i in rest[:1])])
    return one_each(len(bids), {best: price} if bids[best] >= reserve else {})


def first_price(bids: Amounts) -> Lists:
    best = highest_first(bids)[0]
    return one_each(len(bids), {best: bids[best]})


def k_plus_first_price(bids: Amounts, units: int = 2) -> Lists:
    order = highest_first(bids)
    price = bids[order[units]] if len(bids) > units else 0
    return one_each(len(bids), dict.fromkeys(order[:units], price))


def weighted_second_price(bids: Amounts, weights: Amounts) -> Lists:
    scores = [bid * weight for bid, weight in zip(bids, weights)]
    best, *rest = highest_first(scores)
    return one_each(len(bids), {best: scores[rest[0]] / weights[best] if rest else 0})


def second_price_lot(bids: Amounts, lot: float = 2.5) -> Lists:
    """The winner takes the whole units of a lot, each at the second price."""
    won, prices = second_price(bids)
    return [math.floor(lot) * x for x in won], [math.floor(lot) * price for price in prices]


def _positions(bids: Amounts, slots: Amounts) -> tuple[list[int], list[Amount], list[Amount]]:
    """The ranking, the clicks at each rank, and the bid just below each rank."""
    order = highest_first(bids)
    clicks = [*slots, *[0] * (len(bids) + 1)]
    return order, clicks, [*(bids[i] for i in order[1:]), 0]


def gsp(bids: Amounts, slots: Amounts = (1, 0.5)) -> Lists:
    order, clicks, below = _positions(bids, slots)
    ranks = [order.index(i) for i in range(len(bids))]
    return [clicks[r] for r in ranks], [clicks[r] * below[r] for r in ranks]


def position_vcg(bids: Amounts, slots: Amounts = (1, 0.5)) -> Lists:
    order, clicks, below = _positions(bids, slots)
    ranks = [order.index(i) for i in range(len(bids))]
    harm = [(clicks[r] - clicks[r + 1]) * below[r] for r in range(len(bids))]
    return [clicks[r] for r in ranks], [sum(harm[r:]) for r in ranks]


def greedy(order: Sequence[int], fits: Fits) -> list[int]:
    chosen: list[int] = []
    for i in order:
        if fits(chosen, i):
            chosen.append(i)
    return chosen


def greedy_with_critical_prices(bids: Amounts, sizes: Amounts, fits: Fits) -> Lists:
    """Ranks by bid / size. A winner pays the bid that ties the rival that would crowd it out."""
    order = highest_first([bid / size for bid, size in zip(bids, sizes)])

    def price(i: int) -> Amount:
        rivals = greedy([j for j in order if j != i], fits)
        for count, j in enumerate(rivals, 1):
            if not fits(rivals[:count], i):
                return bids[j] / sizes[j] * sizes[i]
        return 0

    return one_each(len(bids), {i: price(i) for i in greedy(order, fits)})


def within(capacity: Amount, sizes: Amounts) -> Fits:
    return lambda chosen, i: sum(sizes[j] for j in chosen) + sizes[i] <= capacity


def disjoint(bundles: Sequence[Collection[str]]) -> Fits:
    return lambda chosen, i: all(set(bundles[i]).isdisjoint(bundles[j]) for j in chosen)


def greedy_knapsack(bids: Amounts, sizes: Amounts, capacity: Amount) -> Lists:
    return greedy_with_critical_prices(bids, sizes, within(capacity, sizes))


def single_minded_greedy(bids: Amounts, bundles: Sequence[Collection[str]]) -> Lists:
    """Lehmann, O'Callaghan and Shoham's auction, ranking by the bid for each item."""
    return greedy_with_critical_prices(bids, list(map(len, bundles)), disjoint(bundles))


def reverse_second_price(asks: Amounts, limit: Amount = 10) -> Lists:
    best, *rest = lowest_first(asks)
    price = min([limit, *(asks[i] for i in rest[:1])])
    return one_each(len(asks), {best: price} if asks[best] <= limit else {})


def proportional_share(asks: Amounts, worths: Amounts, budget: Amount) -> Lists:
    """Singer's procurement: buy the best value for money, while each ask fits its budget share."""
    rates = [ask / worth for ask, worth in zip(asks, worths)]
    chosen: list[int] = []
    caps = []
    for i in lowest_first(rates):
        if rates[i] * sum(worths[j] for j in [*chosen, i]) > budget:
            caps.append(rates[i])
            break
        chosen.append(i)
    if not chosen:
        return one_each(len(asks), {})
    rate = min([budget / sum(worths[i] for i in chosen), *caps])
    return one_each(len(asks), {i: rate * worths[i] for i in chosen})


def merit_order(
    asks: Amounts, capacities: Amounts, loads: Amounts, negligible: float = 1e-12
) -> Lists:
    """Buys the cheapest capacity until the loads are met, all at the last accepted ask."""
    needed, price = sum(loads), 0
    sold: list[Amount] = [0] * len(asks)
    for i in lowest_first(asks):
        if needed > negligible:
            sold[i], price = min(needed, capacities[i]), asks[i]
            needed -= sold[i]
    return sold, [quantity * price for quantity in sold]


def matched(bids: Amounts, asks: Amounts) -> list[tuple[Amount, Amount]]:
    return list(zip(sorted(bids, reverse=True), sorted(asks)))


def mcafee(bids: Amounts, asks: Amounts) -> Lists:
    trades = sum(1 for bid, ask in matched(bids, asks) if bid >= ask)
    return reduce_trade(bids, asks, trades) if trades else one_each(len(bids) + len(asks), {})


def reduce_trade(bids: Amounts, asks: Amounts, trades: int) -> Lists:
    """Trades at the price of the first pair left out, or else gives up the least valuable trade."""
    pairs = matched(bids, asks)
    paid, received = pairs[trades - 1]
    if trades < len(pairs) and received <= (middle := sum(pairs[trades]) / 2) <= paid:
        paid = received = middle
    else:
        trades -= 1
    prices = dict.fromkeys(highest_first(bids)[:trades], paid)
    prices |= {len(bids) + seller: received for seller in lowest_first(asks)[:trades]}
    return one_each(len(bids) + len(asks), prices)
