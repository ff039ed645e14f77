"""The rules for any number of rivals and channels, as one bidder sees them.

It says what `allocation` and `encoding` say, with a recursion where they have a loop. Rivals are
numbered in rank order, and moment t is when t of them have been served without the bidder. What
each takes is left open, which allows all that the admit rule could give it.
"""

from collections.abc import Callable
from typing import NamedTuple

import z3

from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model import prices
from spacheck.domains.spectrum.model.induction import Fact, First, Recursion, Term
from spacheck.domains.spectrum.model.prices import Bill, Charge
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Count,
    Money,
    Truth,
    choose,
    every,
    formula,
    implies,
    no,
    some,
)
from spacheck.domains.spectrum.model.unknowns import Bidder

_NONE = z3.IntVal(0)
_GROUP = z3.ArraySort(z3.IntSort(), z3.BoolSort())  # Whether each seat is in it.
_ONE_UNIT = Count((True,))


class AnyMarket:
    """Its size and all else about it are unknown. `Unrolled` puts a bounded one in its place."""

    def __init__(self, bidder: Bidder) -> None:
        whole, truth = z3.IntSort(), z3.BoolSort()
        self.bidder = bidder
        self.seat: Term = z3.IntVal(-1)  # The bidder's own.
        self.nobody: Term = z3.Const("nobody", _GROUP)  # No lemma needs it to be empty.
        self.rivals, self.channels = z3.Ints("rivals channels")
        self.demand, self.false_demand = z3.Ints("demand false_demand")
        self.score: Callable[..., Money] = z3.Function("score", whole, z3.RealSort())
        self.wins_tie: Callable[..., Truth] = z3.Function("wins_tie", whole, truth)
        self.takes: Callable[..., Truth] = z3.Function("takes", whole, whole, truth)
        self.primary: Callable[..., Truth] = z3.Function("primary_uses", whole, truth)
        self.feasible: Callable[..., Truth] = z3.Function("feasible", truth, _GROUP, truth)

    def recursion(self, name: str, base: Term, step: Callable[..., Term], end: Term) -> Recursion:
        return Recursion(name, base, step)

    def first_rival(self, name: str, test: Callable[[Term, Term], Truth]) -> First:
        return First(name, self.rivals, test)


class Run(NamedTuple):
    """What the bidder gets for one report of a bid and a demand."""

    bid: Money
    demand: Term
    won: Term
    payment: Money


