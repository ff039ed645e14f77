"""numpy's functions on symbols.

Real numpy runs first, on an example. That gives the true shape, dtype and errors, and leaves only
the entries to be worked out here.
"""

import functools
import itertools
import statistics
from collections.abc import Callable
from typing import Any

import numpy as np

from spacheck.symbolic import arrays
from spacheck.symbolic.arrays import (
    SymbolArray,
    array_of,
    cast,
    filled,
    plain,
    plain_index,
    wrapped,
)
from spacheck.symbolic.symbol import KINDS, Symbol
from spacheck.symbolic.ufuncs import SCALAR_FORMS, apply_ufunc

Row = list[Any]

_JOINING = ["concatenate", "stack", "hstack", "vstack", "column_stack"]
_OF_TRUTH = ["all", "any", "nonzero", "flatnonzero", "count_nonzero", "argwhere"]
_OF_SHAPE = ["shape", "ndim", "size", "zeros_like", "ones_like"]


class NoModel(Exception):
    """These arguments are not followed."""


def _array(value: Any, dtype: Any = None) -> SymbolArray:
    array = array_of(value, dtype)
    if type(array) is not SymbolArray or array.dtype.type not in KINDS:
        raise NoModel
    return array


def _ordered(value: Any) -> SymbolArray:
    array = _array(value)
    if any(type(v) is not Symbol and v != v for v in array._values()):
        raise NoModel  # NaN has no place in an order.
    return array


def _rows(array: SymbolArray, axis: Any) -> list[Row]:
    cells = arrays.objects(array._values(), array.shape)
    if axis is None:
        return [list(cells.flat)]
    if type(axis) is not int:
        raise NoModel
    return list(map(list, np.moveaxis(cells, axis, -1).reshape(-1, array.shape[axis])))


def _reduction(function: Callable[[Row], Any], read: Any = _array) -> Any:
    def model(real: Any, a: Any, axis: Any = None, *, dtype: Any = None, **options: Any) -> Any:
        if not options.keys() <= {"initial", "keepdims"}:
            raise NoModel
        bool(options.get("keepdims"))  # A symbol there must branch.
        initial = options.get("initial")
        start = [] if initial is None else [cast(initial, np.asarray(real).dtype)]
        return filled(real, [function(start + r) for r in _rows(read(array_of(a, dtype)), axis)])

    return model


def _along(real: Any, rows: list[Row], axis: Any) -> Any:
    values = arrays.objects([value for row in rows for value in row], (-1,))
    if axis is not None:
        values = np.moveaxis(values.reshape(np.moveaxis(real, axis, -1).shape), -1, axis)
    return filled(real, values.flat)


def _fold(ufunc: Any) -> Callable[[Row], Any]:
    return lambda row: functools.reduce(SCALAR_FORMS[ufunc], row)


def _cumsum(real: Any, a: Any, axis: Any = None) -> Any:
    add = SCALAR_FORMS[np.add]
    return _along(real, [list(itertools.accumulate(r, add)) for r in _rows(_array(a), axis)], axis)


def _order(row: Row) -> list[int]:
    return sorted(range(len(row)), key=row.__getitem__)


def _sort(real: Any, a: Any, axis: Any = -1, kind: Any = None) -> Any:
    return _along(real, list(map(sorted, _rows(_ordered(a), axis))), axis)


def _ranks(row: Row) -> list[int]:
    """Plain numbers in the same order, ties included."""
    ranks = [0] * len(row)
    for lower, higher in itertools.pairwise(_order(row)):
        ranks[higher] = ranks[lower] + bool(row[higher] > row[lower])
    return ranks


def _ranked(value: Any, axis: Any = -1) -> Any:
    """Real numpy sorts these, since how it breaks a tie depends on its build and the processor."""
    array = _ordered(value)
    return plain(_along(array._example(), list(map(_ranks, _rows(array, axis))), axis))


def _argsort(real: Any, a: Any, axis: Any = -1, kind: Any = None, stable: Any = None) -> Any:
    if stable or kind in ("stable", "mergesort"):
        return _along(real, list(map(_order, _rows(_ordered(a), axis))), axis)
    return wrapped(np.argsort(_ranked(a, axis), axis, kind))


def _partition(real: Any, a: Any, kth: Any) -> Any:
    (row,) = _rows(_vector(a), None)
    ranks = _ranked(a)
    by_rank = dict(zip(ranks, row))
    return filled(real, [by_rank[rank] for rank in np.partition(ranks, plain_index(kth))])


def _vector(value: Any) -> SymbolArray:
    if _ordered(value).ndim != 1:
        raise NoModel
    return _ordered(value)


def _unique(real: Any, ar: Any) -> Any:
    row = _ordered(ar)._values()
    values = [value for _, value in sorted(dict(zip(_ranks(row), row)).items())]
    return filled(np.zeros(len(values), real.dtype), values)


def _searchsorted(real: Any, a: Any, v: Any, side: Any = "left") -> Any:
    row = _vector(a)._values()
    ranks = np.array(_ranks(row + _ordered(v)._values()))
    return filled(real, list(np.searchsorted(ranks[: len(row)], ranks[len(row) :], side)))


