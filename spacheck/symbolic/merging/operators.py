"""Python's operators and subscripts, for each kind of value."""

import operator
from typing import Any

import numpy as np

from spacheck.symbolic.merging import ordering, rows, tables, text, vectors
from spacheck.symbolic.merging.arithmetic import calculated
from spacheck.symbolic.merging.circuit import FALSE, Truth
from spacheck.symbolic.merging.comparing import (
    are_numbers,
    compare,
    own_length,
    own_method,
    same_item,
    truth_of,
)
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import counted, each, entries_of
from spacheck.symbolic.merging.native import is_plain, native
from spacheck.symbolic.merging.values import (
    TEXT,
    CannotMerge,
    Either,
    Entry,
    Heap,
    Mutable,
    Row,
    Stream,
    Table,
)
from spacheck.symbolic.merging.vectors import is_vector
from spacheck.symbolic.symbol import kind_of

UFUNCS = {
    getattr(operator, name): getattr(np, ufunc)
    for pair in """add:add sub:subtract mul:multiply truediv:divide floordiv:floor_divide
        mod:remainder and_:bitwise_and or_:bitwise_or xor:bitwise_xor gt:greater lt:less
        ge:greater_equal le:less_equal eq:equal ne:not_equal neg:negative abs:absolute
        invert:invert""".split()  # noqa: SIM905
    for name, ufunc in [pair.split(":")]
}
_COMPARISONS = (operator.gt, operator.lt, operator.ge, operator.le, operator.eq, operator.ne)


def _kind(value: Any) -> type:
    return value.kind if isinstance(value, Mutable) else type(value)


def _is_numpys(flow: Flow, value: Any) -> bool:
    return any(issubclass(kind_of(option), np.generic) for _, option in flow.options(value))


def operate(operation: Any, flow: Flow, *operands: Any) -> Any:
    if are_numbers(flow, *operands):
        if operation in _COMPARISONS and not any(_is_numpys(flow, x) for x in operands):
            return flow.boolean(compare(flow, operation, *operands))
        if len(operands) == 2 and operation not in _COMPARISONS:
            return calculated(flow, operation, *operands)
        return native(flow, operation, operands)
    for place, operand in enumerate(operands):
        if type(operand) is Either and not are_numbers(flow, operand):
            before, after = operands[:place], operands[place + 1 :]
            return flow.cases(operand, lambda x: operate(operation, flow, *before, x, *after))  # noqa: B023
    if any(map(is_vector, operands)) and operation in UFUNCS:
        with flow.trying_model():
            return vectors.elementwise(UFUNCS[operation], flow, *operands)
    elif operation in _COMPARISONS and not any(
        hasattr(type(x), "__array__") or is_vector(x) for x in operands
    ):
        return flow.boolean(compare(flow, operation, *operands))
    elif len(operands) == 2:
        return _on_containers(operation, flow, *operands)
    return native(flow, operation, operands)


def _on_containers(operation: Any, flow: Flow, left: Any, right: Any) -> Any:
    kind = _kind(left)
    if operation is operator.add and kind is _kind(right) and kind in (list, tuple):
        return flow.row(kind, [*entries_of(flow, left), *entries_of(flow, right)])
    if operation is operator.mul and _kind(right) in (list, tuple) and are_numbers(flow, left):
        return _on_containers(operation, flow, right, left)
    if operation is operator.mul and kind in (list, tuple) and not _is_numpys(flow, right):
        entries = entries_of(flow, left)
        return flow.cases(
            native(flow, operator.index, [right]), lambda n: flow.row(kind, entries * n)
        )
    if operation is operator.or_ and kind is _kind(right) is dict:
        tables.update(flow, union := tables.copied(flow, left), right)
        return union
    if operation is operator.add and all(x is TEXT or type(x) is str for x in (left, right)):
        return TEXT if left is TEXT or right is TEXT else left + right
    if operation is operator.mod and kind is str:
        return text.filled(operator.mod, flow, left, right)
    # `^` takes members out of a copy of a set, which keeps the order that they gave it.
    return native(flow, operation, [left, right], ordered=operation is operator.xor)


