"""Compiles a function again, so that the dicts and sets that it makes can be keyed by amounts.

This only lets more through: in a table that is missed, an amount is hashed, which ends the proof.
"""

import ast
import functools
import itertools
import linecache
from collections.abc import Iterator
from types import CodeType
from typing import Any

from spacheck.symbolic.paths import active_session
from spacheck.symbolic.tables import TABLES, in_any_order

_HOOKS = "\0hooks"  # A constant, which then gives way to `Hooks`.
_CLASSES = ("dict", "set", "defaultdict", "Counter")
_ORDERLESS = {"sorted": sorted, "max": max, "min": min, "sum": sum}
_PLAIN_NODES = (ast.Name, ast.Constant, ast.Compare, ast.BoolOp, ast.cmpop, ast.boolop)


class Hooks:
    """A replay runs the same code, and gets real tables from these."""

    @staticmethod
    def table_class(kind: Any) -> Any:
        replaced = type(kind) is type and active_session().path.on_symbols
        return TABLES.get(kind, kind) if replaced else kind

    @staticmethod
    def new_dict(pairs: Any) -> Any:
        return Hooks.table_class(dict)(pairs)

    @staticmethod
    def new_set(members: Any) -> Any:
        return Hooks.table_class(set)(members)

    @staticmethod
    def unordered(members: Any, consumer: Any, copier: Any = list) -> Any:
        real = any(consumer is f for f in _ORDERLESS.values()) and copier is list
        return in_any_order(members) if real else members


def _hook(name: str, *arguments: ast.expr) -> ast.expr:
    method = ast.Attribute(ast.Constant(_HOOKS), name, ast.Load())
    return ast.copy_location(ast.Call(method, list(arguments), []), arguments[0])


def _class(node: ast.expr) -> ast.expr:
    name = node.id if isinstance(node, ast.Name) else getattr(node, "attr", None)
    return _hook("table_class", node) if name in _CLASSES else node


def _is_plain(node: ast.AST) -> bool:
    return all(isinstance(n, (*_PLAIN_NODES, ast.expr_context)) for n in ast.walk(node))


class _Rewriter(ast.NodeTransformer):
    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        body = getattr(node, "body", None)
        for pair in itertools.pairwise(body if type(body) is list else ()):
            match pair:  # `x = list(...)`, and at once `x.sort()`.
                case (
                    ast.Assign([ast.Name(name)], ast.Call(ast.Name("list")) as made),
                    ast.Expr(ast.Call(ast.Attribute(ast.Name(same), "sort"), [], options)),
                ) if name == same and all(option.arg == "reverse" for option in options):
                    self._unordered(made, ast.Name("sorted", ast.Load()))
        return node

    def visit_Dict(self, node: ast.Dict) -> ast.expr:
        self.generic_visit(node)
        pairs: list[ast.expr] = [
            ast.Tuple([key, value], ast.Load()) for key, value in zip(node.keys, node.values) if key
        ]
        if len(pairs) < len(node.keys):  # It has a **.
            return node
        return _hook("new_dict", ast.copy_location(ast.List(pairs, ast.Load()), node))

    def visit_DictComp(self, node: ast.DictComp) -> ast.expr:
        self.generic_visit(node)
        pairs = ast.ListComp(ast.Tuple([node.key, node.value], ast.Load()), node.generators)
        return _hook("new_dict", ast.copy_location(pairs, node))

    def visit_Set(self, node: ast.Set) -> ast.expr:
        self.generic_visit(node)
        if all(isinstance(member, ast.Constant) for member in node.elts):
            return _hook("new_set", node)  # Python has its own order for a set of constants.
        return _hook("new_set", ast.copy_location(ast.List(node.elts, ast.Load()), node))

    def visit_SetComp(self, node: ast.SetComp) -> ast.expr:
        self.generic_visit(node)
        return _hook("new_set", ast.copy_location(ast.ListComp(node.elt, node.generators), node))

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        node.value = _class(node.value)  # As in dict.fromkeys.
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name("defaultdict") | ast.Attribute(attr="defaultdict"), [factory]):
                node.args = [_class(factory)]
            case ast.Call(ast.Name(name), [_], options) if name in _ORDERLESS:
                if all(option.arg in ("reverse", "default") for option in options):
                    node.args = [self._unordered(node.args[0], ast.Name(name, ast.Load()))]
        node.func = _class(node.func)
        return node

    def _unordered(self, node: ast.expr, consumer: ast.expr) -> ast.expr:
        match node:
            case ast.Call(ast.Name("list"), [inner], []) if not isinstance(inner, ast.Starred):
                node.args = [_hook("unordered", inner, consumer, ast.Name("list", ast.Load()))]
            case ast.GeneratorExp(member, [loop]) | ast.ListComp(member, [loop]):
                # Only a filter: distinct members then stay distinct, and none can affect another.
                same = ast.unparse(member) == ast.unparse(loop.target)
                if same and all(map(_is_plain, loop.ifs)):
                    loop.iter = _hook("unordered", loop.iter, consumer)
            case ast.Starred():
                pass
            case _:
                return _hook("unordered", node, consumer)
        return node


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if type(constant) is CodeType:
            yield from codes_in(constant)


def _hooked(code: CodeType) -> CodeType:
    def constant(value: Any) -> Any:
        if type(value) is CodeType:
            return _hooked(value)
        return Hooks if type(value) is str and value == _HOOKS else value

    return code.replace(co_consts=tuple(map(constant, code.co_consts)))


@functools.cache
def _versions(filename: str, source: str) -> dict[CodeType, CodeType]:
    """The file's functions as they are written, each with its rewritten form."""
    try:
        tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source)))
        before, after = (compile(s, filename, "exec", dont_inherit=True) for s in (source, tree))
    except (SyntaxError, ValueError):
        return {}
    places: dict[Any, list[CodeType]] = {}
    for code in codes_in(_hooked(after)):
        places.setdefault((code.co_qualname, code.co_firstlineno), []).append(code)
    found = {code: places.get((code.co_qualname, code.co_firstlineno)) for code in codes_in(before)}
    return {old: new[0] for old, new in found.items() if new and len(new) == 1}


def rewritten(code: CodeType) -> CodeType:
    """The code itself, unless its file still compiles to just that."""
    source = "".join(linecache.getlines(code.co_filename))
    new = _versions(code.co_filename, source).get(code, code)
    return new if new.co_freevars == code.co_freevars else code
