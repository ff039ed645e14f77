"""The statements of the code that a target can reach.

They come from its source, as the lines that a tracer reports differ between Python versions.
"""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from types import CodeType
from typing import TypeAlias

from spacheck.targets.edited import source_of

Line: TypeAlias = tuple[str, int]  # A file, and the first line of a statement in it.

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
# With these, code may run where no tracer sees it: compiled, or in another thread or process.
_UNTRACEABLE = {"threading", "concurrent", "multiprocessing", "joblib", "dask", "ray", "numba"}


@dataclass
class Statements:
    # For each function, the statement that each of its lines belongs to.
    of_code: dict[tuple[str, int, str], dict[int, Line]] = field(default_factory=dict)
    # For each statement, those that can run next: the start of each branch, and the one below.
    successors: dict[Line, list[Line]] = field(default_factory=dict)
    traceable: bool = True


def key_of(code: CodeType) -> tuple[str, int, str]:
    return code.co_filename, code.co_firstlineno, code.co_name


def statements_of(codes: Sequence[CodeType]) -> Statements:
    found = Statements()
    by_key = {key_of(code): code for code in codes}
    for file in dict.fromkeys(code.co_filename for code in codes):
        try:
            tree = ast.parse(source_of(file))
        except (OSError, SyntaxError, ValueError):
            continue  # As in a notebook.
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or "", *(each.name for each in node.names)]
                found.traceable &= _UNTRACEABLE.isdisjoint(n.partition(".")[0] for n in names)
            elif isinstance(node, _FUNCTIONS):
                first = min(each.lineno for each in (node, *node.decorator_list))
                if code := by_key.get((file, first, node.name)):
                    _add_function(found, code, node.body)
    return found


def _add_function(found: Statements, code: CodeType, body: list[ast.stmt]) -> None:
    file, compiled = code.co_filename, {line for _, _, line in code.co_lines()}
    owners = found.of_code[key_of(code)] = {}

    def add(block: list[ast.stmt]) -> list[Line]:
        """Gives the statement that the block starts with, if any."""
        following: list[Line] = []
        for node in reversed(block):
            branches = [start for inner in _blocks(node) for start in add(inner)]
            lines = [line for line in _own_lines(node) if line in compiled]
            if lines and not _may_leave_no_trace(node):
                statement = file, node.lineno
                owners.update(dict.fromkeys(lines, statement))
                found.successors[statement] = branches + following
                following = [statement]
            elif branches:
                following = branches
        return following

    add(body)


def _blocks(node: ast.stmt) -> Iterator[list[ast.stmt]]:
    if not isinstance(node, (*_FUNCTIONS, ast.ClassDef)):  # Their bodies are other code.
        yield getattr(node, "body", [])
        for part in (*getattr(node, "handlers", ()), *getattr(node, "cases", ())):
            yield part.body
        yield getattr(node, "orelse", [])
        yield getattr(node, "finalbody", [])


def _own_lines(node: ast.stmt) -> range:
    inner = next((block[0].lineno for block in _blocks(node) if block), None)
    last = (node.end_lineno or node.lineno) if inner is None else max(node.lineno, inner - 1)
    return range(node.lineno, last + 1)


def _may_leave_no_trace(node: ast.stmt) -> bool:
    constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    bare = isinstance(node, ast.AnnAssign) and node.value is None
    return constant or bare or isinstance(node, ast.Try | ast.Pass | ast.Global | ast.Nonlocal)
