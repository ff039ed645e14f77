"""The one bidder whom a proof is about. It stands for each bidder in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import z3

from spacheck.core.declarations import Declarations
from spacheck.domains.spectrum.mechanisms.rules import Admit
from spacheck.domains.spectrum.model.terms import ZERO, Count, Money, Truth, choose, every, no, some
from spacheck.proof.solver import real

# A model lists the bidder's lots in this order. The last two share the bid `lie`.
HONEST, OTHER_BID, OTHER_DEMAND = range(3)


class Lot(NamedTuple):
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
    The weight is the same in every lot, so `OTHER_DEMAND` says nothing of a report that changes it.
    """

    def __init__(self, admit: Admit, declarations: Declarations, channels: int) -> None:
        self.admit = admit
        self.declarations = declarations
        self.eligible = z3.Bool("eligible")  # Neither its tolerance nor its weight is negative.
        self.weightless = z3.Bool("weightless")
        self.demand = demand_named("demand", channels)
        self.false_demand = demand_named("false_demand", channels)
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


def demand_named(name: str, channels: int) -> Count:
    """From 1 to one more than there are channels, which behaves like any larger demand."""
    return Count((True, *Count.unknown(name, channels + 1).steps[1:]))
