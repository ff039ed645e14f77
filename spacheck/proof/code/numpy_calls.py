"""numpy's functions on symbols.

Real numpy runs first, on an example. That gives the true shape, dtype and errors, and leaves only
the entries to be worked out here.
"""

import functools
import inspect
import itertools
import statistics
from collections.abc import Callable
from typing import Any

import numpy as np

from spacheck.proof.code.arrays import (
    SCALAR_FORMS,
    SymbolArray,
    apply_ufunc,
    array_of,
    cast,
    has_symbols,
    laid_out_like,
    objects,
    on_examples,
    plain,
    plain_index,
    result_of,
    wrapped,
)
from spacheck.proof.code.disguise import Disguise, Modelled
from spacheck.proof.code.paths import lose
from spacheck.proof.code.symbol import KINDS, Symbol

Row = list[Any]

# They move entries without looking at them, and may return views.
_REARRANGING = """atleast_1d atleast_2d copy delete diagonal expand_dims flip ravel repeat reshape
    roll squeeze swapaxes take take_along_axis tile transpose""".split()  # noqa: SIM905
_JOINING = ["concatenate", "stack", "hstack", "vstack", "column_stack"]
# Followed where no amount goes in.
_ON_PLAIN_NUMBERS = """arange array_equal bincount cumprod diag eye identity intersect1d isin ix_
    linspace logspace percentile quantile setdiff1d std trace tril triu union1d
    unravel_index var""".split()  # noqa: SIM905


class _NoModel(Exception):
    pass


def _array(value: Any, dtype: Any = None) -> SymbolArray:
    array = array_of(value, dtype)
    if type(array) is not SymbolArray or array.dtype.type not in KINDS:
        raise _NoModel
    return array


def _ordered(value: Any) -> SymbolArray:
    array = _array(value)
    if any(type(v) is not Symbol and v != v for v in array._values()):
        raise _NoModel  # NaN has no place in an order.
    return array


def _filled(real: Any, values: Row) -> Any:
    real = np.asarray(real)
    cells = laid_out_like(real, [cast(value, real.dtype) for value in values])
    return result_of(cells[()], real.dtype)


def _rows(array: SymbolArray, axis: Any) -> list[Row]:
    cells = objects(array._values(), array.shape)
    if axis is None:
        return [list(cells.flat)]
    if type(axis) is not int:
        raise _NoModel
    return list(map(list, np.moveaxis(cells, axis, -1).reshape(-1, array.shape[axis])))


def _reduction(function: Callable[[Row], Any], read: Any = _array) -> Any:
    def model(
        real: Any,
        a: Any,
        axis: Any = None,
        *,
        dtype: Any = None,
        initial: Any = None,
        keepdims: Any = 0,
    ) -> Any:
        start = [] if initial is None else [cast(initial, np.asarray(real).dtype)]
        return _filled(
            real, [function(start + row) for row in _rows(read(array_of(a, dtype)), axis)]
        )

    return model


def _along(real: Any, rows: list[Row], axis: Any) -> Any:
    values = objects([value for row in rows for value in row], (-1,))
    if axis is not None:
        values = np.moveaxis(values.reshape(np.moveaxis(real, axis, -1).shape), -1, axis)
    return _filled(real, list(values.flat))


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
    return _filled(real, [by_rank[rank] for rank in np.partition(ranks, plain_index(kth))])


def _vector(value: Any) -> SymbolArray:
    if _ordered(value).ndim != 1:
        raise _NoModel
    return _ordered(value)


def _unique(real: Any, ar: Any) -> Any:
    row = _ordered(ar)._values()
    values = [value for _, value in sorted(dict(zip(_ranks(row), row)).items())]
    return _filled(np.zeros(len(values), real.dtype), values)


def _searchsorted(real: Any, a: Any, v: Any, side: Any = "left") -> Any:
    row = _vector(a)._values()
    ranks = np.array(_ranks(row + _ordered(v)._values()))
    return _filled(real, list(np.searchsorted(ranks[: len(row)], ranks[len(row) :], side)))


def _truth(value: Any) -> Any:
    return plain(array_of(value, bool))


def _where(real: Any, condition: Any, *choices: Any) -> Any:
    if not choices:
        return wrapped(np.where(_truth(condition)))
    cells = np.where(_truth(condition), *(_array(choice)._cells for choice in choices))
    return SymbolArray(laid_out_like(real, [cast(c, real.dtype) for c in cells.flat]), real.dtype)


def _binary(ufunc: Any, left: Any, right: Any) -> Any:
    return apply_ufunc(ufunc, "__call__", left, right)


