"""The commonest slips, and the edits that undo them.

Every red check tries these, so they are far fewer than the edits of `spacheck fix`.
"""

import ast
import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeAlias

from spacheck.repair.edits.source import Unit
from spacheck.repair.lines.observing import NUMBERS
from spacheck.repair.lines.scopes import Scope, Site

# What the edit does: takes code away, puts like for like, adds a little, or adds another value.
Kind: TypeAlias = Literal["trims", "swaps", "adds", "disables", "combines"]
Span: TypeAlias = tuple[int, int]
_Change: TypeAlias = tuple[Kind, str] | tuple[Kind, str, Span]

_OPERATORS: dict[type, tuple[str, ...]] = {
    ast.Lt: ("<", "<=", ">", ">=", "==", "!="),
    ast.LtE: ("<=", "<", ">=", ">", "==", "!="),
    ast.Gt: (">", ">=", "<", "<=", "==", "!="),
    ast.GtE: (">=", ">", "<=", "<", "==", "!="),
    ast.Eq: ("==", "!=", "<=", ">="),
    ast.NotEq: ("!=", "==", "<", ">"),
    ast.In: ("in", "not in"),
    ast.NotIn: ("not in", "in"),
    ast.Is: ("is", "is not"),
    ast.IsNot: ("is not", "is"),
    ast.Add: ("+", "-", "*"),
    ast.Sub: ("-", "+", "/"),
    ast.Mult: ("*", "/", "+", "-"),
    ast.Div: ("/", "*", "//"),
    ast.FloorDiv: ("//", "/"),
    ast.BitAnd: ("&", "|"),
    ast.BitOr: ("|", "&"),
    ast.And: ("and", "or"),
    ast.Or: ("or", "and"),
}
_ALIKE = [
    ("min", "max", "sum"),
    ("any", "all"),
    ("floor", "ceil"),
    ("argmin", "argmax"),
    ("minimum", "maximum"),
    ("nlargest", "nsmallest"),
    ("bisect_left", "bisect_right"),
]
_TIGHT = (ast.BinOp, ast.UnaryOp, ast.Attribute, ast.Starred, ast.Await)
_LOOSE = (ast.BinOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.UnaryOp, ast.Lambda, ast.NamedExpr)
_STEPS = (ast.Expr, ast.Assign, ast.AugAssign, ast.Delete, ast.Break, ast.Continue)


class Slip(NamedTuple):
    """A mistake that may have been made, as the text that would undo it."""

    unit: Unit
    line: int
    span: Span
    text: str
    kind: Kind
    uses_unread: bool  # It reads a variable that the function has, but never reads.

    @property
    def place(self) -> tuple[str, int]:
        return self.unit.source.path, self.line


def slips_at(scope: Scope, site: Site) -> Iterator[Slip]:
    node: Any = site.node
    if not isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
        return
    whole = scope.unit.source.span(node)
    for family in (_of_operators, _of_atoms, _of_calls, _of_numbers, _of_lists, _of_control):
        for kind, text, *span in family(scope, site):
            unread = not scope.unread.isdisjoint(re.findall(r"\w+", text))
            yield Slip(scope.unit, node.lineno, span[0] if span else whole, text, kind, unread)


def _operand(scope: Scope, node: ast.AST) -> str:
    """Its text, safe to put anywhere."""
    text = scope.text(node)
    return f"({text})" if isinstance(node, _LOOSE) or "\n" in text else text


def _fitted(text: str, site: Site) -> str:
    """A sum or a product, in place of a node."""
    is_indexed = isinstance(site.parent, ast.Subscript) and site.parent.value is site.node
    return f"({text})" if is_indexed or isinstance(site.parent, _TIGHT) else text


def _other_operators(scope: Scope, op: ast.AST, left: ast.AST, right: ast.AST) -> Iterator[_Change]:
    source = scope.unit.source
    own, *others = _OPERATORS.get(type(op), ("",))
    start = source.text.find(own, source.span(left)[1], source.span(right)[0])
    for other in others if start >= 0 else ():
        yield "swaps", other, (start, start + len(own))


def _of_operators(scope: Scope, site: Site) -> Iterator[_Change]:
    match site.node:
        case ast.Compare(left=left, ops=ops, comparators=rest):
            for op, before, after in zip(ops, [left, *rest], rest):
                yield from _other_operators(scope, op, before, after)
        case ast.BinOp(left=left, op=op, right=right):
            yield from _other_operators(scope, op, left, right)
            yield "trims", _operand(scope, left)
            yield "trims", _operand(scope, right)
            if isinstance(op, ast.Sub | ast.Div):
                sign = _OPERATORS[type(op)][0]
                yield "swaps", f"{_operand(scope, right)} {sign} {_operand(scope, left)}"
        case ast.BoolOp(op=op, values=values):
            word, other = _OPERATORS[type(op)]
            texts = [_operand(scope, each) for each in values]
            yield "swaps", f"({f' {other} '.join(texts)})"
            for k in range(len(texts)):
                yield "disables", f"({f' {word} '.join(texts[:k] + texts[k + 1 :])})"
        case ast.UnaryOp(operand=operand):
            yield "trims", _operand(scope, operand)
        case ast.AugAssign(target=target, op=op, value=value):
            yield from _other_operators(scope, op, target, value)
            yield "swaps", f"{scope.text(target)} = {_operand(scope, value)}"
        case ast.Assign(
            targets=[ast.Name() | ast.Subscript() | ast.Attribute() as it], value=value
        ):
            for sign in ("+", "-") if scope.is_number(value) else ("+", "|"):
                yield "swaps", f"{scope.text(it)} {sign}= {_operand(scope, value)}"


