"""Decides how a call is made: from its source, by a model, or for real."""

import contextlib
import dataclasses
import functools
import inspect
import operator
from collections.abc import Callable, Hashable, Mapping
from types import BuiltinFunctionType, FunctionType, MethodType, MethodWrapperType
from typing import Any

import numpy as np

from spacheck.symbolic.disguise import Disguise, Sink
from spacheck.symbolic.merging import instances, operators, rows, tables, text, vectors
from spacheck.symbolic.merging.comparing import own_method
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.iteration import entries_of
from spacheck.symbolic.merging.models import MODELS
from spacheck.symbolic.merging.native import adopt, each_case, is_hosts, is_plain, native
from spacheck.symbolic.merging.values import (
    TEXT,
    UNBOUND,
    CannotMerge,
    Either,
    Function,
    Heap,
    Merged,
    Mutable,
)
from spacheck.symbolic.numpy_models import NoModel
from spacheck.symbolic.origins import is_generated
from spacheck.symbolic.stand_ins import Converter

Interpret = Callable[..., Any]  # Takes a real function, and then its arguments.
_signature = functools.cache(inspect.signature)
_ABOUT_TYPES = (isinstance, type, callable, hasattr, getattr)


def _real(function: Any) -> Any:
    if issubclass(type(function), Disguise):
        return function._real
    return function.real_type if type(function) is Converter else function


def _by_model(model: Any, flow: Flow, arguments: Any, options: Any) -> Any:
    """Raises NoModel for arguments that it does not take."""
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
            found = instances.attribute(
                flow, value, name, TEXT if real is hasattr else (*rest, UNBOUND)[1]
            )
            return found is not TEXT if real is hasattr else found
    if isinstance(value, Mutable):
        example = (
            np.zeros(0) if value.kind is np.ndarray else [] if value.kind is Heap else value.kind()
        )
        if real is getattr and hasattr(example, rest[0]):
            return flow.attribute(value, rest[0])
        value = example
    elif isinstance(value, Merged):
        if real is callable:
            return type(value) is Function
        raise CannotMerge("it asks for the type of an iterator, a function or a text")
    if any(isinstance(x, Merged) for x in rest[: 1 + (real is not getattr)]):
        raise CannotMerge("the classes that it tests for vary")
    return adopt(flow, each_case(flow, lambda _: function(value, *rest)))


def _of_library(flow: Flow, function: Any, arguments: Any, options: dict[str, Any]) -> Any:
    real, owner = _real(function), None
    if type(function) in (BuiltinFunctionType, MethodWrapperType):
        owner = function.__self__
    if type(function) is Sink:
        for value in arguments:
            text.shown(flow, value)
        return None
    if isinstance(owner, list | dict | set):
        return flow.call(
            flow.attribute(adopt(flow, owner), function.__name__), *arguments, **options
        )
    if any(real is known for known in _ABOUT_TYPES) and arguments and not options:
        return flow.cases(arguments[0], lambda x: _about_type(flow, function, x, *arguments[1:]))
    if type(function) is operator.itemgetter:
        return flow.call(MODELS[operator.itemgetter](flow, *function.__reduce__()[1]), *arguments)
    if isinstance(owner, tuple) and function.__name__ in _SUBSCRIPTS | rows.TUPLE_METHODS:
        return (_SUBSCRIPTS | rows.TUPLE_METHODS)[function.__name__](flow, owner, *arguments)
    if type(owner) is str and function.__name__ == "format":
        return text.filled(flow, str.format, owner, *arguments, **options)
    if type(owner) is str and function.__name__ == "join":
        entries = entries_of(flow, *arguments)
        parts = [value for _, value in entries]
        if all(type(v) is str for part in parts for _, v in flow.options(part)):
            return native(flow, function, [flow.row(list, entries)])
        return TEXT
    with contextlib.suppress(NoModel):
        if type(real) is np.ufunc and not options:
            return vectors.elementwise(real, flow, *arguments)
        known = isinstance(real, Hashable) and is_plain(flow, owner)
        if known and (model := MODELS.get(real) or vectors.FUNCTIONS.get(real)):
            return _by_model(model, flow, arguments, options)
    if not is_plain(flow, function):
        raise CannotMerge("it calls what is not merged")
    return native(flow, function, arguments, options, ordered=real is not frozenset)


