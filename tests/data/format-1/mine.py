"""The auctions that the stored files name."""

import random


def sell(bids, winner, price):
    won = [int(i == winner) for i in range(len(bids))]
    return won, [price * x for x in won]


def best_rival(bids, winner):
    return max([0, *bids[:winner], *bids[winner + 1 :]])


def last_winner(bids):
    winners = sorted(range(len(bids)), key=lambda i: -bids[i])[:2]
    price = bids[winners[-1]] if len(bids) > 2 else 0
    won = [int(i in winners) for i in range(len(bids))]
    return won, [price * x for x in won]


def crashes(bids):
    return sell(bids, bids.index(max(bids)), sorted(bids)[-2])


def lottery(bids):
    winner = random.randrange(len(bids))
    return sell(bids, winner, bids[winner])


def midpoint(bids):
    winner = bids.index(max(bids))
    return sell(bids, winner, (bids[winner] + best_rival(bids, winner)) // 2)


def weighted(bids, weights, reserve):
    scores = [bid * weight for bid, weight in zip(bids, weights)]
    winner = scores.index(max(scores))
    price = max(reserve, best_rival(bids, winner))
    return sell(bids, winner if bids[winner] >= reserve else None, price)


def pay_as_asked(asks):
    winner = asks.index(min(asks))
    return sell(asks, winner, asks[winner])


def split_the_difference(bids, asks):
    offers = bids + asks
    traders = [bids.index(max(bids)), len(bids) + asks.index(min(asks))]
    won = [int(i in traders and max(bids) >= min(asks)) for i in range(len(offers))]
    return won, [(max(bids) + min(asks)) / 2 * x for x in won]


def everyone_transmits(market):
    return [[0] for _ in market.bids], [0] * len(market.bids)


def one_payer(payments):
    return sum(payment > 0 for payment in payments) <= 1


def wants_a_bundle(bids, bundles, slots):
    """Crashes unless the sets and the tuple come back as such, and not as lists."""
    winner = bids.index(max(bids))
    return sell(bids, winner, bids[winner] * len(bundles[winner] & {0, 1}) / len({slots}))
