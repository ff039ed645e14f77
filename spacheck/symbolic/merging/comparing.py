"""Where a value is true, and where two are equal or in order."""

import dataclasses
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import dense, entries_of
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import (
    TEXT,
    CannotMerge,
    Compared,
    Either,
    Entry,
    Function,
    Heap,
    Mutable,
    Row,
    Stream,
)
from spacheck.symbolic.origins import is_generated
from spacheck.symbolic.symbol import FLOATS, KINDS, Symbol, poly_for
from spacheck.symbolic.terms import sign

NUMBERS = frozenset({*KINDS, Symbol})
# The relation, whether the sides change places, and whether it is negated.
_FORMS = {
    operator.gt: (">", False, False),
    operator.lt: (">", True, False),
    operator.le: (">", False, True),
    operator.ge: (">", True, True),
    operator.eq: ("=", False, False),
    operator.ne: ("=", False, True),
}
_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq"}


def own_method(value: Any, name: str) -> Any:
    """One that its class has in Python, or None."""
    method = next((vars(k)[name] for k in type(value).__mro__ if name in vars(k)), None)
    is_ours = str(type(value).__module__).startswith("spacheck.symbolic")
    return (
        method if hasattr(method, "__code__") and not is_ours and type(value) not in KINDS else None
    )


def truth_of(flow: Flow, value: Any) -> Truth:
    kind = type(value)
    if kind is bool:
        return TRUE if value else FALSE
    if kind is Either:
        if all(type(option) in NUMBERS for _, option in value.options):
            return flow.any_of(*[flow.all_of(t, truth_of(flow, v)) for t, v in value.options])
        return flow.in_any_case(value, lambda option: truth_of(flow, option))
    if kind in NUMBERS:
        return _of_numbers(flow, operator.ne, value, 0)
    if isinstance(value, Mutable) and value.kind is not np.ndarray:
        return flow.any_of(*[entry[0] for entry in value.entries])
    if method := own_method(value, "__bool__"):
        return _truth_of_boolean(flow, flow.call(method, value), bool)
    if own_method(value, "__len__"):
        return truth_of(flow, own_length(flow, value))
    if isinstance(value, tuple):
        return TRUE if len(value) else FALSE
    if kind is Function or id(value) in flow.instances or (kind is Stream and not value.reusable):
        return TRUE
    return truth_of(flow, native(flow, bool, [value]))


def _truth_of_boolean(flow: Flow, answer: Any, *kinds: type) -> Truth:
    if any(type(option) not in kinds for _, option in flow.options(answer)):
        raise CannotMerge("a comparison or a test of truth gives no boolean")
    return truth_of(flow, answer)


def own_length(flow: Flow, value: Any) -> Any:
    answer = flow.call(own_method(value, "__len__"), value)
    if any(type(option) is not int or option < 0 for _, option in flow.options(answer)):
        raise CannotMerge("`__len__` gives no plain count")
    return answer


def _of_numbers(flow: Flow, operation: Any, left: Any, right: Any) -> Truth:
    if Symbol not in (type(left), type(right)) or not all(map(_is_finite, (left, right))):
        sides = (0.0 if type(side) is Symbol else side for side in (left, right))
        return TRUE if operation(*sides) else FALSE
    relation, flipped, negated = _FORMS[operation]
    difference = poly_for(left, flow.session) - poly_for(right, flow.session)
    truth = flow.circuit.atom(sign(relation, -difference if flipped else difference))
    return -truth if negated else truth


def _is_finite(number: Any) -> bool:
    return type(number) not in FLOATS or math.isfinite(number)


def are_numbers(flow: Flow, *values: Any) -> bool:
    return all(type(option) in NUMBERS for value in values for _, option in flow.options(value))


def compare(flow: Flow, operation: Any, left: Any, right: Any) -> Truth:
    """Where the comparison is true. Not for numpy's vectors."""
    if are_numbers(flow, left, right):
        pairs = [(s, a, t, b) for s, a in flow.options(left) for t, b in flow.options(right)]
        tests = [flow.all_of(s, t, _of_numbers(flow, operation, a, b)) for s, a, t, b in pairs]
        return flow.any_of(*tests)
    if type(left) is Either:
        return flow.in_any_case(left, lambda option: compare(flow, operation, option, right))
    if type(right) is Either:
        return flow.in_any_case(right, lambda option: compare(flow, operation, left, option))
    has_own_ne = (own_method(x, "__ne__") for x in (left, right))
    if operation is operator.ne and not any(has_own_ne) and not _are_tuples(left, right):
        return -compare(flow, operator.eq, left, right)
    return _of_objects(flow, operation, left, right)


