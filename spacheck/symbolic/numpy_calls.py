"""Sends each call of numpy to a model, or to the real function if no symbol goes in."""

import contextlib
import functools
import inspect
import itertools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from spacheck.symbolic import arrays
from spacheck.symbolic.arrays import (
    Modelled,
    SymbolArray,
    array_of,
    has_symbols,
    imitate,
    plain,
    plain_index,
    wrapped,
)
from spacheck.symbolic.disguise import Disguise
from spacheck.symbolic.numpy_models import MODELS, NoModel
from spacheck.symbolic.paths import lose
from spacheck.symbolic.symbol import Symbol
from spacheck.symbolic.ufuncs import SCALAR_FORMS, apply_ufunc

# They move entries without looking at them, and may return views.
_REARRANGING = """atleast_1d atleast_2d copy delete diagonal expand_dims flip ravel repeat reshape
    roll squeeze swapaxes take take_along_axis tile transpose""".split()  # noqa: SIM905
# Followed where no amount goes in.
_ON_PLAIN_NUMBERS = """arange array_equal average bincount cumprod diag digitize eye identity interp
    intersect1d isin ix_ linspace logspace percentile ptp quantile setdiff1d std trace tril triu
    union1d unravel_index var""".split()  # noqa: SIM905


def _new_array(value: Any, dtype: Any = None, *, copy: Any = True) -> Any:
    if copy is not True:
        np.array(plain(value), dtype, copy=copy)  # For its errors, which depend on the version.
    array = array_of(value, dtype) if copy else _as_array(value, dtype)
    return array.__copy__() if copy and array is value else array


def _as_array(a: Any, dtype: Any = None) -> Any:
    if type(a) is np.ndarray:
        lose("the solver cannot follow a view of an array that this run did not make; copy it")
    return array_of(a, dtype)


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
            return SymbolArray(arrays.laid_out_like(real, list(made._cells.flat)), made.dtype)
        return made

    return model


def _fill_diagonal(a: Any, val: Any) -> None:
    places = np.zeros(a.shape, bool)
    np.fill_diagonal(places, True)
    a[places] = val


_CONSTRUCTORS: dict[str, Callable[..., Any]] = {
    "array": _new_array,
    "asarray": _as_array,
    "fromiter": lambda iterable, dtype: array_of(list(iterable), dtype),
    "zeros": lambda shape, dtype=float: _full(shape, 0, dtype),
    "ones": lambda shape, dtype=float: _full(shape, 1, dtype),
    "full": _full,
    "empty": _empty,
    "full_like": _like(_full),
    "empty_like": _like(_empty),
    "fill_diagonal": _fill_diagonal,
}
NAMES = frozenset({*_REARRANGING, *_ON_PLAIN_NUMBERS, *MODELS, *_CONSTRUCTORS})
# How many arguments come before one that makes it write to an array, which it may not return.
_BEFORE_OUT = {"nan_to_num": 1, "take": 3, "median": 2, "percentile": 3, "quantile": 3}
_signature = functools.cache(inspect.signature)


def accepts(model: Any, *arguments: Any, **options: Any) -> bool:
    try:
        _signature(model).bind(*arguments, **options)
    except TypeError:
        return False
    return True


def call(name: str, *arguments: Any, **options: Any) -> Any:
    function = getattr(np, name)
    in_place = len(arguments) + (name == "nan_to_num" and len(options)) > _BEFORE_OUT.get(name, 9)
    if in_place or "out" in options or "overwrite_input" in options:
        lose(f"the solver cannot follow numpy's `{name}` where it writes in place")
    elif name in _CONSTRUCTORS:
        if accepts(_CONSTRUCTORS[name], *arguments, **options):
            return _CONSTRUCTORS[name](*arguments, **options)
        lose(f"the solver cannot follow these options of numpy's `{name}`")
    elif name in _REARRANGING and arguments and not (name.startswith("atleast") and arguments[1:]):
        array = array_of(arguments[0])
        if type(array) is SymbolArray and type(arguments[0]) is not np.ndarray:
            rest, named = plain_index((arguments[1:], options))
            cells = function(array._cells, *rest, **named)
            if not array.ndim and np.isscalar(function(plain(arguments[0]), *rest, **named)):
                cells = cells[()] if type(cells) is np.ndarray else cells
            return arrays.result_of(cells, array.dtype)
    elif name in MODELS and has_symbols([arguments, options]):
        examples, named = plain(arguments), plain(options)
        with np.errstate(all="ignore"):
            real = function(*examples, **named)
        if arrays.is_view(real, [*examples, *named.values()]):
            # Some versions of numpy hand back an array of integers that they are asked to round.
            itself = name in ("round", "around") and examples and real is examples[0]
            if itself and not has_symbols([arguments[1:], options]):
                return arguments[0]
        elif accepts(MODELS[name], real, *arguments, **options):
            with contextlib.suppress(NoModel):
                return MODELS[name](real, *arguments, **options)
    return arrays.on_examples(f"numpy's `{name}`", function, *arguments, **options)


