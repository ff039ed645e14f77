"""The small edits that can be made to one node of a syntax tree."""

import ast
import copy

_COMPARISONS = {
    ast.Lt: (ast.LtE, ast.Gt, ast.NotEq),
    ast.LtE: (ast.Lt, ast.GtE, ast.Eq),
    ast.Gt: (ast.GtE, ast.Lt, ast.NotEq),
    ast.GtE: (ast.Gt, ast.LtE, ast.Eq),
    ast.Eq: (ast.NotEq, ast.LtE, ast.GtE),
    ast.NotEq: (ast.Eq, ast.Lt, ast.Gt),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
}
_ARITHMETIC = {
    ast.Add: (ast.Sub, ast.Mult),
    ast.Sub: (ast.Add, ast.Mult),
    ast.Mult: (ast.Add, ast.Div),
    ast.Div: (ast.Mult, ast.FloorDiv, ast.Sub),
    ast.Pow: (ast.Mult,),
    ast.BitOr: (ast.BitAnd,),
}
_FUNCTIONS = {
    "min": ("max",),
    "max": ("min",),
    "any": ("all",),
    "all": ("any",),
    "sum": ("max", "min"),
    "floor": ("ceil",),
}
_WRAPPERS = ("sorted", "set", "list", "floor", "round", "abs", "copy")
_DROPPABLE = (ast.Expr, ast.Assign, ast.AugAssign, ast.Delete, ast.Break, ast.Continue)
_ONE = ast.Constant(1)


def replacements(node, parent, variables, attributes):
    """Yields (operator, new node).

    `variables` gives the shapes of those in scope; `attributes`, those read from each object.
    """
    yield from _of_operators(node)
    yield from _of_values(node, parent, variables, attributes)
    if isinstance(node, ast.Call):
        yield from _of_call(node)
    if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice):
        yield "drop slice", node.value
    if isinstance(node, ast.List) and isinstance(node.ctx, ast.Load) and len(node.elts) > 1:
        for i in range(len(node.elts)):
            yield "drop element", _with(node, elts=node.elts[:i] + node.elts[i + 1 :])
    if getattr(parent, "test", None) is node or node in getattr(parent, "ifs", ()):
        yield "drop condition", ast.Constant(True)
        yield "drop condition", ast.Constant(False)
        if not isinstance(node, ast.Compare | ast.UnaryOp):
            yield "logic", ast.UnaryOp(ast.Not(), node)
    if isinstance(parent, ast.For | ast.comprehension) and parent.iter is node:
        for bounds in (ast.Slice(_ONE), ast.Slice(None, ast.Constant(-1))):
            yield "loop bound", ast.Subscript(ast.Call(ast.Name("list"), [node], []), bounds)
    if isinstance(node, _DROPPABLE):
        yield "drop statement", ast.Pass()
    if isinstance(node, ast.Break | ast.Continue):
        yield "logic", ast.Continue() if isinstance(node, ast.Break) else ast.Break()


def _of_operators(node):
    match node:
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                for other in _COMPARISONS[type(op)]:
                    yield "comparison", _with(node, ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.BinOp(op=op) | ast.AugAssign(op=op):
            for other in _ARITHMETIC.get(type(op), ()):
                yield "arithmetic", _with(node, op=other())
            if isinstance(node, ast.BinOp):
                yield "drop operand", node.left
                yield "drop operand", node.right
            else:
                yield "drop operand", ast.Assign([node.target], node.value, lineno=0)
        case ast.BoolOp(op=op, values=values):
            yield "logic", _with(node, op=ast.Or() if isinstance(op, ast.And) else ast.And())
            for i in range(len(values)):
                yield "drop condition", _with(node, values=values[:i] + values[i + 1 :])
        case ast.UnaryOp(op=op):
            yield "logic" if isinstance(op, ast.Not) else "arithmetic", node.operand


def _of_values(node, parent, variables, attributes):
    if not isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
        return
    called = isinstance(parent, ast.Call) and parent.func is node
    match node:
        case ast.Constant(value=bool(value)):
            yield "constant", ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield "constant", ast.Constant(value + 1)
            yield "constant", ast.Constant(value - 1)
        case ast.Name(id=name) if name in variables:
            shapes = variables[name] - {"empty list"}
            for other in sorted(variables):
                if other != name and shapes & variables[other]:
                    yield "variable", ast.Name(other)
            if shapes and shapes <= {"int", "real"}:
                yield from _off_by_one(node)
        case ast.Attribute(value=owner, attr=name) if not called:
            for other in sorted(attributes.get(ast.unparse(owner), set()) - {name}):
                yield "attribute", _with(node, attr=other)
        case ast.Call(func=ast.Name(id="len" | "sum" | "min" | "max")):
            yield from _off_by_one(node)
        case ast.Subscript(slice=index) if not isinstance(index, ast.Slice):
            if isinstance(parent, ast.BinOp | ast.Compare | ast.Assign | ast.Return | ast.IfExp):
                yield from _off_by_one(node)


def _of_call(node):
    name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
    field = "id" if isinstance(node.func, ast.Name) else "attr"
    for other in _FUNCTIONS.get(name, ()):
        yield "function", _with(node, func=_with(node.func, **{field: other}))
    if name in _WRAPPERS and node.args:
        yield "drop call", node.args[0]
    if name in ("min", "max") and len(node.args) > 1:
        for argument in node.args:
            yield "drop call", argument
    if name in ("sorted", "sort") and all(each.arg != "reverse" for each in node.keywords):
        reverse = ast.keyword("reverse", ast.Constant(True))
        yield "sort direction", _with(node, keywords=[*node.keywords, reverse])
    for each in node.keywords:
        # `reverse=True` is left to the constant's own edit, which does the same.
        if each.arg in ("key", "default", "kind"):
            yield "drop argument", _with(node, keywords=[k for k in node.keywords if k is not each])
    if len(node.args) == 2 and name not in ("min", "max", "isinstance"):
        yield "swap arguments", _with(node, args=node.args[::-1])


def _off_by_one(node):
    yield "off by one", ast.BinOp(node, ast.Add(), _ONE)
    yield "off by one", ast.BinOp(node, ast.Sub(), _ONE)


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed
