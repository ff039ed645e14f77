"""A function's syntax tree, but only if its file still compiles to the code that is running."""

import ast
import functools
import inspect
import linecache
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import TypeAlias

from spacheck.symbolic.merging.values import CannotMerge
from spacheck.symbolic.rewriting import codes_in

Definition: TypeAlias = ast.FunctionDef | ast.Lambda
_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


@functools.cache
def _parsed(filename: str) -> tuple[list[CodeType], dict[tuple[str, int], list[Definition]]]:
    try:
        tree = ast.parse(Path(filename).read_bytes(), filename)
    except (OSError, SyntaxError, ValueError):
        raise CannotMerge("the source of a function cannot be read") from None
    definitions: dict[tuple[str, int], list[Definition]] = {}
    for node in ast.walk(tree):
        if isinstance(node, Definition):
            first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
            definitions.setdefault((getattr(node, "name", "<lambda>"), first), []).append(node)
    return list(codes_in(compile(tree, filename, "exec", dont_inherit=True))), definitions


@functools.cache
def definition_of(code: CodeType, filename: str) -> Definition:
    """Code objects from two files can be equal, so the file is part of the key."""
    codes, definitions = _parsed(filename)
    found = definitions.get((code.co_name, code.co_firstlineno), [])
    if len(found) != 1 or code not in codes:
        raise CannotMerge(f"`{code.co_name}` cannot be matched with its source")
    return found[0]


@functools.cache
def hosts_definition(code: CodeType, filename: str) -> Definition:
    """The host's files are taken as they are, since compiling them would double a small proof."""
    if code.co_name == "<lambda>":
        return definition_of(code, filename)
    block = inspect.getblock(linecache.getlines(filename)[code.co_firstlineno - 1 :])
    (definition,) = ast.parse(textwrap.dedent("".join(block))).body
    if not isinstance(definition, ast.FunctionDef) or definition.name != code.co_name:
        raise CannotMerge(f"`{code.co_name}` cannot be matched with its source")
    return definition


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, _SCOPES):
            yield from _own_nodes(child)
        elif not isinstance(child, Definition):  # `:=` in a comprehension sets the function's name.
            yield from (n.target for n in ast.walk(child) if isinstance(n, ast.NamedExpr))


@functools.cache
def local_names(definition: Definition) -> frozenset[str]:
    names, shared = set(), set()
    for node in _own_nodes(definition):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        elif isinstance(node, ast.arg | ast.FunctionDef):
            names.add(node.arg if isinstance(node, ast.arg) else node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.Nonlocal | ast.Global):
            shared.update(node.names)
    return frozenset(names - shared)


@functools.cache
def is_generator(definition: Definition) -> bool:
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in _own_nodes(definition))
