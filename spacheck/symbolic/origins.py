"""Tells the objects that a user wrote from those that a library made."""

import collections
import contextlib
import functools
import inspect
import operator
import sys
import types
from collections.abc import Sequence
from types import FunctionType
from typing import Any

from spacheck.symbolic.policy import Policy

# What these modules put into a class on the user's behalf only handles that class's own fields.
_CLASS_MAKERS = ("dataclasses", "collections", "_collections", "reprlib", "enum", "typing")
_INHERITED_METHODS = ("__new__", "__repr__", "__str__", "__format__", "__reduce_ex__")
WRAPPERS: dict[type, tuple[str, ...]] = {
    types.MethodType: ("__func__", "__self__"),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    property: ("fget", "fset", "fdel"),
    functools.cached_property: ("func",),
    functools.partial: ("func", "args", "keywords"),
    operator.itemgetter: (),
    slice: (),
    types.MemberDescriptorType: (),
    types.GetSetDescriptorType: (),
}
_PLAIN_BASES = {object, str, int, dict, list, tuple, set, frozenset, types.SimpleNamespace}
_PLAIN_BASES |= {collections.deque, collections.defaultdict, collections.OrderedDict}


def is_users_class(kind: type, policy: Policy) -> bool:
    written_in_python = not kind.__flags__ & 1 << 8
    made = kind.__module__ in ("types", "abc") and not hasattr(types, kind.__name__)
    module = sys.modules.get(kind.__module__)
    return written_in_python and (made or not policy.is_library_module(module))


def is_plain_base(kind: type) -> bool:
    """Whether all that an instance holds shows in its items and attributes."""
    markers = kind.__module__ in ("abc", "enum", "typing", "collections.abc")
    return kind in _PLAIN_BASES or kind is collections.Counter or markers


def describe(value: Any) -> str:
    named = value if isinstance(value, type) or callable(value) else type(value)
    module = getattr(named, "__module__", None) or type(getattr(named, "__self__", 0)).__module__
    name = getattr(named, "__name__", type(value).__name__)
    return name if module == "builtins" else f"{module}.{name}"


def is_generated(member: Any) -> bool:
    if type(member) is not FunctionType:
        accessor = type(member).__name__ in ("_tuplegetter", "property")
        inherited = inspect.isbuiltin(member) or inspect.ismethoddescriptor(member)
        if accessor or not inherited:
            return accessor and type(member).__module__ in _CLASS_MAKERS
        return getattr(member, "__name__", None) in _INHERITED_METHODS and callable(member)
    code, module = member.__code__, str(member.__globals__.get("__name__"))
    ordering = module == "functools" and "_from_" in code.co_name
    written = code.co_qualname.startswith("__create_fn__") or module.startswith("namedtuple_")
    return written or ordering or module in _CLASS_MAKERS


def present(owner: Any, names: Sequence[str]) -> list[Any]:
    values = []
    for name in names:
        with contextlib.suppress(AttributeError, ValueError):
            values.append(getattr(owner, name))
    return values
