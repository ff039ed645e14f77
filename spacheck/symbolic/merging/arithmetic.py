"""Arithmetic on numbers that are each one of several."""

import operator
from collections.abc import Sequence
from typing import Any

from spacheck.symbolic.merging.comparing import NUMBERS
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import Entry
from spacheck.symbolic.symbol import FLOATS, Symbol, kind_of, poly_for
from spacheck.symbolic.terms import Poly, constant, poly_of

_MOST_PAIRS = 40
_MOST_CONSTANTS = 64


def calculated(flow: Flow, operation: Any, left: Any, right: Any) -> Any:
    """Sums would have a case for each pair. Products keep theirs, in which they are linear."""
    if operation in (operator.add, operator.sub):
        left, right = compacted(flow, left, right)
    return native(flow, operation, [left, right])


def compacted(flow: Flow, left: Any, right: Any) -> tuple[Any, Any]:
    if len(flow.options(left)) * len(flow.options(right)) <= _MOST_PAIRS:
        return left, right
    return as_term(flow, left), as_term(flow, right)


def as_term(flow: Flow, value: Any) -> Any:
    """One symbol for all its cases, unless they are a few constants."""
    options = flow.options(value)
    values = [option for _, option in options]
    if len(values) < 2 or not NUMBERS.issuperset(map(type, values)):
        return value
    if Symbol not in map(type, values) and len(values) <= _MOST_CONSTANTS:
        return value
    kinds = set(map(kind_of, values))
    endless = any(type(x) in FLOATS and x - x != 0 for x in values)
    if (len(kinds) > 1 and kinds != {int, float}) or endless or len(values) == len(kinds):
        return value
    poly = choice_of(flow, options)
    if len(kinds) == 1:
        return Symbol(poly, kinds.pop(), flow.session)
    # An int adds and compares as a float does, but numpy would give it another dtype.
    truths, ints = zip(*[(truth, x) for truth, x in options if kind_of(x) is int])
    as_int = ints[0] if len(ints) == 1 else Symbol(poly, int, flow.session)
    return flow.choose(flow.any_of(*truths), as_int, Symbol(poly, float, flow.session))


def choice_of(flow: Flow, options: Sequence[Entry]) -> Poly:
    """A positive factor that all have in common stays outside, where it can cancel."""
    polys = [poly_for(value, flow.session) for _, value in options]
    rows = [dict(monomial) for poly in polys for monomial, _ in poly.terms]
    factor = constant(1)
    for variable in sorted({v for row in rows for v in row if v.positive}):
        power = min(row.get(variable, 0) for row in rows)
        for _ in range(abs(power)):
            factor *= poly_of(variable) if power > 0 else poly_of(variable).inverse()
    scaled = [(truth, poly * factor.inverse()) for (truth, _), poly in zip(options, polys)]
    return poly_of(flow.circuit.choice(scaled)) * factor
