"""numpy's integers wrap, and symbols do not. So each one must be shown to fit in 64 bits."""

import math
from fractions import Fraction

from spacheck.symbolic.paths import Session
from spacheck.symbolic.terms import Poly, Variable

# What an input with no upper bound is taken to reach. It leaves room for a factor of 9 million.
ASSUMED_LIMIT = 10**12

Size = Fraction | float  # The only float is infinity.


def require_fit(poly: Poly, session: Session) -> None:
    """It goes by the inputs' bounds alone, because a result is reused on other paths."""
    if session.path.in_floats:  # That run has one point, and a real run to agree with.
        return
    session.met_fixed_width = True
    key = require_fit, poly
    if key not in session.memo:
        session.memo[key] = _size(poly, session) < 2**63
    if not session.memo[key]:
        advice = session.policy.wording.may_wrap
        session.path.lose(f"one of numpy's 64-bit integers may overflow here; {advice}")


def _size(poly: Poly, session: Session) -> Size:
    """No less than its absolute value, at any input."""
    total = Fraction(0)
    for monomial, factor in poly.terms:
        term = abs(factor)
        for variable, power in monomial:
            size = _size_of_factor(variable, session, divides=power < 0)
            if isinstance(size, float):
                return math.inf
            term *= size ** abs(power)
        total += term
    return total


def _size_of_factor(variable: Variable, session: Session, *, divides: bool) -> Size:
    """A divisor is not zero, so a whole one makes nothing larger."""
    if variable.argument is None:
        least, most = session.sizes.get(variable.name, (Fraction(0), math.inf))
        if not divides:
            return most
        return 1 / least if least else Fraction(1) if variable.whole else math.inf
    if variable.is_loose and variable.function != "same":
        return math.inf
    if variable.is_loose:
        return _size(variable.argument.inverse() if divides else variable.argument, session)
    if variable.function != "inverse":
        return Fraction(1) if divides else _size(variable.argument, session) + 1
    if divides:
        return _size(variable.argument, session)
    return Fraction(1) if variable.argument.whole else math.inf
