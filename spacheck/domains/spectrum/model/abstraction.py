"""Any number of rivals, as one bidder sees them.

They are a sequence of scores in rank order, along which the number of channels that are free for
the bidder never rises. Who they are, what they take and how ties fall is left open.

That number cannot rise because serving a rival only adds to groups, and a group that holds an
infeasible one is infeasible. The abstraction allows every such sequence, of any length. It
remembers how many channels were free at first and are now; the price of unit u, which is the score
of the rival who left fewer than u free; and each bid's room, the channels free after the last rival
ahead of it. If a price rule looks at more than that, the payment is left unknown.

Each run checks that every market of the direct encoding is such a sequence, with the same outcome,
up to 4 bidders and 4 channels, and 2 bidders and 8 channels; and that the admit rule takes only
free channels, and as many as the abstraction says. No solver checks the step to all sizes.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import z3

from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model import prices
from spacheck.domains.spectrum.model.prices import Bill, Charge
from spacheck.domains.spectrum.model.terms import Count, Money, Truth, choose, every, implies
from spacheck.domains.spectrum.model.unknowns import Award, Bidder
from spacheck.symbolic.solver import real


class State(NamedTuple):
    """All that is remembered of the rivals served so far."""

    start: Count  # Channels free before any rival.
    free: Count  # Channels free now.
    latest: Money  # The score of the latest rival.
    prices: Sequence[Money]  # prices[u - 1] is the score of the one who left fewer than u free.
    rooms: Sequence[Count]  # For each bid: channels free after the last rival ahead of it.

    def lost(self, unit: int) -> Truth:
        return self.start.loses(unit, self.free)


class Step(NamedTuple):
    """One more rival."""

    score: Money
    ahead: Sequence[Truth]  # Of each bid.
    free: Count


def quantity(rules: Mechanism, room: Count, demand: Count, enters: Truth) -> Count:
    served = every(enters, rules.admit.demand == "partial" or demand.within(room))
    return Count(tuple(every(served, room.at_least(u), demand.at_least(u)) for u in room.units))


class Abstraction:
    def __init__(self, rules: Mechanism, bidder: Bidder) -> None:
        self.rules = rules
        self.bidder = bidder

    def initial(self, start: Count, top_score: Money) -> State:
        return State(start, start, top_score, [real(0)] * len(start.steps), [start, start])

    def allows(self, state: State, step: Step) -> Truth:
        scores = [self.bidder.score(bid) for bid in self.bidder.bids]
        facts = [step.score >= 0, self._no_later(state.latest, step.score)]
        facts += [step.free.is_number, step.free.within(state.free)]
        for score, ahead in zip(scores, step.ahead):
            early, late = self._no_later(step.score, score), self._no_later(score, step.score)
            facts.append(choose(ahead, early, late))
        tied = scores[0] == scores[1]
        return every(*facts, implies(tied, step.ahead[0] == step.ahead[1]))

    def _no_later(self, score: Money, other: Money) -> Truth:
        return score >= other if self.rules.rank.order == "descending" else score <= other

    def after(self, state: State, step: Step) -> State:
        units = enumerate(state.prices, 1)
        updated = [choose(state.free.loses(u, step.free), step.score, old) for u, old in units]
        rooms = [
            Count(tuple(choose(ahead, new, old) for new, old in zip(step.free.steps, room.steps)))
            for ahead, room in zip(step.ahead, state.rooms)
        ]
        return State(state.start, step.free, step.score, updated, rooms)

    def candidates(self, state: State) -> list[Truth]:
        """What may be true of every state. Those that the rules do not preserve are dropped."""
        start, free, rooms = state.start, state.free, state.rooms
        scores = [self.bidder.score(bid) for bid in self.bidder.bids]
        found = [count.is_number for count in (start, free, *rooms)]
        found += [every(free.within(room), room.within(start)) for room in rooms]
        found += [
            implies(scores[0] <= scores[1], rooms[0].within(rooms[1])),
            implies(scores[1] <= scores[0], rooms[1].within(rooms[0])),
        ]
        for u, price in enumerate(state.prices, 1):
            lost = state.lost(u)
            found += [price >= 0, implies(lost, price >= state.latest)]
            # A channel that a bid keeps costs at most that bid. One that it loses costs no less.
            found += [
                implies(lost, choose(room.at_least(u), price <= score, price >= score))
                for score, room in zip(scores, rooms)
            ]
        # A further unit is lost sooner, and so is dearer: asking for more never brings a discount.
        for u, (price, further) in enumerate(pairwise(state.prices), 1):
            found.append(implies(every(state.lost(u), state.lost(u + 1)), price <= further))
        return found

    @property
    def knows_payments(self) -> bool:
        """Whether a state holds all that the price rule looks at."""
        price = self.rules.price
        return price.rule == "own-bid" or (
            (price.rule, price.rivals, price.lookahead) == ("critical", "reallocated", None)
            and price.test in (None, self.rules.admit.test)
            and price.charge in ("each-lost-channel", "one-early", "first-rival")
            and price.quote in ("score", "unguarded-score")
        )

    @property
    def knows_feasibility(self) -> bool:
        return self.rules.admit.test == "sinr"

    @property
    def may_crash(self) -> Truth:
        return every(self.rules.price.quote == "unguarded-score", self.bidder.weightless)

    def awards(self, state: State) -> list[Award]:
        """If no more rivals come. What the abstraction does not know may be anything."""
        bidder, awards = self.bidder, []
        reports = [(0, bidder.demand), (1, bidder.demand), (1, bidder.false_demand)]
        for run, (which, demand) in enumerate(reports):
            bid = bidder.bids[which]
            won = quantity(self.rules, state.rooms[which], demand, bidder.enters(bid))
            bill = self._bill(state, bid, won, run)
            fits = self.knows_feasibility or z3.Bool(f"fits_{run}")
            crashes = every(won.at_least(1), bill.crashes)
            awards.append(Award(bid, won, prices.payment_of(self.rules, bill, won), fits, crashes))
        return awards

    def _bill(self, state: State, bid: Money, won: Count, run: int) -> Bill:
        rules = self.rules
        if not self.knows_payments:
            # Claims pass over a run that crashes, so one that only may do so must be left open.
            crashes = every(self.may_crash, z3.Bool(f"crashes_{run}"))
            return Bill(z3.Real(f"amount_{run}"), crashes)
        if rules.price.rule == "own-bid":
            return prices.own_bid(bid, won)
        losses = [Charge(state.lost(u), price) for u, price in enumerate(state.prices, 1)]
        charges = prices.as_charged(rules, prices.for_losses(rules, losses, won), won)
        return prices.bill_for(rules, self.bidder, charges, won)
