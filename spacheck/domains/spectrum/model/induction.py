"""Definitions by recursion, and lemmas by induction. It knows nothing of auctions.

A lemma is one query without quantifiers, about arbitrary values of its variables. It may use only
`Fact`s: instances of a definition, of a stated premise or of an earlier lemma. So a wrong hint can
lose a proof, but cannot make one. This file is what such a proof takes on trust: induction on the
whole numbers, and with it that a recursion defines a function and that a search has a first hit.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import z3

from spacheck.domains.spectrum.model.queries import MUCH_EFFORT, Query
from spacheck.domains.spectrum.model.terms import Truth, every, formula, implies, no
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import Answer

Term: TypeAlias = Any  # Of any sort.


class Fact(NamedTuple):
    truth: Truth


Lemma: TypeAlias = Callable[..., Fact]  # Takes a term for each of its variables.


def _applied(name: str, sort: Any, arguments: Sequence[Term]) -> Term:
    terms = [z3.IntVal(each) if type(each) is int else each for each in arguments]
    return z3.Function(name, *(term.sort() for term in terms), sort)(*terms)


class Recursion:
    """f(0, ...) is `base`, and f(i + 1, ...) is step(f(i, ...), i, ...)."""

    def __init__(self, name: str, base: Term, step: Callable[..., Term]) -> None:
        self.name, self.base, self.step = name, base, step

    def __call__(self, index: Term, *others: Term) -> Term:
        return _applied(self.name, self.base.sort(), (index, *others))

    def unfolded(self, index: Term, *others: Term) -> Fact:
        later = self.step(self(index - 1, *others), index - 1, *others)
        return Fact(self(index, *others) == z3.If(index <= 0, self.base, later))


class First:
    """The first index from 0 that passes `test`, or `end` if none before that does."""

    def __init__(self, name: str, end: Term, test: Callable[[Term, Term], Truth]) -> None:
        self.name, self.end, self.test = name, end, test

    def __call__(self, argument: Term) -> Term:
        return _applied(self.name, z3.IntSort(), [argument])

    def passes(self, argument: Term) -> Fact:
        index = self(argument)
        found = implies(index < self.end, self.test(index, argument))
        return Fact(implies(self.end >= 0, every(index >= 0, index <= self.end, found)))

    def none_before(self, argument: Term, index: Term) -> Fact:
        earlier = every(index >= 0, index < self(argument))
        return Fact(implies(earlier, no(self.test(index, argument))))


class Theory:
    """`premises` and `whole` are about constants, none of which is a lemma's variable."""

    def __init__(self, goal: Goal, premises: Truth, whole: Truth) -> None:
        self.goal = goal
        self.premises = premises
        self.whole = whole
        self.unproved: list[str] = []

    def lemma(
        self, name: str, variables: Sequence[Term], given: Truth, claim: Truth, *uses: Fact
    ) -> Lemma:
        """For all values of the variables, `given` implies `claim`."""
        holds = self.follows(f"lemma-{name}", every(given, no(claim)), uses, possible=given)
        return self._stated(name, variables, implies(given, claim), holds)

    def by_induction(
        self,
        name: str,
        variables: Sequence[Term],
        given: Truth,
        claim: Truth,
        *uses: Fact,
        also_at: Sequence[Term] = (),
    ) -> Lemma:
        """A lemma by induction on its first variable, from 0. One query is both base and step.

        The hypothesis is about the same values of the other variables, and about `also_at`.
        """
        index, *others = variables
        given = every(index >= 0, given)
        statement = implies(given, claim)
        before = [
            _at(statement, variables, [index - 1, *rest]) for rest in (others, also_at or others)
        ]
        uses = (*uses, *map(Fact, before))
        step = every(given, index > 0)
        holds = self.follows(f"lemma-{name}", every(given, no(claim)), uses, possible=step)
        return self._stated(name, variables, statement, holds)

    def follows(
        self, name: str, denial: Truth, uses: Iterable[Fact], possible: Truth = True
    ) -> bool:
        """Whether the facts rule out `denial`. They must allow `possible`, lest they clash."""
        query = Query(self.goal, self.premises, *(fact.truth for fact in uses), logic="ALL")
        if query.ask_within(MUCH_EFFORT, possible) is not Answer.POSSIBLE:
            return False
        query.add(denial)
        return query.settle(name, self.whole, MUCH_EFFORT) is Answer.IMPOSSIBLE

    def _stated(self, name: str, variables: Sequence[Term], statement: Truth, holds: bool) -> Lemma:
        """One that was not proved says nothing. Claims that do not need it may still be proved."""
        if not holds:
            self.unproved.append(name)
        return lambda *terms: Fact(_at(statement, variables, terms) if holds else True)


def _at(statement: Truth, variables: Sequence[Term], terms: Sequence[Term]) -> Truth:
    pairs = [(name, name.sort().cast(term)) for name, term in zip(variables, terms, strict=True)]
    return z3.substitute(formula(statement), *pairs)
