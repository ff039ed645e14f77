"""Shows whether calling a function changes any data that it can reach."""

import random
import sys
from collections.abc import Callable, Iterator
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

from spacheck.targets.constants import closure_values, names_in

_MAX_OBJECTS = 500


def state_of(function: Callable[..., Any]) -> list[Any]:
    """A picture of the data that the function can reach."""
    queue: list[Any] = [function]
    seen: dict[int, Any] = {}
    picture = []
    for value in queue:
        if id(value) not in seen and len(seen) < _MAX_OBJECTS:
            seen[id(value)] = value
            picture.append(_looks(value))
            queue += _reached_from(value)
    # Also the global generators. numpy loads its own on first use, so it may not be in reach yet.
    numpy_random = sys.modules.get("numpy.random")
    return [*picture, random.getstate(), numpy_random and repr(numpy_random.get_state())]


def _looks(value: Any) -> Any:
    try:
        if isinstance(value, random.Random):
            return value.getstate()
        return repr(value.state if hasattr(value, "random_raw") else value)  # numpy's generators.
    except Exception:
        return None


def _reached_from(value: Any) -> Iterator[Any]:
    if isinstance(value, FunctionType):
        if not _is_library(value.__module__):
            yield from _read_by(value)
    elif isinstance(value, partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, dict | list | tuple):
        yield from list(value.values() if isinstance(value, dict) else value)[:50]
    elif isinstance(value, type):
        yield from () if _is_library(value.__module__) else vars(value).values()
    elif not isinstance(value, ModuleType):
        yield type(value)
        yield from getattr(value, "__dict__", {}).values()
        for name in ("__self__", "__func__", "_bit_generator"):
            yield getattr(value, name, None)


def _read_by(function: FunctionType) -> Iterator[Any]:
    names = list(names_in(function.__code__))
    yield from (function.__defaults__, function.__kwdefaults__, vars(function))
    read = [function.__globals__.get(name) for name in names]
    read += closure_values(function)
    for value in read:
        yield value
        if isinstance(value, ModuleType):
            yield from (vars(value).get(name) for name in names)


def _is_library(module: str | None) -> bool:
    """Their caches fill as they are used, which changes no answer."""
    return (module or "").partition(".")[0] in {*sys.stdlib_module_names, "numpy", "scipy"}
