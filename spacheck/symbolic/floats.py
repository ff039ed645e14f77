"""A run on symbols at one point, in which each tie falls as it does in floats.

Every float result is a new variable with two values: the exact one, and the rounded one. The
rounded ones decide, but only where the exact ones are within rounding of deciding alike.
"""

import math
import operator
import random
from fractions import Fraction
from typing import Any, cast

from spacheck.symbolic.paths import Path
from spacheck.symbolic.regions import Region
from spacheck.symbolic.symbol import (
    ARITHMETIC,
    FLOATS,
    NUMPY_KINDS,
    Symbol,
    amount,
    example,
    poly_for,
)
from spacheck.symbolic.terms import Poly, Proposition, Values, Variable, poly_of

_TIE = Fraction(1, 10**11)
_NO_TIE = "rounding decides something that is no tie"


class FloatPath(Path):
    """`sum`, `fsum` and `dot` each round in their own way, so each `attempt` adds differently."""

    in_floats = True

    def __init__(self, path: Path, values: Values, attempt: int) -> None:
        self.exact = dict(values)
        self._rounded = {
            name: value if value.denominator == 1 else Fraction(float(value))
            for name, value in values.items()
        }
        super().__init__(path.session, Region(path.session.solver, (), (), self._rounded))
        self.propositions = path.propositions
        self.added_inexactly = False  # If not, another attempt would be the same.
        self._attempt, self._random = attempt, random.Random(attempt)
        self._scale = max([Fraction(1), *(abs(value) for value in values.values())])
        self._results: dict[Any, Any] = {}

    def choose(self, proposition: Proposition) -> bool:
        return self.propositions.get(proposition, True)

    def compare(self, operation: Any, left: Symbol, right: Any) -> Any:
        answer = operation(example(left), example(right))
        if type(right) not in FLOATS or math.isfinite(right):
            a, b = (poly_for(side, self.session).at(self.exact) for side in (left, right))
            if answer != operation(a, b) and abs(a - b) > _TIE * max(self._scale, abs(a)):
                self.lose(_NO_TIE)
        return answer

    def rounded(self, function: str, poly: Poly, kind: Any) -> Poly:
        value = poly.at(self._rounded)
        value = Fraction(float(value)) if kind in NUMPY_KINDS else value  # numpy scales in floats.
        step = round if function == "round" else math.floor
        return self._whole(step, poly.at(self.exact), step(value))

    def calculate(self, operation: Any, left: Any, right: Any) -> Any:
        polys = poly_for(left, self.session), poly_for(right, self.session)
        real = operation(example(left), example(right))
        key = operation, *polys, type(real)
        if key not in self._results:
            if not math.isfinite(real):
                raise self.abandon(_NO_TIE)
            if operation in (operator.floordiv, operator.mod):
                quotient = ARITHMETIC[operator.truediv](*polys).at(self.exact)
                poly = self._whole(math.floor, quotient, int(example(left) // example(right)))
                poly = polys[0] - polys[1] * poly if operation is operator.mod else poly
            else:
                poly = ARITHMETIC[operation](*polys)
            if type(real) in FLOATS:
                value = self._sum(left, right) if operation is operator.add else Fraction(real)
                poly = self._variable(poly.at(self.exact), value)
            self._results[key] = amount(poly, type(real), self.session)
        return self._results[key]

    def computed(self, poly: Poly, real: Any) -> Poly:
        if type(real) not in FLOATS or not math.isfinite(real):
            raise self.abandon(_NO_TIE)
        if poly not in self._results:
            self._results[poly] = self._variable(poly.at(self.exact), Fraction(real))
        return cast(Poly, self._results[poly])

    def _sum(self, *terms: Any) -> Fraction:
        total = Fraction(0)
        for term in terms:
            if type(term) is Symbol:
                total += term._poly.at(self._rounded)
            else:
                total += Fraction(term.item() if type(term) in NUMPY_KINDS else term)
        nearest = float(total)
        # Short numbers add up exactly in any order.
        is_long = (
            total.numerator.bit_length() - (total.numerator & -total.numerator).bit_length() > 44
        )
        self.added_inexactly |= is_long
        unit = math.ulp(nearest) * is_long
        ways: list[Any] = [nearest, total, nearest - unit, nearest + unit]
        return Fraction(ways[self._attempt] if self._attempt < 2 else self._random.choice(ways))

    def _whole(self, step: Any, exact: Fraction, result: int) -> Poly:
        slack = _TIE * max(self._scale, abs(exact))
        if not step(exact - slack) <= result <= step(exact + slack):
            self.lose(_NO_TIE)
        return self._variable(Fraction(result), Fraction(result), whole=True)

    def _variable(self, exact: Fraction, rounded: Fraction, *, whole: bool = False) -> Poly:
        name = f"result{len(self.exact)}"
        self.exact[name], self._rounded[name] = exact, rounded
        return poly_of(Variable(name, whole))
