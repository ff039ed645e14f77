"""Faults so slight that they may be the target's own rounding, and must not hide a gross one."""

from dataclasses import replace

from spacheck.core.declarations import Declarations
from spacheck.core.numbers import ROUNDING
from spacheck.core.registry import valuation_for
from spacheck.core.result import A_CENT_OR_SO, Counterexample
from spacheck.properties.base import Property
from spacheck.properties.registry import property_named

_CENT, _FLOAT32 = 0.01, 1e-6


def forgiving(judged: Property) -> Property:
    """The property as it would be if the user took the hint."""
    declared = judged.declarations
    rounding, precision = max(declared.rounding, A_CENT_OR_SO), max(declared.precision, _FLOAT32)
    if judged.valuation.allows_for_solvers:  # Which forgives more than that.
        precision = declared.precision
    return property_named(judged.name, replace(declared, rounding=rounding, precision=precision))


def with_hint(example: Counterexample, declared: Declarations) -> Counterexample:
    """Suggests only what is not declared already. `decide()` drops it beside a larger fault."""
    hints = []
    if declared.rounding < _CENT:
        hints.append("If prices are rounded on purpose, say by how much: --set rounding=0.01.")
    if declared.precision == ROUNDING and not valuation_for(declared).allows_for_solvers:
        hints.append("For float32, or a price found by bisection: --set precision=1e-6.")
    return replace(example, hint=" ".join(hints) if hints and example.is_slight else None)
