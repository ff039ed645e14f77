"""The places in a function that an edit can change, and the names that each can see."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from spacheck.repair.edits.source import Unit

DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
FUNCTIONS = (*DEFINITIONS, ast.Lambda)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
LOOPS = (ast.For, ast.While)
# Text, types and a user's own assertions and errors are not where an auction goes wrong. To edit
# the last two would only silence them.
_LEFT_ALONE = (ast.JoinedStr, ast.Assert, ast.Raise, ast.pattern, ast.Import, ast.ImportFrom)
_HEADINGS = ("annotation", "returns", "decorator_list", "type_params", "type")


@dataclass(frozen=True, eq=False)
class Site:
    unit: Unit
    node: Any
    around: tuple[Any, ...]  # The nodes that hold it, innermost first.

    @property
    def parent(self) -> Any:
        return self.around[0]

    @property
    def is_statement(self) -> bool:
        return isinstance(self.node, ast.stmt)

    @cached_property
    def statement(self) -> Any:
        return next(each for each in (self.node, *self.around) if isinstance(each, ast.stmt))

    @cached_property
    def function(self) -> Any:
        """The outermost."""
        return [each for each in self.around if isinstance(each, FUNCTIONS)][-1]

    @cached_property
    def opens_a_scope(self) -> bool:
        """Whether variables may be there that were not at the site before it."""
        holders = (*COMPREHENSIONS, ast.comprehension, ast.Lambda, ast.Return)
        return self.is_statement or isinstance(self.parent, holders)

    @property
    def is_test(self) -> bool:
        parent = self.parent
        return getattr(parent, "test", None) is self.node or self.node in getattr(parent, "ifs", ())

    @property
    def is_index(self) -> bool:
        parent = self.parent
        return isinstance(parent, ast.Slice) or getattr(parent, "slice", None) is self.node

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables that may have a value here, innermost first."""
        found: list[str] = []
        any_line = False
        for inner, holder in zip((self.node, *self.around), self.around):
            any_line |= isinstance(holder, LOOPS)
            if isinstance(holder, COMPREHENSIONS):
                loops = holder.generators
                count = len(loops)
                if inner in loops:
                    in_source = inner.iter is self.node or inner.iter in self.around
                    count = loops.index(inner) + (not in_source)
                found += [name for loop in loops[:count] for name, _ in _bound(loop.target)]
            elif isinstance(holder, FUNCTIONS):
                bound = (each for child in ast.iter_child_nodes(holder) for each in _bound(child))
                found += parameters(holder)
                found += [name for name, line in bound if any_line or line < self.statement.lineno]
                any_line |= isinstance(holder, DEFINITIONS)  # It is called later.
        return tuple(dict.fromkeys(found))


def parameters(function: Any) -> list[str]:
    given = function.args
    return [each.arg for each in (*given.posonlyargs, *given.args, *given.kwonlyargs)]


def _bound(node: ast.AST) -> Iterator[tuple[str, int]]:
    if isinstance(node, DEFINITIONS):
        yield node.name, node.lineno
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id, node.lineno
    elif not isinstance(node, (*COMPREHENSIONS, ast.Lambda)):
        for child in ast.iter_child_nodes(node):
            yield from _bound(child)


def names_read(node: ast.AST) -> set[str]:
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Load)}


def names_bound(node: ast.AST) -> set[str]:
    found = set()
    for each in ast.walk(node):
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
            found.add(each.id)
        elif isinstance(each, ast.arg):
            found.add(each.arg)
        elif isinstance(each, DEFINITIONS) and each is not node:
            found.add(each.name)
    return found


def unused_in(node: ast.AST) -> set[str]:
    """A value that is worked out and never used is often what a slip has left out."""
    return names_bound(node) - names_read(node) - {"_", "self", "cls"}


def sites_of(unit: Unit) -> Iterator[Site]:
    def walk(node: Any, around: tuple[Any, ...], inside: bool) -> Iterator[Site]:
        is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if is_text or isinstance(node, _LEFT_ALONE):
            return
        is_part = isinstance(node, ast.Starred | ast.Slice) or _is_called(node, around)
        if inside and isinstance(node, ast.expr | ast.stmt) and not is_part:
            yield Site(unit, node, around)
        for field, value in ast.iter_fields(node):
            is_function = isinstance(node, FUNCTIONS)
            if field not in _HEADINGS and (field == "body" or not is_function):
                for child in value if isinstance(value, list) else [value]:
                    if isinstance(child, ast.AST):
                        yield from walk(child, (node, *around), inside or is_function)

    return walk(unit.node, (), False)


def _is_called(node: ast.AST, around: tuple[Any, ...]) -> bool:
    return bool(around) and getattr(around[0], "func", None) is node
