"""The numbers written in a target's code. A rule tends to change at one of them."""

import dataclasses
import dis
import functools
import itertools
import sys
import sysconfig
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from spacheck.core.numbers import Number, simplest

_MAX_OBJECTS = 2000
_MAX_CONSTANTS = 40
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_PACKAGE = Path(__file__).parents[1]
_LITERALS = ("LOAD_CONST", "RETURN_CONST", "LOAD_SMALL_INT")
# Code of their own in only some versions of Python.
_INLINED = ("<listcomp>", "<setcomp>", "<dictcomp>", "__annotate__")
_PYTHONS_OWN = ("__firstlineno__", "__annotate__", "__annotate_func__", "__annotations__")


def constants_in(function: Callable[..., Any]) -> tuple[Number, ...]:
    """Nearest to the function first: its defaults and literals, then those of what it uses."""
    found: dict[Number, None] = {}
    queue: list[Any] = [function]
    seen: set[int] = set()
    for value in queue:
        if id(value) in seen or len(seen) > _MAX_OBJECTS:
            continue
        seen.add(id(value))
        if type(value) in (int, float, Fraction, Decimal):
            if value == value and 1e-6 <= abs(value) <= 1e18:
                found[simplest(abs(value) if type(value) is int else abs(float(value)))] = None
        else:
            queue += _parts(value, anywhere=value is function)
    return tuple(found)[:_MAX_CONSTANTS]


def is_users(filename: str | None) -> bool:
    """Decided alike whether spacheck is installed or checked out, so that searches are too."""
    if filename and filename.startswith(f"{_PACKAGE}/"):
        return "/mechanisms/" in filename.removeprefix(str(_PACKAGE))
    return bool(filename and not filename.startswith(_LIBRARIES))


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


@functools.lru_cache(maxsize=4096)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    """In the order of the source, and without what only some versions of Python add."""
    found, instructions = [], list(dis.get_instructions(code))
    if code.co_name == "__annotate__":  # It starts by checking its argument.
        del instructions[: [i.opname for i in instructions].index("RAISE_VARARGS")]
    for instruction, following in itertools.pairwise([*instructions, instructions[-1]]):
        inner = instruction.argval.co_name if type(instruction.argval) is CodeType else None
        if inner in _INLINED:
            found += _instructions(instruction.argval)
        elif not (following.opname == "STORE_NAME" and following.argval in _PYTHONS_OWN):
            found.append(instruction)
    return sorted(found, key=_place)


def _place(instruction: dis.Instruction) -> tuple[int, int]:
    at = instruction.positions or dis.Positions()
    return at.end_lineno or 0, at.end_col_offset or 0


def _names_in_order(code: CodeType) -> Iterator[str]:
    for instruction in _instructions(code):
        if type(instruction.argval) is CodeType:
            yield from _names_in_order(instruction.argval)
        elif instruction.opcode in dis.hasname:
            yield instruction.argval


def closure_values(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # Not assigned yet.
            continue


def _parts(value: Any, *, anywhere: bool) -> list[Any]:
    kind = type(value)
    if kind is FunctionType:
        return _function_parts(value) if anywhere or is_users(value.__code__.co_filename) else []
    if kind is CodeType:
        literals = [i.argval for i in _instructions(value) if i.opname in _LITERALS]
        # Python 3.14 makes one literal of `1:3`.
        ends = ([x.start, x.stop, x.step] if type(x) is slice else [x] for x in literals)
        return list(itertools.chain(*ends))
    if kind is MethodType:
        return [value.__func__, value.__self__]
    if kind is functools.partial:
        return [*value.args, *value.keywords.values(), value.func]
    if kind in (tuple, list, dict):
        return list(value.values() if kind is dict else value)[:50]
    if isinstance(value, type):
        return [item for item in _members(value) if type(item) in (FunctionType, int, float)]
    module = sys.modules.get(kind.__module__)
    holds_settings = kind is SimpleNamespace or is_users(getattr(module, "__file__", None))
    if dataclasses.is_dataclass(value) or holds_settings or anywhere:
        return [*_members(value), kind]
    return []


def _members(owner: Any) -> list[Any]:
    members = getattr(owner, "__dict__", {})
    return [item for name, item in members.items() if name not in _PYTHONS_OWN]


def _function_parts(function: FunctionType) -> list[Any]:
    parts = [function.__defaults__, function.__kwdefaults__, function.__code__]
    if function.__code__.co_qualname.startswith("__create_fn__"):
        return parts[:2]  # Each version of Python writes a dataclass's methods in its own way.
    parts += closure_values(function)
    names = list(dict.fromkeys(_names_in_order(function.__code__)))
    for value in [function.__globals__.get(name) for name in names]:
        if not isinstance(value, ModuleType):
            parts.append(value)
        elif is_users(vars(value).get("__file__")):
            parts += [vars(value).get(name) for name in names]
    return parts
