"""Targets as the library takes them, and as a saved counterexample names them."""

import inspect
import json
import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from spacheck.core.declaration_parser import check_declarations, merge
from spacheck.core.decorator import declarations_of, undecorated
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


def by_name(spec: TargetSpec) -> TargetSpec:
    """A function as `path.py:function`, so that a worker loads it from its source."""
    if spec.function is None:
        return spec
    module = sys.modules.get(getattr(spec.function, "__module__", ""))
    file = getattr(module, "__file__", None)
    for function in (spec.function, undecorated(spec.function)):
        names = [name for name, value in vars(module or object).items() if value is function]
        if names and file and module and module.__name__ != "__main__":
            settings = merge(declarations_of(spec.function), spec.settings)
            folders = tuple(str(Path(folder).resolve()) for folder in sys.path)
            return TargetSpec(f"{shown(Path(file))}:{names[0]}", settings, spec.directory, folders)
    raise SpacheckError(
        f"{spec.name} cannot be loaded again from a file. Define it at the top level of a module "
        "other than the running script, or name it as path.py:function"
    )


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
            elif key == "setup":
                kept |= {key: name} if re.fullmatch(r".+:\w+", name := _name_of(value)) else {}
            elif key in ("rounding", "supply", "max_quantity", "budget"):
                kept[key] = str(value)
    kept.pop("claims", None)
    return kept
