"""Versions of built-in and standard functions that keep a symbol, or own up to losing it."""

import builtins
import functools
import io
import itertools
import json
import logging
import math
import operator
import pprint
import statistics
import sys
import typing
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from types import ModuleType
from typing import Any

import numpy as np

from spacheck.symbolic import elementary
from spacheck.symbolic.arrays import (
    Modelled,
    SymbolArray,
    array_of,
    has_symbols,
    imitate,
    on_examples,
    plain,
)
from spacheck.symbolic.blocks import is_guarded
from spacheck.symbolic.clock import ClockSymbol
from spacheck.symbolic.disguise import INSPECTED, Disguise, Sink, is_stand_in
from spacheck.symbolic.opaque import TYPE_TEST, Opaque
from spacheck.symbolic.paths import active_session, lose
from spacheck.symbolic.raising import really
from spacheck.symbolic.symbol import Symbol, converted, kind_of
from spacheck.symbolic.tables import TABLES, SymbolDict
from spacheck.symbolic.text import SymbolNumeral

TEMPLATE_METHODS = ("format", "format_map")  # A template can name attributes too.


class Converter(type):
    """The class of `float`, `int` and their kin, as guarded code sees them."""

    real_type: Any

    def __call__(cls, *arguments: Any, **options: Any) -> Any:
        if cls.real_type is np.ndarray:
            lose("np.ndarray() holds whatever was in memory; use np.zeros()")
        if arguments and type(arguments[0]) is SymbolNumeral:
            return _read_back(cls, arguments[0].amount)
        if arguments and type(arguments[0]) is str and SymbolNumeral.MARK in arguments[0]:
            lose("an amount is turned into text, which is changed and read back")
        if not any(issubclass(type(value), Opaque) for value in (*arguments, *options.values())):
            return imitate(cls.real_type, cls.real_type, *arguments, **options)
        return imitate(cls.real_type, functools.partial(_convert, cls), *arguments, **options)

    def __instancecheck__(cls, value: Any) -> bool:
        return _isinstance(value, cls.real_type)

    def __subclasscheck__(cls, other: Any) -> bool:
        return _issubclass(other, cls.real_type)

    def __getattr__(cls, name: str) -> Any:
        return np.dtype(cls.real_type) if name == "dtype" else really(getattr, cls.real_type, name)

    def __setattr__(cls, name: str, value: Any) -> None:
        lose(INSPECTED)

    def __eq__(cls, other: object) -> bool:
        return other is cls or bool(cls.real_type == other)

    def __hash__(cls) -> int:
        return hash(cls.real_type)

    def __repr__(cls) -> str:
        return repr(cls.real_type)


def _read_back(cls: Converter, value: Symbol) -> Any:
    if value._kind is Fraction and cls.real_type is not Fraction:
        lose("the text of a Fraction may be no number; convert it with float()")
    return converted(value, cls.real_type)


def _convert(cls: Converter, value: Any, *rest: Any) -> Any:
    if type(value) is ClockSymbol and cls.real_type in (int, float) and not rest:
        return ClockSymbol()
    if rest and cls.real_type is Fraction:
        Fraction(plain(value), *(type(x)(1) for x in plain(rest)))  # For its errors: no floats.
        if {kind_of(value), kind_of(*rest)} <= {int, Fraction}:
            return cls(value) / rest[0]
    if rest:
        lose(f"the solver cannot follow this use of `{cls.__name__}`", concretised=True)
        return cls.real_type(plain(value), *plain(rest))
    real = cls.real_type(plain(value))
    if type(value) is SymbolArray:
        return array_of(value, real.dtype) if type(real) is np.ndarray else cls(value.item())
    return converted(value, cls.real_type)


def _converter(real: type) -> Converter:
    def refuse(cls: type) -> None:
        lose(f"it subclasses {real.__name__}; the solver follows only plain numbers")

    return Converter(real.__name__, (), {"real_type": real, "__init_subclass__": refuse})


def _isinstance(value: Any, classes: Any) -> bool:
    classes = type if classes is STAND_INS[id(type)] else classes
    if type(value) is SymbolArray:
        return isinstance(plain(value), classes)
    if type(value) is not Symbol:
        if issubclass(type(value), Disguise | Opaque):
            lose(INSPECTED)
        return isinstance(value, classes)
    return _of_any_kind(value, lambda number: isinstance(number, classes))


def _of_any_kind(value: Symbol, test: Callable[[Any], bool]) -> bool:
    """Whether it is a number, or a list, has one answer, however the amount is represented."""
    answer = test(value._kind(1))
    if value._kind is not Decimal and any(test(other) != answer for other in (1, 1.0)):
        lose(TYPE_TEST)
    return answer


def _issubclass(kind: Any, classes: Any) -> bool:
    return issubclass(kind.real_type if type(kind) is Converter else kind, classes)


