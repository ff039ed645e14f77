"""Decides how a call is made: from its source, or as one into the library."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from types import FunctionType, MethodType
from typing import Any

from spacheck.symbolic.merging import instances, library_calls
from spacheck.symbolic.merging.comparing import own_method
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.native import adopt, each_case, is_hosts, is_plain, native
from spacheck.symbolic.merging.values import CannotMerge, Either, Function, Merged, Mutable
from spacheck.symbolic.origins import is_generated

Interpret = Callable[..., Any]  # Takes a real function, and then its arguments.


def call(
    flow: Flow,
    interpret: Interpret,
    own: Mapping[Any, Callable[..., Any]],
    function: Any,
    arguments: tuple[Any, ...],
    options: dict[str, Any],
) -> Any:
    kind, policy = type(function), flow.session.policy
    is_class = issubclass(kind, type)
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
    if (is_class or kind is FunctionType) and function in own:
        return own[function](flow, *arguments, **options)
    if kind is FunctionType:
        return _of_function(flow, interpret, function, arguments, options)
    if is_class and instances.is_followed(function, policy):
        if _are_plain(flow, function, *arguments, *options.values()):
            return native(flow, function, arguments, options)
        return instances.instantiate(flow, function, *arguments, **options)
    if instances.is_followed(kind, policy) and (method := own_method(function, "__call__")):
        return flow.call(method, function, *arguments, **options)
    return library_calls.call(flow, function, arguments, options)


def _of_function(
    flow: Flow, interpret: Interpret, function: Any, arguments: Any, options: dict[str, Any]
) -> Any:
    policy = flow.session.policy
    if is_generated(function) and arguments:
        if function.__name__ == "__init__" and dataclasses.is_dataclass(arguments[0]):
            return instances.initialise(flow, function, *arguments, **options)
        if function.__name__ == "_replace":
            return instances.replaced(flow, *arguments, **options)
    if not policy.is_library_file(function.__code__.co_filename):
        return interpret(function, *arguments, **options)
    if not is_hosts(function.__globals__["__name__"], policy):
        return library_calls.call(flow, function, arguments, options)
    if _are_plain(flow, *arguments, *options.values()):
        return native(flow, function, arguments, options)
    return interpret(function, *arguments, **options)


def _are_plain(flow: Flow, *values: Any) -> bool:
    return all(is_plain(flow, value) for value in values)


def attribute(flow: Flow, owner: Any, name: str) -> Any:
    if type(owner) is Either:
        return flow.cases(owner, lambda option: attribute(flow, option, name))
    if isinstance(owner, Mutable):
        return library_calls.member(flow, owner, name)
    if isinstance(owner, Merged):
        raise CannotMerge(f"`.{name}` is not merged")
    if type(owner) is super:
        return instances.inherited(flow, owner, name)
    if instances.is_followed(type(owner), flow.session.policy):
        return instances.attribute(flow, owner, name)
    return each_case(flow, lambda _: adopt(flow, getattr(owner, name)))
