"""Connects your auction to spacheck. Until you edit it, only the stand-in below is checked."""


def auction(market):
    """Returns each bidder's list of channels, and its total payment.

    `market` has bids, demands, tolerances, channels (a count) and feasible(group, channel).
    """
    # Replace this second-price sale of channel 0 with a call to your own code.
    bidders = range(len(market.bids))
    able = [i for i in bidders if market.feasible([i], 0)]
    ranked = sorted(able, key=lambda i: market.bids[i], reverse=True)
    price = market.bids[ranked[1]] if len(ranked) > 1 else 0

    channels = [[0] if i in ranked[:1] else [] for i in bidders]
    return channels, [price * len(won) for won in channels]
