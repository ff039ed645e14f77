"""Auctions that draw lots, and faulty variants of them."""

import math
import random

from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, one_each


def proportional_lottery(bids: Amounts) -> Lists:
    """Chances in proportion to bids. The winner pays Myerson's mean price over its chance."""
    if not any(bids):
        return one_each(len(bids), {})
    (winner,) = random.choices(range(len(bids)), bids)
    bid, rest = bids[winner], math.fsum(x for i, x in enumerate(bids) if i != winner)
    chance = bid / (bid + rest)
    mean_price = rest * (math.log1p(bid / rest) - chance) if rest else 0
    return one_each(len(bids), {winner: mean_price / chance})


def overpriced_lottery(bids: Amounts) -> Lists:
    """Charges 5% more than Myerson's price."""
    won, prices = proportional_lottery(bids)
    return won, [1.05 * price for price in prices]


def random_ties(bids: Amounts, weights: Amounts) -> Lists:
    """In whole numbers. The winner pays the least bid that reaches the best rival's score."""
    scores = [bid * weight for bid, weight in zip(bids, weights)]
    winner = random.choice([i for i, score in enumerate(scores) if score == max(scores)])
    rival = max((score for i, score in enumerate(scores) if i != winner), default=0)
    return one_each(len(bids), {winner: -(-rival // weights[winner])})


def sometimes_own_bid(bids: Amounts, weights: Amounts) -> Lists:
    """One time in ten, the winner pays its own bid."""
    own_bid = random.random() < 0.1
    won, prices = random_ties(bids, weights)
    return won, [x * bid for x, bid in zip(won, bids)] if own_bid else prices
