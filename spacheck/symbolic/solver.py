"""The one door to z3's answers, so that "unknown" can never be taken for "impossible"."""

import contextlib
import enum
import functools
import math
import signal
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import z3

from spacheck.symbolic.loose import loose_in
from spacheck.symbolic.refinement import Refinement
from spacheck.symbolic.terms import Bound, Sign, Values, Variable, exact, fact_text

_ROUNDS = 12  # Of refinement.


class Answer(enum.Enum):
    POSSIBLE = "sat"
    IMPOSSIBLE = "unsat"
    UNKNOWN = "unknown"

    def __bool__(self) -> bool:
        raise TypeError("an Answer has three values; compare it with one of them")


def check_sat(solver: Any, *assumptions: Any, deadline: float = math.inf) -> Answer:
    """Whether the solver's assertions and the assumptions can all hold."""
    if deadline != math.inf:
        remaining = deadline - time.monotonic()
        if remaining <= 0:
            return Answer.UNKNOWN
        solver.set("timeout", max(1, int(remaining * 1000)))
    try:
        return Answer(str(solver.check(*assumptions)))
    except z3.Z3Exception:
        return Answer.UNKNOWN


def real(number: int | float | Fraction) -> Any:
    return z3.RealVal(str(exact(number)))


def value_in(model: Any, term: Any) -> Fraction:
    """An irrational value, which only nonlinear arithmetic gives, is rounded."""
    value = model.eval(term, model_completion=True)
    if z3.is_algebraic_value(value):
        value = value.approx(20)
    if z3.is_int_value(value):
        return Fraction(value.as_long())
    return Fraction(value.numerator_as_long(), value.denominator_as_long())


def declarations(variables: Iterable[Variable]) -> str:
    return "".join(
        f"(declare-const {v.name} {'Int' if v.whole else 'Real'})\n" for v in sorted(variables)
    )


@functools.cache
def formula_of(condition: Sign, holds: bool) -> Any:
    text = f"{declarations(condition.poly.inputs)}(assert {fact_text(condition, holds)})"
    return z3.parse_smt2_string(text)[0]


@functools.cache
def _term(variable: Variable) -> Any:
    return (z3.Int if variable.whole else z3.Real)(variable.name)


def values_in(model: Any, variables: Iterable[Variable]) -> dict[str, Fraction]:
    """With those of any inputs that were made on demand."""
    loose = loose_in(" ".join(name for d in model.decls() if (name := d.name())[:1] == "!"))
    inputs = [*variables, *(variable for variable in loose if not variable.argument)]
    return {variable.name: value_in(model, _term(variable)) for variable in inputs}


def _with_facts(script: str, loose: list[Variable], facts: list[str]) -> str:
    return declarations(loose) + script + "".join(f"(assert {fact})\n" for fact in facts)


class Undecided(Exception):
    """z3 could not tell."""


