"""Puts a circuit's truths to z3."""

import itertools
import time
from collections.abc import Iterable
from typing import Any

import z3

from spacheck.symbolic.merging.circuit import FALSE, TRUE, Circuit, Lemma, Truth
from spacheck.symbolic.solver import Answer, Undecided, check_sat, formula_of, values_in
from spacheck.symbolic.terms import (
    Bound,
    Fact,
    Poly,
    Proposition,
    Sign,
    Values,
    Variable,
    poly_of,
    sign,
)

_WORK = 1_000_000_000  # For one question, in z3's own units.
_NONLINEAR_WORK = 20_000_000  # Beyond this, one path at a time is the better hope.
_BACKSTOP = 900  # Seconds, since z3 does not count all its nonlinear work.
_DOUBTS_AT_ONCE = 200
_POINTS_AT_ONCE = 300


class Query:
    """Within the region of the samples. It takes in only the gates that a question rests on."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.solver = z3.SimpleSolver()
        self.variables: set[Variable] = set()
        self.model: Any = None
        self._context = self.solver.ctx
        self._formulas: dict[Truth, Any] = {TRUE: z3.BoolVal(True), FALSE: z3.BoolVal(False)}
        self._written, self._asked = {TRUE}, {TRUE}
        self._propositions: dict[Proposition, Any] = {}
        self._undefined: list[Variable] = []
        self._lemmas: list[Lemma] = []
        self._is_linear = True
        for bound in circuit.samples.region.bounds:
            self._assert(self._comparison(bound))
        for proposition in circuit.samples.truths:
            self._proposition(proposition)

    def _assert(self, formula: Any) -> None:
        z3.Z3_solver_assert(self._context.ref(), self.solver.solver, formula.ast)

    def _comparison(self, bound: Bound) -> Any:
        new = sorted(bound[0].poly.inputs - self.variables)
        self.variables.update(new)
        self._undefined += [v for v in new if v.name in self.circuit.choices]
        self._is_linear &= bound[0].poly.linear
        return formula_of(*bound)

    def _proposition(self, new: Proposition) -> Any:
        if new not in self._propositions:
            formula = z3.Bool(new.text)
            for old, known in self._propositions.items():
                if old.implies(new):
                    self._assert(z3.Implies(known, formula))
                if new.implies(old):
                    self._assert(z3.Implies(formula, known))
            self._propositions[new] = formula
        return self._propositions[new]

    def _joined(self, make: Any, parts: list[Any]) -> Any:
        """Through the C interface, which is ten times quicker."""
        array = (z3.Ast * len(parts))(*[part.ast for part in parts])
        return z3.BoolRef(make(self._context.ref(), len(parts), array), self._context)

    def formula(self, truth: Truth) -> Any:
        formulas, context = self._formulas, self._context
        if truth not in formulas:
            for number in self.circuit.cone([truth], self._written):
                if type(gate := self.circuit.gates[number]) is tuple:
                    formulas[number] = self._joined(z3.Z3_mk_and, list(map(self.formula, gate)))
                elif isinstance(gate, Sign):
                    formulas[number] = self._comparison((gate, True))
                else:
                    formulas[number] = self._proposition(gate)
            if truth < 0:
                formulas[truth] = z3.BoolRef(z3.Z3_mk_not(context.ref(), formulas[-truth].ast))
        return formulas[truth]

    def _ask_about(self, truths: Iterable[Truth]) -> None:
        for number in self.circuit.cone(truths, self._asked):
            self._lemmas += self.circuit.lemmas.get(number, ())

    def _any_of(self, truths: Iterable[Truth]) -> Any:
        return self._joined(z3.Z3_mk_or, list(map(self.formula, truths)))

    def _define(self, choice: Variable) -> None:
        """It has one value everywhere, so this rules out no input."""
        *options, (_, last) = self.circuit.choices[choice.name]
        definition = self._comparison((_equation(choice, last), True))
        for truth, poly in reversed(options):
            parts = self.formula(truth), self._comparison((_equation(choice, poly), True))
            chosen = z3.Z3_mk_ite(self._context.ref(), *(p.ast for p in (*parts, definition)))
            definition = z3.BoolRef(chosen, self._context)
        self._assert(definition)

    def _complete(self, cleared: int) -> None:
        early: list[Lemma] = []
        used = set()
        while self._undefined or self._lemmas:
            if self._undefined:
                self._define(self._undefined.pop())
            elif (lemma := self._lemmas.pop()).after > cleared:
                early.append(lemma)
            elif lemma not in used:
                used.add(lemma)
                self._assert(self._any_of(lemma.clause))
        self._lemmas = early

    def assume(self, *truths: Truth) -> None:
        self._ask_about(truths)
        for truth in truths:
            self._assert(self.formula(truth))

    def can_hold(self, *truths: Truth, cleared: int | None = None) -> bool:
        """Whether any of them can, or with none, what is assumed. Raises Undecided."""
        self._ask_about(truths)
        question = [self._any_of(truths)] if truths else []
        self._complete(len(self.circuit.doubts) if cleared is None else cleared)
        solver = self.solver
        solver.set("rlimit", _WORK if self._is_linear else _NONLINEAR_WORK)
        answer = check_sat(solver, *question, deadline=time.monotonic() + _BACKSTOP)
        if answer is Answer.UNKNOWN:
            raise Undecided
        self.model = solver.model() if answer is Answer.POSSIBLE else self.model
        return answer is Answer.POSSIBLE

    def holds(self, truth: Truth) -> bool:
        """In the latest model."""
        return bool(z3.is_true(self.model.eval(self.formula(truth), model_completion=True)))

    def values(self, *needed: Poly) -> Values:
        self.variables.update(*(poly.inputs for poly in needed))
        return values_in(self.model, self.variables)

    def truths(self) -> dict[Proposition, bool]:
        evaluate = self.model.eval
        return {p: bool(z3.is_true(evaluate(f, True))) for p, f in self._propositions.items()}

    def facts(self) -> list[Fact]:
        """Wherever these hold, all that was asked about is as in the latest model."""
        circuit = self.circuit
        facts: list[Fact] = [*circuit.samples.region.bounds, *self.truths().items()]
        atoms = [n for n in sorted(self._asked) if isinstance(circuit.gates[n], Sign)]
        facts += [(circuit.gates[atom], self.holds(atom)) for atom in atoms]
        for variable in sorted(self.variables):
            if options := circuit.choices.get(variable.name):
                poly = next((p for t, p in options[:-1] if self.holds(t)), options[-1][1])
                facts.append((_equation(variable, poly), True))
        return facts

    def smtlib(self) -> str:
        return str(self.solver.sexpr())


def _equation(choice: Variable, poly: Poly) -> Sign:
    equation = sign("=", poly_of(choice) - poly)
    assert isinstance(equation, Sign)
    return equation


def clear_doubts(circuit: Circuit) -> bool:
    """Whether all are impossible. If not, the samples now have points that show some of them.

    They go in order, since a lemma may rest on the doubts before it. Raises Undecided.
    """
    doubts, samples = list(circuit.doubts), circuit.samples
    if not doubts:
        return True
    query, before = Query(circuit), len(samples)
    starts = {lemma.after for lemmas in circuit.lemmas.values() for lemma in lemmas}
    starts |= {*range(0, len(doubts), _DOUBTS_AT_ONCE), len(doubts)}
    for start, end in itertools.pairwise(sorted(starts)):
        batch = doubts[start:end]
        while batch and query.can_hold(*batch, cleared=start):
            samples.add(query.values(), query.truths())
            left = [doubt for doubt in batch if not query.holds(doubt)]
            if len(left) == len(batch) or len(samples) - before >= _POINTS_AT_ONCE:
                return False
            batch = left
        query.assume(*(-doubt for doubt in batch))
    return len(samples) == before