def _type(value: Any, *rest: Any) -> Any:
    if rest or is_stand_in(value):
        lose(TYPE_TEST if issubclass(type(value), Opaque) else INSPECTED)
        return type(value, *rest) if rest else _type(plain(value) if has_symbols(value) else 0)
    return STAND_INS.get(id(type(value)), type(value))


def _by_name(function: Any) -> Any:
    """getattr and its kin, whose attribute is not to be seen in the bytecode."""

    def model(owner: Any, name: str, *rest: Any) -> Any:
        if issubclass(type(owner), Opaque):
            lose(TYPE_TEST)
            return function(owner._example(), name, *rest)
        vetted = not active_session().policy.is_back_door(name) and name not in TEMPLATE_METHODS
        if not vetted or issubclass(type(owner), ModuleType | Disguise | Converter):
            lose(INSPECTED)
        return function(owner, name, *rest)

    return model


_getattr = _by_name(getattr)


def _hasattr(owner: Any, name: str) -> bool:
    """A yes or no leads nowhere, so the real thing may give it."""
    kind = type(owner)
    if kind is Symbol:
        return _of_any_kind(owner, lambda number: hasattr(number, name))
    if kind is SymbolArray:
        return hasattr(plain(owner), name)
    if kind is Converter or (issubclass(kind, Disguise) and type(owner._real) is ModuleType):
        return hasattr(owner.real_type if kind is Converter else owner._real, name)
    if not is_stand_in(owner) and not issubclass(kind, ModuleType):
        return hasattr(owner, name)
    for real, table in TABLES.items():
        if kind is table:
            return hasattr(real, name)
    return bool(_by_name(hasattr)(owner, name))


def _hash(value: Any) -> int:
    frame: Any = sys._getframe()
    while frame and not is_guarded(frame):
        frame = frame.f_back
    if not frame or frame.f_code.co_name != "__hash__":  # From there it only reaches a table.
        lose(active_session().policy.refusal("hash"))
    return hash(value)


def _dumps(value: Any, *, default: Any = None, **options: Any) -> str:
    def unknown(item: Any) -> Any:
        if issubclass(type(item), SymbolDict):
            return dict(item)
        if is_stand_in(item):
            lose("an amount is written as JSON, which the code could read back; print it instead")
            return plain(item) if type(item) is Symbol else None
        return default(item) if default else really(json.JSONEncoder().default, item)

    if options.get("cls") or options.get("skipkeys"):
        lose("the solver cannot follow these options of `json.dumps`")
    return str(really(json.dumps, value, default=unknown, **options))


def _vars(*owner: Any) -> Any:
    if not owner or is_stand_in(owner[0]) or isinstance(owner[0], ModuleType | type):
        lose(INSPECTED)
    return vars(*owner)


def _attrgetter(*names: str) -> Any:
    def get(owner: Any) -> Any:
        values = tuple(functools.reduce(_getattr, name.split("."), owner) for name in names)
        return values if len(values) > 1 else values[0]

    return Modelled(operator.attrgetter(*names), get)


def _methodcaller(name: str, *arguments: Any, **options: Any) -> Any:
    real = operator.methodcaller(name)
    return Modelled(real, lambda owner: _getattr(owner, name)(*arguments, **options))


def _isclose(a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0.0) -> bool:
    real = math.isclose(plain(a), plain(b), rel_tol=plain(rel_tol), abs_tol=plain(abs_tol))
    if rel_tol < 0 or abs_tol < 0:  # The example's may not be.
        raise ValueError("tolerances must be non-negative")
    if not has_symbols([a, b, rel_tol, abs_tol]) or not all(map(math.isfinite, plain([a, b]))):
        return real
    gap = abs(a - b)
    return bool(gap <= abs_tol or gap <= rel_tol * abs(a) or gap <= rel_tol * abs(b))


def _on_symbols(real: Any, model: Callable[..., Any]) -> Any:
    return lambda *values: (model if Symbol in map(type, values) else real)(*values)


def _on_lists(real: Any, model: Callable[[list[Any]], Any]) -> Any:
    def function(values: Any) -> Any:
        values = list(values)
        return (model if has_symbols(values) else real)(values)

    return function


def _on_constants(real: Any) -> Any:
    def function(values: Any, *rest: Any, **options: Any) -> Any:
        return on_examples(f"`statistics.{real.__name__}`", real, list(values), *rest, **options)

    return function


def _mean(values: list[Any]) -> Any:
    """It is exact, and then takes the type of the values. So numpy's integers truncate it."""
    kind = type(statistics.mean([kind_of(value)(1) for value in values]))
    total = sum(values)
    if kind is np.int64:
        return STAND_INS[id(np.int64)](total / len(values))
    if kind is int and total % len(values) == 0:
        return total // len(values)
    return STAND_INS[id(float if kind is int else kind)](total / len(values))


