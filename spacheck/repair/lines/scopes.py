"""What an edit has to hand at each place in a function."""

import ast
import contextlib
import inspect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from spacheck.repair.edits.source import Unit
from spacheck.repair.lines.observing import NUMBERS, Recording, sorts_of, working_parts

_TABLES = frozenset({"list", "dict"})


class Site(NamedTuple):
    node: ast.AST
    parent: ast.AST
    names: tuple[str, ...]  # The variables in scope.


class Scope:
    def __init__(
        self, unit: Unit, seen: Recording, variables: Mapping[str, set[str]], crashed: bool
    ) -> None:
        self.unit, self.text = unit, unit.source.text_of
        self._seen, self.crashed = seen, crashed
        self.sites = list(_sites(unit.node, ()))
        self.variables = defaultdict(set, {name: set(each) for name, each in variables.items()})
        read = set()
        for node, _, _ in self.sites:
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
                self.variables[node.id] |= self.sorts(node)
                read.add(node.id)
        names = {name for site in self.sites for name in site.names}
        self.unread = {name for name in names - read if not name.startswith("_")} - {"self"}

    def sorts(self, node: ast.AST) -> set[str]:
        return self._seen.sorts.get(node, set())

    def is_number(self, node: ast.AST) -> bool:
        return bool(self.sorts(node) & NUMBERS)

    def named(self, site: Site, sorts: frozenset[str] | set[str]) -> list[str]:
        return [name for name in site.names if self.variables[name] & sorts]

    def amounts(self, site: Site) -> list[str]:
        """The numbers within reach: variables, attributes, and the entries of lists."""
        members = [(text, sorts) for text, sorts in self._members if _root(text) in site.names]
        rows = self.named(site, {"numbers"}) + [t for t, sorts in members if "numbers" in sorts]
        entries = [f"{row}[{i}]" for row in rows for i in self.named(site, {"int"})]
        return self.named(site, NUMBERS) + [t for t, sorts in members if sorts & NUMBERS] + entries

    @cached_property
    def _members(self) -> list[tuple[str, set[str]]]:
        """Of each object that it reads an attribute of: they may hold what it forgot."""
        owners = (site.node.value for site in self.sites if isinstance(site.node, ast.Attribute))
        return [
            (f"{text}.{name}", sorts)
            for text, owner in {self.text(each): each for each in owners}.items()
            for name, sorts in self._attributes(owner).items()
        ]

    def _attributes(self, owner: ast.expr) -> dict[str, set[str]]:
        """Read without running any of the user's code."""
        value = self._seen.values.get(owner)
        if inspect.ismodule(value):
            return {}
        names = [*getattr(type(value), "_fields", ()), *getattr(type(value), "__slots__", ())]
        with contextlib.suppress(AttributeError):
            names += object.__getattribute__(value, "__dict__")
        found = {}
        for name in names:
            with contextlib.suppress(AttributeError):
                found[name] = sorts_of(object.__getattribute__(value, name))
        return {name: sorts for name, sorts in found.items() if not name.startswith("_")}

    def other_attributes(self, node: ast.Attribute) -> list[str]:
        """Those that could stand in its place. After a crash, its own type is no guide."""
        own = self.sorts(node)
        alike = [own, *(family for family in (NUMBERS, _TABLES) if family & own)]
        return [
            name
            for name, sorts in self._attributes(node.value).items()
            if name != node.attr and (self.crashed or any(sorts & each for each in alike))
        ]


def _root(text: str) -> str:
    return text.partition(".")[0]


def _sites(parent: ast.AST, names: tuple[str, ...]) -> Iterator[Site]:
    names = tuple(dict.fromkeys([*names, *_bound_by(parent)]))
    for node in working_parts(parent):
        if hasattr(node, "lineno"):
            yield Site(node, parent, names)
        yield from _sites(node, names)


def _bound_by(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
        yield from (each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg))
        for statement in node.body if isinstance(node.body, list) else ():
            yield from _assigned(statement)
    for generator in getattr(node, "generators", ()):
        yield from _assigned(generator.target)


def _assigned(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        yield node.name
    elif not isinstance(node, ast.comprehension | ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from _assigned(child)