class Rules:
    def __init__(self, rules: Mechanism, market: AnyMarket) -> None:
        self.rules, self.market, self.bidder = rules, market, market.bidder
        define, rivals, channels = market.recursion, market.rivals, market.channels
        # Of channel k at moment t: who is on it, how many, and whether each fits with the bidder.
        self.group = define("group", market.nobody, self._joined, rivals)
        self.load = define("load", _NONE, lambda n, t, k: _plus(n, market.takes(t, k)), rivals)
        self.paired = define("paired", formula(True), self._paired, rivals)
        # Of the first c channels at moment t: how many are free, and how many of those precede k.
        self.count = define("count", _NONE, lambda n, c, t: _plus(n, self.is_free(t, c)), channels)
        self.passed = define("passed", _NONE, self._passed, channels)
        # How many of the first i channels are taken, if there are c and d are wanted.
        self.taken = define("taken", _NONE, self._taken, channels)
        # The rival before whom a score is served, and the one who leaves fewer than u channels.
        self.turn = market.first_rival("turn", lambda t, score: no(self._is_ahead(t, score)))
        self.setter = market.first_rival("setter", self._leaves_fewer)
        # What the first u of the units that a bid has won come to.
        self.amount = define("amount", ZERO, self._charged, channels)
        value, lie = self.bidder.bids
        reports = [(value, market.demand), (lie, market.demand), (lie, market.false_demand)]
        self.runs = [self._run(number, *report) for number, report in enumerate(reports)]

    # All that is assumed of a market.

    @property
    def premises(self) -> Truth:
        market = self.market
        sizes = market.rivals >= 0, market.channels >= 1
        return every(*self.bidder.facts, *sizes, market.demand >= 1, market.false_demand >= 1)

    def ranked(self, t: Term) -> Fact:
        market = self.market
        in_order = implies(t >= 1, self.no_later(market.score(t - 1), market.score(t)))
        return Fact(
            implies(every(t >= 0, t < market.rivals), every(market.score(t) >= 0, in_order))
        )

    def closed(self, k: Term, group: Term, seat: Term) -> Fact:
        """A feasible group stays so when one member leaves."""
        return Fact(implies(self._fits(k, group, seat), self._fits(k, group)))

    # Admission.

    def no_later(self, score: Money, other: Money) -> Truth:
        return score >= other if self.rules.rank.order == "descending" else score <= other

    def _is_ahead(self, t: Term, score: Money) -> Truth:
        rival = self.market.score(t)
        return every(self.no_later(rival, score), some(rival != score, self.market.wins_tie(t)))

    def _fits(self, k: Term, group: Term, *seats: Term) -> Truth:
        for seat in seats:
            group = z3.Store(group, seat, True)
        return self.market.feasible(self.market.primary(k), group)

    def _joined(self, group: Term, t: Term, k: Term) -> Term:
        return z3.If(self.market.takes(t, k), z3.Store(group, t, True), group)

    def _paired(self, so_far: Truth, t: Term, k: Term) -> Truth:
        market = self.market
        return every(
            so_far, implies(market.takes(t, k), self._fits(k, market.nobody, t, market.seat))
        )

    def is_free(self, t: Term, k: Term) -> Truth:
        test, seat = self.rules.admit.test, self.market.seat
        if test == "sinr":
            return self._fits(k, self.group(t, k), seat)
        others = self.paired(t, k) if test == "pairs" else self._fits(k, self.group(t, k))
        return every(others, self._fits(k, self.market.nobody, seat))

    def free(self, t: Term) -> Term:
        return self.count(self.market.channels, t)

    def turn_of(self, bid: Money) -> Term:
        return self.turn(self.bidder.score(bid))

    def room(self, bid: Money) -> Term:
        return self.free(self.turn_of(bid))

    def sooner(self, t: Term, j: Term, k: Term) -> Truth:
        order = self.rules.admit.channels
        if order in ("lowest", "highest"):
            return j < k if order == "lowest" else j > k
        one, other = self.load(t, j), self.load(t, k)
        return some(one > other if order == "fullest" else one < other, every(one == other, j < k))

    def _passed(self, count: Term, c: Term, t: Term, k: Term) -> Term:
        return _plus(count, every(self.is_free(t, c), self.sooner(t, c, k)))

    def _picks(self, k: Term, t: Term, c: Term, d: Term) -> Truth:
        return every(self.is_free(t, k), d > self.passed(c, t, k))

    def _taken(self, count: Term, i: Term, t: Term, c: Term, d: Term) -> Term:
        return _plus(count, self._picks(i, t, c, d))

    def _is_served(self, bid: Money, demand: Term) -> Truth:
        enough = self.rules.admit.demand == "partial" or demand <= self.room(bid)
        return every(self.bidder.enters(bid), enough)

    def holds(self, run: Run, k: Term) -> Truth:
        channels = self.market.channels
        picks = self._picks(k, self.turn_of(run.bid), channels, run.demand)
        return every(k >= 0, k < channels, self._is_served(run.bid, run.demand), picks)

    def fits(self, run: Run, k: Term) -> Truth:
        """If it joins channel k, the group that it makes there is feasible."""
        group = self.group(self.turn_of(run.bid), k)
        return implies(self.holds(run, k), self._fits(k, group, self.market.seat))

    # Prices.

    def _leaves_fewer(self, t: Term, unit: Term) -> Truth:
        return every(self.free(t + 1) < self.free(t), self.free(t + 1) < unit)

    def loss(self, unit: Term) -> Charge:
        rival = self.setter(unit)
        return Charge(rival < self.market.rivals, self.market.score(rival))

    @property
    def _has_one_price(self) -> bool:
        return self.rules.admit.demand == "whole" or self.rules.price.charge == "first-rival"

    def priced_as(self, unit: Term, won: Term) -> Term:
        """The unit whose loss sets the price of this one."""
        return won + int(self.rules.price.charge == "one-early") if self._has_one_price else unit

    def _bill(self, charge: Charge) -> Money:
        return prices.bill_for(self.rules, self.bidder, [charge], _ONE_UNIT).amount

    def _charged(self, amount: Money, before: Term, bid: Money, won: Term) -> Money:
        if self.rules.price.rule == "own-bid":
            return amount + bid
        return amount + self._bill(self.loss(self.priced_as(before + 1, won)))

    @property
    def knows_payments(self) -> bool:
        """Whether the price rule looks only at when each unit is lost."""
        price = self.rules.price
        return price.rule == "own-bid" or (
            (price.rule, price.rivals, price.lookahead) == ("critical", "reallocated", None)
            and price.test in (None, self.rules.admit.test)
            and price.quote in ("score", "unguarded-score")
            and price.charge in ("each-lost-channel", "first-rival", "one-early")
            and not (self._charges_one_more and self.rules.admit.reserve and price.charges_reserve)
        )

    @property
    def _charges_one_more(self) -> bool:
        price = self.rules.price
        return (price.rule, price.charge) == ("critical", "one-early") and not self._has_one_price

    @property
    def may_crash(self) -> Truth:
        return every(self.rules.price.quote == "unguarded-score", self.bidder.weightless)

    def _run(self, number: int, bid: Money, demand: Term) -> Run:
        channels = self.market.channels
        taken = self.taken(channels, self.turn_of(bid), channels, demand)
        won = choose(self._is_served(bid, demand), taken, _NONE)
        known = self.knows_payments  # If not, the amount may be anything.
        amount = self.amount(won, bid, won) if known else z3.Real(f"amount_{number}")
        if known and self._charges_one_more:
            due, quote = self.loss(won + 1)
            amount += self._bill(Charge(every(due, won < self.free(0)), quote))
        payment = prices.payment_of(self.rules, Bill(amount), Count((won >= 1,)))
        return Run(bid, demand, won, payment)


def _plus(count: Term, truth: Truth) -> Term:
    return z3.If(truth, count + 1, count)
