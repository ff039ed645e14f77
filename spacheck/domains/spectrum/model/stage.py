"""The unknowns of a bounded proof: any market up to a size, as one bidder sees it."""

from itertools import pairwise
from typing import NamedTuple

import z3

from spacheck.core.declarations import Declarations
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.bidder import Bidder, demand_named
from spacheck.domains.spectrum.model.radio import Radio
from spacheck.domains.spectrum.model.terms import Count, Money, Truth, every, implies, no, some


class Rival(NamedTuple):
    enters: Truth  # One who is left out affects nobody, so it also stands for an empty seat.
    score: Money  # In units of the bidder's weight: the bid that would tie with this rival.
    bid: Money  # Not tied to its score, since its weight may be anything.
    demand: Count


class Stage:
    """Rivals sit in rank order, from seat 0. The last seat is the bidder's own."""

    def __init__(
        self, rules: Mechanism, declarations: Declarations, bidders: int, channels: int
    ) -> None:
        self.rules = rules
        self.size = bidders
        self.channels = range(channels)
        self.me = bidders - 1
        self.bidder = Bidder(rules.admit, declarations, channels)
        self.rivals = [
            Rival(
                z3.Bool(f"rival_{j}_enters"),
                z3.Real(f"rival_{j}_score"),
                z3.Real(f"rival_{j}_bid"),
                demand_named(f"rival_{j}_demand", channels),
            )
            for j in range(self.me)
        ]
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
