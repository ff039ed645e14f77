"""The bounded model: what the bidder gets and pays for each of its reports, as formulas."""

from functools import cached_property

from spacheck.domains.spectrum.model.allocation import (
    Allocation,
    Channels,
    allocate,
    group_on,
    loads_of,
    openings,
    take,
)
from spacheck.domains.spectrum.model.prices import Admission, Prices, payment_of
from spacheck.domains.spectrum.model.terms import Count, Money, Truth, every, first_of, implies, no
from spacheck.domains.spectrum.model.unknowns import Award, Unknowns


class Encoding:
    def __init__(self, unknowns: Unknowns, *, demand_lies: bool = False) -> None:
        self.unknowns = unknowns
        self.without: Allocation = allocate(unknowns)
        self.openings = openings(unknowns, unknowns.rules.admit.test, self.without)
        self._prices = Prices(unknowns, self.without, self.openings)
        bidder = unknowns.bidder
        self.awards = [self._award(bid, bidder.demand) for bid in bidder.bids]
        if demand_lies:
            self.awards.append(self._award(bidder.bids[1], bidder.false_demand))
        self.facts = every(*unknowns.facts, *unknowns.radio.facts)

    @cached_property
    def _true_openings(self) -> list[Channels]:
        right = self.unknowns.rules.admit.test == "sinr"
        return self.openings if right else openings(self.unknowns, "sinr", self.without)

    def _award(self, bid: Money, demand: Count) -> Award:
        """Those ahead of the bidder are served as if it were not there."""
        unknowns, bidder = self.unknowns, self.unknowns.bidder
        ahead = unknowns.ahead_of(bid)
        served = [[every(a, held) for held in row] for a, row in zip(ahead, self.without)]
        loads = loads_of(unknowns, [group_on(served, k) for k in unknowns.channels])
        enters = bidder.enters(bid)
        free = [every(enters, fits) for fits in self._at_its_turn(self.openings, ahead)]
        mine = take(unknowns.rules.admit, free, demand, loads)
        won = Count.of(mine)
        bill = self._prices.bill(Admission(bid, ahead, mine, won))
        feasible = self._at_its_turn(self._true_openings, ahead)
        return Award(
            bid,
            won,
            payment_of(unknowns.rules, bill, won),
            every(*map(implies, mine, feasible)),
            every(won.at_least(1), bill.crashes),
            mine,
        )

    def _at_its_turn(self, timeline: list[Channels], ahead: list[Truth]) -> Channels:
        behind = list(map(no, ahead))
        return [
            first_of(zip(behind, (moment[k] for moment in timeline)), timeline[-1][k])
            for k in self.unknowns.channels
        ]
