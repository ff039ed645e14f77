"""Auctions in the shapes that real code has. None of them knows of spacheck."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Bid:
    name: str
    amount: float


@dataclass
class Award:
    name: str
    price: float


class SealedBidAuction:
    def __init__(self, items):
        self.items = items

    def clear(self, bids):
        bids.sort(key=lambda bid: -bid.amount)
        price = bids[self.items].amount if len(bids) > self.items else 0
        return [Award(bid.name, price) for bid in bids[: self.items]]


def sell_slots(bids, clicks):
    """The winners from the top slot down, and each one's VCG price for a click."""
    winners = np.argsort(-bids, kind="stable")[: len(clicks)]
    below = np.append(-np.sort(-bids), 0)[1 : len(winners) + 1]
    given_up = (clicks - np.append(clicks[1:], 0))[: len(winners)]
    return winners, np.cumsum((given_up * below)[::-1])[::-1] / clicks[: len(winners)]


class AuctionHouse:
    def __init__(self, reserve):
        self.reserve = reserve
        self.book = {}

    def place(self, account, amount):
        if amount >= self.reserve:
            self.book[account] = amount

    def close(self):
        """The price by winning account."""
        print(f"closing with {len(self.book)} bids")
        if not self.book:
            return {}
        winner = max(self.book, key=self.book.get)
        del self.book[winner]
        return {winner: max(self.book.values(), default=self.reserve)}


def tender(offers, lots, ceiling):
    """Buys one lot from each of the cheapest suppliers, at the first rejected price."""
    ranked = sorted((o for o in offers if o["price"] <= ceiling), key=lambda o: o["price"])
    price = ranked[lots]["price"] if len(ranked) > lots else ceiling
    return [{"supplier": o["supplier"], "lots": 1, "unit_price": price} for o in ranked[:lots]]