class Solver:
    """z3, within limits in its own units of work, so that no answer depends on a clock.

    With `brief`, it gives up early: that many units are added to a small limit for `model_of`.
    """

    def __init__(self, brief: int | None = None) -> None:
        self._branch_limit, self._script_limit = 5_000_000, 400_000_000
        # z3 does not count all its nonlinear work, so the process ends after this many seconds.
        self._backstop, self._highest_degree = 900.0, math.inf
        if brief is not None:
            self._branch_limit, self._script_limit = 100_000, 100_000 + brief
            self._backstop, self._highest_degree = 5 + brief / 10**6, 4
        self.questions = 0
        self._completed: dict[str, str] = {}
        self._shared = z3.SimpleSolver()
        self._shared.set("rlimit", self._branch_limit)

    def spent(self) -> int:
        """By every solver in this process, so only a difference has meaning."""
        statistics = self._shared.statistics()
        known = "rlimit count" in statistics.keys()  # noqa: SIM118
        return int(statistics.get_key_value("rlimit count")) if known else 0

    @contextlib.contextmanager
    def untraced(self) -> Iterator[None]:
        """Neither the tracer nor the alarm for hung code should count the solver's work."""
        tracer, alarm = sys.gettrace(), signal.alarm(0)
        sys.settrace(None)
        self.questions += 1
        try:
            yield
        finally:
            signal.alarm(alarm and alarm + 1)
            sys.settrace(tracer)

    def _check(self, solver: Any) -> Answer:
        signal.setitimer(signal.ITIMER_PROF, self._backstop)
        answer = check_sat(solver)
        signal.setitimer(signal.ITIMER_PROF, 0)
        return answer

    def model_of(
        self, script: str, degree: int, limit: int | None = None, rounds: int = _ROUNDS
    ) -> Any:
        """None if the SMT-LIB script has none. Raises Undecided.

        The script leaves loose variables undeclared.
        """
        if "!" not in script:
            return self._model_of(script, degree, limit)
        loose = loose_in(script)

        def with_facts(facts: list[str]) -> Any:
            text = _with_facts(script, loose, facts)
            return self._model_of(text, max(2, degree), limit)

        def attempt(facts: list[str]) -> Any:
            with contextlib.suppress(Undecided):
                text = _with_facts(script, loose, facts)
                return self._model_of(text, 1, self._branch_limit // 10)
            return None

        refinement = Refinement(loose, with_facts, attempt, lambda m, v: value_in(m, _term(v)))
        if (model := refinement.model(rounds)) is None:
            self._completed[script] = _with_facts(script, loose, refinement.facts)
        return model

    def completed(self, script: str) -> str:
        """One that had no model, with all that was added to show it."""
        return self._completed.get(script, script)

    def _model_of(self, script: str, degree: int, limit: int | None) -> Any:
        if degree > self._highest_degree:
            raise Undecided
        with self.untraced():
            # The general solver starts slowly, but has a complete method for nonlinear arithmetic.
            for make in [z3.SimpleSolver] if degree <= 1 else [z3.Solver, z3.SimpleSolver]:
                solver = make()
                solver.set("rlimit", limit or self._script_limit)
                solver.from_string(script)
                answer = self._check(solver)
                if answer is not Answer.UNKNOWN:
                    return solver.model() if answer is Answer.POSSIBLE else None
        raise Undecided

    def solve(
        self, bounds: Sequence[Bound], variables: Sequence[Variable], rounds: int = _ROUNDS
    ) -> Values | None:
        """Values within all the bounds, or None if there are none. Raises Undecided."""
        with self.untraced():
            self.questions += len(bounds) // 10
            loose = any(condition.poly.is_loose for condition, _ in bounds)
            if (degree := max((c.poly.degree for c, _ in bounds), default=0)) > 1 or loose:
                facts = "".join(f"(assert {fact_text(*bound)})\n" for bound in bounds)
                script = declarations(variables) + facts
                model = self.model_of(script, degree, self._branch_limit, rounds)
                values = None if model is None else values_in(model, variables)
                if loose and values and any(c.holds(values) != holds for c, holds in bounds):
                    raise Undecided  # Only z3's guess at a curve puts the point within them.
                return values
            solver = self._shared
            solver.push()
            try:
                for bound in bounds:
                    z3.Z3_solver_assert(
                        solver.ctx.ref(), solver.solver, formula_of(*bound).as_ast()
                    )
                answer = self._check(solver)
                if answer is Answer.UNKNOWN:
                    raise Undecided
                return values_in(solver.model(), variables) if answer is Answer.POSSIBLE else None
            finally:
                solver.pop()

    def try_to_solve(self, bounds: Sequence[Bound], variables: Sequence[Variable]) -> Values | None:
        """For a nicer example only: here None proves nothing."""
        with contextlib.suppress(Undecided):
            return self.solve(bounds, variables, rounds=1)
        return None
