"""Asks z3 which side of a comparison is possible, and remembers the answer for later paths."""

import functools
import math
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from spacheck.proof.code.terms import Sign, Values, Variable, fact_text, sign
from spacheck.proof.solver import Answer, decide, value_in

Bound = tuple[Sign, bool]


class Undecided(Exception):
    """z3 could not tell."""


class Effort:
    """The solver's work in this process, in z3's own units, which no clock affects."""

    for_a_branch = 5_000_000
    for_a_claim = 400_000_000
    # z3 does not count all of its nonlinear work. Processor seconds after which the process ends:
    backstop = 900.0
    highest_degree = math.inf
    questions = 0

    @classmethod
    def keep_short(cls, for_a_claim: int = 0) -> None:
        cls.for_a_branch, cls.for_a_claim = 100_000, 100_000 + for_a_claim
        cls.backstop, cls.highest_degree = 5 + for_a_claim / 10**6, 4

    @staticmethod
    def spent() -> int:
        statistics = _shared_solver().statistics()
        known = "rlimit count" in statistics.keys()  # noqa: SIM118
        return int(statistics.get_key_value("rlimit count")) if known else 0


@contextmanager
def _outside_the_target() -> Iterator[None]:
    """Neither the tracer nor the alarm for a hung target should count the solver's work."""
    tracer, alarm = sys.gettrace(), signal.alarm(0)
    sys.settrace(None)
    Effort.questions += 1
    try:
        yield
    finally:
        signal.alarm(alarm and alarm + 1)
        sys.settrace(tracer)


def declarations(variables: Iterable[Variable]) -> str:
    return "".join(
        f"(declare-const {v.name} {'Int' if v.whole else 'Real'})\n" for v in sorted(variables)
    )


@functools.cache
def _shared_solver() -> Any:
    solver = z3.SimpleSolver()
    solver.set("rlimit", Effort.for_a_branch)
    return solver


@functools.cache
def _formula(condition: Sign, holds: bool) -> Any:
    text = f"{declarations(condition.poly.inputs)}(assert {fact_text(condition, holds)})"
    return z3.parse_smt2_string(text)[0]


@functools.cache
def _term(variable: Variable) -> Any:
    return (z3.Int if variable.whole else z3.Real)(variable.name)


def values_in(model: Any, variables: Iterable[Variable]) -> dict[str, Fraction]:
    return {variable.name: value_in(model, _term(variable)) for variable in variables}


def _decide(solver: Any) -> Answer:
    signal.setitimer(signal.ITIMER_PROF, Effort.backstop)
    answer = decide(solver)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return answer


def solve_text(script: str, limit: int, degree: int) -> Any:
    """A model, or None if there is none."""
    if degree > Effort.highest_degree:
        raise Undecided
    with _outside_the_target():
        # The general solver starts slowly, but has a complete method for nonlinear arithmetic.
        for make in [z3.SimpleSolver] if degree <= 1 else [z3.Solver, z3.SimpleSolver]:
            solver = make()
            solver.set("rlimit", limit)
            solver.from_string(script)
            answer = _decide(solver)
            if answer is not Answer.UNKNOWN:
                return solver.model() if answer is Answer.POSSIBLE else None
    raise Undecided


def script_of(bounds: Sequence[Bound], variables: Iterable[Variable]) -> str:
    return declarations(variables) + "".join(f"(assert {fact_text(*b)})\n" for b in bounds)


def solve(bounds: Sequence[Bound], variables: Sequence[Variable]) -> Values | None:
    """Values within all the bounds, or None if there are none."""
    with _outside_the_target():
        Effort.questions += len(bounds) // 10
        if (degree := max((c.poly.degree for c, _ in bounds), default=0)) > 1:
            model = solve_text(script_of(bounds, variables), Effort.for_a_branch, degree)
            return None if model is None else values_in(model, variables)
        solver = _shared_solver()
        solver.push()
        try:
            for bound in bounds:
                z3.Z3_solver_assert(solver.ctx.ref(), solver.solver, _formula(*bound).as_ast())
            answer = _decide(solver)
            if answer is Answer.UNKNOWN:
                raise Undecided
            return values_in(solver.model(), variables) if answer is Answer.POSSIBLE else None
        finally:
            solver.pop()


def try_to_solve(bounds: Sequence[Bound], variables: Sequence[Variable]) -> Values | None:
    """For a nicer example only: here None proves nothing."""
    try:
        return solve(bounds, variables)
    except Undecided:
        return None


def strict(bound: Bound) -> Bound:
    """The same without its edge."""
    condition, holds = bound
    if holds or condition.relation == "=":
        return bound
    opposite = sign(">", -condition.poly)
    return bound if isinstance(opposite, bool) else (opposite, True)


class Split(NamedTuple):
    no: "Region"
    yes: "Region"
    first: bool  # The side on which the witness lies.


class Region:
    """The inputs that satisfy some bounds. Only z3's "impossible" ever closes a side."""

    def __init__(
        self,
        variables: Sequence[Variable],
        bounds: tuple[Bound, ...],
        witness: Values,
        parent: "Region | None" = None,
    ) -> None:
        self.variables = variables
        self.bounds = bounds
        self.witness = witness
        self.parent = parent
        self.splits: dict[Sign, Split | bool] = dict(bounds[-1:])

    def split(self, condition: Sign) -> Split | bool:
        found = self.splits.get(condition)
        if found is None:
            with _outside_the_target():
                found = self.splits[condition] = self._split(condition)
        return found

    def _split(self, condition: Sign) -> Split | bool:
        ancestor = self.parent
        while ancestor:
            if isinstance(known := ancestor.splits.get(condition), bool):
                return known
            ancestor = ancestor.parent
        here = condition.holds(self.witness)
        near, far = (*self.bounds, (condition, here)), (*self.bounds, (condition, not here))
        witness = solve(far, self.variables)
        if witness is None:
            return here
        sides = {
            here: Region(self.variables, near, self.witness, self),
            not here: Region(self.variables, far, witness, self),
        }
        return Split(sides[False], sides[True], here)

    @functools.cached_property
    def interior(self) -> Values:
        """A witness away from ties if there is one, since floats may round a tie either way."""
        inner = list(map(strict, self.bounds))
        if all(condition.holds(self.witness) == holds for condition, holds in inner):
            return self.witness
        return try_to_solve(inner, self.variables) or self.witness


class Anywhere(Region):
    """Takes both sides of every condition, and leaves it to a later query to sort them out."""

    def __init__(self, bounds: tuple[Bound, ...] = ()) -> None:
        super().__init__((), bounds, {})
        self.splits.update(bounds)

    def _split(self, condition: Sign) -> Split:
        no, yes = (Anywhere((*self.bounds, (condition, side))) for side in (False, True))
        return Split(no, yes, True)
