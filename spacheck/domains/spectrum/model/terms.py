"""Builds formulas. Whatever is already known stays a Python value and never reaches the solver.

These call z3's C interface, which is some ten times quicker than `z3.And` and its kin.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import z3

Truth: TypeAlias = Any  # A bool, or a z3 formula.
Money: TypeAlias = Any  # A z3 real.

ZERO = z3.RealVal(0)
_CONTEXT = z3.main_ctx()
_CONSTANTS = {True: z3.BoolVal(True), False: z3.BoolVal(False)}


def formula(truth: Truth) -> Any:
    return _CONSTANTS[truth] if type(truth) is bool else truth


def _joined(make: Any, truths: Iterable[Truth], neutral: bool) -> Truth:
    parts = []
    for truth in truths:
        if type(truth) is not bool:
            parts.append(truth)
        elif truth is not neutral:
            return truth
    if len(parts) < 2:
        return parts[0] if parts else neutral
    arguments = (z3.Ast * len(parts))(*[part.ast for part in parts])
    return z3.BoolRef(make(_CONTEXT.ref(), len(parts), arguments), _CONTEXT)


def every(*truths: Truth) -> Truth:
    return _joined(z3.Z3_mk_and, truths, neutral=True)


def some(*truths: Truth) -> Truth:
    return _joined(z3.Z3_mk_or, truths, neutral=False)


def no(truth: Truth) -> Truth:
    if type(truth) is bool:
        return not truth
    return z3.BoolRef(z3.Z3_mk_not(_CONTEXT.ref(), truth.ast), _CONTEXT)


def implies(premise: Truth, conclusion: Truth) -> Truth:
    return True if premise is conclusion else some(no(premise), conclusion)


def same(first: Truth, second: Truth) -> Truth:
    return every(implies(first, second), implies(second, first))


def choose(condition: Truth, then: Any, otherwise: Any) -> Any:
    """Between two truths, or between two amounts of money."""
    if type(condition) is bool:
        return then if condition else otherwise
    if then is otherwise:
        return then
    then, otherwise = formula(then), formula(otherwise)
    chosen = z3.Z3_mk_ite(_CONTEXT.ref(), condition.ast, then.ast, otherwise.ast)
    return (z3.BoolRef if isinstance(then, z3.BoolRef) else z3.ArithRef)(chosen, _CONTEXT)


def first_of(options: Iterable[tuple[Truth, Any]], default: Any) -> Any:
    """The value of the first option whose condition holds."""
    for condition, value in reversed(list(options)):
        default = choose(condition, value, default)
    return default


def total(amounts: Iterable[tuple[Truth, Money]]) -> Money:
    """The sum of those amounts whose condition holds."""
    parts = [choose(counts, amount, ZERO) for counts, amount in amounts if counts is not False]
    return z3.Sum(parts) if len(parts) > 1 else parts[0] if parts else ZERO


def holds(model: Any, truth: Truth) -> bool:
    if type(truth) is bool:
        return truth
    value = z3.Z3_get_bool_value(_CONTEXT.ref(), (_ := model.eval(truth, True)).ast)
    if value == z3.Z3_L_UNDEF:
        raise z3.Z3Exception("the model leaves a formula undecided")
    return bool(value == z3.Z3_L_TRUE)


@dataclass(frozen=True, eq=False)
class Count:
    """A small whole number in unary, which leaves the solver only money to do arithmetic on."""

    steps: tuple[Truth, ...] = ()  # At least 1, at least 2, ...

    @staticmethod
    def of(truths: Iterable[Truth]) -> "Count":
        count = Count()
        for truth in truths:
            count = count.plus(truth)
        return count

    @staticmethod
    def unknown(name: str, most: int) -> "Count":
        """It is a number only where `is_number` holds."""
        return Count(tuple(z3.Bool(f"{name}_at_least_{u}") for u in range(1, most + 1)))

    @property
    def is_number(self) -> Truth:
        return every(*map(implies, self.steps[1:], self.steps))

    @property
    def units(self) -> range:
        return range(1, len(self.steps) + 1)

    def at_least(self, number: int) -> Truth:
        return number <= 0 or (number <= len(self.steps) and self.steps[number - 1])

    def exactly(self, number: int) -> Truth:
        return every(self.at_least(number), no(self.at_least(number + 1)))

    def plus(self, truth: Truth) -> "Count":
        """One more if `truth` holds."""
        if truth is False:
            return self
        units = range(1, len(self.steps) + 2)
        return Count(
            tuple(some(self.at_least(u), every(truth, self.at_least(u - 1))) for u in units)
        )

    def loses(self, unit: int, after: "Count") -> Truth:
        """Whether it is at least `unit`, and `after` is not."""
        return every(self.at_least(unit), no(after.at_least(unit)))

    def __gt__(self, other: "Count") -> Truth:
        return some(*(self.loses(u, other) for u in self.units))

    def within(self, other: "Count") -> Truth:
        return every(*(implies(self.at_least(u), other.at_least(u)) for u in self.units))

    def equals(self, other: "Count") -> Truth:
        return every(self.within(other), other.within(self))

    def value_in(self, model: Any) -> int:
        return sum(holds(model, step) for step in self.steps)