def _are_tuples(*values: Any) -> bool:
    """Then a comparison that the class does not define is the tuple's own."""
    return all(isinstance(x, tuple) or (type(x) is Row and x.kind is tuple) for x in values)


def _sequence_kind(value: Any) -> type | None:
    if type(value) is Row and value.kind in (Heap, np.ndarray):
        raise CannotMerge("it compares a heap or an array as a whole")
    return value.kind if type(value) is Row else tuple if isinstance(value, tuple) else None


def _of_objects(flow: Flow, operation: Any, left: Any, right: Any) -> Truth:
    if type(left) is Compared and type(right) is Compared:
        return compare(flow, operation, flow.call(left.comparison, left.value, right.value), 0)
    name = operation.__name__
    sides = [(left, right, name), (right, left, _MIRRORED.get(name, name))]
    if type(left) is not type(right) and isinstance(right, type(left)):
        sides.reverse()
    for one, other, asked in sides:
        method = own_method(one, f"__{asked}__")
        if method and is_generated(method) and dataclasses.is_dataclass(one):
            if "__create_fn__" not in method.__code__.co_qualname:
                raise CannotMerge("a comparison was generated by more than `dataclass`")
            if type(one) is not type(other):
                continue
            owner = next(k for k in type(one).__mro__ if f"__{asked}__" in vars(k))
            names = [field.name for field in dataclasses.fields(owner) if field.compare]
            rows = (tuple(flow.attribute(x, name) for name in names) for x in (one, other))
            return compare(flow, getattr(operator, asked), *rows)
        if method:
            return _truth_of_boolean(flow, flow.call(method, one, other), bool, np.bool_)
        if _are_tuples(left, right):
            break
    kinds = _sequence_kind(left), _sequence_kind(right)
    if kinds[0] and kinds[0] is kinds[1]:
        return _in_turn(flow, operation, *(dense(flow, entries_of(flow, x)) for x in (left, right)))
    made = id(left) in flow.instances or id(right) in flow.instances
    if operation is operator.eq and (made or all(kinds) or left is None or right is None):
        return TRUE if left is right else FALSE
    return truth_of(flow, native(flow, operation, [left, right], ordered=False))


def same_item(flow: Flow, left: Any, right: Any) -> Truth:
    """As a container sees it: an object equals itself, whatever it says."""
    if are_numbers(flow, left, right):
        options = [v for side in (left, right) for _, v in flow.options(side)]
        if any(type(v) is not Symbol and v != v for v in options):
            raise CannotMerge("it looks for NaN in a container")
        return compare(flow, operator.eq, left, right)

    def same(a: Any, b: Any) -> Truth:
        return TRUE if a is b and a is not TEXT else compare(flow, operator.eq, a, b)

    return flow.in_any_case(left, lambda a: flow.in_any_case(right, lambda b: same(a, b)))


def _in_turn(flow: Flow, operation: Any, left: Sequence[Entry], right: Sequence[Entry]) -> Truth:
    """The first pair that differs decides, or else the lengths."""
    (mine, a), (theirs, b) = (side[0] if side else (FALSE, None) for side in (left, right))
    ends = [(mine, -theirs, 1, 0), (-mine, theirs, 0, 1), (-mine, -theirs, 0, 0)]
    by_length = [flow.all_of(s, t) for s, t, *sizes in ends if operation(*sizes)]

    def by_items() -> Truth:
        same = same_item(flow, a, b)
        later = flow.where(same, _in_turn, flow, operation, left[1:], right[1:])
        if operation is operator.eq:
            return later
        return flow.any_of(later, flow.where(-same, compare, flow, operation, a, b))

    return flow.any_of(*by_length, flow.where(flow.all_of(mine, theirs), by_items))


def identical(flow: Flow, left: Any, right: Any) -> Truth:
    def same(a: Any, b: Any) -> Truth:
        # Equal numbers, strings and tuples are merged into one, and may really be two.
        loose = [x is TEXT or type(x) in NUMBERS or type(x) in (str, tuple) for x in (a, b)]
        if all(loose) and bool not in (type(a), type(b)):
            raise CannotMerge("it uses `is` on numbers, strings or tuples")
        return TRUE if a is b else FALSE

    pairs = [(s, a, t, b) for s, a in flow.options(left) for t, b in flow.options(right)]
    return flow.any_of(*[flow.all_of(s, t, same(a, b)) for s, a, t, b in pairs])
