"""The bounded model: what the bidder gets and pays for each of its reports, as formulas.

The prices follow `Pricing`, in `mechanisms.assembled`.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from spacheck.domains.spectrum.model import prices
from spacheck.domains.spectrum.model.allocation import Admission, Allocation, Allocator, Channels
from spacheck.domains.spectrum.model.prices import Bill, Charge, first_only
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Count,
    Money,
    Truth,
    every,
    first_of,
    implies,
    no,
    some,
    total,
)
from spacheck.domains.spectrum.model.unknowns import Award, Unknowns


class Encoding:
    def __init__(self, unknowns: Unknowns, *, demand_lies: bool = False) -> None:
        self.unknowns = unknowns
        self.rules, self.price = unknowns.rules, unknowns.rules.price
        self._pricing_test = self.price.test or self.rules.admit.test
        self.allocator = Allocator(unknowns)
        self.openings = self.allocator.openings_without(self.rules.admit.test)
        bidder = unknowns.bidder
        self.awards = [self._award(bid, bidder.demand) for bid in bidder.bids]
        if demand_lies:
            self.awards.append(self._award(bidder.bids[1], bidder.false_demand))
        self.facts = every(*unknowns.facts, *unknowns.radio.facts)

    def _award(self, bid: Money, demand: Count) -> Award:
        run = self.allocator.admit(bid, demand)
        bill = self._bill(run)
        feasible = self.allocator.open_at_its_turn("sinr", run.ahead)
        payment = prices.payment_of(self.rules, bill, run.won)
        fits = every(*map(implies, run.mine, feasible))
        crashes = every(run.won.at_least(1), bill.crashes)
        return Award(bid, run.won, payment, fits, crashes, run.mine)

    def _bill(self, run: Admission) -> Bill:
        if self.price.rule == "own-bid":
            return prices.own_bid(run.bid, run.won)
        if self.price.rule == "externality":
            return Bill(self._externality(run))
        quotes = self._quotes(run)
        if self.price.rule == "critical":
            charges = prices.as_charged(self.rules, self._critical(run, quotes), run.won)
        else:
            candidates = [Charge(due, quotes[seat]) for due, seat in self._candidates(run)]
            charges = prices.for_each_channel(first_only(candidates), run.won)
        return prices.bill_for(self.rules, self.unknowns.bidder, charges, run.won)

    def _quotes(self, run: Admission) -> list[Money]:
        """What each seat's score comes to, the bidder's own too."""
        unknowns = self.unknowns
        if self.price.quote == "raw-bid":
            return [*(rival.bid for rival in unknowns.rivals), run.bid]
        scores = [*(rival.score for rival in unknowns.rivals), run.bid]
        if self.price.quote != "unsorted":
            return scores
        enters = [*(rival.enters for rival in unknowns.rivals), True]
        seats = range(unknowns.size)
        listed = [
            Count.of(every(enters[j], unknowns.listed_before(j, seat)) for j in seats if j != seat)
            for seat in seats
        ]
        ranks = [Count((True,) * j).plus(no(ahead)) for j, ahead in enumerate(run.ahead)]
        return [
            first_of(((every(enters[j], listed[j].equals(rank)), scores[j]) for j in seats), ZERO)
            for rank in [*ranks, Count.of(run.ahead)]
        ]

    def _candidates(self, run: Admission) -> list[tuple[Truth, int]]:
        """For rules with one price setter: it is the first of these seats that qualifies."""
        unknowns = self.unknowns
        below = [every(r.enters, no(ahead)) for r, ahead in zip(unknowns.rivals, run.ahead)]
        if self.price.rule == "first-conflict":
            primary = first_of(zip(run.mine, unknowns.primary), False)
            below = [
                every(is_below, no(unknowns.radio.feasible({j: True, unknowns.me: True}, primary)))
                for j, is_below in enumerate(below)
            ]
        if self.price.rule != "last-winner":
            return [(is_below, j) for j, is_below in enumerate(below)]
        rows = enumerate(zip(below, self.allocator.allocate(run.mine, run.ahead)))
        winners = [(every(is_below, some(*held)), j) for j, (is_below, held) in rows]
        return [*reversed(winners), (True, unknowns.me)]

    def _externality(self, run: Admission) -> Money:
        def welfare(allocation: Allocation) -> Money:
            rows = zip(self.unknowns.rivals, allocation)
            return total((held, rival.bid) for rival, row in rows for held in row)

        allocator = self.allocator
        return welfare(allocator.without) - welfare(allocator.allocate(run.mine, run.ahead))

    def _critical(self, run: Admission, quotes: Sequence[Money]) -> list[Charge]:
        """The rivals that Algorithms 2 and 4 find, in the order in which they find them."""
        if self.price.rivals == "as-allocated":
            allocation = self.allocator.allocate(run.mine, run.ahead)
            timeline, counts = self._as_seen(
                self.allocator.openings(self._pricing_test, allocation)
            )
        else:
            allocation, (timeline, counts) = self.allocator.without, self._reallocated
        if self.price.charge == "each-assignment":
            return _each_assignment(allocation, timeline, quotes, run.won)
        turns = list(zip(pairwise(counts), quotes))
        if self.price.charge == "once-per-rival":
            return [Charge(every(old > new, run.won > new), quote) for (old, new), quote in turns]
        losses = [
            first_only([Charge(old.loses(u, new), quote) for (old, new), quote in turns])
            for u in run.won.units
        ]
        return prices.for_losses(self.rules, losses, run.won)

    @cached_property
    def _reallocated(self) -> tuple[list[Channels], list[Count]]:
        return self._as_seen(self.allocator.openings_without(self._pricing_test))

    def _as_seen(self, openings: list[Channels]) -> tuple[list[Channels], list[Count]]:
        """The channels that pricing holds to be free as each rival is served, and how many."""
        lookahead = self.price.lookahead
        timeline = openings if lookahead is None else openings[: lookahead + 1]
        return timeline, list(map(Count.of, timeline))


def _each_assignment(
    allocation: Allocation, timeline: list[Channels], quotes: Sequence[Money], won: Count
) -> list[Charge]:
    charges = []
    for held, (before, after), quote in zip(allocation, pairwise(timeline), quotes):
        for k, fits in enumerate(after):
            left = Count.of([*after[: k + 1], *before[k + 1 :]])
            charges.append(Charge(every(held[k], no(fits), won > left), quote))
    return charges