def _of_atoms(scope: Scope, site: Site) -> Iterator[_Change]:
    is_called = isinstance(site.parent, ast.Call) and site.parent.func is site.node
    match site.node:
        case ast.Constant(value=bool(value)):
            yield "swaps", str(not value)
        case ast.Constant(value=int(value) | float(value)):
            for near in dict.fromkeys([value + 1, value - 1, 0, 1]):
                if near != value:
                    yield "swaps", _fitted(str(near), site) if near < 0 else str(near)
            yield from (("adds", name) for name in scope.named(site, NUMBERS))
        case ast.Name(id=name) if scope.crashed and not scope.sorts(site.node) and not is_called:
            yield from (("swaps", other) for other in site.names if other != name)
        case ast.Name(id=name) if name in site.names:
            sorts = scope.variables[name] | (NUMBERS if scope.is_number(site.node) else set())
            yield from (("swaps", other) for other in scope.named(site, sorts) if other != name)
        case ast.Attribute(attr=name) as node if not is_called:
            end = scope.unit.source.span(node)[1]
            for other in scope.other_attributes(node):
                yield "swaps", other, (end - len(name), end)


def _of_calls(scope: Scope, site: Site) -> Iterator[_Change]:
    if not isinstance(call := site.node, ast.Call):
        return
    name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
    end = scope.unit.source.span(call.func)[1]
    for other in (each for group in _ALIKE if name in group for each in group if each != name):
        yield "swaps", other, (end - len(name), end)

    def called(*arguments: str) -> str:
        return f"{scope.text(call.func)}({', '.join(arguments)})"

    given, named = list(map(scope.text, call.args)), list(map(scope.text, call.keywords))
    keywords = {each.arg for each in call.keywords}
    for argument in call.args:
        if scope.sorts(argument) & scope.sorts(call):
            yield "disables", _operand(scope, argument)
    for k in range(len(given) - 1):
        yield "swaps", called(*given[:k], given[k + 1], given[k], *given[k + 2 :], *named)
    for k in range(len(named)):
        yield "trims", called(*given, *named[:k], *named[k + 1 :])
    if name in ("sorted", "sort") and "reverse" not in keywords:
        yield "adds", called(*given, *named, "reverse=True")
    if name in ("min", "max") and len(given) == 1 and "default" not in keywords:
        for default in ("0", *scope.named(site, NUMBERS)):
            yield "adds", called(*given, *named, f"default={default}")
    if name in ("sorted", "sort", "min", "max") and "key" not in keywords:
        rows = scope.named(site, {"numbers", "dict"})
        for key in (*scope.named(site, {"function"}), *(f"{row}.__getitem__" for row in rows)):
            yield "adds", called(*given, *named, f"key={key}")


def _of_numbers(scope: Scope, site: Site) -> Iterator[_Change]:
    node = site.node
    if isinstance(node, ast.Constant) or not scope.is_number(node):
        return
    text = _operand(scope, node)
    for changed in (f"{text} + 1", f"{text} - 1", f"-{text}"):
        yield "adds", _fitted(changed, site)
    if isinstance(site.parent, ast.Subscript | ast.Slice):
        return
    for amount in scope.amounts(site):
        for sign in "*/+-":
            yield "combines", _fitted(f"{text} {sign} {amount}", site)
        for bound in ("max", "min"):
            yield "combines", f"{bound}({scope.text(node)}, {amount})"


def _of_lists(scope: Scope, site: Site) -> Iterator[_Change]:
    node = site.node
    if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice):
        yield "trims", _operand(scope, node.value)
    elif isinstance(node, ast.List):
        items = list(map(scope.text, node.elts))
        for k in range(len(items)):
            yield "disables", f"[{', '.join(items[:k] + items[k + 1 :])}]"
        lists = (f"*{name}" for name in scope.named(site, {"numbers"}))
        for extra in ("0", *scope.named(site, NUMBERS), *lists) if items else ():
            yield "adds", f"[{', '.join([*items, extra])}]"
            yield "adds", f"[{', '.join([extra, *items])}]"
    elif "list" in scope.sorts(node) and not isinstance(site.parent, ast.Subscript | ast.Attribute):
        text = _operand(scope, node)
        for bounds in (":1", "1:", ":-1", "::-1"):
            yield "adds", f"{text}[{bounds}]"
        yield "adds", f"sorted({text})"
        for count in scope.named(site, {"int"}):
            yield "combines", f"{text}[:{count}]"
            yield "combines", f"{text}[{count}:]"


def _of_control(scope: Scope, site: Site) -> Iterator[_Change]:
    node, parent = site.node, site.parent
    is_test = getattr(parent, "test", None) is node or node in getattr(parent, "ifs", ())
    if is_test:
        yield "adds", f"not {_operand(scope, node)}"
        yield "disables", "False"
        if not isinstance(parent, ast.While):
            yield "disables", "True"
    is_truth = is_test or isinstance(getattr(parent, "op", None), ast.And | ast.Or | ast.Not)
    if is_truth and scope.is_number(node):  # Bidder 0 and a price of 0 are false, just as None is.
        yield "adds", f"({_operand(scope, node)} is not None)"
    if isinstance(node, _STEPS) and not isinstance(getattr(node, "value", 0), ast.Constant):
        yield "disables", "pass"
    if isinstance(node, ast.Break | ast.Continue):
        yield "swaps", "continue" if isinstance(node, ast.Break) else "break"
