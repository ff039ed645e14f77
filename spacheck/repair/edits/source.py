"""A user's file as text, with its encoding and line ends left as they are."""

import ast
import io
import re
import tokenize
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from spacheck.targets.constants import is_users

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")  # `splitlines` knows more ends than Python.


@cache
def is_editable(file: str) -> bool:
    own = file.startswith(f"{Path(__file__).parents[2]}/") or "site-packages" in file
    return is_users(file) and not own and file.endswith(".py") and Path(file).is_file()


def lines_of(text: str) -> list[str]:
    return _LINE.findall(text)


class Edit(NamedTuple):
    """Offsets are in the characters of a file's text."""

    start: int
    end: int
    text: str

    def applied(self, text: str, offset: int = 0) -> str:
        return text[: self.start - offset] + self.text + text[self.end - offset :]


class Source:
    def __init__(self, path: str, data: bytes) -> None:
        self.path = path
        self.data = data
        self.encoding = tokenize.detect_encoding(io.BytesIO(data).readline)[0]
        self.text = data.decode(self.encoding)
        self.lines = lines_of(self.text)
        self.newline = next(iter(re.findall(r"\r\n|\r|\n", self.text)), "\n")
        self._starts = [0, 0, *accumulate(map(len, self.lines))]

    @cached_property
    def tree(self) -> ast.Module:
        return ast.parse(self.text)

    def offset(self, line: int, column: int = 0) -> int:
        """`column` counts UTF-8 bytes, as syntax trees do."""
        before = self.lines[line - 1].encode()[:column].decode() if column else ""
        return self._starts[line] + len(before)

    def span(self, node: Any) -> tuple[int, int]:
        start = self.offset(node.lineno, node.col_offset)
        return start, self.offset(node.end_lineno, node.end_col_offset)

    def text_of(self, node: Any) -> str:
        return self.text[slice(*self.span(node))]

    def whole_lines(self, node: Any) -> tuple[int, int]:
        return self.offset(first_line(node)), self.offset(node.end_lineno + 1)

    def indent_of(self, node: Any) -> str:
        line: str = self.lines[node.lineno - 1]
        return line[: len(line) - len(line.lstrip())]

    def units(self) -> list["Unit"]:
        found = []
        for node in self.tree.body:
            if isinstance(node, ast.ClassDef) and node.body[0].lineno > node.lineno:
                found += [Unit(self, member, f"class {node.name}:\n") for member in node.body]
            else:
                found.append(Unit(self, node))
        return found


def first_line(node: Any) -> int:
    return int(min(each.lineno for each in (node, *getattr(node, "decorator_list", ()))))


@dataclass(frozen=True, eq=False)
class Unit:
    """A function, a method or another outermost statement: the least that compiles by itself."""

    source: Source
    node: ast.stmt
    heading: str = ""  # Of its class.

    @cached_property
    def span(self) -> tuple[int, int]:
        return self.source.whole_lines(self.node)

    @property
    def lines(self) -> range:
        return range(first_line(self.node), (self.node.end_lineno or 0) + 1)

    def text(self, edit: Edit | None = None) -> str:
        start, end = self.span
        text = self.source.text[start:end]
        return self.heading + (edit.applied(text, start) if edit else text)
