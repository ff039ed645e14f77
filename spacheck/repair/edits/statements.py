"""Slips of whole statements: one that is missing, needless, unguarded or in the wrong place."""

import ast
import builtins
from collections.abc import Iterable, Iterator
from typing import Any

from spacheck.repair.edits.conditions import conditions
from spacheck.repair.edits.expressions import changed, with_other_operators
from spacheck.repair.edits.shapes import Seen
from spacheck.repair.edits.sites import (
    DEFINITIONS,
    LOOPS,
    Site,
    names_bound,
    names_read,
    parameters,
)
from spacheck.repair.edits.source import Edit, lines_of
from spacheck.repair.edits.terms import Scope, words_in, written

_SIMPLE = (ast.Expr, ast.Assign, ast.AugAssign, ast.Delete, ast.Break, ast.Continue)


class Statement:
    def __init__(self, site: Site, scope: Scope) -> None:
        self._site, self._scope = site, scope
        self._node, self._source = site.node, site.unit.source
        self._indent = self._source.indent_of(site.node)
        self._block: list[Any] = next(
            block
            for _, block in ast.iter_fields(site.parent)
            if isinstance(block, list) and site.node in block
        )
        outer = self._source.indent_of(site.parent)
        self._step = self._indent[len(outer) :] or "    "
        self._start, self._end = self._source.whole_lines(site.node)
        self._in_a_loop = any(isinstance(each, LOOPS) for each in site.around)

    def families(self) -> Iterator[tuple[float, Iterable[Edit]]]:
        node, source = self._node, self._source
        if isinstance(node, _SIMPLE):
            yield 0.5, (Edit(*source.span(node), text) for text in self._reworded())
        line = source.lines[node.lineno - 1]
        if node.col_offset != len(self._indent) or line.lstrip().startswith("elif"):
            return  # It shares its line.
        if isinstance(node, ast.Pass):  # A branch that was never written.
            yield -2, (Edit(*source.span(node), text) for text in self._missing())
            return
        yield 2, self._moved()
        yield 3, (self._before(text) for text in self._missing())
        if node is self._block[-1] and not isinstance(node, ast.Return | ast.Break | ast.Continue):
            yield 3, (self._after(text) for text in self._missing())
        if isinstance(node, _SIMPLE):
            yield 2, [self._removed()]
            yield 3, (self._guarded(each) for each in conditions(self._scope, node))
        if self._in_a_loop and node is self._block[0]:
            yield from ((4, self._skips(word)) for word in ("continue", "break"))
        if node is self._first_of_function() and self._scope.stock.recording.has_crashed:
            yield 4, self._early_returns()

    def _skips(self, word: str) -> Iterator[Edit]:
        for condition in conditions(self._scope, self._site.parent):
            yield self._before(f"if {condition}:", self._step + word)

    def _first_of_function(self) -> ast.stmt | None:
        function = self._site.function
        if not isinstance(function, DEFINITIONS):
            return None
        return function.body[bool(ast.get_docstring(function))]

    def _reworded(self) -> Iterator[str]:
        match node := self._node:
            case ast.Break():
                yield "continue"
            case ast.Continue():
                yield "break"
            case ast.AugAssign(target=target, value=value):
                yield from map(ast.unparse, with_other_operators(node))
                yield f"{written(target)} = {ast.unparse(value)}"
            case ast.Assign(targets=[ast.Name() | ast.Subscript() | ast.Attribute() as target]):
                for operator in ("+", "-", "*", "|"):
                    yield f"{written(target)} {operator}= {ast.unparse(node.value)}"
            case ast.Assign(targets=[*several]) if len(several) == 1 and hasattr(
                several[0], "elts"
            ):
                target = changed(several[0], elts=several[0].elts[::-1])
                yield ast.unparse(changed(node, targets=[target]))

    def _lines(self, *lines: str) -> str:
        return "".join(self._indent + line + self._source.newline for line in lines)

    def _before(self, *lines: str) -> Edit:
        return Edit(self._start, self._start, self._lines(*lines))

    def _after(self, line: str) -> Edit:
        text = self._text(self._node) + self._lines(line)
        return Edit(self._start, self._end, text)

    def _removed(self) -> Edit:
        return Edit(self._start, self._end, self._lines("pass") * (len(self._block) == 1))

    def _guarded(self, condition: str) -> Edit:
        body = self._text(self._node, self._indent + self._step)
        return Edit(self._start, self._end, self._lines(f"if {condition}:") + body)

    def _text(self, node: ast.stmt, indent: str | None = None) -> str:
        """Its lines, each with its end, and perhaps at another depth."""
        start, end = self._source.whole_lines(node)
        text, old = self._source.text[start:end], self._source.indent_of(node)
        text += self._source.newline * (not text.endswith(("\n", "\r")))
        if indent is None:
            return text
        lines = lines_of(text)
        return "".join(indent + line.removeprefix(old) if line.strip() else line for line in lines)

    def _moved(self) -> Iterator[Edit]:
        """Out of the block that it ends, into the one above it, or above its neighbour."""
        node, place, source = self._node, self._block.index(self._node), self._source
        if node is self._block[-1] and place and self._site.parent is not self._site.function:
            outer = source.indent_of(self._site.parent)
            yield Edit(self._start, self._end, self._text(node, outer))
        if place:
            above = self._block[place - 1]
            if isinstance(above, (*LOOPS, ast.If)):
                inner = source.indent_of((above.orelse or above.body)[-1])
                yield Edit(self._start, self._end, self._text(node, inner))
            start, end = source.whole_lines(above)
            between = source.text[end : self._start]
            yield Edit(start, self._end, self._text(node) + between + self._text(above))

    def _early_returns(self) -> Iterator[Edit]:
        """For a market too small for the code that follows."""
        for offers in parameters(self._site.function)[:2]:
            for size in (2, 3, 1):
                prices = ["0", *(t.text for t in self._scope.variables if t.seen.is_number)]
                for price in prices:
                    outcome = f"[1] * len({offers}), [{price}] * len({offers})"
                    yield self._before(
                        f"if len({offers}) < {size}:", f"{self._step}return {outcome}"
                    )

    def _missing(self) -> Iterator[str]:
        scope = self._scope
        lasting = {name for unit, name in scope.stock.recording.lasting if unit is scope.unit}
        ranked = [*self._borrowed(), *self._definitions(), *_updates(scope)]
        ranked += [(0.0, word) for word in ("break", "continue") if self._in_a_loop]
        # To change what outlives a call would spoil the trials of other edits.
        yield from (text for _, text in sorted(ranked) if words_in(text)[0] not in lasting)

    def _borrowed(self) -> Iterator[tuple[float, str]]:
        scope = self._scope
        known = (
            {term.text for term in scope.variables} | scope.globals.keys() | vars(builtins).keys()
        )
        for other in scope.stock.sites:
            node = other.node
            is_step = isinstance(node, ast.Expr | ast.Assign | ast.AugAssign | ast.Delete)
            if is_step and known >= names_read(node) - names_bound(node):
                targets = {
                    n.id for t in getattr(node, "targets", ()) for n in [t] if type(n) is ast.Name
                }
                if targets <= scope.read:
                    yield 0.5 if targets & self._undefined() else 1.8, ast.unparse(node)

    def _undefined(self) -> set[str]:
        scope = self._scope
        unbound = scope.read - scope.globals.keys() - vars(builtins).keys() - set(self._site.names)
        raising = (node for node in scope.stock.recording.raising if isinstance(node, ast.Name))
        return unbound & {node.id for node in raising}

    def _definitions(self) -> Iterator[tuple[float, str]]:
        for name in self._undefined():
            yield from ((0.5, f"{name} = {empty}") for empty in ("0", "[]", "{}", "set()"))
            yield from ((term.cost - 1, f"{name} = {term.text}") for term in self._scope.terms)


