"""The expressions that could be written at a site, likeliest first.

They are made of what is at hand: variables, their entries and attributes, and expressions that the
user has written elsewhere, since a fix seldom needs anything that a program does not already hold.
"""

import ast
import builtins
import inspect
import re
from collections.abc import Iterator
from functools import cache, cached_property
from types import FunctionType
from typing import Any, NamedTuple

from spacheck.repair.edits.recording import Recording
from spacheck.repair.edits.shapes import Seen, kind_of
from spacheck.repair.edits.sites import Site, names_bound, names_read, unused_in
from spacheck.repair.edits.source import Unit
from spacheck.repair.edits.swapping import Swapper
from spacheck.targets.constants import is_users

_BORROWED = (ast.Call, ast.Subscript, ast.BinOp, ast.Compare, ast.Attribute, ast.List, ast.ListComp)
_LONGEST_BORROWED = 90  # Characters.
_WHOLE, _TRUTH = Seen([0]), Seen([True])


class Term(NamedTuple):
    cost: float
    text: str  # It needs no brackets around it.
    seen: Seen


@cache
def written(node: ast.AST) -> str:
    tight = isinstance(node, ast.Name | ast.Attribute | ast.Subscript | ast.Call | ast.List)
    return (
        ast.unparse(node) if tight or isinstance(node, ast.Constant) else f"({ast.unparse(node)})"
    )


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d]\w*", text)


class Stock:
    """What all sites draw on."""

    def __init__(self, recording: Recording, swapper: Swapper, sites: list[Site]) -> None:
        self.recording = recording
        self.swapper = swapper
        self.sites = sites
        nodes = [n for s in {site.unit.source for site in sites} for n in ast.walk(s.tree)]
        self.attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        self._scopes: dict[tuple[Unit, tuple[str, ...]], Scope] = {}

    def at(self, site: Site) -> "Scope":
        if (key := (site.unit, site.names)) not in self._scopes:
            self._scopes[key] = Scope(self, site)
        return self._scopes[key]

    def seen(self, node: ast.AST) -> Seen:
        return self.recording.values[node] or (_TRUTH if isinstance(node, ast.Compare) else Seen())

    @cached_property
    def expressions(self) -> list[tuple[Site, set[str]]]:
        """Those worth borrowing, each with the names that it needs."""
        return [
            (site, names_read(site.node) - names_bound(site.node) - vars(builtins).keys())
            for site in self.sites
            if isinstance(site.node, _BORROWED)
            and not isinstance(site.parent, ast.Expr)
            and len(written(site.node)) <= _LONGEST_BORROWED
        ]


