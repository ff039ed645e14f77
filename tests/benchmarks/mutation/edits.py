"""Every small edit to the lines of one file that were seen to run."""

import ast
import textwrap
from collections import Counter, defaultdict
from dataclasses import dataclass

from tests.benchmarks.mutation.operators import replacements

_LOOSE = (ast.BinOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.UnaryOp, ast.GeneratorExp)
_TIGHT = (ast.BinOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.UnaryOp, ast.Attribute, ast.Starred)
_SCOPES = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.Lambda)


@dataclass(frozen=True)
class Edit:
    function: str
    operator: str
    before: str
    after: str
    occurrence: int  # Among the like edits of its function. Unlike a line, it seldom moves.
    line: int
    span: tuple[int, int]  # In the file's bytes.
    function_span: tuple[int, int]

    def applied(self, source):
        data = source.encode()
        return (data[: self.span[0]] + self.after.encode() + data[self.span[1] :]).decode()

    def meaning(self, source):
        """The edited function, free of its layout: equal for duplicates."""
        data, (start, end) = source.encode(), self.function_span
        text = data[start : self.span[0]] + self.after.encode() + data[self.span[1] : end]
        return ast.dump(ast.parse(textwrap.dedent(text.decode())))


def edits(source, seen):
    """`seen` maps each line that ran to the shapes of its variables."""
    tree, data = ast.parse(source), source.encode()
    starts = [0, 0]
    for line in data.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    attributes, counts = _attributes(tree), Counter()
    for name, function in _functions(tree):
        whole = starts[function.lineno], starts[function.end_lineno + 1]
        inner = {v for node in ast.walk(function) for v in _bound_by(node)}
        inner -= {argument.arg for argument in function.args.args}
        for node, parent, hidden in _walk(function, inner - _assigned(function)):
            if getattr(node, "lineno", None) not in seen:
                continue
            variables = {v: shapes for v, shapes in seen[node.lineno].items() if v not in hidden}
            span = starts[node.lineno] + node.col_offset
            span = span, starts[node.end_lineno] + node.end_col_offset
            before = " ".join(data[span[0] : span[1]].decode().split())
            for operator, new in replacements(node, parent, variables, attributes):
                after = _text(new, node, parent)
                counts[name, before, after] += 1
                occurrence = counts[name, before, after]
                yield Edit(name, operator, before, after, occurrence, node.lineno, span, whole)


def _functions(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from ((f"{node.name}.{name}", method) for name, method in _functions(node))


def _walk(parent, hidden):
    """Each node that does work, with its parent and the variables that are out of its scope."""
    for field, value in ast.iter_fields(parent):
        is_header = isinstance(parent, ast.FunctionDef) and field != "body"
        if is_header or field in ("annotation", "pattern"):
            continue
        for node in value if isinstance(value, list) else [value]:
            is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            if isinstance(node, ast.AST) and not (is_docstring or isinstance(node, ast.JoinedStr)):
                yield node, parent, hidden
                yield from _walk(node, hidden - _bound_by(node))


def _bound_by(node):
    """The variables that live only inside this node."""
    if isinstance(node, ast.Lambda):
        return {argument.arg for argument in node.args.args}
    targets = [each.target for each in getattr(node, "generators", ())]
    return {n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)}


def _assigned(node):
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return {node.id}
    children = () if isinstance(node, _SCOPES) else ast.iter_child_nodes(node)
    return {name for child in children for name in _assigned(child)}


def _attributes(tree):
    called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    found = defaultdict(set)
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node not in called:
            found[ast.unparse(node.value)].add(node.attr)
    return found


def _text(new, old, parent):
    text = ast.unparse(new)
    is_loose = isinstance(new, _LOOSE) or text.startswith("-")
    is_indexed = isinstance(parent, ast.Subscript) and parent.value is old
    same_kind = isinstance(new, ast.Compare) and isinstance(old, ast.Compare)
    tight = is_indexed or isinstance(parent, _TIGHT)
    return f"({text})" if is_loose and tight and not same_kind else text
