"""Polynomials and conditions on them. Both are interned, so equal ones are the same object.

They are not z3's own terms, which cost fifty times as much to build from Python.
"""

import functools
import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias

from spacheck.symbolic.curves import curve

Values: TypeAlias = Mapping[str, Fraction]

_FUNCTIONS = {
    "floor": "(to_real (to_int {}))",
    "inverse": "(/ 1.0 {})",
    # Python sends a half to the even neighbour.
    "round": "(let ((x (+ 0.5 {}))) (let ((n (to_int x))) "
    "(to_real (ite (and (= x (to_real n)) (= (mod n 2) 1)) (- n 1) n))))",
}


class Variable(NamedTuple):
    """An input, or a function of a polynomial: a curve or one of `_FUNCTIONS`.

    Its name is its SMT-LIB text.
    """

    name: str
    whole: bool = False
    positive: bool = False
    function: str | None = None
    argument: "Poly | None" = None
    parameter: bool = False  # Both runs of a comparison share it, so a curve may be taken of it.
    nonnegative: bool = False
    usual: Fraction | None = None  # Its value at a point that gives it none.

    @property
    def is_loose(self) -> bool:
        """See the module `loose`."""
        return self.name[0] == "!"

    @property
    def text(self) -> str:
        return f"(to_real {self.name})" if self.whole and not self.function else self.name

    def at(self, values: Values) -> Fraction:
        if self.argument is None:
            return values[self.name] if self.usual is None else values.get(self.name, self.usual)
        if self.function and self.is_loose:
            return curve(self.function).at(self.argument.at(values))
        return _evaluate(self.function, self.argument.at(values))


Monomial: TypeAlias = tuple[tuple[Variable, int], ...]  # Exponents may be negative.


class Poly:
    def __init__(self, terms: tuple[tuple[Monomial, Fraction], ...]) -> None:
        self.terms = terms
        self.constant: Fraction | None = None
        if not any(monomial for monomial, _ in terms):
            self.constant = terms[0][1] if terms else Fraction(0)

    def __add__(self, other: "Poly") -> "Poly":
        return _sum(self, other)

    def __mul__(self, other: "Poly") -> "Poly":
        return _product(self, other)

    def __neg__(self) -> "Poly":
        return _product(self, constant(-1))

    def __sub__(self, other: "Poly") -> "Poly":
        return _sum(self, -other)

    def inverse(self) -> "Poly":
        """Only for a path on which it is not zero."""
        if len(self.terms) > 1:
            return applied("inverse", self)
        monomial, factor = self.terms[0]
        return _collect([(tuple((v, -power) for v, power in monomial), 1 / factor)])

    def at(self, values: Values) -> Fraction:
        total = Fraction(0)
        for monomial, factor in self.terms:
            for variable, power in monomial:
                value = variable.at(values)
                if value or power > 0 or not variable.nonnegative:  # See `floor`.
                    factor *= value if power == 1 or not value else value**power
            total += factor
        return total

    def replacing(self, old: Variable, new: Variable) -> "Poly":
        return _replaced(self, old, new) if old in self.inputs else self

    @functools.cached_property
    def inputs(self) -> frozenset[Variable]:
        variables = [variable for monomial, _ in self.terms for variable, _ in monomial]
        return frozenset().union(*(v.argument.inputs if v.argument else {v} for v in variables))

    @functools.cached_property
    def is_parameter(self) -> bool:
        return all(variable.parameter for variable in self.inputs)

    @functools.cached_property
    def is_loose(self) -> bool:
        return "!" in self.text

    @functools.cached_property
    def floor(self) -> str | None:
        """How it plainly compares with zero: `>`, `>=` or neither. A divisor is never zero."""
        rows = [monomial for monomial, factor in self.terms if factor > 0]
        known = all(v.positive or v.nonnegative for row in rows for v, _ in row)
        if not known or len(rows) < len(self.terms):
            return None
        return ">" if any(all(v.positive or n < 0 for v, n in row) for row in rows) else ">="

    def given(self, values: Values) -> "Poly":
        """With these values for its parameters, other than inside a function of other inputs."""
        terms = []
        for monomial, factor in self.terms:
            fixed = tuple(item for item in monomial if poly_of(item[0]).is_parameter)
            rest = tuple(item for item in monomial if item not in fixed)
            terms.append((rest, Poly(((fixed, factor),)).at(values)))
        return _collect(terms)

    @property
    def has_functions(self) -> bool:
        return any(variable.function for monomial, _ in self.terms for variable, _ in monomial)

    @functools.cached_property
    def whole(self) -> bool:
        return all(
            factor.denominator == 1 and all(v.whole and power > 0 for v, power in monomial)
            for monomial, factor in self.terms
        )

    @functools.cached_property
    def degree(self) -> int:
        """A quotient counts as a product."""

        def of(v: Variable, power: int) -> int:
            inner = v.argument.degree if v.argument and not v.is_loose else 1
            inner += v.function == "inverse"
            return inner * abs(power) + (power < 0 and not v.positive)

        rows = [[of(*factor) for factor in monomial] for monomial, _ in self.terms]
        divides = any(power < 0 for monomial, _ in self.terms for _, power in monomial)
        return max([2 * divides, *map(sum, rows)])

    @property
    def linear(self) -> bool:
        return self.degree <= 1

    @functools.cached_property
    def text(self) -> str:
        products = []
        for monomial, factor in self.terms:
            parts = [] if factor == 1 and monomial else [_number_text(factor)]
            for variable, power in monomial:
                parts += [variable.text if power > 0 else f"(/ 1.0 {variable.text})"] * abs(power)
            products.append(joined("*", parts, "1.0"))
        return joined("+", products, "0.0")


