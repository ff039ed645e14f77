"""numpy's arrays of one dimension. What has no model here goes to numpy case by case."""

import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from spacheck.symbolic.arrays import cast
from spacheck.symbolic.merging import ordering, rows
from spacheck.symbolic.merging.arithmetic import compacted
from spacheck.symbolic.merging.circuit import TRUE, Truth
from spacheck.symbolic.merging.comparing import are_numbers, compare, truth_of
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import counted, dense, entries_of
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import UNBOUND, CannotMerge, Entry, Row
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.symbol import KINDS, Symbol, as_python, kind_of
from spacheck.symbolic.terms import Variable, poly_of, sign
from spacheck.symbolic.ufuncs import apply_ufunc

_ORDERS = {np.greater: operator.gt, np.less: operator.lt, np.equal: operator.eq}
_ORDERS |= {np.greater_equal: operator.ge, np.less_equal: operator.le, np.not_equal: operator.ne}
_BOOL, _INT, _FLOAT = map(np.dtype, (bool, np.int64, float))


def is_vector(value: Any) -> bool:
    return type(value) is Row and value.kind is np.ndarray


def _made(flow: Flow, entries: Sequence[Entry], dtypes: set[Any]) -> Row:
    """If it holds integers in some cases and floats in others, it is read as floats."""
    if not dtypes or not (len(dtypes) == 1 or dtypes == {_INT, _FLOAT}):
        raise NoModel
    dtype = max(dtypes)
    if dtype.type not in KINDS:
        raise NoModel
    cells = [(truth, flow.when(truth, _cast, flow, value, dtype)) for truth, value in entries]
    vector: Row = flow.row(np.ndarray, cells, dtype)
    vector.dtypes = dtypes
    return vector


def _sure_dtype(vector: Row) -> Any:
    if len(vector.dtypes) > 1:
        raise CannotMerge("an array holds integers in some cases, and floats in others")
    return vector.dtype


def _cast(flow: Flow, value: Any, dtype: Any) -> Any:
    if all(kind_of(option) is dtype.type for _, option in flow.options(value)):
        return value
    return native(flow, cast, [value, dtype])


def _dtypes(flow: Flow, value: Any) -> set[Any]:
    if type(value) is Row and value.kind is np.ndarray:
        return value.dtypes
    if not are_numbers(flow, value):
        raise NoModel
    return {np.dtype(kind_of(option)) for _, option in flow.options(value)}


def _joint(columns: Sequence[set[Any]], rule: Callable[..., Any]) -> set[Any]:
    return {rule(*dtypes) for dtypes in itertools.product(*columns)}


def vector_of(flow: Flow, value: Any, dtype: Any = None) -> Row:
    if is_vector(value) and (dtype is None or {np.dtype(dtype)} == value.dtypes):
        return value  # type: ignore[no-any-return]
    if is_vector(value) and np.dtype(dtype) in value.dtypes:
        value.frozen = True  # In some cases, numpy hands back the array itself.
    if type(value) not in (Row, tuple, range):
        raise NoModel
    entries, found = entries_of(flow, value), {_BOOL}
    for truth, entry in entries:
        joint = _joint([found, flow.when(truth, _dtypes, flow, entry)], np.result_type)
        found = joint if truth == TRUE else joint | found
    if any(is_vector(entry) for _, entry in entries):
        raise NoModel
    if flow.can(-flow.any_of(*[truth for truth, _ in entries])):
        found.add(_FLOAT)  # Of an empty list.
    if not any(_BOOL in flow.when(t, _dtypes, flow, entry) for t, entry in entries):
        found.discard(_BOOL)
    return _made(flow, entries, found if dtype is None else {np.dtype(dtype)})


def _array(flow: Flow, value: Any, dtype: Any = None) -> Row:
    vector = vector_of(flow, value, dtype)
    return vector if vector is not value else _like(flow, vector, vector.entries)


