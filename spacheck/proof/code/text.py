"""Tells text that is only printed from text that the target could read back."""

import ast
import builtins
import functools
import inspect
import linecache
import sys
from enum import EnumType
from types import CodeType, FrameType, ModuleType
from typing import Any, NamedTuple

from spacheck.proof.code.blocks import block_at, is_targets
from spacheck.proof.code.disguise import Disguise, Sink
from spacheck.proof.code.paths import lose

MISSING = object()
_TEXT_METHODS = ("__repr__", "__str__", "__format__")


class _Fate(NamedTuple):
    receiver: tuple[str, ...]  # The dotted name of the call that gets it. Empty if it is returned.
    relies_on: tuple[str, ...]  # Names in the call that makes it.


def require_harmless() -> None:
    if not _only_printed(percent=False):
        lose(
            "an amount is turned into text that the code could read back. "
            "Format it inside the call to print() or to the logger"
        )


def is_being_printed() -> bool:
    """Whether `"%.2f" % amount` is what wants a plain number, and its text is only printed."""
    return _only_printed(percent=True)


def _only_printed(*, percent: bool) -> bool:
    frame: FrameType | None = sys._getframe(1)
    while frame:
        if is_targets(frame):
            fate = _fate_of_text(block_at(frame.f_lineno).code, frame.f_lasti, percent)
            if fate is None or not all(_is_plain(frame, name) for name in fate.relies_on):
                return False
            if fate.receiver:
                return type(look_up(frame, fate.receiver)) is Sink
            percent = False
        elif frame.f_code is Sink.__call__.__code__:
            return not percent
        frame = frame.f_back
    return not percent  # A message of spacheck's own.


def _is_plain(frame: FrameType, name: str) -> bool:
    """The built-in of that name, or a list: nothing that could run on and keep the text."""
    value = look_up(frame, (name,))
    return value is getattr(builtins, name, None) or type(value) in (list, tuple)


def look_up(frame: FrameType, names: tuple[str, ...]) -> Any:
    """The value of a dotted name in a frame, found without running any of the target's code."""
    scopes = (frame.f_locals, frame.f_globals, frame.f_builtins)
    value = next((scope[names[0]] for scope in scopes if names[0] in scope), MISSING)
    for name in names[1:]:
        if issubclass(type(value), ModuleType | Disguise | EnumType):
            value = getattr(value, name, MISSING)
        elif value is not MISSING:
            value = inspect.getattr_static(value, name, MISSING)
            if hasattr(type(value), "__get__"):
                return MISSING
    return value


@functools.cache
def _parents(filename: str) -> dict[ast.AST, ast.AST]:
    try:
        tree = ast.parse("".join(linecache.getlines(filename)))
    except (SyntaxError, ValueError):
        return {}
    return {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}


@functools.cache
def _fate_of_text(code: CodeType, offset: int, percent: bool) -> _Fate | None:
    """None unless the text only goes into one call, or is what a text method returns."""
    parents = _parents(code.co_filename)
    line, end_line, column, end_column = list(code.co_positions())[offset // 2]
    span = (line, column, end_line, end_column)
    nodes = [node for node in parents if _span(node) == span and isinstance(node, ast.expr)]
    if not nodes or (percent and not _is_percent(nodes[0])):
        return None
    node: ast.AST = nodes[0]
    if not _makes_text(node) or (names := _relied_on(node)) is None:
        return None
    # Before Python 3.12, every field of an f-string has the position of the whole string.
    if any(isinstance(n, ast.FormattedValue) and _has_field(n.format_spec) for n in ast.walk(node)):
        return None
    while _passes_on(parents[node], node):
        node = parents[node]
    user = parents[node]
    if isinstance(user, ast.Return) and code.co_name in _TEXT_METHODS:
        return _Fate((), names)
    if isinstance(user, ast.Call) and node in user.args and _dotted(user.func):
        return _Fate(_dotted(user.func), names)
    return None


def _relied_on(node: ast.AST) -> tuple[str, ...] | None:
    """None if the call itself drives an iterator, which could take the text elsewhere."""
    if not isinstance(node, ast.Call):
        return ()
    if any(isinstance(argument, ast.Starred) for argument in node.args):
        return None
    match node:
        case ast.Call(ast.Name(name)):
            return (name,)
        case ast.Call(
            ast.Attribute(attr="join"),
            [ast.Call(ast.Name("map"), [ast.Name("str" | "repr" as name), ast.Name(items)])],
        ):
            return "map", name, items
        case ast.Call(ast.Attribute(attr="join")):
            return None
    return ()


def _span(node: ast.AST) -> tuple[Any, ...]:
    names = ("lineno", "col_offset", "end_lineno", "end_col_offset")
    return tuple(getattr(node, name, None) for name in names)


def _has_field(node: ast.AST | None) -> bool:
    return node is not None and any(isinstance(n, ast.FormattedValue) for n in ast.walk(node))


def _is_literal(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _is_percent(node: ast.AST) -> bool:
    formats = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mod)
    return formats and _is_literal(node.left) and not set("*c(") & _conversions(node.left.value)  # type: ignore[attr-defined]


def _conversions(template: str) -> set[str]:
    return {field.lstrip("0123456789.-+ #")[:1] for field in template.split("%")[1:]}


def _is_string_method(node: ast.AST) -> bool:
    function = node.func if isinstance(node, ast.Call) else None
    named = isinstance(function, ast.Attribute) and function.attr in ("format", "join")
    return named and _is_literal(function.value)  # type: ignore[union-attr]


def _makes_text(node: ast.AST) -> bool:
    if isinstance(node, ast.JoinedStr | ast.FormattedValue):
        return True
    builtin = isinstance(node, ast.Call) and _dotted(node.func) in [
        ("str",),
        ("repr",),
        ("format",),
    ]
    return builtin or _is_percent(node) or _is_string_method(node)


def _passes_on(parent: ast.AST, child: ast.AST) -> bool:
    """Whether the parent only builds a longer text, whatever the child's text is."""
    if isinstance(parent, ast.FormattedValue):
        return child is parent.value
    if isinstance(parent, ast.BinOp):
        return isinstance(parent.op, ast.Add) and (_is_literal(parent.left) or _adds_text(parent))
    if isinstance(parent, ast.ListComp | ast.GeneratorExp):
        return child is parent.elt
    return isinstance(parent, ast.JoinedStr) or _is_string_method(parent)


def _adds_text(node: ast.AST) -> bool:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _adds_text(node.left) and _adds_text(node.right)
    return _is_literal(node) or _makes_text(node)


def _dotted(node: ast.AST) -> tuple[str, ...]:
    if isinstance(node, ast.Attribute):
        owner = _dotted(node.value)
        return owner and (*owner, node.attr)
    return (node.id,) if isinstance(node, ast.Name) else ()