def joined(operator: str, parts: list[str], empty: str) -> str:
    return f"({operator} {' '.join(parts)})" if len(parts) > 1 else (*parts, empty)[0]


def _number_text(number: Fraction) -> str:
    text = f"{abs(number.numerator)}.0"
    text = text if number.denominator == 1 else f"(/ {text} {number.denominator}.0)"
    return f"(- {text})" if number < 0 else text


_interned = functools.cache(Poly)


def _collect(terms: Iterable[tuple[Monomial, Fraction]]) -> Poly:
    factors: dict[Monomial, Fraction] = {}
    for monomial, factor in terms:
        factors[monomial] = factors[monomial] + factor if monomial in factors else factor
    return _interned(tuple(sorted(item for item in factors.items() if item[1])))


@functools.cache
def constant(number: int | Fraction) -> Poly:
    return _collect([((), Fraction(number))])


def exact(number: int | float | Fraction) -> Fraction:
    """A float stands for its shortest decimal: who writes 0.1 means a tenth."""
    return Fraction(repr(number) if isinstance(number, float) else number)


@functools.cache
def poly_of(variable: Variable) -> Poly:
    return _collect([(((variable, 1),), Fraction(1))])


@functools.cache
def _sum(left: Poly, right: Poly) -> Poly:
    return _collect(left.terms + right.terms)


@functools.cache
def _product(left: Poly, right: Poly) -> Poly:
    return _collect((_times(m, n), a * b) for m, a in left.terms for n, b in right.terms)


def _times(left: Monomial, right: Monomial) -> Monomial:
    powers = dict(left)
    for variable, power in right:
        powers[variable] = powers.get(variable, 0) + power
    return tuple(sorted(item for item in powers.items() if item[1]))


def _evaluate(function: str | None, value: Fraction) -> Fraction:
    if function == "inverse":
        return 1 / value if value else value
    return Fraction(math.floor(value) if function == "floor" else round(value))


def applied(function: str, argument: Poly) -> Poly:
    if argument.constant is not None:
        return constant(_evaluate(function, argument.constant))
    whole = function != "inverse"
    if whole and argument.whole:
        return argument
    name = _FUNCTIONS[function].format(argument.text)
    return poly_of(Variable(name, whole, False, function, argument))


@functools.cache
def _replaced(poly: Poly, old: Variable, new: Variable) -> Poly:
    total = constant(0)
    for monomial, factor in poly.terms:
        term = constant(factor)
        for v, power in monomial:
            if v.function and v.argument and old in v.argument.inputs:
                base = applied(v.function, v.argument.replacing(old, new))
            else:
                base = poly_of(new if v == old else v)
            for _ in range(abs(power)):
                term *= base if power > 0 else base.inverse()
        total += term
    return total


class Sign:
    """The condition `poly > 0` or `poly = 0`."""

    def __init__(self, relation: str, poly: Poly) -> None:
        self.relation = relation
        self.poly = poly
        self.text = f"({relation} {poly.text} 0.0)"

    def holds(self, values: Values) -> bool:
        value = self.poly.at(values)
        return value > 0 if self.relation == ">" else value == 0

    def replacing(self, old: Variable, new: Variable) -> "Sign":
        return _sign(self.relation, self.poly.replacing(old, new))


_sign = functools.cache(Sign)


@functools.cache
def sign(relation: str, poly: Poly) -> Sign | bool:
    """Scaled by what is known to be positive, which often makes it linear."""
    if poly.constant is not None:
        return poly.constant > 0 if relation == ">" else poly.constant == 0
    if poly.is_loose and poly.floor == ">":
        return relation == ">"
    if poly.is_loose and (-poly).floor in (">", f"{relation}="):
        return False
    rows = [dict(monomial) for monomial, _ in poly.terms]
    factors = [item for row in rows for item in row.items()]
    positive = sorted({v for v, power in factors if v.positive or (v.nonnegative and power < 0)})
    common = [(v, -min(row.get(v, 0) for row in rows)) for v in positive]
    poly *= _collect([(tuple(item for item in common if item[1]), Fraction(1))])
    if poly.constant is not None:
        return sign(relation, poly)
    leading = poly.terms[-1][1]
    return _sign(relation, poly * constant(1 / (leading if relation == "=" else abs(leading))))


def is_positive(variable: Variable) -> Sign:
    """The one condition that `sign` takes for granted, and z3 must be told."""
    return _sign(">", poly_of(variable))


class Proposition(Hashable, Protocol):
    """An unknown truth of the caller's own. All that is known of it is what it implies."""

    @property
    def text(self) -> str: ...

    def implies(self, other: Any) -> bool: ...


Condition: TypeAlias = Sign | Proposition
Fact: TypeAlias = tuple[Condition, bool]
Bound: TypeAlias = tuple[Sign, bool]


def fact_text(condition: Condition, holds: bool) -> str:
    return condition.text if holds else f"(not {condition.text})"
