"""Parameters that no exploration declares: inputs made on demand, and curves of parameters.

z3 takes each for a free number with a known sign, which allows more than is true. So its
"impossible" stands, and `refinement` holds any other answer to the true values.
"""

import functools
import hashlib
import re
import zlib
from collections.abc import Iterable
from fractions import Fraction

from spacheck.symbolic.curves import curve
from spacheck.symbolic.terms import Poly, Variable, constant, poly_of

_NAME = re.compile(r"(?<![\w|])!\w+")
_BY_NAME: dict[str, Variable] = {}


def _made(variable: Variable) -> Poly:
    _BY_NAME[variable.name] = variable
    return poly_of(variable)


@functools.cache
def parameter(name: str, *, positive: bool = False, whole: bool = False) -> Poly:
    """Any number that is not negative. It has a value of its own until a condition moves it."""
    usual = Fraction(3) if whole else Fraction(zlib.crc32(name.encode()) % 29 + 3, 8)
    return _made(
        Variable(f"!{name}", whole, positive, parameter=True, nonnegative=True, usual=usual)
    )


@functools.cache
def curved(function: str, argument: Poly) -> Poly:
    """Only for a path on which the argument is in the curve's domain."""
    kind = function.partition(" ")[0]
    floor = (argument - constant(kind == "log")).floor
    positive = kind in ("exp", "max") or floor == ">"
    nonnegative = positive or kind == "power" or bool(floor)
    digest = hashlib.sha256(repr((function, argument.text, floor)).encode()).hexdigest()[:16]
    name = f"!{kind}_{digest}"
    return _made(Variable(name, False, positive, function, argument, True, nonnegative))


def as_factor(poly: Poly) -> Poly:
    """A sum of parameters as one variable, so that it cancels between a score and a price."""
    if len(poly.terms) < 2 or not poly.is_parameter or not (poly.is_loose or poly.floor):
        return poly
    scale = constant(poly.terms[-1][1])
    return scale * curved("same", poly * scale.inverse())


def loose_in(script: str) -> list[Variable]:
    """Those that SMT-LIB text names, and those behind them, inner ones first."""
    found: dict[Variable, None] = {}

    def add(text: str) -> None:
        for name in sorted(set(_NAME.findall(text))):
            if (variable := _BY_NAME[name]) not in found:
                add(variable.argument.text if variable.argument else "")
                found[variable] = None

    add(script)
    return list(found)


def signs(variables: Iterable[Variable]) -> Iterable[str]:
    """What holds of each, whatever the inputs."""
    for v in variables:
        if v.positive or v.nonnegative:
            yield f"({'>' if v.positive else '>='} {v.text} 0.0)"
        if v.function and v.argument and not v.positive:
            x, shape = v.argument.text, curve(v.function)
            root = 1 if shape.fixed == (1, 0) else 0
            yield f"(= (> {v.text} 0.0) (> {x} {root}.0))"
            if not v.nonnegative:
                yield f"(= (< {v.text} 0.0) (< {x} {root}.0))"
