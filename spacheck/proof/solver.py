"""The one door to z3's answers, so that "unknown" can never be taken for "impossible"."""

import enum
import math
import time
from fractions import Fraction
from typing import Any

import z3

from spacheck.core.numbers import Number, exact


class Answer(enum.Enum):
    POSSIBLE = "sat"
    IMPOSSIBLE = "unsat"
    UNKNOWN = "unknown"

    def __bool__(self) -> bool:
        raise TypeError("an Answer has three values; compare it with one of them")


def decide(solver: Any, *assumptions: Any, deadline: float = math.inf) -> Answer:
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


def real(number: Number) -> Any:
    return z3.RealVal(str(exact(number)))


def value_in(model: Any, term: Any) -> Fraction:
    """An irrational value, which only nonlinear arithmetic gives, is rounded."""
    value = model.eval(term, model_completion=True)
    if z3.is_algebraic_value(value):
        value = value.approx(20)
    if z3.is_int_value(value):
        return Fraction(value.as_long())
    return Fraction(value.numerator_as_long(), value.denominator_as_long())
