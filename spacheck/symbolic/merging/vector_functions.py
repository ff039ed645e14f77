"""numpy's functions and methods on vectors. What has no model here goes to numpy case by case."""

import functools
import inspect
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from spacheck.symbolic.merging import ordering, rows, vectors
from spacheck.symbolic.merging.circuit import TRUE, Truth
from spacheck.symbolic.merging.comparing import are_numbers, compare, truth_of
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import counted, entries_of
from spacheck.symbolic.merging.native import native
from spacheck.symbolic.merging.values import UNBOUND, Entry, Row
from spacheck.symbolic.merging.vectors import FLOAT, INT, is_vector, vector_of
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.symbol import Symbol, as_python
from spacheck.symbolic.terms import Variable, poly_of, sign


def _of_array_like(model: Callable[..., Any], *first: Any) -> Callable[..., Any]:
    """For a model that takes the flow and then one vector, after any that come `first`."""
    model = functools.partial(model, *first)

    def general(flow: Flow, given: Any, *rest: Any, **options: Any) -> Any:
        return flow.cases(vector_of(flow, given), lambda one: model(flow, one, *rest, **options))

    general.__signature__ = inspect.signature(model)  # type: ignore[attr-defined]
    return general


def _array(flow: Flow, value: Any, /, dtype: Any = None) -> Any:
    return flow.cases(vector_of(flow, value, dtype), functools.partial(_copy, flow))


def _copy(flow: Flow, vector: Row, /) -> Any:
    return flow.row(np.ndarray, vector.entries, vector.dtype)


def _nonzero_places(flow: Flow, vector: Row) -> list[Truth]:
    return [flow.where(truth, truth_of, flow, value) for truth, value in entries_of(flow, vector)]


def _flatnonzero(flow: Flow, vector: Row, /) -> Any:
    return vectors.selected_indices(flow, entries_of(flow, vector), _nonzero_places(flow, vector))


@_of_array_like
def _nonzero(flow: Flow, vector: Row, /) -> Any:
    return (_flatnonzero(flow, vector),)


def _where(flow: Flow, condition: Any, /, *choices: Any) -> Any:
    def chosen(test: Any, then: Any, otherwise: Any) -> Any:
        return flow.choose(truth_of(flow, test), then, otherwise)

    def apply(*operands: Any) -> Any:
        entries = [(t, flow.when(t, chosen, *x)) for t, x in vectors.aligned(flow, *operands)]
        dtypes = vectors.joint_dtypes(flow, np.result_type, *operands[1:])
        return vectors.made(flow, entries, dtypes)

    if not choices:
        return _nonzero(flow, condition)
    return vectors.on_operands(flow, apply, condition, *choices)


def _without_nan(flow: Flow, vector: Row) -> list[Entry]:
    entries = entries_of(flow, vector)
    options = [option for _, value in entries for _, option in flow.options(value)]
    if any(type(option) is not Symbol and option != option for option in options):
        raise NoModel
    return entries


def _argsort(flow: Flow, vector: Row, /, *, kind: Any = None, stable: Any = None) -> Any:
    """Unless it is asked to be stable, numpy may put equal entries in any order."""
    entries, circuit = _without_nan(flow, vector), flow.circuit
    lots = [Variable(f"lot{len(circuit.hidden) + k}") for k in range(len(entries))]
    is_stable = stable is True or kind in ("stable", "mergesort")
    circuit.hidden += () if is_stable else lots
    ties = []

    def overtakes(j: int, i: int) -> Truth:
        lower = compare(flow, operator.lt, entries[j][1], entries[i][1])
        if is_stable:
            return lower
        higher = compare(flow, operator.gt, entries[j][1], entries[i][1])
        ties.append(flow.all_of(flow.here, -lower, -higher))
        lucky = circuit.atom(sign(">", poly_of(lots[j]) - poly_of(lots[i])))
        return flow.any_of(lower, flow.all_of(-higher, lucky))

    ahead = ordering.ahead_of(flow, [truth for truth, _ in entries], overtakes)
    circuit.unspecified = flow.any_of(circuit.unspecified, *ties)
    indices, values = vectors.indices(flow, entries), [value for _, value in entries]
    return flow.row(np.ndarray, ordering.in_ranks(flow, indices, ahead, values), INT)


def _sort(flow: Flow, vector: Row, /, *, kind: Any = None) -> Any:
    unsorted = flow.row(list, _without_nan(flow, vector))
    return flow.row(np.ndarray, ordering.in_sorted_order(flow, unsorted, None, False), vector.dtype)


def _partition(flow: Flow, vector: Row, /, kth: Any) -> Any:
    """Only the entry at `kth` is specified."""
    ranked = _sort(flow, vector).entries
    places = zip(ranked, rows.at(flow, ranked, vectors.whole_index(flow, kth)))
    entries = [(truth, flow.choose(there, value, UNBOUND)) for (truth, value), there in places]
    return flow.row(np.ndarray, entries, vector.dtype)


