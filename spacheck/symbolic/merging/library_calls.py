"""Calls into Python's library and numpy: by a model if one takes the arguments, or for real."""

import functools
import inspect
import operator
import typing
from abc import ABCMeta
from collections.abc import Callable, Hashable
from types import BuiltinFunctionType, MethodWrapperType
from typing import Any

import numpy as np

from spacheck.symbolic.caches import Cache
from spacheck.symbolic.disguise import Disguise, Sink
from spacheck.symbolic.merging import (
    instances,
    operators,
    rows,
    tables,
    text,
    vector_functions,
    vectors,
)
from spacheck.symbolic.merging.circuit import TRUE
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.models import MODELS
from spacheck.symbolic.merging.native import adopt, each_case, is_plain, native
from spacheck.symbolic.merging.values import UNBOUND, CannotMerge, Function, Heap, Merged, Mutable
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.stand_ins import Converter

_signature = functools.cache(inspect.signature)
_ABOUT_TYPES = (isinstance, type, callable, hasattr, getattr)
_ABSENT = Merged()
_SUBSCRIPTS: dict[str, Callable[..., Any]] = {
    "__getitem__": operators.item,
    "__contains__": lambda flow, owner, x: flow.boolean(operators.contains(flow, owner, x)),
}
_METHODS: dict[type, dict[str, Callable[..., Any]]] = {
    list: _SUBSCRIPTS | rows.LIST_METHODS,
    tuple: _SUBSCRIPTS | rows.TUPLE_METHODS,
    dict: _SUBSCRIPTS | tables.DICT_METHODS,
    set: _SUBSCRIPTS | tables.SET_METHODS,
    np.ndarray: _SUBSCRIPTS | vector_functions.METHODS,
    str: {"format": functools.partial(text.filled, str.format), "join": text.joined_items},
}


def call(flow: Flow, function: Any, arguments: Any, options: dict[str, Any]) -> Any:
    real = _real(function)
    owner = (
        function.__self__ if type(function) in (BuiltinFunctionType, MethodWrapperType) else None
    )
    if type(function) is Sink:
        return text.printed(flow, arguments, options)
    if type(function) is Cache and not options:
        # It is empty at first, as in a run on symbols, which vouches for what it holds.
        if id(function) not in flow.adopted:
            flow.adopted[id(function)] = function, tables.cached(flow, real.__wrapped__, TRUE)
        return flow.call(flow.adopted[id(function)][1], *arguments)
    if type(function) is operator.itemgetter:
        return flow.call(MODELS[operator.itemgetter](flow, *function.__reduce__()[1]), *arguments)
    if any(real is known for known in _ABOUT_TYPES) and arguments and not options:
        return flow.cases(arguments[0], lambda x: _about_type(flow, function, x, *arguments[1:]))
    if isinstance(owner, list | dict | set):
        method = flow.attribute(adopt(flow, owner), function.__name__)
        return flow.call(method, *arguments, **options)
    with flow.trying_model():
        if isinstance(owner, tuple | str):
            return _by_model(
                _method_model(type(owner), real.__name__), flow, [owner, *arguments], options
            )
        if type(real) is np.ufunc and not options:
            return vectors.elementwise(real, flow, *arguments)
        if isinstance(real, Hashable) and is_plain(flow, owner):
            model = MODELS.get(real) or vector_functions.FUNCTIONS.get(real)
            return _by_model(model, flow, arguments, options)
    if not is_plain(flow, function):
        raise CannotMerge("it calls what is not merged")
    return native(flow, function, arguments, options, ordered=real is not frozenset)


def member(flow: Flow, container: Mutable, name: str) -> Any:
    if container.kind is np.ndarray and name in vector_functions.ATTRIBUTES:
        return vector_functions.ATTRIBUTES[name](flow, container)
    if not callable(getattr(container.kind, name, None)):
        raise CannotMerge(f"`.{name}` is not merged")

    def for_real(owner: Any, /, *arguments: Any, **options: Any) -> Any:
        return getattr(owner, name)(*arguments, **options)

    def method(*arguments: Any, **options: Any) -> Any:
        given = [container, *arguments]
        with flow.trying_model():
            return _by_model(_method_model(container.kind, name), flow, given, options)
        return native(flow, for_real, given, options)

    return Function(method)


def _real(function: Any) -> Any:
    if issubclass(type(function), Disguise):
        return function._real
    return function.real_type if type(function) is Converter else function


def _method_model(kind: type, name: str) -> Any:
    return next((_METHODS[base].get(name) for base in kind.__mro__ if base in _METHODS), None)


def _by_model(model: Any, flow: Flow, arguments: Any, options: Any) -> Any:
    """Raises NoModel if there is none, or for arguments that it does not take."""
    if model is None:
        raise NoModel
    try:
        _signature(model).bind(flow, *arguments, **options)
    except TypeError:
        raise NoModel from None
    return model(flow, *arguments, **options)


def _about_type(flow: Flow, function: Any, value: Any, *rest: Any) -> Any:
    """A merged container answers as an empty real one of its kind does."""
    real, policy = _real(function), flow.session.policy
    if real in (getattr, hasattr):
        if type(name := rest[0]) is not str or policy.is_back_door(name):
            raise CannotMerge("it looks behind a value")
        if instances.is_followed(type(value), policy):
            if real is hasattr:
                return instances.attribute(flow, value, name, _ABSENT) is not _ABSENT
            return instances.attribute(flow, value, name, rest[1] if rest[1:] else UNBOUND)
    if isinstance(value, Mutable):
        if real is getattr and hasattr(_empty_one(value), name):
            return flow.attribute(value, name)
        value = _empty_one(value)
    elif isinstance(value, Merged):
        if real is callable:
            return type(value) is Function
        raise CannotMerge("it asks for the type of an iterator, a function or a text")
    if real is not getattr and any(isinstance(x, Merged) for x in rest):
        raise CannotMerge("the classes that it tests for vary")
    if real is isinstance and id(value) in flow.instances and not _go_by_class(*rest):
        raise CannotMerge("a test of an object's class may look at its attributes")
    return adopt(flow, each_case(flow, lambda _: function(value, *rest)))


def _go_by_class(classes: Any) -> bool:
    """As a protocol does not."""
    if isinstance(classes, tuple) or typing.get_args(classes):
        return all(map(_go_by_class, typing.get_args(classes) or classes))
    return type(_real(classes)) in (type, ABCMeta)


def _empty_one(container: Mutable) -> Any:
    if container.kind is np.ndarray:
        return np.zeros(0)
    return [] if container.kind is Heap else container.kind()