def _clip(real: Any, a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    a = a if a_min is None else _binary(np.maximum, a, a_min)
    return _filled(real, _array(a if a_max is None else _binary(np.minimum, a, a_max))._values())


def _dot(real: Any, a: Any, b: Any) -> Any:
    left, right = _array(a), _array(b)
    if not {left.ndim, right.ndim} <= {1, 2}:
        raise _NoModel
    pairs = itertools.product(_rows(left, -1), _rows(right, 0))
    products = [list(map(SCALAR_FORMS[np.multiply], row, column)) for row, column in pairs]
    return _filled(real, list(map(_fold(np.add), products)))


def _round(real: Any, a: Any, decimals: int = 0) -> Any:
    return _filled(real, [round(value, decimals) for value in _array(a)._values()])


def _isclose(real: Any, a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    if not all(np.isfinite(plain(side)).all() for side in (a, b)):
        raise _NoModel
    gap = abs(_binary(np.subtract, a, b))
    return _binary(np.less_equal, gap, abs(_array(b)) * rtol + atol)


def _insert(real: Any, arr: Any, obj: Any, values: Any) -> Any:
    cells = np.insert(_array(arr)._cells, plain_index(obj), _array(values)._cells)
    return _filled(real, list(cells.flat))


def _joined(name: str) -> Any:
    def model(real: Any, arrays: Any, *rest: Any, axis: Any = ()) -> Any:
        options = {} if axis == () else {"axis": axis}
        cells = getattr(np, name)([_array(a)._cells for a in arrays], *rest, **options)
        return _filled(real, list(cells.flat))

    return model


def _of_truth(name: str) -> Any:
    return lambda real, a, **options: wrapped(getattr(np, name)(_truth(a), **options))


def _first(best: Any) -> Callable[[Row], int]:
    return lambda row: best(range(len(row)), key=row.__getitem__)


_MODELS: dict[str, Callable[..., Any]] = {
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
    **{
        n: _of_truth(n)
        for n in ["all", "any", "nonzero", "flatnonzero", "count_nonzero", "argwhere"]
    },
    "nan_to_num": lambda real, x: _filled(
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
    "append": lambda real, arr, values: _filled(
        real, _array(arr)._values() + _array(values)._values()
    ),
    "diff": lambda real, a: _array(a)[..., 1:] - _array(a)[..., :-1],
    "outer": lambda real, a, b: _binary(np.multiply, _array(a).reshape(-1, 1), _array(b).flatten()),
    **dict.fromkeys(
        ["shape", "ndim", "size", "zeros_like", "ones_like"],
        lambda real, a, dtype=None: wrapped(real),
    ),
}


def _new_array(value: Any, dtype: Any = None, *, copy: Any = True) -> Any:
    array = array_of(value, dtype)
    if type(value) is np.ndarray and not copy:
        lose("the solver cannot follow a view of an array that this run did not make; copy it")
    return array.__copy__() if copy and array is value else array


def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    array = wrapped(np.full(plain_index(shape), plain(fill_value), dtype))
    array[...] = fill_value
    return array


def _empty(shape: Any, dtype: Any = float) -> Any:
    array = wrapped(np.zeros(plain_index(shape), dtype))
    array[...] = 0
    if type(array) is SymbolArray:
        array._cells[...] = None
    return array


def _like(make: Any) -> Any:
    def model(a: Any, *fill: Any, dtype: Any = None) -> Any:
        real = np.asarray(plain(a))
        made = make(real.shape, *fill, dtype=real.dtype if dtype is None else dtype)
        if type(made) is SymbolArray:
            return SymbolArray(laid_out_like(real, list(made._cells.flat)), made.dtype)
        return made

    return model


def _fill_diagonal(a: Any, val: Any) -> None:
    places = np.zeros(a.shape, bool)
    np.fill_diagonal(places, True)
    a[places] = val


_CONSTRUCTORS: dict[str, Callable[..., Any]] = {
    "array": _new_array,
    "asarray": lambda a, dtype=None: _new_array(a, dtype, copy=False),
    "fromiter": lambda iterable, dtype: array_of(list(iterable), dtype),
    "zeros": lambda shape, dtype=float: _full(shape, 0, dtype),
    "ones": lambda shape, dtype=float: _full(shape, 1, dtype),
    "full": _full,
    "empty": _empty,
    "full_like": _like(_full),
    "empty_like": _like(_empty),
    "fill_diagonal": _fill_diagonal,
}
NAMES = frozenset({*_REARRANGING, *_ON_PLAIN_NUMBERS, *_MODELS, *_CONSTRUCTORS})
_signature = functools.cache(inspect.signature)


def _accepts(model: Any, *arguments: Any, **options: Any) -> bool:
    try:
        _signature(model).bind(*arguments, **options)
    except TypeError:
        return False
    return True


def call(name: str, *arguments: Any, **options: Any) -> Any:
    function = getattr(np, name)
    if "out" in options or "overwrite_input" in options or (name == "nan_to_num" and options):
        lose(f"the solver cannot follow numpy's `{name}` where it writes in place")
    elif name in _CONSTRUCTORS:
        if _accepts(_CONSTRUCTORS[name], *arguments, **options):
            return _CONSTRUCTORS[name](*arguments, **options)
        lose(f"the solver cannot follow these options of numpy's `{name}`")
    elif name in _REARRANGING and arguments:
        array = array_of(arguments[0])
        if type(array) is SymbolArray and type(arguments[0]) is not np.ndarray:
            rest = plain_index(arguments[1:])
            return result_of(function(array._cells, *rest, **plain_index(options)), array.dtype)
    elif name in _MODELS and has_symbols([arguments, options]):
        with np.errstate(all="ignore"):
            real = function(*plain(arguments), **plain(options))
        if _accepts(_MODELS[name], real, *arguments, **options):
            try:
                return _MODELS[name](real, *arguments, **options)
            except _NoModel:
                pass
    return on_examples(name, function, *arguments, **options)


class Ufunc(Disguise):
    """Stands in for np.maximum and the like, which must also see symbols inside lists."""

    def __call__(self, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(self._real, "__call__", *inputs, **options)

    def __getattr__(self, method: str) -> Any:
        if method not in ("reduce", "outer"):
            return super().__getattr__(method)
        model = functools.partial(apply_ufunc, self._real, method)
        return Modelled(getattr(self._real, method), model)

    def accumulate(self, array: Any, *rest: Any, **options: Any) -> Any:
        form, values = SCALAR_FORMS.get(self._real), array_of(array)
        if rest or options or not form or not has_symbols(values) or values.ndim != 1:
            return apply_ufunc(self._real, "accumulate", array, *rest, **options)
        real = self._real.accumulate(plain(values))
        return _filled(real, list(itertools.accumulate(values._values(), form)))