def _best(operation: Any, flow: Flow, vector: Row, /, *, initial: Any = None) -> Any:
    if initial is not None:
        start = (TRUE, vectors.converted(flow, initial, vector.dtype))
        vector = flow.row(np.ndarray, [start, *vector.entries], vector.dtype)
    return ordering.best(operation, flow, flow.row(list, _without_nan(flow, vector)))


def _best_index(operation: Any, flow: Flow, vector: Row, /) -> Any:
    entries = _without_nan(flow, vector)
    indexed = zip(entries, vectors.indices(flow, entries))
    pairs = flow.row(list, [(truth, (value, index)) for (truth, value), (_, index) in indexed])
    best = ordering.best(operation, flow, pairs, key=operator.itemgetter(0))
    return flow.cases(best, operator.itemgetter(1))


def _sum(flow: Flow, vector: Row, /) -> Any:
    total = (np.float64 if vector.dtype == FLOAT else np.int64)(0)
    for truth, value in entries_of(flow, vector):
        more = flow.when(truth, vectors.on_numbers, flow, np.add, total, value)
        total = flow.choose(truth, more, total)
    return total


def _any(flow: Flow, vector: Row, /) -> Any:
    return flow.choose(flow.any_of(*_nonzero_places(flow, vector)), np.True_, np.False_)


def _all(flow: Flow, vector: Row, /) -> Any:
    return flow.cases(_any(flow, vectors.elementwise(np.logical_not, flow, vector)), np.logical_not)


def _delete(flow: Flow, vector: Row, /, obj: Any) -> Any:
    gone = rows.at(flow, vector.entries, vectors.whole_index(flow, obj))
    kept = [(flow.all_of(t, -out), value) for (t, value), out in zip(vector.entries, gone)]
    return flow.row(np.ndarray, kept, vector.dtype)


def _concatenate(flow: Flow, parts: Any, /) -> Any:
    def join(*operands: Any) -> Any:
        if not all(map(is_vector, operands)):
            raise NoModel
        entries = [entry for vector in operands for entry in entries_of(flow, vector)]
        return vectors.made(flow, entries, vectors.joint_dtypes(flow, np.result_type, *operands))

    if type(parts) not in (Row, tuple) or any(t != TRUE for t, _ in entries_of(flow, parts)):
        raise NoModel
    return vectors.on_operands(flow, join, *[part for _, part in entries_of(flow, parts)])


def _append(flow: Flow, array: Any, /, values: Any) -> Any:
    return _concatenate(flow, (array, (values,) if are_numbers(flow, values) else values))


def _filled(number: int, flow: Flow, vector: Row, /, dtype: Any = None) -> Any:
    entries = [(truth, number) for truth, _ in entries_of(flow, vector)]
    return vectors.made(flow, entries, {vector.dtype if dtype is None else np.dtype(dtype): TRUE})


def _to_list(flow: Flow, vector: Row, /) -> Any:
    entries = entries_of(flow, vector)
    return flow.row(list, [(t, flow.when(t, native, flow, as_python, [v])) for t, v in entries])


def _size(flow: Flow, vector: Row) -> Any:
    return counted(flow, [truth for truth, _ in entries_of(flow, vector)])


_FUNCTIONS_AND_METHODS = {
    "all": _of_array_like(_all),
    "any": _of_array_like(_any),
    "argmax": _of_array_like(_best_index, operator.gt),
    "argmin": _of_array_like(_best_index, operator.lt),
    "argsort": _of_array_like(_argsort),
    "copy": _of_array_like(_copy),
    "max": _of_array_like(_best, operator.gt),
    "min": _of_array_like(_best, operator.lt),
    "nonzero": _nonzero,
    "sum": _of_array_like(_sum),
}
METHODS: dict[str, Any] = {**_FUNCTIONS_AND_METHODS, "astype": _array, "tolist": _to_list}
ATTRIBUTES: dict[str, Callable[[Flow, Any], Any]] = {
    "dtype": lambda flow, vector: vector.dtype,
    "ndim": lambda flow, vector: 1,
    "shape": lambda flow, vector: (_size(flow, vector),),
    "size": _size,
}
FUNCTIONS: dict[Any, Any] = {
    **{getattr(np, name): model for name, model in _FUNCTIONS_AND_METHODS.items()},
    np.append: _append,
    np.array: _array,
    np.asarray: vector_of,
    np.concatenate: _concatenate,
    np.delete: _of_array_like(_delete),
    np.flatnonzero: _of_array_like(_flatnonzero),
    np.ones_like: _of_array_like(_filled, 1),
    np.partition: _of_array_like(_partition),
    np.sort: _of_array_like(_sort),
    np.where: _where,
    np.zeros_like: _of_array_like(_filled, 0),
}