def _aligned(flow: Flow, *operands: Any) -> list[tuple[Truth, list[Any]]]:
    """A scalar goes with every entry."""
    columns = [entries_of(flow, x) if is_vector(x) else None for x in operands]
    shapes = {tuple(truth for truth, _ in column) for column in columns if column is not None}
    if len(shapes) > 1:
        columns = [column and list(dense(flow, column)) for column in columns]
    lengths = {len(column) for column in columns if column is not None}
    if len(lengths) != 1:
        raise NoModel
    aligned = []
    for k in range(lengths.pop()):
        first, *others = (column[k][0] for column in columns if column)
        if any(flow.can(first, -t) or flow.can(-first, t) for t in others):
            raise NoModel
        aligned.append((first, [c[k][1] if c else x for c, x in zip(columns, operands)]))
    return aligned


def _operands(flow: Flow, given: Sequence[Any]) -> list[Any]:
    return [vector_of(flow, x) if type(x) in (Row, tuple, range) else x for x in given]


def _on_scalars(flow: Flow, ufunc: Any, *values: Any) -> Any:
    if ufunc in _ORDERS:
        return flow.choose(compare(flow, _ORDERS[ufunc], *values), np.True_, np.False_)
    values = compacted(flow, *values) if ufunc in (np.add, np.subtract) else values
    return native(flow, functools.partial(apply_ufunc, ufunc, "__call__"), values)


def elementwise(ufunc: Any, flow: Flow, *given: Any) -> Row:
    operands = _operands(flow, given)
    if len(given) != ufunc.nin or ufunc.nout != 1 or ufunc.signature:
        raise NoModel
    columns = [_dtypes(flow, x) for x in operands]
    dtypes = _joint(columns, lambda *kinds: ufunc(*(np.ones(1, kind) for kind in kinds)).dtype)
    entries = [
        (t, flow.when(t, _on_scalars, flow, ufunc, *x)) for t, x in _aligned(flow, *operands)
    ]
    return _made(flow, entries, dtypes)


def _where(flow: Flow, condition: Any, *choices: Any) -> Any:
    if not choices:
        return (_nonzero(flow, condition),)
    operands = _operands(flow, [condition, *choices])
    dtypes = _joint([_dtypes(flow, x) for x in operands[1:]], np.result_type)

    def chosen(test: Any, then: Any, otherwise: Any) -> Any:
        return flow.choose(truth_of(flow, test), then, otherwise)

    return _made(
        flow, [(t, flow.when(t, chosen, *x)) for t, x in _aligned(flow, *operands)], dtypes
    )


def _places(flow: Flow, entries: Sequence[Entry]) -> list[Entry]:
    present = [truth for truth, _ in entries]
    return [(t, _cast(flow, counted(flow, present[:j]), _INT)) for j, t in enumerate(present)]


def _truths(flow: Flow, entries: Sequence[Entry]) -> list[Truth]:
    return [flow.where(truth, truth_of, flow, value) for truth, value in entries]


def _nonzero(flow: Flow, a: Any) -> Any:
    entries = entries_of(flow, vector_of(flow, a))
    places = zip(_truths(flow, entries), _places(flow, entries))
    return flow.row(np.ndarray, [(truth, place) for truth, (_, place) in places], _INT)


def _ordered(flow: Flow, a: Any) -> tuple[list[Entry], Row]:
    vector = vector_of(flow, a)
    entries = entries_of(flow, vector)
    options = [option for _, value in entries for _, option in flow.options(value)]
    if any(type(option) is not Symbol and option != option for option in options):
        raise NoModel
    return entries, vector


