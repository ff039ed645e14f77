"""A user's auctions. The snapshots hold their line numbers, so add new ones at the end."""

import math
import random


def sell(bids, winner, price):
    won = [int(i == winner) for i in range(len(bids))]
    return won, [price * x for x in won]


def best_rival(bids, winner):
    return max([0, *bids[:winner], *bids[winner + 1 :]])


def second_price(bids):
    winner = bids.index(max(bids))
    return sell(bids, winner, best_rival(bids, winner))


def last_winner(bids):
    winners = sorted(range(len(bids)), key=lambda i: -bids[i])[:2]
    price = bids[winners[-1]] if len(bids) > 2 else 0
    won = [int(i in winners) for i in range(len(bids))]
    return won, [price * x for x in won]


def lone_bidder_pays(bids):
    return second_price(bids) if len(bids) > 1 else ([1], bids)


def crashes(bids):
    return sell(bids, bids.index(max(bids)), sorted(bids)[-2])


def wrong_shape(bids):
    return [1], [0]


def sells_nothing(bids):
    return [0] * len(bids), [0] * len(bids)


def lowest_wins(bids):
    return sell(bids, bids.index(min(bids)), 0)[0], None


def lottery(bids):
    winner = random.randrange(len(bids))
    return sell(bids, winner, bids[winner])


def random_ties(bids):
    winner = random.choice([i for i, bid in enumerate(bids) if bid == max(bids)])
    return sell(bids, winner, best_rival(bids, winner))


def random_ties_first_price(bids):
    winner = random.choice([i for i, bid in enumerate(bids) if bid == max(bids)])
    return sell(bids, winner, bids[winner])


def midpoint(bids):
    winner = bids.index(max(bids))
    return sell(bids, winner, (bids[winner] + best_rival(bids, winner)) // 2)


def weighted(bids, weights, reserve):
    scores = [bid * weight for bid, weight in zip(bids, weights)]
    winner = scores.index(max(scores))
    price = max(reserve, best_rival(bids, winner))
    return sell(bids, winner if bids[winner] >= reserve else None, price)


def favours_the_first(bids):
    return sell(bids, 0, 0)


def logarithmic(bids):
    scores = [math.log(1 + bid) for bid in bids]
    winner = scores.index(max(scores))
    return sell(bids, winner, best_rival(bids, winner))


def pay_as_asked(asks):
    winner = asks.index(min(asks))
    return sell(asks, winner, asks[winner])


def split_the_difference(bids, asks):
    offers = bids + asks
    traders = [bids.index(max(bids)), len(bids) + asks.index(min(asks))]
    won = [int(i in traders and max(bids) >= min(asks)) for i in range(len(offers))]
    return won, [(max(bids) + min(asks)) / 2 * x for x in won]


def subsidised(bids, asks):
    won, _ = split_the_difference(bids, asks)
    return won, [x * (min(asks) if i < len(bids) else max(bids)) for i, x in enumerate(won)]


def everyone_transmits(market):
    return [[0] for _ in market.bids], [0] * len(market.bids)


def one_payer(payments):
    return sum(payment > 0 for payment in payments) <= 1


def bulk_discount(market):
    """One winner, who pays nothing if it takes several channels."""
    winner = market.bids.index(max(market.bids))
    count = min(market.demands[winner], market.channels)
    won = [list(range(count)) if i == winner else [] for i in range(len(market.bids))]
    return won, sell(market.bids, winner, best_rival(market.bids, winner) * (count == 1))[1]