def _call_ufunc(ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    if ufunc is np.divmod and method == "__call__" and len(inputs) == 2 and not options:
        with np.errstate(all="ignore"):
            ufunc(*plain(inputs))  # For its errors.
        return tuple(apply_ufunc(part, method, *inputs) for part in (np.floor_divide, np.remainder))
    if ufunc is np.matmul and method == "__call__" and not options:
        return call("matmul", *inputs)
    return apply_ufunc(ufunc, method, *inputs, **options)


class Ufunc(Disguise):
    """Stands in for np.maximum and the like, which must also see symbols inside lists."""

    def __call__(self, *inputs: Any, **options: Any) -> Any:
        model = functools.partial(_call_ufunc, self._real, "__call__")
        return imitate(self._real, model, *inputs, **options)

    def __getattr__(self, method: str) -> Any:
        if method not in ("reduce", "outer"):
            return super().__getattr__(method)
        model = functools.partial(_call_ufunc, self._real, method)
        return Modelled(getattr(self._real, method), model)

    def accumulate(self, array: Any, *rest: Any, **options: Any) -> Any:
        form, values = SCALAR_FORMS.get(self._real), array_of(array)
        if rest or options or not form or not has_symbols(values) or values.ndim != 1:
            return _call_ufunc(self._real, "accumulate", array, *rest, **options)
        real = self._real.accumulate(plain(values))
        return arrays.filled(real, itertools.accumulate(values._values(), form))


def _in_place(ufunc: Any, array: SymbolArray, other: Any) -> SymbolArray:
    with np.errstate(all="ignore"):
        real = array._example()
        ufunc(real, plain(other), out=real)  # For its errors: floats do not go into integers.
    array[...] = _call_ufunc(ufunc, "__call__", array, other)
    return array


def _clip(array: SymbolArray, min: Any = None, max: Any = None) -> Any:
    return call("clip", array, min, max)


def _sort(array: SymbolArray, axis: Any = -1, kind: Any = None) -> None:
    array[...] = call("sort", array, operator.index(axis), kind)


def _from_an_operator(_: Symbol, *arguments: Any, **options: Any) -> Any:
    """Where the ufunc fails, the real operator may not: it would turn to a Fraction's method."""
    try:
        return _call_ufunc(*arguments, **options)
    except Exception as error:
        lose(f"the solver cannot follow this call, which raises {type(error).__name__} on symbols")
        raise


def _add_methods() -> None:
    """Here, and not in the classes, because the models are themselves written with arrays."""

    def add(name: str, model: Callable[..., Any]) -> None:
        real = getattr(np.ndarray, name)
        setattr(SymbolArray, name, lambda *given, **named: imitate(real, model, *given, **named))

    def reflected(ufunc: Any, array: SymbolArray, other: Any) -> Any:
        return _call_ufunc(ufunc, "__call__", other, array)

    Symbol.__array_ufunc__ = _from_an_operator  # type: ignore[attr-defined]
    add("__array_ufunc__", lambda _, *rest, **options: _call_ufunc(*rest, **options))
    binary = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide}
    binary |= {"floordiv": np.floor_divide, "mod": np.remainder, "pow": np.power}
    others: dict[str, Any] = {"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor}
    for name, ufunc in (binary | others | {"matmul": np.matmul}).items():
        add(f"__{name}__", functools.partial(_call_ufunc, ufunc, "__call__"))
        add(f"__r{name}__", functools.partial(reflected, ufunc))
        add(f"__i{name}__", functools.partial(_in_place, ufunc))
    others = {"gt": np.greater, "lt": np.less, "ge": np.greater_equal, "le": np.less_equal}
    others |= {"eq": np.equal, "ne": np.not_equal, "neg": np.negative, "pos": np.positive}
    for name, ufunc in (others | {"abs": np.absolute, "invert": np.invert}).items():
        add(f"__{name}__", functools.partial(_call_ufunc, ufunc, "__call__"))
    methods = """all any argmax argmin argpartition argsort cumsum dot max mean min nonzero
        prod ravel repeat round searchsorted squeeze sum take transpose"""
    for name in methods.split():
        add(name, functools.partial(call, name))
    add("clip", _clip)
    add("sort", _sort)
    add("__divmod__", functools.partial(_call_ufunc, np.divmod, "__call__"))
    add("__rdivmod__", functools.partial(reflected, np.divmod))
    for name in ("__len__", "__getitem__", "__setitem__", "__bool__", "item", "reshape", "fill"):
        add(name, getattr(SymbolArray, name))  # Their errors are often real ones.
    add("__contains__", lambda array, value: bool(call("any", array == value)))


_add_methods()
