"""Where a `Decimal` differs from the other numbers. Like a float, it stands for a real number."""

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from spacheck.symbolic.paths import Session

_DIGITS = 28  # Python's default.
_HALF = Fraction(1, 2)
# For numbers from 0 up.
_ROUNDINGS: dict[str, Any] = {
    decimal.ROUND_DOWN: math.floor,
    decimal.ROUND_UP: math.ceil,
    decimal.ROUND_HALF_UP: lambda size: math.floor(size + _HALF),
    decimal.ROUND_HALF_DOWN: lambda size: math.ceil(size - _HALF),
}
_SIGNED_ROUNDINGS: dict[str, Any] = {
    decimal.ROUND_FLOOR: math.floor,
    decimal.ROUND_CEILING: math.ceil,
    decimal.ROUND_HALF_EVEN: round,
}


def require_usual_context(session: Session) -> None:
    context = decimal.getcontext()
    usual = {decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow}
    trapped = {signal for signal, is_on in context.traps.items() if is_on}
    if context.prec < _DIGITS or trapped != usual or min(context.Emax, -context.Emin) < 999:
        session.path.lose(
            f"the context of `Decimal` has under {_DIGITS} digits, or limits or traps of its own, "
            "so it is unlike real arithmetic. Keep the default, and round with `quantize`"
        )
    session.assumptions.add(f"no `Decimal` needs more than {context.prec} digits")


def whole(steps: Any, rounding: str | None, session: Session) -> Any:
    rounding = rounding or decimal.getcontext().rounding
    if rounding in _SIGNED_ROUNDINGS:
        return _SIGNED_ROUNDINGS[rounding](steps)
    if rounding not in _ROUNDINGS:
        session.path.lose(f"the solver cannot follow {rounding}")
    step = _ROUNDINGS.get(rounding, math.floor)
    return step(steps) if steps >= 0 else -step(-steps)


def nearest(value: Fraction) -> Decimal:
    return decimal.Context(prec=60).divide(value.numerator, value.denominator)