def _argsort(flow: Flow, a: Any, *, kind: Any = None, stable: Any = None) -> Any:
    """Unless it is asked to be stable, numpy may put equal entries in any order."""
    (entries, _), circuit = _ordered(flow, a), flow.circuit
    lots = [Variable(f"lot{len(circuit.hidden) + k}") for k in range(len(entries))]
    is_stable = stable is True or kind in ("stable", "mergesort")
    circuit.hidden += () if is_stable else lots
    ties = []

    def overtakes(j: int, i: int) -> Truth:
        lower, higher = (compare(flow, o, entries[j][1], entries[i][1]) for o in _BOTH_WAYS)
        if is_stable:
            return lower
        ties.append(flow.all_of(flow.here, -lower, -higher))
        lucky = circuit.atom(sign(">", poly_of(lots[j]) - poly_of(lots[i])))
        return flow.any_of(lower, flow.all_of(-higher, lucky))

    ahead = ordering.ahead_of(flow, [truth for truth, _ in entries], overtakes)
    circuit.unspecified = flow.any_of(circuit.unspecified, *ties)
    return flow.row(
        np.ndarray,
        ordering.in_ranks(flow, _places(flow, entries), ahead, [value for _, value in entries]),
        _INT,
    )


_BOTH_WAYS = operator.lt, operator.gt


def _sort(flow: Flow, a: Any, *, kind: Any = None) -> Any:
    entries, vector = _ordered(flow, a)
    ranked = ordering.in_sorted_order(flow, flow.row(list, entries), None, False)
    return _like(flow, vector, ranked)


def _like(flow: Flow, source: Row, entries: Sequence[Entry]) -> Row:
    vector: Row = flow.row(np.ndarray, entries, source.dtype)
    vector.dtypes = source.dtypes
    return vector


def _partition(flow: Flow, a: Any, kth: Any) -> Any:
    """Only the entry at `kth` is specified."""
    vector = _sort(flow, a)
    places = zip(vector.entries, rows.at(flow, vector.entries, kth))
    vector.entries = tuple((t, flow.choose(there, v, UNBOUND)) for (t, v), there in places)
    return vector


def _best(operation: Any, flow: Flow, a: Any, *, initial: Any = None) -> Any:
    entries, vector = _ordered(flow, a)
    start = [] if initial is None else [(TRUE, _cast(flow, initial, _sure_dtype(vector)))]
    return ordering.best(operation, flow, flow.row(list, [*start, *entries]))


def _best_place(operation: Any, flow: Flow, a: Any) -> Any:
    entries, _ = _ordered(flow, a)
    pairs = [(t, (value, place)) for (t, value), (_, place) in zip(entries, _places(flow, entries))]
    best = ordering.best(operation, flow, flow.row(list, pairs), key=operator.itemgetter(0))
    return flow.cases(best, operator.itemgetter(1))


def _sum(flow: Flow, a: Any) -> Any:
    vector = vector_of(flow, a)
    total = (np.float64 if vector.dtype == _FLOAT else np.int64)(0)
    for truth, value in entries_of(flow, vector):
        total = flow.choose(truth, flow.when(truth, _on_scalars, flow, np.add, total, value), total)
    return total


def _any(flow: Flow, a: Any) -> Any:
    found = flow.any_of(*_truths(flow, entries_of(flow, vector_of(flow, a))))
    return flow.choose(found, np.True_, np.False_)


def _all(flow: Flow, a: Any) -> Any:
    return flow.cases(_any(flow, elementwise(np.logical_not, flow, a)), np.logical_not)


def item(flow: Flow, vector: Row, index: Any) -> Any:
    if type(index) is slice:
        view = _like(flow, vector, rows.sliced(flow, vector, index))
        vector.frozen = view.frozen = True  # They share their memory from now on.
        return view
    if type(index) is not Row:
        return rows.item(flow, vector, _position(flow, index))
    if (index := vector_of(flow, index)).dtype == _BOOL:
        pairs = _aligned(flow, vector, index)
        entries = [(flow.where(t, truth_of, flow, kept), value) for t, (value, kept) in pairs]
    else:
        places = entries_of(flow, index)
        entries = [(t, flow.when(t, rows.item, flow, vector, place)) for t, place in places]
    return _like(flow, vector, entries)


def _position(flow: Flow, index: Any) -> Any:
    if any(kind_of(option) not in (int, np.int64) for _, option in flow.options(index)):
        raise NoModel
    return index


