"""What an expression might have been meant to be.

A family is one kind of slip. It has a cost in bits of surprise, and lists the likeliest first.
"""

import ast
import copy
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any, TypeAlias

from spacheck.repair.edits.additions import additions
from spacheck.repair.edits.conditions import conditions, guards_for
from spacheck.repair.edits.sites import Site
from spacheck.repair.edits.terms import Scope, written

Family: TypeAlias = tuple[float, Iterable[str]]

_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq)
_OPERATORS: tuple[tuple[type, ...], ...] = (
    _ORDERINGS,
    (ast.In, ast.NotIn),
    (ast.Is, ast.IsNot),
    (ast.And, ast.Or),
    (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Pow, ast.Mod),
    (ast.BitOr, ast.BitAnd, ast.Sub),
)
_CONFUSED = (
    ("min", "max", "sum", "len"),
    ("any", "all"),
    ("floor", "ceil"),
    ("int", "round", "float"),
    ("argmax", "argmin"),
    ("maximum", "minimum"),
    ("nlargest", "nsmallest"),
    ("bisect_left", "bisect_right"),
    ("append", "extend", "remove"),
    ("add", "discard", "update"),
    ("keys", "values"),
    ("sorted", "reversed", "list"),
    ("sort", "reverse"),
    ("union", "intersection"),
)


def families(site: Site, scope: Scope) -> Iterator[Family]:
    node, seen = site.node, scope.stock.seen(site.node)
    if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        yield 2.5, _other_variables(site, scope)
        return
    yield 0, map(ast.unparse, with_other_operators(node))
    yield 0, _other_constants(node)
    yield 0, _other_variables(site, scope)
    yield 0, _other_names(site, scope)
    yield 0, _simpler(site, scope)
    yield 1, _reordered(node)
    if not isinstance(node, ast.Constant) and (seen.is_number or not seen):
        text = written(node)
        yield 1 if seen.is_whole else 2.5, (f"{text} - 1", f"{text} + 1", f"-{text}")
    yield 1 if isinstance(node, ast.Constant) else 3, _other_terms(site, scope)
    if site.is_test or isinstance(site.parent, ast.BoolOp):
        yield from _other_conditions(site, scope)
    if node in scope.stock.recording.raising:
        yield 1.5 + 2 * site.is_index, _guarded(site, scope)
    yield from additions(site, scope)


def changed(node: Any, **fields: Any) -> Any:
    twin = copy.copy(node)
    vars(twin).update(fields)
    return twin


def with_other_operators(node: Any) -> Iterator[ast.AST]:
    def others(operator: ast.AST) -> list[Any]:
        kinds = (kind for group in _OPERATORS if type(operator) in group for kind in group)
        return [kind() for kind in dict.fromkeys(kinds) if kind is not type(operator)]

    if isinstance(node, ast.Compare):
        for i, operator in enumerate(node.ops):
            for other in others(operator):
                yield changed(node, ops=[*node.ops[:i], other, *node.ops[i + 1 :]])
    elif isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (changed(node, op=other) for other in others(node.op))


def _other_constants(node: ast.AST) -> Iterator[str]:
    value: Any
    match node:
        case ast.Constant():
            value = node.value
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(size) | float(size))):
            value = -size
        case _:
            return
    if type(value) is bool:
        yield repr(not value)
    elif type(value) in (int, float):
        near = value - 1, value + 1, type(value)(0), type(value)(1), -value, value - 2, value + 2
        yield from (repr(round(other, 12)) for other in near if other != value)


def _other_variables(site: Site, scope: Scope) -> Iterator[str]:
    if isinstance(site.node, ast.Name):
        seen = scope.stock.seen(site.node)
        ranked = sorted(scope.variables, key=lambda term: term.cost + seen.distance(term.seen))
        yield from (term.text for term in ranked if term.text != site.node.id)


