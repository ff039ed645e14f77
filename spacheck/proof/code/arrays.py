"""The array that a target gets from numpy: it can hold symbols, and keeps its real dtype.

A plain object array would not do: it neither truncates as an integer array does, nor breaks ties
as a float array does.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from spacheck.proof.code.paths import Run, lose
from spacheck.proof.code.symbol import (
    KINDS,
    Opaque,
    Symbol,
    as_python,
    calculate,
    converted,
    example,
    give_up,
)


def cast(value: Any, dtype: Any) -> Any:
    """What an array of this dtype gives back after the value is stored in it."""
    if type(value) is not Symbol:
        if value is None:
            lose("it reads an entry of np.empty() that was never set")
        return value if type(value) is dtype.type else np.array(value or 0, dtype)[()]
    if dtype.type in (np.float64, np.int64):
        return converted(value, dtype.type)
    if dtype.type is np.bool_:
        return np.bool_(bool(value))
    return dtype.type(give_up(value, f"an amount is stored as {dtype}; use float64 or int64"))


def objects(values: list[Any], shape: tuple[int, ...]) -> Any:
    return np.fromiter(values, object, len(values)).reshape(shape)


def laid_out_like(model: Any, values: list[Any], dtype: Any = object) -> Any:
    """Whether a later reshape is a view or a copy depends on the order in memory."""
    array = np.empty_like(model, dtype)
    array[...] = objects(values, model.shape)
    return array


def _mapped(value: Any, symbol: Callable[[Any], Any], array: Callable[[Any], Any]) -> Any:
    kind = type(value)
    if kind is Symbol:
        return symbol(value)
    if kind is SymbolArray:
        return array(value)
    if issubclass(kind, list | tuple):
        items = [_mapped(item, symbol, array) for item in value]
        return items if issubclass(kind, list) else tuple(items)
    if kind is dict:
        return {key: _mapped(item, symbol, array) for key, item in value.items()}
    return value


def has_symbols(value: Any) -> bool:
    kind = type(value)
    if kind is SymbolArray:
        return Symbol in map(type, value._cells.flat)
    if issubclass(kind, list | tuple | dict):
        return any(map(has_symbols, value.values() if issubclass(kind, dict) else value))
    return kind is Symbol


def plain(value: Any) -> Any:
    """With real arrays, and with an example in place of each symbol."""
    return _mapped(value, example, SymbolArray._example)


def wrapped(value: Any) -> Any:
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return SymbolArray(laid_out_like(value, list(value.flat)), value.dtype)
    if type(value) in (tuple, list):
        return type(value)(map(wrapped, value))
    return value


def on_examples(name: str, function: Any, *arguments: Any, **options: Any) -> Any:
    """Real numpy, which is exact as long as no symbol goes in and nothing is written in place."""
    if has_symbols([arguments, options]):
        lose(f"the solver cannot follow this use of numpy's `{name}` on amounts")
        Run.current.blind = True
    arguments, options = plain(arguments), plain(options)
    result = function(*arguments, **options)
    inputs = [x for x in (*arguments, *options.values()) if type(x) is np.ndarray]
    outputs = result if type(result) in (tuple, list) else [result]
    if any(type(y) is np.ndarray and np.may_share_memory(x, y) for x in inputs for y in outputs):
        lose(f"the solver cannot follow numpy's `{name}` where it writes to or views its input")
    return wrapped(result)


def array_of(value: Any, dtype: Any = None) -> Any:
    """As np.asarray."""
    if type(value) is SymbolArray and (dtype is None or np.dtype(dtype) == value.dtype):
        return value
    if not has_symbols(value):
        return wrapped(np.array(plain(value), dtype))
    real = np.array(plain(value), dtype)
    if real.dtype.kind not in "biuf":
        lose("amounts go into an array of objects or of text; use an array of floats")
        return real
    values = [cast(cell, real.dtype) for cell in _flattened(value)]
    return SymbolArray(laid_out_like(real, values), real.dtype)


def _flattened(value: Any) -> Iterator[Any]:
    if type(value) is SymbolArray:
        yield from value._values()
    elif type(value) is Symbol or np.isscalar(value):
        yield value
    else:
        for item in value.flat if type(value) is np.ndarray else value:
            yield from _flattened(item)


def result_of(cells: Any, dtype: Any) -> Any:
    return SymbolArray(cells, dtype) if type(cells) is np.ndarray else cast(cells, dtype)


def _operator(operation: Any) -> Callable[[Any, Any], Any]:
    """numpy's scalars would hand the symbol straight back to the ufunc."""

    def apply(left: Any, right: Any) -> Any:
        if Symbol in (type(left), type(right)):
            return calculate(operation, left, right)
        return operation(left, right)

    return apply


