"""Puts edited code into the functions of a loaded target, and takes it out again.

That costs the compiling of one function, where importing the target afresh could cost seconds. It
misses whatever the function did during the import, so the chosen edit is checked from its source.
"""

import __future__

import contextlib
import functools
import gc
from collections import Counter
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType
from typing import Any

from spacheck.repair.edits.source import Unit


class Swapper:
    def __init__(self, units: Iterable[Unit]) -> None:
        live = gc.get_objects()
        functions = [each for each in live if type(each) is FunctionType]
        self._functions = {unit: list(_made_by(unit, functions)) for unit in units}
        files = {unit.source.path for unit in self._functions}
        self._caches = [
            each
            for each in live
            if type(each) is functools._lru_cache_wrapper
            and type(inner := getattr(each, "__wrapped__", None)) is FunctionType
            and inner.__code__.co_filename in files
        ]

    @property
    def units(self) -> list[Unit]:
        return [unit for unit, functions in self._functions.items() if functions]

    def globals_of(self, unit: Unit) -> dict[str, Any]:
        return self._functions[unit][0][0].__globals__

    @contextlib.contextmanager
    def swapped(self, unit: Unit, text_or_tree: Any) -> Iterator[None]:
        """Raises SyntaxError or ValueError if the new code cannot stand in for the old."""
        functions = self._functions[unit]
        before = [function.__code__ for function, _ in functions]
        flags = before[0].co_flags & __future__.annotations.compiler_flag
        codes = _by_name(compile(text_or_tree, unit.source.path, "exec", flags, dont_inherit=True))
        try:
            for function, name in functions:
                code = codes.get(name, function.__code__)
                if code.co_freevars == function.__code__.co_freevars:
                    function.__code__ = code
                elif "<locals>" not in code.co_qualname:
                    raise ValueError("it needs another closure")
            self._forget()
            yield
        finally:
            for (function, _), code in zip(functions, before):
                function.__code__ = code
            self._forget()

    def _forget(self) -> None:
        for cache in self._caches:
            cache.cache_clear()


def nested(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if type(constant) is CodeType:
            yield constant
            yield from nested(constant)


def _by_name(module: CodeType) -> dict[tuple[str, int], CodeType]:
    """Lambdas share a name, and so are numbered."""
    counts: Counter[str] = Counter()
    codes = {}
    for code in nested(module):
        counts[code.co_qualname] += 1
        codes[code.co_qualname, counts[code.co_qualname]] = code
    return codes


def _made_by(
    unit: Unit, functions: list[FunctionType]
) -> Iterator[tuple[FunctionType, tuple[str, int]]]:
    codes = _by_name(compile(unit.text(), unit.source.path, "exec", dont_inherit=True))
    shift = unit.lines[0] - 1 - bool(unit.heading)
    names = {(c.co_qualname, c.co_firstlineno + shift): name for name, c in codes.items()}
    for function in functions:
        code = function.__code__
        name = code.co_filename == unit.source.path and (code.co_qualname, code.co_firstlineno)
        if name in names:
            yield function, names[name]
