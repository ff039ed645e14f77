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
from spacheck.domains.spectrum.model.bidder import Lot
from spacheck.domains.spectrum.model.billing import payment_of
from spacheck.domains.spectrum.model.prices import Prices, Run
from spacheck.domains.spectrum.model.stage import Stage
from spacheck.domains.spectrum.model.terms import Count, Money, Truth, every, first_of, implies, no


class Encoding:
    def __init__(self, stage: Stage, *, demand_lies: bool = False) -> None:
        self.stage = stage
        self.without: Allocation = allocate(stage)
        self.openings = openings(stage, stage.rules.admit.test, self.without)
        self._prices = Prices(stage, self.without, self.openings)
        bidder = stage.bidder
        self.lots = [self._lot(bid, bidder.demand) for bid in bidder.bids]
        if demand_lies:
            self.lots.append(self._lot(bidder.bids[1], bidder.false_demand))
        self.facts = every(*stage.facts, *stage.radio.facts)

    @cached_property
    def _true_openings(self) -> list[Channels]:
        right = self.stage.rules.admit.test == "sinr"
        return self.openings if right else openings(self.stage, "sinr", self.without)

    def _lot(self, bid: Money, demand: Count) -> Lot:
        """Those ahead of the bidder are served as if it were not there."""
        stage, bidder = self.stage, self.stage.bidder
        ahead = stage.ahead_of(bid)
        served = [[every(a, held) for held in row] for a, row in zip(ahead, self.without)]
        loads = loads_of(stage, [group_on(served, k) for k in stage.channels])
        enters = bidder.enters(bid)
        free = [every(enters, fits) for fits in self._at_its_turn(self.openings, ahead)]
        mine = take(stage.rules.admit, free, demand, loads)
        won = Count.of(mine)
        bill = self._prices.bill(Run(bid, ahead, mine, won))
        feasible = self._at_its_turn(self._true_openings, ahead)
        return Lot(
            bid,
            won,
            payment_of(stage.rules, bill, won),
            every(*map(implies, mine, feasible)),
            every(won.at_least(1), bill.crashes),
            mine,
        )

    def _at_its_turn(self, timeline: list[Channels], ahead: list[Truth]) -> Channels:
        behind = list(map(no, ahead))
        return [
            first_of(zip(behind, (moment[k] for moment in timeline)), timeline[-1][k])
            for k in self.stage.channels
        ]