def _compared(operation: Any, mirrored: Any) -> Callable[[Any, Any], Any]:
    return lambda a, b: mirrored(b, a) if type(b) is Symbol else operation(a, b)


_greater = _compared(operator.gt, operator.lt)


def _is_nan(value: Any) -> bool:
    return type(value) is not Symbol and bool(value != value)


SCALAR_FORMS: dict[Any, Callable[..., Any]] = {
    np.add: _operator(operator.add),
    np.subtract: _operator(operator.sub),
    np.multiply: _operator(operator.mul),
    np.divide: _operator(operator.truediv),
    np.floor_divide: _operator(operator.floordiv),
    np.remainder: _operator(operator.mod),
    np.power: lambda a, b: b.__rpow__(a) if type(b) is Symbol else a**b,
    np.greater: _greater,
    np.less: _compared(operator.lt, operator.gt),
    np.greater_equal: _compared(operator.ge, operator.le),
    np.less_equal: _compared(operator.le, operator.ge),
    np.equal: _compared(operator.eq, operator.eq),
    np.not_equal: _compared(operator.ne, operator.ne),
    np.maximum: lambda a, b: b if _is_nan(b) or _greater(b, a) else a,
    np.minimum: lambda a, b: b if _is_nan(b) or _greater(a, b) else a,
    np.logical_and: lambda a, b: bool(a) and bool(b),
    np.logical_or: lambda a, b: bool(a) or bool(b),
}
_UNARY_FORMS: dict[Any, Callable[[Any], Any]] = {
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.fabs: abs,
    np.square: lambda a: a * a,
    np.floor: math.floor,
    np.ceil: math.ceil,
    np.trunc: math.trunc,
    np.rint: round,
    np.sign: lambda a: 1 if a > 0 else -1 if a < 0 else 0,
    np.logical_not: operator.not_,
    np.isnan: lambda a: False,
    np.isinf: lambda a: False,
    np.isfinite: lambda a: True,
}


