"""The functions of the user's files, as text, as syntax, and as the objects that a call runs."""

import __future__

import ast
import contextlib
import gc
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from importlib.util import decode_source
from itertools import accumulate
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, TypeAlias

from spacheck.core.diagnosis import SourceLine
from spacheck.targets.edited import source_of
from spacheck.targets.statements import Line

Span: TypeAlias = tuple[int, int]  # In the UTF-8 bytes of a file's text, with \n for line ends.
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_FLAGS = __future__.annotations.compiler_flag  # Annotations play no part in a call.


class SourceFile:
    def __init__(self, path: str) -> None:
        """Raises OSError, SyntaxError or ValueError if there is no source to be had."""
        text = decode_source(source_of(path))
        self.path, self.data, self.tree = path, text.encode(), ast.parse(text)
        self.real_path = str(Path(path).resolve())
        self.lines = text.split("\n")
        self._starts = [0, *accumulate(len(line.encode()) + 1 for line in self.lines)]
        self.functions = list(self._functions_in(self.tree, ()))

    def span(self, node: Any) -> Span:
        start = self._starts[node.lineno - 1] + node.col_offset
        return start, self._starts[node.end_lineno - 1] + node.end_col_offset

    def text(self, node: ast.AST) -> str:
        return self.data[slice(*self.span(node))].decode()

    def function_at(self, line: int) -> "Function | None":
        return next((each for each in self.functions if line in each.lines), None)

    def _functions_in(self, node: ast.AST, classes: tuple[str, ...]) -> Iterator["Function"]:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, _DEFINITIONS):
                start = self._starts[child.lineno - 1]
                yield Function(self, child, classes, (start, self.span(child)[1]))
            elif isinstance(child, ast.ClassDef):
                header = f"{self.lines[child.lineno - 1][: child.col_offset]}class {child.name}:\n"
                yield from self._functions_in(child, (*classes, header))
            elif not isinstance(child, ast.expr):
                yield from self._functions_in(child, classes)


@dataclass(eq=False)
class Function:
    """A function or a method, with all that is nested in it."""

    file: SourceFile
    node: ast.FunctionDef | ast.AsyncFunctionDef
    classes: tuple[str, ...]  # Their headers. A method needs them for `super()` and private names.
    span: Span
    live: list[FunctionType] = field(default_factory=list)

    @property
    def lines(self) -> range:
        first = min(each.lineno for each in (self.node, *self.node.decorator_list))
        return range(first, (self.node.end_lineno or first) + 1)

    def source(self, *changes: tuple[Span, str]) -> str:
        """Enough to compile it alone. The changes come in order, and do not overlap."""
        data, parts, position = self.file.data, list(self.classes), self.span[0]
        for (start, end), text in changes:
            parts += [data[position:start].decode(), text]
            position = end
        text = "".join([*parts, data[position : self.span[1]].decode()])
        return f"if True:\n{text}" if text[0].isspace() else text

    @contextlib.contextmanager
    def replaced_by(self, source: str | ast.Module) -> Iterator[bool]:
        """In memory only. Gives False if the source cannot take its place."""
        codes: dict[str, CodeType | None] = {}
        with contextlib.suppress(SyntaxError, ValueError, RecursionError):
            for code in _nested(compile(source, "<edited>", "exec", _FLAGS, dont_inherit=True)):
                codes[code.co_qualname] = None if code.co_qualname in codes else code
        before = []
        for function in self.live:
            old = function.__code__
            if (new := codes.get(old.co_qualname)) and new.co_freevars == old.co_freevars:
                before.append((function, old))
                function.__code__ = new
        try:
            yield bool(before)
        finally:
            for function, old in before:
                function.__code__ = old


class Sources:
    """The files that have been asked for, each read once."""

    def __init__(self) -> None:
        self._files: dict[str, SourceFile | None] = {}

    def file(self, path: str) -> SourceFile | None:
        if path not in self._files:
            self._files[path] = None
            with contextlib.suppress(OSError, SyntaxError, ValueError):
                self._files[path] = SourceFile(path)
        return self._files[path]

    def shown(self, line: Line) -> SourceLine | None:
        path, number = line
        if not ((file := self.file(path)) and 0 < number <= len(file.lines)):
            return None
        return SourceLine(file.real_path, number, file.lines[number - 1].strip())

    def functions_of(self, lines: Iterable[Line]) -> list[Function]:
        found = (file.function_at(n) for path, n in sorted(lines) if (file := self.file(path)))
        return list(dict.fromkeys(filter(None, found)))

    def find_live(self) -> None:
        """Whatever holds a function, be it a table or a decorator, holds one of these objects."""
        for each in gc.get_objects():
            if type(each) is FunctionType and (file := self._files.get(each.__code__.co_filename)):
                function = file.function_at(each.__code__.co_firstlineno)
                if function:
                    function.live.append(each)


def _nested(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested(constant)