class Scope:
    def __init__(self, stock: Stock, site: Site) -> None:
        self.stock = stock
        self.unit = site.unit
        self.globals = stock.swapper.globals_of(site.unit)
        self.unused = unused_in(site.function)
        self.read = names_read(site.function)
        seen = stock.recording.variables[site.unit]
        self.variables = [
            Term(1 - 0.7 * (name in self.unused), name, seen[name])
            for name in site.names
            if seen[name] and name != "_"
        ]

    def like(self, seen: Seen, most: float = 1) -> list[Term]:
        """Those that could stand in for such a value."""
        ranked = ((term, seen.distance(term.seen)) for term in self.terms)
        return sorted((t._replace(cost=t.cost + d) for t, d in ranked if d <= most), key=_cost)

    @cached_property
    def terms(self) -> list[Term]:
        named = [*self.variables, *self._module_constants()]
        for _ in range(2):
            named = _distinct([*named, *(t for owner in named for t in self.attributes_of(owner))])
        numbers = [Term(1 + n / 5, str(n), _WHOLE) for n in (0, 1)] + [Term(2.4, "2", _WHOLE)]
        parts = (part for owner in named for part in self._parts(owner, named))
        return _distinct([*named, *numbers, *self._borrowed(), *parts, *self._calls()])

    @cached_property
    def numbers(self) -> list[Term]:
        return [term for term in self.terms if term.seen.is_number]

    @cached_property
    def collections(self) -> list[Term]:
        return [term for term in self.terms if term.seen.is_collection]

    @cached_property
    def functions(self) -> dict[str, list[str]]:
        """The user's own, with the parameters that each must be given."""
        local = {term.text: value for term in self.variables for value in term.seen}
        return {
            name: [n for n, p in inspect.signature(f).parameters.items() if p.default is p.empty]
            for name, f in (self.globals | local).items()
            if type(f) is FunctionType
            and is_users(f.__code__.co_filename)
            and name != getattr(self.unit.node, "name", None)
        }

    def _module_constants(self) -> Iterator[Term]:
        for name, value in self.globals.items():
            if type(value) in (int, float) and not name.startswith("__"):
                yield Term(1.2 if name in self.read else 1.6, name, Seen([value]))

    def attributes_of(self, owner: Term) -> Iterator[Term]:
        for value in owner.seen:
            if kind_of(value) == type(value).__name__ or hasattr(value, "_fields"):
                slots = [*getattr(value, "_fields", ()), *getattr(type(value), "__slots__", ())]
                for name in [*getattr(value, "__dict__", ()), *slots]:
                    known = name in self.stock.attributes
                    if (known or not name.startswith("_")) and hasattr(value, name):
                        cost = owner.cost + (0.4 if known else 1.4)
                        yield Term(cost, f"{owner.text}.{name}", Seen([getattr(value, name)]))
            elif type(value) is dict and len(value) < 9 and all(type(k) is str for k in value):
                for key, entry in value.items():
                    yield Term(owner.cost + 0.4, f"{owner.text}[{key!r}]", Seen([entry]))

    def _parts(self, owner: Term, named: list[Term]) -> Iterator[Term]:
        cost, text, seen = owner
        if not seen.is_collection:
            return
        yield Term(cost + 0.6, f"len({text})", _WHOLE)
        if seen.members().is_number and not seen.has("dict"):
            for name in ("sum", "max", "min"):
                yield Term(cost + 1.8, f"{name}({text})", seen.members())
        if seen.has("list", "dict"):
            entries = seen.entries()
            for index in named:
                if index.seen.is_whole:
                    yield Term(cost + index.cost - 0.3, f"{text}[{index.text}]", entries)
            for place in (0, -1, 1) if seen.has("list") else ():
                yield Term(cost + 1.5 + abs(place) / 5, f"{text}[{place}]", entries)

    def _borrowed(self) -> Iterator[Term]:
        """From another function, one variable may have to change its name."""
        visible = {term.text for term in self.variables} | self.globals.keys()
        for site, needed in self.stock.expressions:
            text, seen = written(site.node), self.stock.seen(site.node)
            cost = 1.3 + len(text) / 40 + 0.5 * (site.unit is not self.unit)
            theirs = self.stock.recording.variables[site.unit]
            if not (missing := needed - visible):
                yield Term(cost, text, seen)
            for old in sorted(missing or needed) if len(missing) < 2 else ():
                for new in self.variables if theirs.get(old) else ():
                    if new.text != old and theirs[old].distance(new.seen) < 1:
                        yield Term(cost + new.cost + 0.2, renamed(text, old, new.text), seen)

    def _calls(self) -> Iterator[Term]:
        costs = {term.text: term.cost for term in self.variables}
        called = {ast.unparse(s.node.func): s.node for s in self.stock.sites if _has_func(s)}
        for name, needed in self.functions.items():
            seen = self.stock.seen(called[name]) if name in called else Seen()
            cost = 2.2 if name in called else 1.4  # What nothing calls may be what was left out.
            missing = [each for each in needed if each not in costs]
            text = f"{name}({', '.join(needed)})"
            if not missing:
                yield Term(cost, text, seen)
            for other in costs if len(missing) == 1 else ():
                yield Term(cost + costs[other], renamed(text, missing[0], other), seen)


def _has_func(site: Site) -> bool:
    return isinstance(site.node, ast.Call)


def renamed(text: str, old: str, new: str) -> str:
    return re.sub(rf"(?<![\w.]){re.escape(old)}\b(?!=[^=])", new, text)


def _cost(term: Any) -> float:
    return float(term.cost)


def _distinct(terms: list[Term]) -> list[Term]:
    cheapest: dict[str, Term] = {}
    for term in sorted(terms, key=_cost):
        cheapest.setdefault(term.text, term)
    return list(cheapest.values())