def call(
    flow: Flow,
    interpret: Interpret,
    own: Mapping[Any, Callable[..., Any]],
    function: Any,
    arguments: tuple[Any, ...],
    options: dict[str, Any],
) -> Any:
    kind, policy = type(function), flow.session.policy
    if kind is Function:
        return function.call(*arguments, **options)
    if kind is Either:
        return flow.cases(function, lambda each: flow.call(each, *arguments, **options))
    if kind is MethodType:
        return flow.call(function.__func__, function.__self__, *arguments, **options)
    if kind is functools.partial:
        given = [adopt(flow, value) for value in function.args]
        preset = {name: adopt(flow, value) for name, value in function.keywords.items()}
        return flow.call(function.func, *given, *arguments, **preset | options)
    is_class = issubclass(kind, type)
    if (is_class or kind is FunctionType) and function in own:
        return own[function](flow, *arguments, **options)
    if kind is FunctionType:
        if is_generated(function) and arguments:
            if function.__name__ == "__init__" and dataclasses.is_dataclass(arguments[0]):
                return instances.initialise(flow, function, *arguments, **options)
            if function.__name__ == "_replace":
                return instances.replaced(flow, *arguments, **options)
        if not policy.is_library_file(function.__code__.co_filename):
            return interpret(function, *arguments, **options)
    elif not is_class and instances.is_followed(kind, policy) and own_method(function, "__call__"):
        return flow.call(own_method(function, "__call__"), function, *arguments, **options)
    if is_class:
        followed = instances.is_followed(function, policy)
    else:
        followed = kind is FunctionType and is_hosts(function.__globals__["__name__"], policy)
    if not followed:
        return _of_library(flow, function, arguments, options)
    if all(is_plain(flow, value) for value in (function, *arguments, *options.values())):
        return native(flow, function, arguments, options)
    make = functools.partial(instances.instantiate, flow) if is_class else interpret
    return make(function, *arguments, **options)


_SUBSCRIPTS: dict[str, Callable[..., Any]] = {
    "__getitem__": operators.item,
    "__contains__": lambda flow, owner, x: flow.boolean(operators.contains(flow, owner, x)),
}


def _method(flow: Flow, container: Mutable, name: str) -> Any:
    kind = container.kind
    if kind is np.ndarray and name in vectors.ATTRIBUTES:
        return vectors.ATTRIBUTES[name](flow, container)  # type: ignore[arg-type]
    known = {list: rows.LIST_METHODS, tuple: rows.TUPLE_METHODS, np.ndarray: vectors.METHODS}
    known |= {set: tables.SET_METHODS, Heap: {}}
    model = (_SUBSCRIPTS | known.get(kind, tables.DICT_METHODS)).get(name)
    if not callable(getattr(kind, name, None)):
        raise CannotMerge(f"`.{name}` is not merged")

    def method(*arguments: Any, **options: Any) -> Any:
        with contextlib.suppress(NoModel):
            if model:
                return _by_model(model, flow, [container, *arguments], options)
        return native(
            flow, lambda x, *a, **k: getattr(x, name)(*a, **k), [container, *arguments], options
        )

    return Function(method)


def attribute(flow: Flow, owner: Any, name: str) -> Any:
    if type(owner) is Either:
        return flow.cases(owner, lambda option: attribute(flow, option, name))
    if isinstance(owner, Mutable):
        return _method(flow, owner, name)
    if isinstance(owner, Merged):
        raise CannotMerge(f"`.{name}` is not merged")
    if type(owner) is super:
        return instances.inherited(flow, owner, name)
    if instances.is_followed(type(owner), flow.session.policy):
        return instances.attribute(flow, owner, name)
    return each_case(flow, lambda _: adopt(flow, getattr(owner, name)))