def _updates(scope: Scope) -> Iterator[tuple[float, str]]:
    """Ways to keep a running total, a list of winners or a table of prices up to date."""
    places = [t for t in scope.terms if t.text[-1] != ")" and t.text[0].isalpha()][:25]
    for cost, place, seen in places:
        if seen.is_number or seen.has("bool"):
            for extra, value, _ in scope.like(seen)[:25]:
                for operator in ("+=", "-=", "="):
                    yield cost + extra + 0.5, f"{place} {operator} {value}"
        if seen.has("list"):
            for call in ("sort()", "sort(reverse=True)", "reverse()", "pop()", "pop(0)"):
                yield cost + 1.2, f"{place}.{call}"
        for kind, methods in (("list", ("append", "remove")), ("set", ("add", "discard"))):
            for extra, value, _ in scope.like(seen.members())[:12] if seen.has(kind) else ():
                yield from (
                    (cost + extra - 0.3 + n / 2, f"{place}.{m}({value})")
                    for n, m in enumerate(methods)
                )
        if seen.has("list", "dict"):
            for extra, key, _ in [t for t in scope.variables if t.seen.distance(Seen([0])) < 1]:
                yield cost + extra + 0.5 * seen.has("list"), f"del {place}[{key}]"
                for more, value, _ in scope.like(seen.entries())[:12]:
                    yield cost + extra + more - 0.8, f"{place}[{key}] = {value}"
