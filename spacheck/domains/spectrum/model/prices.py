"""Which rivals set the bidder's price, as formulas. It follows `mechanisms.pricing`."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from spacheck.domains.spectrum.model.allocation import Allocation, Channels, allocate, openings
from spacheck.domains.spectrum.model.billing import (
    Bill,
    Charge,
    as_charged,
    bill_for,
    first_only,
    for_each_channel,
    for_losses,
    own_bid,
)
from spacheck.domains.spectrum.model.stage import Stage
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Count,
    Money,
    Truth,
    every,
    first_of,
    no,
    some,
    total,
)


class Run(NamedTuple):
    """The allocation at one of the bidder's bids."""

    bid: Money
    ahead: Sequence[Truth]
    mine: Channels
    won: Count


class Prices:
    def __init__(self, stage: Stage, without: Allocation, admitted: list[Channels]) -> None:
        self.stage = stage
        self.price = stage.rules.price
        self.without = without
        self.admitted = admitted

    def bill(self, run: Run) -> Bill:
        if self.price.rule == "own-bid":
            return own_bid(run.bid, run.won)
        if self.price.rule == "externality":
            return Bill(self._externality(run))
        quotes = self._quotes(run)
        if self.price.rule == "critical":
            charges = as_charged(self.stage.rules, self._critical(run, quotes), run.won)
        else:
            candidates = [Charge(due, quotes[seat]) for due, seat in self._candidates(run)]
            charges = for_each_channel(first_only(candidates), run.won)
        return bill_for(self.stage.rules, self.stage.bidder, charges, run.won)

    def _quotes(self, run: Run) -> list[Money]:
        """What each seat's score comes to, the bidder's own too."""
        stage = self.stage
        if self.price.quote == "raw-bid":
            return [*(rival.bid for rival in stage.rivals), run.bid]
        scores = [*(rival.score for rival in stage.rivals), run.bid]
        if self.price.quote != "unsorted":
            return scores
        enters = [*(rival.enters for rival in stage.rivals), True]
        seats = range(stage.size)
        listed = [
            Count.of(every(enters[j], stage.listed_before(j, seat)) for j in seats if j != seat)
            for seat in seats
        ]
        ranks = [Count((True,) * j).plus(no(ahead)) for j, ahead in enumerate(run.ahead)]
        return [
            first_of(((every(enters[j], listed[j].equals(rank)), scores[j]) for j in seats), ZERO)
            for rank in [*ranks, Count.of(run.ahead)]
        ]

    def _candidates(self, run: Run) -> list[tuple[Truth, int]]:
        """For rules with one price setter: it is the first of these seats that qualifies."""
        stage = self.stage
        below = [every(r.enters, no(ahead)) for r, ahead in zip(stage.rivals, run.ahead)]
        if self.price.rule == "first-conflict":
            primary = first_of(zip(run.mine, stage.primary), False)
            below = [
                every(is_below, no(stage.radio.feasible({j: True, stage.me: True}, primary)))
                for j, is_below in enumerate(below)
            ]
        if self.price.rule != "last-winner":
            return [(is_below, j) for j, is_below in enumerate(below)]
        rows = enumerate(zip(below, allocate(stage, run.mine, run.ahead)))
        winners = [(every(is_below, some(*held)), j) for j, (is_below, held) in rows]
        return [*reversed(winners), (True, stage.me)]

    def _externality(self, run: Run) -> Money:
        def welfare(allocation: Allocation) -> Money:
            rows = zip(self.stage.rivals, allocation)
            return total((held, rival.bid) for rival, row in rows for held in row)

        return welfare(self.without) - welfare(allocate(self.stage, run.mine, run.ahead))

    def _critical(self, run: Run, quotes: Sequence[Money]) -> list[Charge]:
        """The rivals that Algorithms 2 and 4 find, in the order in which they find them."""
        if self.price.rivals == "as-allocated":
            allocation = allocate(self.stage, run.mine, run.ahead)
            timeline = self._timeline(allocation)
            counts = list(map(Count.of, timeline))
        else:
            allocation, (timeline, counts) = self.without, self._reallocated
        if self.price.charge == "each-assignment":
            return _each_assignment(allocation, timeline, quotes, run.won)
        if self.price.charge == "once-per-rival":
            return [
                Charge(every(before > after, run.won > after), quote)
                for (before, after), quote in zip(pairwise(counts), quotes)
            ]
        losses = [
            first_only(
                [
                    Charge(every(before.at_least(u), no(after.at_least(u))), quote)
                    for (before, after), quote in zip(pairwise(counts), quotes)
                ]
            )
            for u in run.won.units
        ]
        return for_losses(self.stage.rules, losses, run.won)

    @cached_property
    def _reallocated(self) -> tuple[list[Channels], list[Count]]:
        timeline = self._timeline(self.without)
        return timeline, list(map(Count.of, timeline))

    def _timeline(self, allocation: Allocation) -> list[Channels]:
        """The channels that pricing holds to be free, as each rival is served."""
        admit_test, lookahead = self.stage.rules.admit.test, self.price.lookahead
        test = self.price.test or admit_test
        known = allocation is self.without and test == admit_test
        timeline = self.admitted if known else openings(self.stage, test, allocation)
        return timeline if lookahead is None else timeline[: lookahead + 1]


def _each_assignment(
    allocation: Allocation, timeline: list[Channels], quotes: Sequence[Money], won: Count
) -> list[Charge]:
    charges = []
    for held, (before, after), quote in zip(allocation, pairwise(timeline), quotes):
        for k, fits in enumerate(after):
            left = Count.of([*after[: k + 1], *before[k + 1 :]])
            charges.append(Charge(every(held[k], no(fits), won > left), quote))
    return charges
