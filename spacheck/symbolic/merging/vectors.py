"""numpy's arrays of one dimension: making them, their subscripts, and ufuncs.

A vector has one dtype. Where the inputs decide that, there is an Either of vectors.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from spacheck.symbolic.arrays import cast
from spacheck.symbolic.merging import rows
from spacheck.symbolic.merging.arithmetic import compacted
from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.comparing import are_numbers, compare, truth_of
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import counted, dense, entries_of
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import Either, Entry, Row
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.symbol import KINDS, kind_of
from spacheck.symbolic.ufuncs import apply_ufunc

_ORDERS = {np.greater: operator.gt, np.less: operator.lt, np.equal: operator.eq}
_ORDERS |= {np.greater_equal: operator.ge, np.less_equal: operator.le, np.not_equal: operator.ne}
BOOL, INT, FLOAT = map(np.dtype, (bool, np.int64, float))

Dtypes: TypeAlias = dict[Any, Truth]  # Where a value has each.


def is_vector(value: Any) -> bool:
    return type(value) is Row and value.kind is np.ndarray


def converted(flow: Flow, value: Any, dtype: Any) -> Any:
    if all(kind_of(option) is dtype.type for _, option in flow.options(value)):
        return value
    return native(flow, cast, [value, dtype])


def made(flow: Flow, entries: Sequence[Entry], dtypes: Dtypes) -> Any:
    def of_dtype(dtype: Any) -> Any:
        if dtype.type not in KINDS:
            raise NoModel
        cells = [
            (flow.decided(t), flow.when(t, converted, flow, value, dtype)) for t, value in entries
        ]
        return flow.row(np.ndarray, cells, dtype)

    return flow.either([(t, flow.when(t, of_dtype, dtype)) for dtype, t in dtypes.items()])


def _gathered(flow: Flow, found: Sequence[Entry]) -> Dtypes:
    dtypes: Dtypes = {}
    for truth, dtype in found:
        dtypes[dtype] = flow.any_of(dtypes.get(dtype, FALSE), truth)
    return dtypes


def _dtypes_of_number(flow: Flow, number: Any) -> list[Entry]:
    if not are_numbers(flow, number):
        raise NoModel
    return [(truth, np.dtype(kind_of(option))) for truth, option in flow.options(number)]


def joint_dtypes(flow: Flow, rule: Callable[..., Any], *operands: Any) -> Dtypes:
    """Of a result, by a rule on the dtypes of these vectors and numbers."""
    columns = [[(TRUE, x.dtype)] if is_vector(x) else _dtypes_of_number(flow, x) for x in operands]
    found = []
    for case in itertools.product(*(_gathered(flow, column).items() for column in columns)):
        dtypes, truths = zip(*case)
        found.append((flow.all_of(*truths), rule(*dtypes)))
    joint = _gathered(flow, found)
    return joint if len(joint) > 1 else dict.fromkeys(joint, TRUE)


def _inferred_dtypes(flow: Flow, entries: Sequence[Entry]) -> Dtypes:
    """That of the widest entry, or floats if there is none."""
    found = [
        (flow.all_of(present, truth), dtype)
        for present, value in entries
        for truth, dtype in flow.when(present, _dtypes_of_number, flow, value)
    ]
    held = _gathered(flow, [*found, (-flow.any_of(*[truth for truth, _ in entries]), FLOAT)])
    if not held.keys() <= {BOOL, INT, FLOAT}:
        raise NoModel
    floats, ints = (flow.decided(held.get(dtype, FALSE)) for dtype in (FLOAT, INT))
    return {FLOAT: floats, INT: flow.all_of(-floats, ints), BOOL: flow.all_of(-floats, -ints)}


def vector_of(flow: Flow, value: Any, dtype: Any = None) -> Any:
    """`np.asarray`."""
    if type(value) is Either:
        return flow.cases(value, lambda option: vector_of(flow, option, dtype))
    if is_vector(value) and (dtype is None or np.dtype(dtype) == value.dtype):
        return value
    if type(value) not in (Row, tuple, range):
        raise NoModel
    entries = entries_of(flow, value)
    if dtype is None:
        return made(flow, entries, _inferred_dtypes(flow, entries))
    for truth, entry in entries:
        flow.when(truth, _dtypes_of_number, flow, entry)  # It refuses rows within rows.
    return made(flow, entries, {np.dtype(dtype): TRUE})


def on_operands(flow: Flow, action: Callable[..., Any], *operands: Any) -> Any:
    """The action gets each as a number, or as one vector."""
    if not operands:
        return action()
    first, *rest = operands

    def onward(operand: Any) -> Any:
        return on_operands(flow, functools.partial(action, operand), *rest)

    return onward(first) if are_numbers(flow, first) else flow.cases(vector_of(flow, first), onward)


def aligned(flow: Flow, *operands: Any) -> list[tuple[Truth, list[Any]]]:
    """The entries of the vectors side by side. A number goes with every entry."""
    columns = [entries_of(flow, x) if is_vector(x) else None for x in operands]
    shapes = {tuple(truth for truth, _ in column) for column in columns if column is not None}
    if len(shapes) > 1:
        columns = [column and list(dense(flow, column)) for column in columns]
    lengths = {len(column) for column in columns if column is not None}
    if len(lengths) != 1:
        raise NoModel
    found = []
    for k in range(lengths.pop()):
        first, *others = (column[k][0] for column in columns if column)
        if any(flow.can(first, -t) or flow.can(-first, t) for t in others):
            raise NoModel
        found.append((first, [c[k][1] if c else x for c, x in zip(columns, operands)]))
    return found


def on_numbers(flow: Flow, ufunc: Any, *numbers: Any) -> Any:
    if ufunc in _ORDERS:
        return flow.choose(compare(flow, _ORDERS[ufunc], *numbers), np.True_, np.False_)
    numbers = compacted(flow, *numbers) if ufunc in (np.add, np.subtract) else numbers
    return native(flow, functools.partial(apply_ufunc, ufunc, "__call__"), numbers)


def elementwise(ufunc: Any, flow: Flow, *given: Any) -> Any:
    if len(given) != ufunc.nin or ufunc.nout != 1 or ufunc.signature:
        raise NoModel

    def result_dtype(*dtypes: Any) -> Any:
        return ufunc(*(np.ones(1, dtype) for dtype in dtypes)).dtype

    def apply(*operands: Any) -> Any:
        places = aligned(flow, *operands)
        entries = [(t, flow.when(t, on_numbers, flow, ufunc, *x)) for t, x in places]
        return made(flow, entries, joint_dtypes(flow, result_dtype, *operands))

    return on_operands(flow, apply, *given)


def indices(flow: Flow, entries: Sequence[Entry]) -> list[Entry]:
    present = [truth for truth, _ in entries]
    return [(t, converted(flow, counted(flow, present[:j]), INT)) for j, t in enumerate(present)]


def selected_indices(flow: Flow, entries: Sequence[Entry], selected: Sequence[Truth]) -> Any:
    places = zip(selected, indices(flow, entries))
    return flow.row(np.ndarray, [(truth, index) for truth, (_, index) in places], INT)


def whole_index(flow: Flow, index: Any) -> Any:
    if any(kind_of(option) not in (int, np.int64) for _, option in flow.options(index)):
        raise NoModel
    return index


def _by_index(flow: Flow, index: Any, action: Callable[[Any], Any]) -> Any:
    """The action gets whole numbers, or one vector of them or of booleans."""

    def by_row(row: Any) -> Any:
        if type(row) is not Row or row.kind is tuple or (is_vector(row) and row.dtype == FLOAT):
            raise NoModel
        return flow.cases(vector_of(flow, row), by_vector)

    def by_vector(vector: Row) -> Any:
        if vector.dtype == FLOAT and entries_of(flow, vector):  # An empty list is a fair index.
            raise NoModel
        return action(vector)

    if are_numbers(flow, index):
        return action(whole_index(flow, index))
    return flow.cases(index, by_row)


def item(flow: Flow, vector: Row, index: Any) -> Any:
    if type(index) is slice:
        view = flow.row(np.ndarray, rows.sliced(flow, vector, index), vector.dtype)
        vector.frozen = view.frozen = True  # They share their memory from now on.
        return view

    def read(index: Any) -> Any:
        if not is_vector(index):
            return rows.item(flow, vector, index)
        if index.dtype == BOOL:
            pairs = aligned(flow, vector, index)
            entries = [(flow.where(t, truth_of, flow, kept), value) for t, (value, kept) in pairs]
        else:
            places = entries_of(flow, index)
            entries = [(t, flow.when(t, rows.item, flow, vector, place)) for t, place in places]
        return flow.row(np.ndarray, entries, vector.dtype)

    return _by_index(flow, index, read)


def store(flow: Flow, vector: Row, index: Any, value: Any) -> None:
    def at_each(index: Row, value: Any) -> None:
        for truth, (place, entry) in aligned(flow, index, value):
            flow.when(truth, store, flow, vector, place, entry)

    def where(selected: Sequence[Truth], value: Any) -> None:
        if is_vector(value):
            at_each(selected_indices(flow, vector.entries, selected), value)
        else:
            rows.store_at(flow, vector, selected, converted(flow, value, vector.dtype))

    def write(value: Any, index: Any) -> None:
        if is_vector(index) and index.dtype != BOOL:
            at_each(index, value)
        elif is_vector(index) and all(truth == TRUE for truth, _ in vector.entries):
            where([truth_of(flow, kept) for _, (_, kept) in aligned(flow, vector, index)], value)
        elif not is_vector(index) and not is_vector(value):
            where(rows.at(flow, vector.entries, index), value)
        else:
            raise NoModel

    if type(index) is slice and index.step is None:
        on_operands(flow, lambda x: where(rows.within(flow, vector.entries, index), x), value)
    else:
        on_operands(flow, lambda x: _by_index(flow, index, functools.partial(write, x)), value)
