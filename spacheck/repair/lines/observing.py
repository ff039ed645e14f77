"""Watches calls of the target: which of the user's lines run, and what types their values have."""

import ast
import builtins
import contextlib
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from types import FrameType
from typing import Any

from spacheck.core.numbers import Number
from spacheck.repair.edits.source import Unit, is_editable
from spacheck.repair.edits.swapping import Swapper
from spacheck.targets.statements import Line

NUMBERS = frozenset({"int", "real"})
_USUAL = {int: "int", float: "real", list: "list", tuple: "list", range: "list"}
_RECORDER = "__spacheck_saw__"


def _sort_of(kind: type) -> str:
    if kind in _USUAL:
        return _USUAL[kind]
    if kind.__name__ in ("bool", "bool_"):
        return "bool"
    if issubclass(kind, Real) or kind.__name__ == "Decimal":
        return "int" if issubclass(kind, Integral) else "real"
    return "list" if kind.__name__ == "ndarray" else kind.__name__


def sorts_of(value: Any) -> set[str]:
    """Its type, as far as that says what else could stand in its place."""
    sort = _sort_of(type(value))
    if type(value) in (list, tuple) and value and _sort_of(type(value[0])) in NUMBERS:
        return {sort, "numbers"}
    return {sort}


@dataclass
class Trace:
    # Odd while the target is being called. A rule or a reference is no suspect.
    pulse: Sequence[int]
    lines: set[Line] = field(default_factory=set)
    # By the line at which a function starts: the types of its variables.
    variables: dict[Line, dict[str, set[str]]] = field(default_factory=dict)

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        before = sys.gettrace()
        sys.settrace(self._enter)
        try:
            yield
        finally:
            sys.settrace(before)

    def variables_of(self, unit: Unit) -> dict[str, set[str]]:
        """With those of the functions and comprehensions within it."""
        variables: dict[str, set[str]] = defaultdict(set)
        for (file, start), known in self.variables.items():
            for name in known if file == unit.source.path and start in unit.lines else ():
                variables[name] |= known[name]
        return variables

    def _enter(self, frame: FrameType, event: str, _: object) -> Any:
        return self._step if self.pulse[0] % 2 and is_editable(frame.f_code.co_filename) else None

    def _step(self, frame: FrameType, event: str, _: object) -> Any:
        code = frame.f_code
        if event == "line":
            self.lines.add((code.co_filename, frame.f_lineno))
        elif event == "return":
            known = self.variables.setdefault((code.co_filename, code.co_firstlineno), {})
            for name, value in frame.f_locals.items():
                if name not in known:
                    known[name] = sorts_of(value)
        return self._step


def working_parts(node: ast.AST) -> Iterator[ast.AST]:
    """Its children, but for those that compute nothing in a call, or that are mere text."""
    for name, value in ast.iter_fields(node):
        is_header = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and name != "body"
        if not (is_header or name in ("annotation", "pattern") or isinstance(node, ast.JoinedStr)):
            children = value if isinstance(value, list) else [value]
            yield from (child for child in children if isinstance(child, ast.AST))


def _values_in(node: ast.AST) -> Iterator[ast.expr]:
    for child in working_parts(node):
        is_read = isinstance(getattr(child, "ctx", ast.Load()), ast.Load)
        is_whole = not isinstance(child, ast.Starred | ast.Slice | ast.Tuple)
        if isinstance(child, ast.expr) and is_read and is_whole:
            yield child
        yield from _values_in(child)


@dataclass
class Recording:
    sorts: dict[ast.AST, set[str]] = field(default_factory=lambda: defaultdict(set))
    values: dict[ast.AST, Any] = field(default_factory=dict)  # The last that each one had.
    sought: Sequence[Number] = ()
    holders: dict[ast.expr, Unit] = field(default_factory=dict)  # Of those, earliest first.
    evaluated: set[ast.AST] = field(default_factory=set)  # In the counterexample.


@contextlib.contextmanager
def recording(swapper: Swapper) -> Iterator[Recording]:
    """Meanwhile, each expression that is evaluated is recorded. For a process of our own."""
    seen, nodes = Recording(), list[tuple[ast.expr, Unit]]()

    def saw(number: int, value: Any) -> Any:
        (node, unit), sorts = nodes[number], sorts_of(value)
        seen.sorts[node] |= sorts
        seen.values[node] = value
        if any(sorts == sorts_of(amount) and value == amount for amount in seen.sought):
            seen.holders[node] = unit
        return value

    setattr(builtins, _RECORDER, saw)
    with contextlib.ExitStack() as stack:
        for unit in swapper.units:
            copy = ast.parse(unit.text())
            inner = next(each for each in ast.walk(copy) if type(each) is type(unit.node))
            numbers = {node: len(nodes) + k for k, node in enumerate(_values_in(inner))}
            nodes += ((node, unit) for node in _values_in(unit.node))
            recorded = ast.fix_missing_locations(_Recorded(numbers).visit(copy))
            stack.enter_context(swapper.swapped(unit, recorded))
        yield seen


class _Recorded(ast.NodeTransformer):
    def __init__(self, numbers: dict[ast.expr, int]) -> None:
        self._numbers = numbers

    def visit(self, node: Any) -> Any:
        self.generic_visit(node)
        if node not in self._numbers:
            return node
        arguments = [ast.Constant(self._numbers[node]), node]
        return ast.Call(ast.Name(_RECORDER, ast.Load()), arguments, [])
