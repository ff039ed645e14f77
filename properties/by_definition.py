"""SPA-S and SPA-M with exact physics, priced by the definition of a critical bid.

Only the allocations (Algorithms 1 and 3) follow the paper. Each price comes from a search for
the bid at which the winner loses a unit, so agreement with this module is independent evidence
that the pricing of Algorithms 2 and 4 is right.
"""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache

PRECISION = Fraction(1, 10**14)
SMALLEST_FLOAT = Fraction(math.ulp(0.0))


def spa_s(market):
    """Return (channel lists, payments) when bidders take their whole demand or nothing."""
    auction = Auction(market.to_json(), all_or_nothing=True)
    channels = auction.allocate(auction.ranking)
    payments = [
        len(won) * critical_bid(auction.units_by_bid(i), auction.bids[i], len(won)) if won else 0
        for i, won in enumerate(channels)
    ]
    return channels, [float(payment) for payment in payments]


def spa_m(market):
    """Return (channel lists, payments) when bidders take any part of their demand."""
    auction = Auction(market.to_json(), all_or_nothing=False)
    channels = auction.allocate(auction.ranking)
    payments = []
    for i, won in enumerate(channels):
        units_at = auction.units_by_bid(i)
        prices = [critical_bid(units_at, auction.bids[i], unit + 1) for unit in range(len(won))]
        payments.append(float(sum(prices)))
    return channels, payments


def critical_bid(units_at, winning_bid, units):
    """Bisect for the bid below which fewer than `units` channels are won."""
    # A bidder that loses only a tie at 0 also has a price of 0, which bisection to a relative
    # precision would approach for ever.
    if units_at(0) >= units or units_at(SMALLEST_FLOAT) >= units:
        return 0
    losing_bid = Fraction(0)
    while winning_bid - losing_bid > PRECISION * winning_bid:
        middle = (losing_bid + winning_bid) / 2
        if units_at(middle) >= units:
            winning_bid = middle
        else:
            losing_bid = middle
    return winning_bid


class Auction:
    """The greedy allocation on one market. It knows nothing of prices."""

    def __init__(self, market, all_or_nothing):
        self.physics = Physics(market)
        self.all_or_nothing = all_or_nothing
        self.channels = range(market["channels"])
        self.bids = [exact(bidder["bid"]) for bidder in market["bidders"]]
        self.demands = [bidder["demand"] for bidder in market["bidders"]]
        self.tolerances = [self.physics.tolerance(i) for i in range(len(self.bids))]
        self.ranks = [self.rank(i, bid) for i, bid in enumerate(self.bids)]
        admitted = [i for i, tolerance in enumerate(self.tolerances) if tolerance >= 0]
        self.ranking = sorted(admitted, key=self.ranks.__getitem__)

    def rank(self, bidder, bid):
        """A sort key: the best score comes first, and a tie goes to the earlier bidder."""
        return -bid * self.tolerances[bidder], bidder

    def allocate(self, order):
        """Serve bidders in this order, each from the lowest channels it can join."""
        groups = [frozenset() for _ in self.channels]
        won = [[] for _ in self.bids]
        for i in order:
            joinable = [k for k in self.channels if self.physics.feasible(groups[k] | {i}, k)]
            if self.all_or_nothing and len(joinable) < self.demands[i]:
                continue
            won[i] = joinable[: self.demands[i]]
            for k in won[i]:
                groups[k] |= {i}
        return won

    def units_by_bid(self, bidder):
        """Return the number of channels a bidder wins, as a function of its own bid."""
        rivals = [i for i in self.ranking if i != bidder]
        rival_ranks = [self.ranks[i] for i in rivals]

        # A bid matters only through the place it earns, so most bisection steps repeat a run.
        @cache
        def units_in_place(place):
            return len(self.allocate([*rivals[:place], bidder, *rivals[place:]])[bidder])

        return lambda bid: units_in_place(bisect_left(rival_ranks, self.rank(bidder, bid)))


class Physics:
    """Eqs. 3, 6 and 7 on Fractions, for a geometric or a measured market."""

    def __init__(self, market):
        primary = market.get("primary") or {}
        self.noise = exact(market["noise"])
        self.thresholds = [exact(bidder["threshold"]) for bidder in market["bidders"]]
        self.receivers = [
            [read_receiver(market, receiver) for receiver in bidder["receivers"]]
            for bidder in market["bidders"]
        ]
        self.primary_channels = set(primary.get("channels", []))
        self.limits = [read_limit(market, limit) for limit in primary.get("limits", [])]
        self.verdicts = {}

    def tolerance(self, bidder):
        weakest_signal = min(from_bidders[bidder] for from_bidders, _ in self.receivers[bidder])
        return weakest_signal / self.thresholds[bidder] - self.noise

    def feasible(self, group, channel):
        # Channels differ only in whether the primary is on them, so they can share verdicts.
        primary_on = channel in self.primary_channels
        if (group, primary_on) not in self.verdicts:
            allowed = not primary_on or self.spares_primary(group)
            verdict = allowed and all(self.decodes(i, group, primary_on) for i in group)
            self.verdicts[group, primary_on] = verdict
        return self.verdicts[group, primary_on]

    def spares_primary(self, group):
        return all(sum(watts[i] for i in group) <= most for watts, most in self.limits)

    def decodes(self, member, group, primary_on):
        for from_bidders, from_primary in self.receivers[member]:
            interference = sum(from_bidders[i] for i in group if i != member)
            if primary_on:
                interference += from_primary
            if from_bidders[member] < self.thresholds[member] * (interference + self.noise):
                return False
        return True


def read_receiver(market, receiver):
    """Return (watts from each bidder, watts from the primary)."""
    if "path_loss" not in market:
        return [exact(w) for w in receiver["from_bidders"]], exact(receiver.get("from_primary", 0))
    primary = market.get("primary")
    from_primary = watts_at(market, primary, receiver) if primary else 0
    return [watts_at(market, bidder, receiver) for bidder in market["bidders"]], from_primary


def read_limit(market, limit):
    """Return (watts from each bidder, the most watts allowed)."""
    if "path_loss" in market:
        watts = [watts_at(market, bidder, limit["position"]) for bidder in market["bidders"]]
    else:
        watts = [exact(w) for w in limit["from_bidders"]]
    return watts, exact(limit["max_interference"])


def watts_at(market, sender, point):
    squared_distance = sum((exact(a) - exact(b)) ** 2 for a, b in zip(sender["transmitter"], point))
    # An even path loss keeps this power a Fraction; any other yields a double, taken as exact.
    gain = Fraction(max(1, squared_distance)) ** (-exact(market["path_loss"]) / 2)
    return exact(sender["power"]) * Fraction(gain)


def exact(number):
    """Read an int, a "p/q" string, or a float as its shortest decimal."""
    return Fraction(repr(number) if isinstance(number, float) else number)