def _other_names(site: Site, scope: Scope) -> Iterator[str]:
    """Another attribute, key or function."""
    node = site.node
    if isinstance(node, ast.Attribute | ast.Subscript):
        owner = written(node.value) + ("." if isinstance(node, ast.Attribute) else "['")
        for term in scope.like(scope.stock.seen(node), most=3):
            if term.text.startswith(owner) and term.text[len(owner) :].rstrip("']").isidentifier():
                yield term.text
        if isinstance(node, ast.Attribute):  # A property shows only in how it is used.
            uses = (each for each in ast.walk(site.unit.source.tree) if type(each) is ast.Attribute)
            yield from (written(each) for each in uses if written(each.value) + "." == owner)
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name | ast.Attribute):
        field = "id" if isinstance(node.func, ast.Name) else "attr"
        name, own = getattr(node.func, field), scope.functions
        others = [other for group in _CONFUSED if name in group for other in group]
        others += [other for other in own if name in own and len(own[other]) == len(own[name])]
        for other in others:
            yield ast.unparse(changed(node, func=changed(node.func, **{field: other})))


def _simpler(site: Site, scope: Scope) -> Iterator[str]:
    """With something left out."""
    node, seen = site.node, scope.stock.seen
    if isinstance(node, ast.Subscript) and isinstance(node.value, ast.Call):
        yield from (written(each) for each in node.value.args if isinstance(node.slice, ast.Slice))
    parts = [each for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr)]
    is_logic = isinstance(node, ast.BoolOp | ast.UnaryOp)
    for part in () if isinstance(node, ast.Compare) else parts[isinstance(node, ast.Call) :]:
        is_whole = not isinstance(part, ast.Starred | ast.Slice)
        if is_whole and (is_logic or seen(node).distance(seen(part)) <= 1):
            yield written(part)
    for field in ("values", "elts", "keywords", "args"):
        items = getattr(node, field, None)
        if isinstance(items, list) and not isinstance(node, ast.Dict):
            for i in range(len(items)) if len(items) > 1 or field == "keywords" else ():
                yield ast.unparse(changed(node, **{field: items[:i] + items[i + 1 :]}))
    for loop in getattr(node, "generators", ()):
        loops = [changed(each, ifs=[]) if each is loop else each for each in node.generators]
        yield from [ast.unparse(changed(node, generators=loops))] * bool(loop.ifs)
    if isinstance(node, ast.Subscript) and isinstance(part := node.slice, ast.Slice):
        low, high = part.lower, part.upper
        for ends in ((None, high), (low, None), (high, low)):
            yield ast.unparse(changed(node, slice=ast.Slice(*ends, part.step)))


def _reordered(node: Any) -> Iterator[str]:
    if isinstance(node, ast.BinOp) and not isinstance(node.op, ast.Mult):
        yield ast.unparse(changed(node, left=node.right, right=node.left))
    elif isinstance(node, ast.IfExp):
        yield ast.unparse(changed(node, body=node.orelse, orelse=node.body))
    elif isinstance(node, ast.Call | ast.Tuple | ast.List):
        field = "args" if isinstance(node, ast.Call) else "elts"
        for i, j in combinations(range(min(5, len(getattr(node, field)))), 2):
            items = list(getattr(node, field))
            items[i], items[j] = items[j], items[i]
            yield ast.unparse(changed(node, **{field: items}))


def _other_terms(site: Site, scope: Scope) -> Iterator[str]:
    if not site.is_test:
        yield from (term.text for term in scope.like(scope.stock.seen(site.node)))


def _other_conditions(site: Site, scope: Scope) -> Iterator[Family]:
    text, about = written(site.node), site.parent if site.is_test else site.statement
    if isinstance(site.node, ast.Constant):  # Nobody means a test that cannot fail.
        yield -4, conditions(scope, about)
        return
    yield 1.5, [f"not {text}"]
    # Bidder 0 and a price of 0 are false, just as None is.
    match site.node:
        case ast.UnaryOp(op=ast.Not(), operand=tested) if scope.stock.seen(tested).has("NoneType"):
            yield 0.5, [f"({written(tested)}) is None"]
        case tested if scope.stock.seen(tested).has("NoneType"):
            yield 0.5, [f"({text}) is not None"]
    yield 4, conditions(scope, about)
    if site.is_test:
        yield 1.5, (f"({other}) and {text}" for other in conditions(scope, about))
        yield 2.5, (f"{text} or ({other})" for other in conditions(scope, about))


def _guarded(site: Site, scope: Scope) -> Iterator[str]:
    others = ["0", *(term.text for term in scope.variables if term.seen.has("real", "int"))]
    guards = list(dict.fromkeys(guards_for(site.node)))[:6]
    for other in (*others, "[]", "{}"):
        yield from (f"{written(site.node)} if {guard} else {other}" for guard in guards)