def _fsum(values: list[Any]) -> Any:
    math.fsum(plain(values))  # For its errors.
    return sum(map(to_float, values))


def _power(x: Any, y: Any) -> Any:
    return to_float(x) ** to_float(y) if x != 0 or y >= 0 else math.pow(0, -1)


def _permutations(iterable: Any, r: Any = None) -> Any:
    return itertools.permutations(iterable, r if r is None else operator.index(r))


def _type_hints(owner: Any) -> Any:
    if not str(getattr(owner, "__module__", "")).startswith(f"{active_session().policy.host}."):
        lose("it evaluates annotations, which the solver does not follow")
    return typing.get_type_hints(owner)


class Stream(Disguise):
    """sys.stdout or sys.stderr."""

    write = flush = Sink(print)


def _print(*values: Any, file: Any = None, **options: Any) -> None:
    if file is not None and type(file) is not Stream:
        lose("it prints into a file that it could read back; print to standard output")
    print(file=io.StringIO(), **options)  # For its errors.
    for value in values:
        str(value)


def _pprint(value: Any, **options: Any) -> None:
    pprint.pformat(0, **{name: v for name, v in options.items() if name != "stream"})
    _print(value, file=options.get("stream"))


def _warn(message: Any, category: Any = None, stacklevel: int = 1, **options: Any) -> None:
    if not issubclass(category or UserWarning, Warning):
        raise TypeError("category must be a Warning subclass")


def _message(msg: Any, *values: Any, **options: Any) -> None:
    if not options.keys() <= {"exc_info", "extra", "stack_info", "stacklevel"}:
        raise TypeError("a logger takes no such option")


def _log(level: Any, *rest: Any, **options: Any) -> None:
    if not isinstance(level, int):
        raise TypeError("level must be an integer")
    _message(*rest, **options)


class Logger(Disguise):
    debug = info = warning = error = critical = exception = Sink(print, _message)
    log = Sink(print, _log)

    def isEnabledFor(self, level: int) -> Any:
        return self._real.isEnabledFor(level)


def _get_logger(name: str | None = None) -> Logger:
    return Logger(logging.getLogger(name))


_SPREADS = (statistics.stdev, statistics.pstdev, statistics.variance, statistics.pvariance)
to_float = _converter(float)
_MODELS: dict[Any, Any] = {
    isinstance: _isinstance,
    issubclass: _issubclass,
    type: _type,
    getattr: _getattr,
    hasattr: _hasattr,
    hash: _hash,
    json.dumps: _dumps,
    setattr: _by_name(setattr),
    vars: _vars,
    operator.attrgetter: _attrgetter,
    operator.methodcaller: _methodcaller,
    itertools.permutations: _permutations,
    math.isclose: _isclose,
    math.isinf: _on_symbols(math.isinf, lambda x: False),
    math.isnan: _on_symbols(math.isnan, lambda x: False),
    math.isfinite: _on_symbols(math.isfinite, lambda x: True),
    math.fabs: _on_symbols(math.fabs, lambda x: abs(to_float(x))),
    math.pow: _on_symbols(math.pow, _power),
    # It refuses a symbol with an error that does not name it.
    math.ldexp: lambda x, i, /: on_examples("`math.ldexp`", math.ldexp, x, i),
    math.fsum: _on_lists(math.fsum, _fsum),
    statistics.fmean: _on_lists(statistics.fmean, lambda values: _fsum(values) / len(values)),
    statistics.mean: _on_lists(statistics.mean, _mean),
    **{real: _on_constants(real) for real in _SPREADS},
    np.isscalar: lambda value: np.isscalar(plain(value)),
    typing.get_type_hints: _type_hints,
    logging.getLogger: _get_logger,
}
_SILENT = [logging.debug, logging.info, logging.warning, logging.error, logging.critical]

# By the id of the real thing, which the stand-in keeps alive.
STAND_INS: dict[int, Any] = {
    id(float): to_float,
    **elementary.STAND_INS,
    **{
        id(real): _converter(real)
        for real in (int, Fraction, Decimal, np.float64, np.int64, np.ndarray)
    },
    **{id(real): Modelled(real, model) for real, model in _MODELS.items()},
    **{id(real): Sink(real, _message) for real in _SILENT},
    id(logging.basicConfig): Sink(logging.basicConfig),
    id(warnings.warn): Sink(warnings.warn, _warn),
    id(logging.log): Sink(logging.log, _log),
    id(builtins.print): Sink(print, _print),
    id(pprint.pprint): Sink(pprint.pprint, _pprint),
}


def stand_in_for_output(value: Any) -> Any:
    if value is sys.stdout or value is sys.stderr:
        return Stream(value)
    return Logger(value) if type(value) in (logging.Logger, logging.RootLogger) else None
