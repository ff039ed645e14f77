"""Puts a circuit's truths to z3."""

import itertools
import time
from collections.abc import Iterator, Sequence
from typing import Any

import z3

from spacheck.symbolic.merging.circuit import TRUE, Circuit, Lemma, Truth
from spacheck.symbolic.merging.formulas import (
    CONTEXT,
    alternative,
    any_formula,
    comparison,
    conjunction,
    disjunction,
    formula,
    negation,
    proposition_formula,
)
from spacheck.symbolic.solver import Answer, Undecided, check_sat, values_in
from spacheck.symbolic.terms import (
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
# Together these about halve the time of a typical question.
_FOR_CIRCUITS = {"relevancy": 0}
_FOR_LINEAR_REALS = {"arith.solver": 2, "arith.propagate_eqs": False}
_DOUBTS_AT_ONCE = 200
_POINTS_AT_ONCE = 300


class Query:
    """Within the region of the samples. It takes in only the gates that a question rests on."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.variables: set[Variable] = set()
        self.model: Any = None
        self._solver: Any = None
        self._assumed: list[Any] = []
        self._given = 0  # How many of those the solver has.
        self._tuned: bool | None = None  # For linear real arithmetic.
        self._is_linear = self._is_real = True
        self._asked, self._needed = {TRUE}, {TRUE}
        self._hinted: set[Variable] = set()
        self._lemmas: list[Lemma] = []
        self._propositions: dict[Proposition, Any] = {}
        for condition, holds in circuit.samples.region.bounds:
            self._take_in(condition.poly)
            self._assert(comparison(condition) if holds else negation(comparison(condition)))
        for proposition in circuit.samples.truths:
            self._relate(proposition)

    def _assert(self, formula: Any) -> None:
        self._assumed.append(formula)

    def _relate(self, new: Proposition) -> None:
        if new not in self._propositions:
            formula = self._propositions[new] = proposition_formula(new)
            for old, known in list(self._propositions.items())[:-1]:
                if old.implies(new):
                    self._assert(disjunction([negation(known), formula]))
                if new.implies(old):
                    self._assert(disjunction([negation(formula), known]))

    def _take_in(self, poly: Poly) -> None:
        self._is_linear &= poly.linear
        self._is_real &= not poly.has_functions
        for variable in sorted(poly.inputs - self.variables):
            self.variables.add(variable)
            self._is_real &= not variable.whole
            if options := self.circuit.choices.get(variable.name):
                self._define(variable, options)

    def _define(self, choice: Variable, options: Sequence[tuple[Truth, Poly]]) -> None:
        """It has one value everywhere, so this rules out no input."""
        definition = None
        for truth, poly in reversed(options):
            self._take_in((equation := _equation(choice, poly)).poly)
            holds = comparison(equation)
            test = formula(self.circuit, truth)
            definition = holds if definition is None else alternative(test, holds, definition)
        self._assert(definition)

    def _need(self, truths: Sequence[Truth]) -> None:
        for number in self.circuit.cone(truths, self._needed):
            if isinstance(gate := self.circuit.gates[number], Sign):
                self._take_in(gate.poly)
            elif type(gate) is not tuple:
                self._relate(gate)

    def _hint_at(self, poly: Poly) -> None:
        for variable in sorted(poly.inputs - self._hinted):
            self._hinted.add(variable)
            for _, option in self.circuit.choices.get(variable.name, ()):
                self._hint_at(option)
            for ranking, place in list(self.circuit.statistics.get(variable.name, ())):
                self._lemmas += ranking.lemmas(place)

    def _asking(self, truths: Sequence[Truth]) -> Any:
        """A lemma brings in its gates, but not their lemmas."""
        for number in self.circuit.cone(truths, self._asked):
            self._lemmas += self.circuit.lemmas.get(number, ())
            if isinstance(gate := self.circuit.gates[number], Sign):
                self._hint_at(gate.poly)
        self._need(truths)
        return any_formula(self.circuit, tuple(truths))

    def assume(self, *truths: Truth) -> None:
        for truth in truths:
            self._assert(self._asking([truth]))

    def can_hold(self, *truths: Truth, cleared: int | None = None) -> bool:
        """Whether any of them can, or with none, what is assumed. Raises Undecided."""
        question = [z3.BoolRef(self._asking(truths))] if truths else []
        cleared = len(self.circuit.doubts) if cleared is None else cleared
        clauses = dict.fromkeys(each.clause for each in self._lemmas if each.after <= cleared)
        self._need([truth for clause in clauses for truth in clause])
        self._assumed += [any_formula(self.circuit, clause) for clause in clauses]
        self._lemmas = [lemma for lemma in self._lemmas if lemma.after > cleared]
        self._update_solver()
        self._solver.set("rlimit", _WORK if self._is_linear else _NONLINEAR_WORK)
        answer = check_sat(self._solver, *question, deadline=time.monotonic() + _BACKSTOP)
        if answer is Answer.UNKNOWN:
            raise Undecided
        self.model = self._solver.model() if answer is Answer.POSSIBLE else self.model
        return answer is Answer.POSSIBLE

    def _update_solver(self) -> None:
        if (wanted := self._is_linear and self._is_real) != self._tuned:
            self._solver, self._tuned, self._given = z3.SimpleSolver(), wanted, 0
            self._solver.set(**_FOR_CIRCUITS | (_FOR_LINEAR_REALS if wanted else {}))
        z3.Z3_solver_assert(CONTEXT, self._solver.solver, conjunction(self._assumed[self._given :]))
        self._given = len(self._assumed)

    def _is_true(self, formula: Any) -> bool:
        return bool(z3.is_true(self.model.eval(z3.BoolRef(formula), model_completion=True)))

    def holds(self, truth: Truth) -> bool:
        """In the latest model."""
        return self._is_true(formula(self.circuit, truth))

    def values(self, *needed: Poly) -> Values:
        self.variables.update(*(poly.inputs for poly in needed))
        return values_in(self.model, self.variables)

    def truths(self) -> dict[Proposition, bool]:
        return {p: self._is_true(formula) for p, formula in self._propositions.items()}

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
        """What is assumed."""
        text: str = self._solver.to_smt2()
        return text.partition("(set-info :status unknown)\n")[2].replace("(check-sat)\n", "")


def _equation(choice: Variable, poly: Poly) -> Sign:
    equation = sign("=", poly_of(choice) - poly)
    assert isinstance(equation, Sign)
    return equation


def clear_doubts(circuit: Circuit) -> bool:
    """Whether all are impossible. If not, the samples now have points that show some of them.

    Raises Undecided.
    """
    # They are added last, since a lemma makes new gates, which must fit the samples so far.
    points = list(itertools.islice(_points_in_doubt(circuit), _POINTS_AT_ONCE))
    for point in points:
        circuit.samples.add(*point)
    return not points


def _points_in_doubt(circuit: Circuit) -> Iterator[tuple[Values, dict[Proposition, bool]]]:
    """The doubts go in order, since a lemma may rest on those before it."""
    if not (doubts := list(circuit.doubts)):
        return
    query = Query(circuit)
    starts = {lemma.after for lemmas in circuit.lemmas.values() for lemma in lemmas}
    starts |= {*range(0, len(doubts), _DOUBTS_AT_ONCE), len(doubts)}
    for start, end in itertools.pairwise(sorted(starts)):
        batch = doubts[start:end]
        while batch and query.can_hold(*batch, cleared=start):
            yield query.values(), query.truths()
            left = [doubt for doubt in batch if not query.holds(doubt)]
            if len(left) == len(batch):
                return
            batch = left
        query.assume(*(-doubt for doubt in batch))
