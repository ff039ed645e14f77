"""Every topology at once: which groups are feasible is left to the solver.

All that is known is that a part of a feasible group is feasible, and that a group which fits beside
the primary fits on a free channel. A proof may use any instances of that; a counterexample has to
respect them all, and `broken_by` finds those that it does not.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import z3

from spacheck.domains.spectrum.model.terms import Truth, every, formula, holds, implies, no, some

Group: TypeAlias = Mapping[int, Truth]  # Whether each seat is in it. One not listed is not.
Groups: TypeAlias = Iterable[Collection[int]]


class Question(NamedTuple):
    group: Group
    primary: Truth  # Whether the primary uses the channel.
    feasible: Truth


class Answered(NamedTuple):
    question: Question
    members: frozenset[int]
    primary: bool
    feasible: bool


class Radio:
    def __init__(self, seats: int) -> None:
        self.seats = range(seats)
        self.function = z3.Function("feasible", *[z3.BoolSort()] * (seats + 2))
        self.facts: list[Truth] = []
        self._questions: dict[int, Question] = {}
        self._latest: dict[tuple[int, int], Question] = {}

    def feasible(self, group: Group, primary: Truth) -> Truth:
        return self._ask(group, primary).feasible

    def still_feasible(self, group: Group, primary: Truth, series: tuple[int, int]) -> Truth:
        """For a group that grows. A proof needs what ties it to the last of its `series`."""
        question = self._ask(group, primary)
        latest = self._latest.get(series, question)
        if latest is not question:
            self.facts.append(_closure(latest, question))
        self._latest[series] = question
        return question.feasible

    def _ask(self, group: Group, primary: Truth) -> Question:
        flags = [formula(primary), *(formula(group.get(seat, False)) for seat in self.seats)]
        arguments = (z3.Ast * len(flags))(*[flag.ast for flag in flags])
        context = self.function.ctx
        asked = z3.Z3_mk_app(context.ref(), self.function.ast, len(flags), arguments)
        feasible = z3.BoolRef(asked, context)
        return self._questions.setdefault(feasible.get_id(), Question(group, primary, feasible))

    def answers_in(self, model: Any) -> list[Answered]:
        known: dict[int, bool] = {}

        def value(truth: Truth) -> bool:
            if id(truth) not in known:
                known[id(truth)] = holds(model, truth)
            return known[id(truth)]

        return [
            Answered(
                question,
                frozenset(seat for seat, member in question.group.items() if value(member)),
                value(question.primary),
                value(question.feasible),
            )
            for question in self._questions.values()
        ]

    def broken_by(self, model: Any) -> list[Truth]:
        """Facts about every real network that this model's answers contradict."""
        answers = self.answers_in(model)
        fitting = [answer for answer in answers if answer.feasible]
        return [
            _closure(part.question, whole.question)
            for part in answers
            if not part.feasible
            for whole in fitting
            if part.members <= whole.members and part.primary <= whole.primary
        ]

    def interpret(self, model: Any, infeasible: Groups, with_primary: Groups) -> None:
        """Makes a group infeasible in `model` just if it holds one of these."""
        primary, *member = (z3.Var(i, z3.BoolSort()) for i in range(self.function.arity()))
        clash = some(
            *(every(*(member[seat] for seat in group)) for group in infeasible),
            *(every(primary, *(member[s] for s in group)) for group in with_primary),
        )
        body, context = formula(no(clash)), model.ctx
        made = z3.Z3_add_func_interp(context.ref(), model.model, self.function.ast, body.ast)
        z3.FuncInterp(made, context)


def _closure(part: Question, whole: Question) -> Truth:
    inside = (implies(member, whole.group.get(seat, False)) for seat, member in part.group.items())
    no_harder = every(implies(part.primary, whole.primary), *inside)
    return implies(every(no_harder, whole.feasible), part.feasible)
