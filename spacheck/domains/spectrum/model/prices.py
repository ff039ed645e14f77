"""From the rivals that set a price to a payment, as formulas. It follows `mechanisms.pricing`."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.allocation import Allocation, Channels, allocate, openings
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Count,
    Money,
    Truth,
    choose,
    every,
    first_of,
    no,
    some,
    total,
)
from spacheck.domains.spectrum.model.unknowns import Bidder, Unknowns
from spacheck.symbolic.solver import real


class Charge(NamedTuple):
    """One entry in the list of price setters, if it is `due`."""

    due: Truth
    quote: Money


class Bill(NamedTuple):
    amount: Money  # Before the factor and the fees.
    crashes: Truth = False


def first_only(charges: Sequence[Charge]) -> Charge:
    return Charge(some(*(charge.due for charge in charges)), first_of(charges, ZERO))


def for_each_channel(charge: Charge, won: Count) -> list[Charge]:
    return [Charge(every(charge.due, won.at_least(u)), charge.quote) for u in won.units]


def for_losses(rules: Mechanism, losses: Sequence[Charge], won: Count) -> list[Charge]:
    """`losses[u - 1]` is the rival who leaves the bidder fewer than u free channels, if any."""
    needed = won.plus(rules.price.charge == "one-early")
    charges = [
        Charge(every(loss.due, needed.at_least(u)), loss.quote) for u, loss in enumerate(losses, 1)
    ]
    return charges[::-1]


def as_charged(rules: Mechanism, critical: Sequence[Charge], won: Count) -> Sequence[Charge]:
    """`critical` is in the order found. With "once-per-rival", it holds no rival twice."""
    whole, charge = rules.admit.demand == "whole", rules.price.charge
    if whole and charge == "once-per-rival":
        return [first_only(critical)]
    if whole or charge == "first-rival":
        return for_each_channel(first_only(critical), won)
    return critical


def bill_for(rules: Mechanism, bidder: Bidder, charges: Sequence[Charge], won: Count) -> Bill:
    quoted = some(*(charge.due for charge in charges))
    crashes = every(rules.price.quote == "unguarded-score", bidder.weightless, quoted)
    charges = [Charge(every(due, no(bidder.weightless)), quote) for due, quote in charges]
    if not (rules.admit.reserve and rules.price.charges_reserve):
        return Bill(total(charges), crashes)
    reserve = real(rules.admit.reserve)
    count = Count.of(charge.due for charge in charges)
    raised = [(due, choose(quote > reserve, quote, reserve)) for due, quote in charges]
    unopposed = [(every(won.at_least(u), no(count.at_least(u))), reserve) for u in won.units]
    return Bill(total([*raised, *unopposed]), crashes)


def own_bid(bid: Money, won: Count) -> Bill:
    return Bill(total(for_each_channel(Charge(True, bid), won)))


def payment_of(rules: Mechanism, bill: Bill, won: Count) -> Money:
    price = rules.price
    as_winner = bill.amount * real(price.factor) + real(price.winner_fee)
    return real(price.entry_fee) + choose(won.at_least(1), as_winner, ZERO)


class Admission(NamedTuple):
    """The allocation at one of the bidder's bids."""

    bid: Money
    ahead: Sequence[Truth]
    mine: Channels
    won: Count


class Prices:
    def __init__(self, unknowns: Unknowns, without: Allocation, admitted: list[Channels]) -> None:
        self.unknowns = unknowns
        self.price = unknowns.rules.price
        self.without = without
        self.admitted = admitted

    def bill(self, run: Admission) -> Bill:
        if self.price.rule == "own-bid":
            return own_bid(run.bid, run.won)
        if self.price.rule == "externality":
            return Bill(self._externality(run))
        quotes = self._quotes(run)
        if self.price.rule == "critical":
            charges = as_charged(self.unknowns.rules, self._critical(run, quotes), run.won)
        else:
            candidates = [Charge(due, quotes[seat]) for due, seat in self._candidates(run)]
            charges = for_each_channel(first_only(candidates), run.won)
        return bill_for(self.unknowns.rules, self.unknowns.bidder, charges, run.won)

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
        rows = enumerate(zip(below, allocate(unknowns, run.mine, run.ahead)))
        winners = [(every(is_below, some(*held)), j) for j, (is_below, held) in rows]
        return [*reversed(winners), (True, unknowns.me)]

    def _externality(self, run: Admission) -> Money:
        def welfare(allocation: Allocation) -> Money:
            rows = zip(self.unknowns.rivals, allocation)
            return total((held, rival.bid) for rival, row in rows for held in row)

        return welfare(self.without) - welfare(allocate(self.unknowns, run.mine, run.ahead))

    def _critical(self, run: Admission, quotes: Sequence[Money]) -> list[Charge]:
        """The rivals that Algorithms 2 and 4 find, in the order in which they find them."""
        if self.price.rivals == "as-allocated":
            allocation = allocate(self.unknowns, run.mine, run.ahead)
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
        return for_losses(self.unknowns.rules, losses, run.won)

    @cached_property
    def _reallocated(self) -> tuple[list[Channels], list[Count]]:
        timeline = self._timeline(self.without)
        return timeline, list(map(Count.of, timeline))

    def _timeline(self, allocation: Allocation) -> list[Channels]:
        """The channels that pricing holds to be free, as each rival is served."""
        admit_test, lookahead = self.unknowns.rules.admit.test, self.price.lookahead
        test = self.price.test or admit_test
        known = allocation is self.without and test == admit_test
        timeline = self.admitted if known else openings(self.unknowns, test, allocation)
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