def apply_ufunc(ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    form = SCALAR_FORMS.get(ufunc) or _UNARY_FORMS.get(ufunc)
    if ufunc is np.matmul and method == "__call__" and not options:
        return _numpy("matmul", *inputs)
    if method == "at" or "out" in options or (method == "__call__" and len(inputs) > ufunc.nin):
        lose(f"the solver cannot follow numpy's `{ufunc.__name__}` where it writes in place")
    if not form or method != "__call__" or options or not has_symbols(inputs):
        return on_examples(ufunc.__name__, getattr(ufunc, method), *inputs, **options)
    with np.errstate(all="ignore"):
        real = np.asarray(ufunc(*plain(inputs)))
    arrays = list(map(array_of, inputs))
    if not all(type(a) is SymbolArray and a.dtype.type in KINDS for a in arrays):
        return on_examples(ufunc.__name__, ufunc, *inputs)
    columns = [np.broadcast_to(objects(a._values(), a.shape), real.shape).flat for a in arrays]
    values = [
        cast((form if has_symbols(row) else ufunc)(*row), real.dtype) for row in zip(*columns)
    ]
    return result_of(laid_out_like(real, values)[()], real.dtype)


def _numpy(name: str, *arguments: Any, **options: Any) -> Any:
    from spacheck.proof.code.numpy_calls import call

    return call(name, *arguments, **options)


class SymbolArray(Opaque):
    __slots__ = ("_cells", "dtype")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, cells: Any, dtype: Any) -> None:
        self._cells = cells  # An object array, so that views share what they should.
        self.dtype = dtype

    def _values(self) -> list[Any]:
        return [cast(cell, self.dtype) for cell in self._cells.flat]

    def _example(self) -> Any:
        values = [0 if cell is None else example(cell) for cell in self._cells.flat]
        return laid_out_like(self._cells, values, self.dtype)

    shape: Any = property(lambda self: self._cells.shape)
    ndim: Any = property(lambda self: self._cells.ndim)
    size: Any = property(lambda self: self._cells.size)
    T: Any = property(lambda self: SymbolArray(self._cells.T, self.dtype))

    def __len__(self) -> int:
        return len(self._cells)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __contains__(self, value: Any) -> bool:
        return bool(_numpy("any", self == value))

    def __getitem__(self, index: Any) -> Any:
        return result_of(self._cells[plain_index(index)], self.dtype)

    def __setitem__(self, index: Any, value: Any) -> None:
        index, stored = plain_index(index), array_of(value, self.dtype)
        np.zeros(self.shape, self.dtype)[index] = plain(value)  # For its errors.
        single = stored.size == 1
        self._cells[index] = stored._values()[0] if single else stored._cells

    def __bool__(self) -> bool:
        return bool(self._values()[0] if self.size == 1 else self._example())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        if has_symbols(self):
            lose("amounts go into an array that was not made by this run; copy it with np.array()")
            Run.current.blind = True
        real = np.asarray(self._example(), dtype)
        real.flags.writeable = False  # A write to this copy would be missed.
        return real

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, *inputs, **options)

    def __deepcopy__(self, memo: Any = None) -> "SymbolArray":
        return SymbolArray(self._cells.copy("K"), self.dtype)

    __copy__ = __deepcopy__

    def copy(self) -> "SymbolArray":
        return SymbolArray(self._cells.copy(), self.dtype)

    def astype(self, dtype: Any) -> Any:
        return array_of(self.__copy__(), dtype)

    def tolist(self) -> Any:
        return objects(list(map(as_python, self._values())), self.shape).tolist()

    def item(self, *index: Any) -> Any:
        return as_python(cast(self._cells.item(*index), self.dtype))

    def fill(self, value: Any) -> None:
        self[...] = value

    def sort(self, *arguments: Any, **options: Any) -> None:
        self[...] = _numpy("sort", self, *arguments, **options)

    def flatten(self) -> "SymbolArray":
        return SymbolArray(self._cells.flatten(), self.dtype)

    def reshape(self, *shape: Any) -> "SymbolArray":
        return SymbolArray(self._cells.reshape(*shape), self.dtype)


def plain_index(index: Any) -> Any:
    def numbers(array: SymbolArray) -> Any:
        values = [operator.index(v) if type(v) is Symbol else v for v in array._values()]
        return np.array(values, array.dtype).reshape(array.shape)

    return _mapped(index, operator.index, numbers)


def _in_place(ufunc: Any, array: SymbolArray, other: Any) -> SymbolArray:
    with np.errstate(all="ignore"):
        real = array._example()
        ufunc(real, plain(other), out=real)  # For its errors: floats do not go into integers.
    array[...] = apply_ufunc(ufunc, "__call__", array, other)
    return array


def _add_methods() -> None:
    def add(name: str, function: Callable[..., Any]) -> None:
        setattr(SymbolArray, name, lambda *arguments, **options: function(*arguments, **options))

    def reflected(ufunc: Any, array: SymbolArray, other: Any) -> Any:
        return apply_ufunc(ufunc, "__call__", other, array)

    binary = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide}
    binary |= {"floordiv": np.floor_divide, "mod": np.remainder, "pow": np.power}
    others: dict[str, Any] = {"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor}
    for name, ufunc in (binary | others | {"matmul": np.matmul}).items():
        add(f"__{name}__", functools.partial(apply_ufunc, ufunc, "__call__"))
        add(f"__r{name}__", functools.partial(reflected, ufunc))
        add(f"__i{name}__", functools.partial(_in_place, ufunc))
    others = {"gt": np.greater, "lt": np.less, "ge": np.greater_equal, "le": np.less_equal}
    others |= {"eq": np.equal, "ne": np.not_equal, "neg": np.negative, "pos": np.positive}
    for name, ufunc in (others | {"abs": np.absolute, "invert": np.invert}).items():
        add(f"__{name}__", functools.partial(apply_ufunc, ufunc, "__call__"))
    methods = """all any argmax argmin argpartition argsort clip cumsum dot max mean min nonzero
        prod ravel repeat round searchsorted squeeze sum take transpose"""
    for name in methods.split():
        add(name, functools.partial(_numpy, name))


_add_methods()
