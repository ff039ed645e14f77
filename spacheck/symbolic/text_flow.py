"""Reads from the source where a piece of text goes."""

import ast
import functools
import linecache
from types import CodeType
from typing import Any, NamedTuple

_TEXT_METHODS = ("__repr__", "__str__", "__format__")
_TEXT_BUILTINS = (("str",), ("repr",), ("format",))
_Call = tuple[tuple[str, ...], int]  # A dotted name, and the position of the text in the call.


class _Fate(NamedTuple):
    calls: tuple[_Call, ...]  # All that get it. Empty if a text method returns it.
    relies_on: tuple[str, ...]  # Names in the call that makes it.


@functools.cache
def _parents(filename: str) -> dict[ast.AST, ast.AST]:
    try:
        tree = ast.parse("".join(linecache.getlines(filename)))
    except (SyntaxError, ValueError):
        return {}
    return {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}


@functools.cache
def fate_of_text(code: CodeType, offset: int, percent: bool) -> _Fate | None:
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
    user, call = _user_of(node, parents)
    if isinstance(user, ast.Return) and code.co_name in _TEXT_METHODS:
        return _Fate((), names)
    calls: tuple[_Call, ...] | None = call and (call,)
    match user, _definition(code):
        case ast.Assign([ast.Name(variable)]), ast.FunctionDef() as function:
            calls = _calls_given(variable, function, code)
    return _Fate(calls, names) if calls else None


@functools.cache
def reader_of_numeral(code: CodeType, offset: int) -> tuple[str, ...]:
    """The name of `f`, if this is the inner call of `f(str(x))`."""
    parents = _parents(code.co_filename)
    line, end_line, column, end_column = list(code.co_positions())[offset // 2]
    for node, parent in parents.items():
        if _span(node) == (line, column, end_line, end_column):
            match parent:
                case ast.Call(reader, [ast.Call(ast.Name("str"), [_], []) as inner], []):
                    return _dotted(reader) if inner is node else ()
    return ()


def _user_of(node: ast.AST, parents: dict[ast.AST, ast.AST]) -> tuple[ast.AST, _Call | None]:
    """What gets the text, once it has been built into any longer one."""
    while _passes_on(parents[node], node):
        node = parents[node]
    user = parents[node]
    if not (isinstance(user, ast.Call) and node in user.args and _dotted(user.func)):
        return user, None
    place = user.args.index(node)
    unpacks = any(isinstance(argument, ast.Starred) for argument in user.args[:place])
    return user, (_dotted(user.func), -1 if unpacks else place)


def _definition(code: CodeType) -> ast.FunctionDef | None:
    functions = [n for n in _parents(code.co_filename) if isinstance(n, ast.FunctionDef)]
    wanted = code.co_name, code.co_firstlineno
    return next((f for f in functions if (f.name, f.lineno) == wanted), None)


@functools.cache
def calls_of_helper(code: CodeType, place: int) -> tuple[_Call, ...] | None:
    function = _definition(code)
    if function is None or place not in range(code.co_argcount):
        return None
    return _calls_given(code.co_varnames[place], function, code)


def _calls_given(
    variable: str, function: ast.FunctionDef, code: CodeType
) -> tuple[_Call, ...] | None:
    """None unless a local is read only as an argument of calls, each to a global."""
    if variable not in code.co_varnames or variable in code.co_cellvars:
        return None
    parents, calls = _parents(code.co_filename), []
    for node in ast.walk(function):
        if isinstance(node, ast.Name) and node.id == variable:
            user, call = _user_of(node, parents)
            if isinstance(user, ast.Assign) and isinstance(node.ctx, ast.Store):
                continue
            if call is None or call[0][0] in code.co_varnames + code.co_cellvars + code.co_freevars:
                return None
            calls.append(call)
    return tuple(calls)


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
    called = _dotted(node.func) if isinstance(node, ast.Call) else ()
    builtin = called in _TEXT_BUILTINS or (len(called) > 1 and called[-1] in _TEXT_METHODS)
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