def operate_in_place(operation: Any, flow: Flow, left: Any, right: Any) -> Any:
    if type(left) is Either and not are_numbers(flow, left):
        return flow.cases(left, lambda option: operate_in_place(operation, flow, option, right))
    kind = _kind(left)
    if (
        kind is list
        and operation is operator.add
        and not any(is_vector(x) or hasattr(type(x), "__array__") for _, x in flow.options(right))
    ):
        rows.extend(flow, left, right)
    elif kind in (dict, set) and operation is operator.or_:
        tables.update(flow, left, right)
    elif kind is set and operation is operator.sub:
        for truth, member in entries_of(flow, right, ordered=False):
            flow.when(truth, tables.pop, flow, left, member, None)
    elif kind is np.ndarray and type(left) is Row:
        result = operate(operation, flow, left, right)
        for _, option in flow.options(result):
            if not is_vector(option) or not np.can_cast(option.dtype, left.dtype, "same_kind"):
                raise CannotMerge("an array may be given what it cannot hold")
        store(flow, left, slice(None), result)
    elif kind is not tuple and (
        isinstance(left, Mutable) or hasattr(kind, f"__i{operation.__name__.strip('_')}__")
    ):
        raise CannotMerge("it changes a container in place in a way that is not merged")
    else:
        return operate(operation, flow, left, right)
    return left


def length(flow: Flow, value: Any) -> Any:
    if type(value) is Either:
        return flow.cases(value, lambda option: length(flow, option))
    if isinstance(value, Mutable):
        return counted(
            flow, [t for entry in value.entries if (t := flow.decided(entry[0])) != FALSE]
        )
    if type(value) is Stream and value.reusable:
        return counted(flow, [truth for truth, _ in entries_of(flow, value)])
    if own_method(value, "__len__"):
        return own_length(flow, value)
    return len(value) if isinstance(value, tuple) else native(flow, len, [value])


def first_where(flow: Flow, iterable: Any, test: Any, *, ordered: bool = True) -> list[Entry]:
    """It takes no item after the first that passes."""

    def search(found: list[Entry]) -> None:
        each(flow, iterable, lambda x: flow.when(test(x), flow.jump, found, x), ordered=ordered)

    return flow.block(search)


def contains(flow: Flow, container: Any, wanted: Any) -> Truth:
    if type(container) is Either:
        return flow.in_any_case(container, lambda option: contains(flow, option, wanted))
    if type(container) is Table:
        return tables.has(flow, container, wanted)
    if method := own_method(container, "__contains__"):
        return truth_of(flow, flow.call(method, container, wanted))
    if type(container) is Row or isinstance(container, tuple):
        return flow.any_of(*rows.matches(flow, entries_of(flow, container, ordered=False), wanted))
    if type(container) is Stream:
        found = first_where(flow, container, lambda item: same_item(flow, item, wanted))
        return flow.any_of(*[truth for truth, _ in found])
    return truth_of(flow, native(flow, operator.contains, [container, wanted]))


def item(flow: Flow, container: Any, index: Any) -> Any:
    kind = _kind(container)
    if kind is Either:
        return flow.cases(container, lambda option: item(flow, option, index))
    if type(container) is Table and kind is not set:
        return tables.item(flow, container, index)
    if method := own_method(container, "__getitem__"):
        return flow.call(method, container, index)
    if kind is Heap and type(index) is int and index == 0:
        values = (value for _, value in container.entries)
        return flow.either(zip(ordering.smallest(flow, container), values))
    if kind is list or issubclass(kind, tuple):
        if type(index) is slice:
            return flow.row(list if kind is list else tuple, rows.sliced(flow, container, index))
        return rows.item(flow, container, index)
    if is_vector(container):
        with flow.trying_model():
            return vectors.item(flow, container, index)
    return native(flow, operator.getitem, [container, index])


def store(flow: Flow, container: Any, index: Any, value: Any) -> None:
    if type(container) is Either:
        flow.cases(container, lambda option: store(flow, option, index, value))
    elif type(container) is Table and container.kind is not set:
        tables.store(flow, container, index, value)
    elif type(container) is Row and container.kind is list:
        rows.store(flow, container, index, value)
    elif is_vector(container):
        with flow.trying_model():
            vectors.store(flow, container, index, value)
            return
        raise CannotMerge("it stores into an array in a way that is not merged")
    elif (method := own_method(container, "__setitem__")) and not is_plain(flow, container):
        flow.call(method, container, index, value)
    else:
        raise CannotMerge("it stores into a container that is not merged")


def delete(flow: Flow, container: Any, index: Any) -> None:
    if type(container) is Either:
        flow.cases(container, lambda option: delete(flow, option, index))
    elif type(container) is Table and container.kind is not set:
        tables.pop(flow, container, index)
    elif type(container) is Row and container.kind is list:
        rows.delete(flow, container, index)
    else:
        raise CannotMerge("it deletes from a container that is not merged")