def _truth(value: Any) -> Any:
    return plain(array_of(value, bool))


def _where(real: Any, condition: Any, *choices: Any) -> Any:
    if not choices:
        return wrapped(np.where(_truth(condition)))
    cells = np.where(_truth(condition), *(_array(choice)._cells for choice in choices))
    values = [cast(cell, real.dtype) for cell in cells.flat]
    return SymbolArray(arrays.laid_out_like(real, values), real.dtype)


def _binary(ufunc: Any, left: Any, right: Any) -> Any:
    return apply_ufunc(ufunc, "__call__", left, right)


def _clip(real: Any, a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    a, a_min, a_max = (x if x is None else _array(x) for x in (a, a_min, a_max))
    a = a if a_min is None else _binary(np.maximum, a, a_min)
    return filled(real, _array(a if a_max is None else _binary(np.minimum, a, a_max))._values())


def _dot(real: Any, a: Any, b: Any) -> Any:
    left, right = _array(a), _array(b)
    if not {left.ndim, right.ndim} <= {1, 2}:
        raise NoModel
    pairs = itertools.product(_rows(left, -1), _rows(right, 0))
    products = [list(map(SCALAR_FORMS[np.multiply], row, column)) for row, column in pairs]
    return filled(real, list(map(_fold(np.add), products)))


def _round(real: Any, a: Any, decimals: int = 0) -> Any:
    return filled(real, [round(value, decimals) for value in _array(a)._values()])


def _isclose(real: Any, a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    if not all(np.isfinite(plain(side)).all() for side in (a, b)):
        raise NoModel
    gap = abs(_binary(np.subtract, a, b))
    return _binary(np.less_equal, gap, abs(_array(b)) * rtol + atol)


def _insert(real: Any, arr: Any, obj: Any, values: Any) -> Any:
    cells = np.insert(_array(arr)._cells, plain_index(obj), _array(values)._cells)
    return filled(real, cells.flat)


def _pad(real: Any, array: Any, pad_width: Any, mode: Any = "constant") -> Any:
    if mode != "constant":
        raise NoModel
    return filled(real, np.pad(_array(array)._cells, plain_index(pad_width)).flat)


def _joined(name: str) -> Any:
    def model(real: Any, parts: Any, *rest: Any, axis: Any = ()) -> Any:
        options = {} if axis == () else {"axis": axis}
        cells = getattr(np, name)([_array(a)._cells for a in parts], *rest, **options)
        return filled(real, cells.flat)

    return model


def _of_truth(name: str) -> Any:
    def model(real: Any, a: Any, *axis: Any, **options: Any) -> Any:
        # Before numpy 2, `any` of objects gives one of them.
        if axis[1:] or (name in ("any", "all") and np.asarray(real).dtype != bool):
            raise NoModel
        return wrapped(getattr(np, name)(_truth(a), *axis, **options))

    return model


def _of_shape(real: Any, a: Any, dtype: Any = None) -> Any:
    if arrays.has_symbols(dtype):  # For `size`, it is an axis.
        raise NoModel
    return wrapped(real)


def _first(best: Any) -> Callable[[Row], int]:
    return lambda row: best(range(len(row)), key=row.__getitem__)


MODELS: dict[str, Callable[..., Any]] = {
    "sum": _reduction(_fold(np.add)),
    "prod": _reduction(_fold(np.multiply)),
    "mean": _reduction(lambda row: _fold(np.add)(row) / len(row)),
    "median": _reduction(statistics.median, _ordered),
    "argmax": _reduction(_first(max), _ordered),
    "argmin": _reduction(_first(min), _ordered),
    **dict.fromkeys(["max", "amax"], _reduction(_fold(np.maximum))),
    **dict.fromkeys(["min", "amin"], _reduction(_fold(np.minimum))),
    **dict.fromkeys(["dot", "matmul"], _dot),
    **dict.fromkeys(["round", "around"], _round),
    **{name: _joined(name) for name in _JOINING},
    **{name: _of_truth(name) for name in _OF_TRUTH},
    "nan_to_num": lambda real, x: filled(
        real, [v if type(v) is Symbol else np.nan_to_num(v) for v in _array(x)._values()]
    ),
    "cumsum": _cumsum,
    "sort": _sort,
    "argsort": _argsort,
    "partition": _partition,
    "argpartition": lambda real, a, kth: wrapped(np.argpartition(_ranked(a), plain_index(kth))),
    "lexsort": lambda real, keys: wrapped(np.lexsort([_ranked(key) for key in keys])),
    "unique": _unique,
    "searchsorted": _searchsorted,
    "where": _where,
    "clip": _clip,
    "isclose": _isclose,
    "allclose": lambda real, a, b, **options: bool(np.all(plain(_isclose(real, a, b, **options)))),
    "insert": _insert,
    "pad": _pad,
    "append": lambda real, arr, values: filled(
        real, _array(arr)._values() + _array(values)._values()
    ),
    "diff": lambda real, a: _array(a)[..., 1:] - _array(a)[..., :-1],
    "outer": lambda real, a, b: _binary(np.multiply, _array(a).reshape(-1, 1), _array(b).flatten()),
    **dict.fromkeys(_OF_SHAPE, _of_shape),
}
