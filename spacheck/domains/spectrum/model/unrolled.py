"""The tie between the rules for any size and the bounded model, which is compared with the code.

The very text of `unbounded` is read on the bounded model's unknowns, with each recursion written
out. Every such market must meet its premises, and give the bidder the same channels and payment.
"""

from collections.abc import Callable, Sequence
from functools import partial

import z3

from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.induction import First, Recursion, Term
from spacheck.domains.spectrum.model.queries import Query
from spacheck.domains.spectrum.model.terms import (
    ZERO,
    Truth,
    every,
    formula,
    implies,
    no,
    same,
)
from spacheck.domains.spectrum.model.unbounded import AnyMarket, Rules
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import Answer


def can_differ(encoding: Encoding, goal: Goal) -> Answer:
    unknowns = encoding.unknowns
    rules = Rules(unknowns.rules, Unrolled(encoding))
    agree = [rules.premises, *(rules.ranked(t).truth for t in range(unknowns.me))]
    for award, run in zip(encoding.awards, rules.runs):
        agree += [run.won == _number(award.won.steps), implies(award.crashes, rules.may_crash)]
        agree += [same(held, rules.holds(run, k)) for k, held in enumerate(award.channels)]
        agree.append(same(award.fits, every(*(rules.fits(run, k) for k in unknowns.channels))))
        if rules.knows_payments:
            agree.append(award.payment == run.payment)
    query = Query(goal, encoding.facts, no(every(*agree)), radio=unknowns.radio, logic="ALL")
    return query.settle(f"unrolled-{unknowns.size}-bidders-{len(unknowns.channels)}-channels")


class Unrolled(AnyMarket):
    def __init__(self, encoding: Encoding) -> None:
        self.unknowns = unknowns = encoding.unknowns
        self.bidder, self.seat = unknowns.bidder, unknowns.me
        self.nobody = z3.K(z3.IntSort(), False)
        self.rivals = _number([rival.enters for rival in unknowns.rivals])
        self.channels = _number(unknowns.exists)
        self.demand = _number(self.bidder.demand.steps)
        self.false_demand = _number(self.bidder.false_demand.steps)
        self.score = partial(_entry, [*(rival.score for rival in unknowns.rivals), ZERO])
        ties = [unknowns.outranks(t, ZERO, self.seat, ZERO) for t in range(self.seat)]
        self.wins_tie = partial(_entry, ties)
        self.takes = lambda t, k: formula(encoding.allocator.without[t][k])
        self.primary = partial(_entry, unknowns.primary)
        self.feasible = lambda primary, group: unknowns.radio.feasible(
            {
                seat: z3.simplify(group[seat], expand_select_ite=True)
                for seat in range(unknowns.size)
            },
            primary,
        )

    def recursion(self, name: str, base: Term, step: Callable[..., Term], end: Term) -> Recursion:
        most = self.seat if end is self.rivals else len(self.unknowns.channels)
        return _WrittenOut(name, base, step, most)

    def first_rival(self, name: str, test: Callable[[Term, Term], Truth]) -> First:
        return _Searched(name, self.rivals, test, self.seat)


class _WrittenOut(Recursion):
    def __init__(self, name: str, base: Term, step: Callable[..., Term], most: int) -> None:
        super().__init__(name, base, step)
        self.most = most
        self.rows: dict[tuple[Term, ...], tuple[Sequence[Term], list[Term]]] = {}

    def __call__(self, index: Term, *others: Term) -> Term:
        key = tuple(each if type(each) is int else str(each.get_id()) for each in others)
        _, row = self.rows.setdefault(key, (others, [self.base]))  # A freed term's id is reused.
        while len(row) <= (index if type(index) is int else self.most):
            row.append(self.step(row[-1], len(row) - 1, *others))
        return _entry(row, index)


class _Searched(First):
    def __init__(self, name: str, end: Term, test: Callable[..., Truth], most: int) -> None:
        super().__init__(name, end, test)
        self.most = most

    def __call__(self, argument: Term) -> Term:
        found = self.end
        for t in reversed(range(self.most)):
            found = z3.If(every(t < self.end, self.test(t, argument)), t, found)
        return found


def _entry(row: Sequence[Term], index: Term) -> Term:
    if type(index) is int:
        return row[index]
    found = row[-1]
    for place in reversed(range(len(row) - 1)):
        found = z3.If(index == place, row[place], found)
    return found


def _number(steps: Sequence[Truth]) -> Term:
    """Of a count in unary."""
    found = z3.IntVal(0)
    for number, step in enumerate(steps, 1):
        found = z3.If(step, number, found)
    return found
