"""Watches a target's own code run: which of its expressions are reached, and what they hold."""

import ast
import builtins
import contextlib
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from spacheck.repair.edits.shapes import Seen, kind_of
from spacheck.repair.edits.sites import Site
from spacheck.repair.edits.source import Unit
from spacheck.repair.edits.swapping import Swapper

_LOOKS_IN_A_RUN = 3
_UNCHANGING = ("int", "real", "bool", "str", "function", "NoneType")


def lines_run(work: Callable[[], object], keep: Callable[[str], bool]) -> set[tuple[Any, int]]:
    """Each code object that ran, with each of its lines that did."""
    lines = set()

    def trace(frame: FrameType, event: str, _: Any) -> Any:
        if event == "call" and not keep(frame.f_code.co_filename):
            return None
        lines.add((frame.f_code, frame.f_lineno))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return lines


class Recording:
    def __init__(self, swapper: Swapper, sites: list[Site]) -> None:
        self.values: dict[ast.AST, Seen] = defaultdict(Seen)
        self.variables: dict[Unit, dict[str, Seen]] = defaultdict(lambda: defaultdict(Seen))
        self.lasting: set[tuple[Unit, str]] = set()  # Variables whose object outlives a call.
        self.raising: set[ast.AST] = set()  # Expressions that a crash was in the middle of.
        self.has_crashed = False
        self._swapper = swapper
        self._sites = sites
        self._objects: dict[tuple[Unit, str], tuple[int, Any]] = {}
        self._begun: Counter[int] = Counter()
        self._ended: Counter[int] = Counter()
        self._runs = 0

    @contextlib.contextmanager
    def switched_on(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            for name, hook in (("_spacheck_begin", self._begin), ("_spacheck_end", self._end)):
                setattr(builtins, name, hook)
                stack.callback(delattr, builtins, name)
            for unit in dict.fromkeys(site.unit for site in self._sites):
                stack.enter_context(self._swapper.swapped(unit, self._instrumented(unit)))
            yield

    def watch(self, call: Callable[[], bool]) -> set[ast.AST]:
        """The nodes that one call of the target reaches. `call` says whether it crashed."""
        self._runs += 1
        self._begun.clear()
        self._ended.clear()
        if call():
            self.has_crashed = True
            unfinished = (self._sites[number] for number in self._begun - self._ended)
            self.raising |= {site.node for site in unfinished if not site.is_statement}
        return {self._sites[number].node for number in self._begun}

    def _begin(self, number: int) -> int:
        self._begun[number] += 1
        site = self._sites[number]
        if self._begun[number] <= _LOOKS_IN_A_RUN and site.opens_a_scope:
            for name, value in sys._getframe(1).f_locals.items():
                self.variables[site.unit][name].add(value)
                run, earlier = self._objects.setdefault((site.unit, name), (self._runs, value))
                if run != self._runs and earlier is value and kind_of(value) not in _UNCHANGING:
                    self.lasting.add((site.unit, name))
        return number

    def _end(self, number: int, value: Any) -> Any:
        self._ended[number] += 1
        if self._ended[number] <= _LOOKS_IN_A_RUN:
            self.values[self._sites[number].node].add(value)
        return value

    def _instrumented(self, unit: Unit) -> ast.Module:
        tree = ast.parse(unit.text())
        twin = tree.body[0].body[0] if unit.heading else tree.body[0]  # type: ignore[attr-defined]
        numbers = {site.node: n for n, site in enumerate(self._sites) if site.unit is unit}
        pairs = zip(ast.walk(twin), ast.walk(unit.node))
        _Instrumenter({new: numbers[old] for new, old in pairs if old in numbers}).visit(tree)
        return ast.fix_missing_locations(tree)


class _Instrumenter(ast.NodeTransformer):
    def __init__(self, numbers: dict[ast.AST, int]) -> None:
        self._numbers = numbers

    def visit(self, node: Any) -> Any:
        self.generic_visit(node)
        if node not in self._numbers or isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            return node
        begin = _call("_spacheck_begin", ast.Constant(self._numbers[node]))
        if isinstance(node, ast.stmt):
            return [ast.Expr(begin), node]
        return _call("_spacheck_end", begin, node)


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])
