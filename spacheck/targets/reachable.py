"""The functions of a target's own code that it can reach, by the names that it uses."""

import functools
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from spacheck.core.decorator import DerivesPayments
from spacheck.targets.constants import closure_values, is_users, names_in

_MAX_OBJECTS = 3000
_MAX_ENTRIES = 50  # Of a table of functions.


def reachable_code(function: Callable[..., Any]) -> list[CodeType]:
    """A method counts once its class is reached, and its name is used anywhere."""
    codes: list[CodeType] = []
    names = {"__init__", "__post_init__", "__call__"}
    holders: list[Any] = []  # Classes and modules.
    seen: dict[int, Any] = {}
    queue: list[Any] = [function]
    while queue and len(seen) < _MAX_OBJECTS:
        for value in queue:
            if id(value) in seen or len(seen) >= _MAX_OBJECTS:
                continue
            seen[id(value)] = value
            if type(value) is FunctionType and is_users(value.__code__.co_filename):
                codes += _with_nested(value.__code__)
                used = list(dict.fromkeys(names_in(value.__code__)))
                names.update(used)
                queue += [value.__globals__.get(name) for name in used]
            if issubclass(type(value), type):
                holders += filter(_is_own, value.__mro__)
            elif type(value) is ModuleType:
                holders += [value] * is_users(vars(value).get("__file__"))
            else:
                queue += _parts(value)
        members = (item for each in holders for name, item in vars(each).items() if name in names)
        queue = [member for member in members if id(member) not in seen]
    return codes


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _is_own(kind: type) -> bool:
    methods = (item for item in vars(kind).values() if type(item) is FunctionType)
    return any(is_users(method.__code__.co_filename) for method in methods)


def _parts(value: Any) -> list[Any]:
    kind = type(value)
    if kind is FunctionType:
        return [value.__defaults__, value.__kwdefaults__, *closure_values(value)]
    if kind is MethodType:
        return [value.__func__, value.__self__]
    if kind is functools.partial:
        return [value.func, *value.args, *value.keywords.values()]
    if kind is functools._lru_cache_wrapper:
        return (
            [] if value.cache_info().currsize else [value.__wrapped__]
        )  # It may have run already.
    if kind in (staticmethod, classmethod):
        return [value.__wrapped__]
    if issubclass(kind, DerivesPayments):
        return [value.rule]
    if kind is property:
        return [value.fget]
    if kind in (tuple, list, dict):
        return list(value.values() if kind is dict else value)[:_MAX_ENTRIES]
    if _is_own(kind):
        fields = inspect.getattr_static(value, "__dict__", None) and vars(value)
        return [kind, *(fields or {}).values()]
    return []
