"""The array that guarded code gets from numpy: it can hold symbols, and keeps its real dtype.

A plain object array would not do: it neither truncates as an integer array does, nor breaks ties
as a float array does.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from spacheck.symbolic.disguise import Disguise
from spacheck.symbolic.opaque import Opaque
from spacheck.symbolic.paths import active_session, lose
from spacheck.symbolic.raising import is_from_guarded_code, really
from spacheck.symbolic.series import Series, summarised
from spacheck.symbolic.symbol import Symbol, as_python, converted, example, give_up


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


def imitate(real: Any, model: Any, /, *arguments: Any, **options: Any) -> Any:
    """Calls the model. Its error stands only if the real operation raises one like it.

    It must do so for other values of the symbols too, as no branch has told those apart.
    """
    try:
        return model(*arguments, **options)
    except Exception as error:
        if is_from_guarded_code(error.__traceback__):
            raise
        trials = [_at(value, (arguments, options)) for value in (0, 1, 99)]
        if all(_raises(type(error), real, *trial) for trial in trials):
            really(real, *plain(arguments), **plain(options))
        lose(f"the solver cannot follow this call, which raises {type(error).__name__} on symbols")
        raise


def _at(value: int, given: Any) -> Any:
    def number(cell: Any) -> Any:
        return cell._kind(value) if type(cell) is Symbol else cell or 0

    def array(a: SymbolArray) -> Any:
        return laid_out_like(a._cells, list(map(number, a._cells.flat)), a.dtype)

    return _mapped(given, number, array)


def _raises(kind: type, function: Any, arguments: Any, options: Any) -> bool:
    try:
        function(*arguments, **options)
    except Exception as error:
        return type(error) is kind
    return False


class Modelled(Disguise):
    """A function that is replaced by its model."""

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        if arguments and type(arguments[0]) is Series:
            return summarised(self._real, *arguments, **options)
        return imitate(self._real, self._model, *arguments, **options)


def wrapped(value: Any) -> Any:
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return SymbolArray(laid_out_like(value, list(value.flat)), value.dtype)
    if type(value) in (tuple, list):
        return type(value)(map(wrapped, value))
    return value


def unwrapped(value: Any) -> Any:
    """A symbol, or an array of no dimensions, as one of Python's numbers. Anything else stays."""
    if type(value) is SymbolArray and value.ndim == 0:
        return value.item()
    return as_python(value) if type(value) is Symbol else value


def is_view(result: Any, given: list[Any]) -> bool:
    inputs = [x for x in given if type(x) is np.ndarray]
    outputs = result if type(result) in (tuple, list) else [result]
    return any(
        type(y) is np.ndarray and (x is y or np.may_share_memory(x, y))
        for x in inputs
        for y in outputs
    )


def on_examples(name: str, function: Any, *arguments: Any, **options: Any) -> Any:
    """The real function, which is exact if no symbol goes in and nothing is written in place."""
    if has_symbols([arguments, options]):
        lose(f"the solver cannot follow this use of {name} on amounts", concretised=True)
    arguments, options = plain(arguments), plain(options)
    result = function(*arguments, **options)
    if is_view(result, [*arguments, *options.values()]):
        lose(f"the solver cannot follow {name} where it writes to or views its input")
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


def filled(real: Any, values: Iterable[Any]) -> Any:
    """These values, in the shape and the dtype of what real numpy gave."""
    real = np.asarray(real)
    cells = laid_out_like(real, [cast(value, real.dtype) for value in values])
    return result_of(cells[()], real.dtype)


class SymbolArray(Opaque):
    """Its operators, and the methods that are numpy's functions, are added by `numpy_calls`."""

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

    _session: Any = property(lambda self: active_session())  # It may hold no symbol at all.
    shape: Any = property(lambda self: self._cells.shape)
    ndim: Any = property(lambda self: self._cells.ndim)
    size: Any = property(lambda self: self._cells.size)
    T: Any = property(lambda self: SymbolArray(self._cells.T, self.dtype))

    def __len__(self) -> int:
        return len(self._cells)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        return result_of(self._cells[plain_index(index)], self.dtype)

    def __setitem__(self, index: Any, value: Any) -> None:
        index = plain_index(index)
        try:
            stored = array_of(value, self.dtype)
        except (ArithmeticError, TypeError, ValueError):
            lose("an array is given what it cannot hold, and numpy would store part of it")
            raise
        np.zeros(self.shape, self.dtype)[index] = plain(value)  # For its errors.
        cells = stored._cells
        if stored.size == 1:  # In an array where numpy would otherwise ask what a symbol is.
            several = type(self._cells[index]) is np.ndarray
            cells = objects(stored._values(), ()) if several else stored._values()[0]
        self._cells[index] = cells

    def __bool__(self) -> bool:
        return bool(self._values()[0] if self.size == 1 else self._example())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        if has_symbols(self):
            reason = "amounts go into an array that was not made by this run"
            lose(f"{reason}; copy it with np.array()", concretised=True)
        real = np.asarray(self._example(), dtype)
        real.flags.writeable = False  # A write to this copy would be missed.
        return real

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
        self._example().fill(plain(value))  # For its errors.
        self[...] = value

    def flatten(self) -> "SymbolArray":
        return SymbolArray(self._cells.flatten(), self.dtype)

    def reshape(self, *shape: Any) -> "SymbolArray":
        return SymbolArray(self._cells.reshape(*shape), self.dtype)


def plain_index(index: Any) -> Any:
    def numbers(array: SymbolArray) -> Any:
        values = [operator.index(v) if type(v) is Symbol else v for v in array._values()]
        return np.array(values, array.dtype).reshape(array.shape)

    return _mapped(index, operator.index, numbers)
