"""The unknowns of a proof: one bidder, who stands for each in turn, and the market that it sees.

- The topology is a function `feasible(primary, group)`, of which only three things are known: a
  part of a feasible group is feasible; what fits beside the primary fits on a free channel; and a
  bidder whose tolerance is not negative fits alone on a free one.
- Scores are counted in units of the bidder's own weight. Its score is then its bid, a rival's is
  any number from 0 up, and all arithmetic is linear.
- Rivals are listed in rank order. For ties, each bidder has an unknown place in the market's list.
- A rival may be absent and a channel may not exist, so one query covers all smaller markets.
- Demand goes to one more than the number of channels, which behaves like any larger one.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import z3

from spacheck.core.declarations import Declarations
from spacheck.core.numbers import counted
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import Admit
from spacheck.domains.spectrum.model.radio import Radio
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Count,
    Money,
    Truth,
    choose,
    every,
    implies,
    no,
    some,
)
from spacheck.symbolic.solver import real

# A model lists the bidder's awards in this order. The last two share the bid `lie`.
HONEST, OTHER_BID, OTHER_DEMAND = range(3)


class Size(NamedTuple):
    bidders: int
    channels: int

    def within(self, other: "Size") -> bool:
        return self.bidders <= other.bidders and self.channels <= other.channels

    def __str__(self) -> str:
        return f"{counted(self.bidders, 'bidder')} and {counted(self.channels, 'channel')}"


class Award(NamedTuple):
    """What the bidder gets for one report of a bid and a demand."""

    bid: Money
    won: Count
    payment: Money
    fits: Truth  # Each channel that it joins is feasible once it has joined.
    crashes: Truth
    channels: Sequence[Truth] = ()  # Which ones it wins, where that is modelled.


class Bidder:
    """Scores are counted in units of this bidder's weight, so its own score is just its bid.

    That keeps every formula linear, whatever the weights. A weight of zero is a case of its own.
    Each award has the same weight, so `OTHER_DEMAND` says nothing of a report that changes it.
    """

    def __init__(self, admit: Admit, declarations: Declarations, channels: int) -> None:
        self.admit = admit
        self.declarations = declarations
        self.eligible = z3.Bool("eligible")  # Neither its tolerance nor its weight is negative.
        self.weightless = z3.Bool("weightless")
        self.demand = _demand("demand", channels)
        self.false_demand = _demand("false_demand", channels)
        self.bids = [z3.Real("value"), z3.Real("lie")]
        self.facts = [self.demand.is_number, self.false_demand.is_number]
        self.facts += map(self.in_range, self.bids)

    @property
    def misreports_demand(self) -> Truth:
        """The largest count stands for many demands, so it may be both the true and a false one."""
        return some(no(self.false_demand.equals(self.demand)), self.demand.steps[-1])

    def in_range(self, bid: Money) -> Truth:
        low, high = self.declarations.range
        return every(bid >= real(low), high is None or bid <= real(high))

    def whole(self, *bids: Money) -> Truth:
        """What whole-number money asks of these bids."""
        return self.declarations.money == "real" or every(*map(z3.IsInt, bids))

    def score(self, bid: Money) -> Money:
        return choose(self.weightless, ZERO, bid)

    def enters(self, bid: Money) -> Truth:
        return every(self.eligible, self.meets_reserve(bid))

    def meets_reserve(self, bid: Money) -> Truth:
        if self.admit.at_reserve == "refused":
            return bid > real(self.admit.reserve)
        return self.admit.reserve == 0 or bid >= real(self.admit.reserve)


def _demand(name: str, channels: int) -> Count:
    """From 1 to one more than there are channels, which behaves like any larger demand."""
    return Count((True, *Count.unknown(name, channels + 1).steps[1:]))


class Rival(NamedTuple):
    enters: Truth  # One who is left out affects nobody, so it also stands for an empty seat.
    score: Money  # In units of the bidder's weight: the bid that would tie with this rival.
    bid: Money  # Not tied to its score, since its weight may be anything.
    demand: Count


def _rival(name: str, channels: int) -> Rival:
    enters, score, bid = z3.Bool(f"{name}_enters"), z3.Real(f"{name}_score"), z3.Real(f"{name}_bid")
    return Rival(enters, score, bid, _demand(f"{name}_demand", channels))


class Unknowns:
    """Rivals sit in rank order, from seat 0. The last seat is the bidder's own."""

    def __init__(
        self, rules: Mechanism, declarations: Declarations, bidders: int, channels: int
    ) -> None:
        self.rules = rules
        self.size = bidders
        self.channels = range(channels)
        self.me = bidders - 1
        self.bidder = Bidder(rules.admit, declarations, channels)
        self.rivals = [_rival(f"rival_{j}", channels) for j in range(self.me)]
        # Sorting the seats by these gives the order in which the market lists its bidders.
        self.places = [z3.Real(f"place_{seat}") for seat in range(bidders)]
        fewest = min(declarations.channels[0], channels)
        self.exists = [k < fewest or z3.Bool(f"channel_{k}_exists") for k in self.channels]
        self.primary = [z3.Bool(f"primary_uses_{k}") for k in self.channels]
        self.radio = Radio(bidders)
        self.facts = [*self.bidder.facts, *self._facts()]

    def _facts(self) -> list[Truth]:
        facts = [Count(tuple(self.exists)).is_number, self.radio.feasible({}, True)]
        for seat, enters in enumerate([*(r.enters for r in self.rivals), self.bidder.eligible]):
            # Eq. 7: a tolerance that is not negative is enough to be alone on a free channel.
            facts.append(implies(enters, self.radio.feasible({seat: True}, False)))
        for rival in self.rivals:
            allowed = every(self.bidder.in_range(rival.bid), self.bidder.meets_reserve(rival.bid))
            facts += [rival.demand.is_number, rival.score >= 0, implies(rival.enters, allowed)]
        for j, (first, second) in enumerate(pairwise(self.rivals)):
            in_order = self.outranks(j, first.score, j + 1, second.score)
            facts.append(implies(second.enters, every(first.enters, in_order)))
        return facts

    def listed_before(self, seat: int, other: int) -> Truth:
        if seat > other:
            return no(self.listed_before(other, seat))
        return self.places[seat] <= self.places[other]

    def outranks(self, seat: int, score: Money, other: int, other_score: Money) -> Truth:
        rank = self.rules.rank
        earlier = self.listed_before(seat, other)
        wins_tie = earlier if rank.ties == "earlier" else no(earlier)
        if rank.order == "ascending":
            score, other_score = other_score, score
        return some(score > other_score, every(score >= other_score, wins_tie))

    def ahead_of(self, bid: Money) -> list[Truth]:
        """Whether each rival is served before the bidder, at this bid."""
        score = self.bidder.score(bid)
        return [
            every(rival.enters, self.outranks(j, rival.score, self.me, score))
            for j, rival in enumerate(self.rivals)
        ]