def _mask(flow: Flow, vector: Row, mask: Row) -> list[Truth]:
    if any(truth != TRUE for truth, _ in vector.entries):
        raise NoModel
    return [truth_of(flow, kept) for _, (_, kept) in _aligned(flow, vector, mask)]


def store(flow: Flow, vector: Row, index: Any, value: Any) -> None:
    size, (value,) = len(vector.entries), _operands(flow, [value])
    if type(index) is slice and index.step is None:
        groups: list[Any] = [rows.within(flow, vector.entries, index)]
    elif type(index) is Row:
        index = vector_of(flow, index)
        groups = [_mask(flow, vector, index)] if index.dtype == _BOOL else []
    else:
        groups = [rows.at(flow, vector.entries, _position(flow, index))]
    if groups and not is_vector(value):
        return rows.store_at(
            flow, vector, groups[0], [_cast(flow, value, _sure_dtype(vector))] * size
        )
    if groups:  # The same as storing at the places that are selected.
        places = zip(groups[0], _places(flow, vector.entries))
        index = flow.row(np.ndarray, [(truth, place) for truth, (_, place) in places], _INT)
    for truth, (place, entry) in _aligned(flow, index, value):
        flow.when(truth, store, flow, vector, place, entry)
    return None


def _delete(flow: Flow, arr: Any, obj: Any) -> Any:
    vector = vector_of(flow, arr)
    gone = rows.at(flow, vector.entries, _position(flow, obj))
    kept = [(flow.all_of(t, -out), value) for (t, value), out in zip(vector.entries, gone)]
    return _like(flow, vector, kept)


def _concatenate(flow: Flow, parts: Any) -> Row:
    given = entries_of(flow, parts)
    if any(truth != TRUE for truth, _ in given):
        raise NoModel
    vectors = [vector_of(flow, part) for _, part in given]
    entries = [entry for vector in vectors for entry in entries_of(flow, vector)]
    return _made(flow, entries, _joint([vector.dtypes for vector in vectors], np.result_type))


def _filled(number: int, flow: Flow, a: Any, dtype: Any = None) -> Row:
    vector = vector_of(flow, a)
    entries = [(truth, number) for truth, _ in entries_of(flow, vector)]
    return _made(flow, entries, vector.dtypes if dtype is None else {np.dtype(dtype)})


def _to_list(flow: Flow, vector: Row) -> Any:
    entries = entries_of(flow, vector)
    return flow.row(list, [(t, flow.when(t, native, flow, as_python, [v])) for t, v in entries])


def _size(flow: Flow, vector: Row) -> Any:
    return counted(flow, [truth for truth, _ in entries_of(flow, vector)])


_METHODS = {
    "all": _all,
    "any": _any,
    "argmax": functools.partial(_best_place, operator.gt),
    "argmin": functools.partial(_best_place, operator.lt),
    "argsort": _argsort,
    "copy": _array,
    "max": functools.partial(_best, operator.gt),
    "min": functools.partial(_best, operator.lt),
    "nonzero": _where,
    "sum": _sum,
}
METHODS: dict[str, Any] = {**_METHODS, "astype": _array, "tolist": _to_list}
ATTRIBUTES: dict[str, Callable[[Flow, Row], Any]] = {
    "dtype": lambda flow, vector: _sure_dtype(vector),
    "ndim": lambda flow, vector: 1,
    "shape": lambda flow, vector: (_size(flow, vector),),
    "size": _size,
}
FUNCTIONS: dict[Any, Any] = {
    **{getattr(np, name): model for name, model in _METHODS.items()},
    np.append: lambda flow, arr, values: _concatenate(
        flow, (arr, (values,) if are_numbers(flow, values) else values)
    ),
    np.array: _array,
    np.asarray: vector_of,
    np.concatenate: _concatenate,
    np.delete: _delete,
    np.flatnonzero: _nonzero,
    np.ones_like: functools.partial(_filled, 1),
    np.partition: _partition,
    np.sort: _sort,
    np.where: _where,
    np.zeros_like: functools.partial(_filled, 0),
}
