"""Targets as the library takes them, and as a saved counterexample names them."""

import inspect
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from spacheck.core.declaration_parser import check_declarations
from spacheck.errors import SpacheckError
from spacheck.targets.program import PREFIX
from spacheck.targets.target import TargetSpec

PathLike: TypeAlias = str | os.PathLike[str]
TargetLike: TypeAlias = str | Callable[..., Any] | TargetSpec


def spec_of(target: TargetLike, settings: Mapping[str, Any]) -> TargetSpec:
    if isinstance(target, TargetSpec):
        return target
    if isinstance(target, str):
        check_declarations(settings, target)
        return TargetSpec(target, settings, str(Path.cwd()))
    if not callable(target):
        raise SpacheckError(f"a target is a name or a function, not {type(target).__name__}")
    check_declarations(settings, _name_of(target))
    return TargetSpec(_name_of(target), settings, str(Path.cwd()), function=target)


def _name_of(function: Callable[..., Any]) -> str:
    """`path.py:function` where there is such a thing, so that `replay` can find it again."""
    name: str = getattr(function, "__qualname__", type(function).__name__)
    try:
        file = inspect.getsourcefile(inspect.unwrap(function))
    except TypeError:
        return name
    return f"{os.path.relpath(file)}:{name}" if file and Path(file).is_file() else name


def identity(target: str, directory: str) -> tuple[str, ...]:
    """The same for every way of naming one target."""
    place, colon, function = target.rpartition(":")
    if not colon:
        return (target,)
    if place.endswith(".py") and not target.startswith(PREFIX):
        return str(Path(directory, place).resolve()), function
    return str(Path(directory).resolve()), target


def shown(path: Path) -> str:
    """As the user would type it here."""
    absolute = path.parent.resolve() / path.name
    return min(os.path.relpath(absolute), str(absolute), key=len)


def storable(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those that JSON can hold. A saved market carries its own context and attributes."""
    kept = {}
    for key, value in settings.items():
        try:
            kept[key] = json.loads(json.dumps(value, allow_nan=False))
        except (TypeError, ValueError):
            if key == "range":
                kept[key] = [None if end is None else str(end) for end in value]
            elif key in ("rounding", "supply", "max_quantity", "budget"):
                kept[key] = str(value)
    kept.pop("claims", None)
    return kept
