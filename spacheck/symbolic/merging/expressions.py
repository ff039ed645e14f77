"""Evaluates expressions, and assigns to targets. A kind of node with no method here is refused."""

import ast
import functools
import operator
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from spacheck.symbolic.merging import operators, tables, text
from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.comparing import identical, truth_of
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.frames import Frame
from spacheck.symbolic.merging.iteration import by_length, dense, each, entries_of
from spacheck.symbolic.merging.sources import Definition
from spacheck.symbolic.merging.values import CannotMerge, Consumer, Entry, Stream, Table

OPERATORS: dict[type, Any] = {
    getattr(ast, node): getattr(operator, name)
    for pair in """Add:add Sub:sub Mult:mul Div:truediv FloorDiv:floordiv Mod:mod Pow:pow
        LShift:lshift RShift:rshift BitOr:or_ BitXor:xor BitAnd:and_ MatMult:matmul USub:neg
        UAdd:pos Invert:invert Eq:eq NotEq:ne Lt:lt LtE:le Gt:gt GtE:ge""".split()  # noqa: SIM905
    for node, name in [pair.split(":")]
}
_CONVERSIONS = {ord("s"): str, ord("r"): repr}


class Expressions(Flow):
    @abstractmethod
    def visit(self, node: Any, frame: Frame) -> Any: ...

    @abstractmethod
    def closure(self, definition: Definition, frame: Frame) -> Any: ...

    @abstractmethod
    def store_attribute(self, owner: Any, name: str, value: Any) -> None: ...

    def test(self, node: ast.expr, frame: Frame) -> Truth:
        """Where it is true, which takes less than its value."""
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return -self.test(node.operand, frame)
        if not isinstance(node, ast.BoolOp):
            return truth_of(self, self.visit(node, frame))
        side, going_on = (1 if isinstance(node.op, ast.And) else -1), TRUE
        for value in node.values:
            going_on = self.where(going_on, lambda value: side * self.test(value, frame), value)
        return side * going_on

    def branches(self, truth: Truth, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
        if abs(truth := self.decided(truth)) == TRUE:
            return then() if truth == TRUE else otherwise()
        return self.choose(truth, self.when(truth, then), self.when(-truth, otherwise))

    def on_Constant(self, node: ast.Constant, frame: Frame) -> Any:
        return node.value

    def on_Name(self, node: ast.Name, frame: Frame) -> Any:
        return frame.read(public(node.id))

    def on_Attribute(self, node: ast.Attribute, frame: Frame) -> Any:
        return self.attribute(self.visit(node.value, frame), public(node.attr))

    def on_Subscript(self, node: ast.Subscript, frame: Frame) -> Any:
        return operators.item(self, self.visit(node.value, frame), self.visit(node.slice, frame))

    def on_Slice(self, node: ast.Slice, frame: Frame) -> slice:
        return slice(*(n and self.visit(n, frame) for n in (node.lower, node.upper, node.step)))

    def on_NamedExpr(self, node: ast.NamedExpr, frame: Frame) -> Any:
        self.assign(node.target, value := self.visit(node.value, frame), frame)
        return value

    def on_Lambda(self, node: ast.Lambda, frame: Frame) -> Any:
        return self.closure(node, frame)

    def on_IfExp(self, node: ast.IfExp, frame: Frame) -> Any:
        sides = (functools.partial(self.visit, side, frame) for side in (node.body, node.orelse))
        return self.branches(self.test(node.test, frame), *sides)

    def on_BoolOp(self, node: ast.BoolOp, frame: Frame, start: int = 0) -> Any:
        value = self.visit(node.values[start], frame)
        if start + 1 == len(node.values):
            return value
        ends = truth_of(self, value) * (1 if isinstance(node.op, ast.Or) else -1)
        rest = functools.partial(self.on_BoolOp, node, frame, start + 1)
        return self.branches(ends, lambda: self.narrowed(value), rest)

    def on_UnaryOp(self, node: ast.UnaryOp, frame: Frame) -> Any:
        if isinstance(node.op, ast.Not):
            return self.boolean(self.test(node, frame))
        return operators.operate(OPERATORS[type(node.op)], self, self.visit(node.operand, frame))

    def on_BinOp(self, node: ast.BinOp, frame: Frame) -> Any:
        left, right = self.visit(node.left, frame), self.visit(node.right, frame)
        return operators.operate(OPERATORS[type(node.op)], self, left, right)

    def on_Compare(self, node: ast.Compare, frame: Frame) -> Any:
        def onward(left: Any, step: int) -> Any:
            right, kind = self.visit(node.comparators[step], frame), type(node.ops[step])
            if kind in OPERATORS:
                answer = operators.operate(OPERATORS[kind], self, left, right)
            else:
                is_identity = kind in (ast.Is, ast.IsNot)
                truth = (identical if is_identity else operators.contains)(self, right, left)
                answer = self.boolean(-truth if kind in (ast.IsNot, ast.NotIn) else truth)
            if step + 1 == len(node.ops):
                return answer
            rest = functools.partial(onward, right, step + 1)
            return self.branches(truth_of(self, answer), rest, lambda: self.narrowed(answer))

        return onward(self.visit(node.left, frame), 0)

    def _entries(self, nodes: Sequence[ast.expr], frame: Frame) -> list[Entry]:
        entries: list[Entry] = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                entries += entries_of(self, self.visit(node.value, frame))
            else:
                entries.append((TRUE, self.visit(node, frame)))
        return entries

    def on_List(self, node: ast.List, frame: Frame) -> Any:
        return self.row(list, self._entries(node.elts, frame))

    def on_Tuple(self, node: ast.Tuple, frame: Frame) -> Any:
        return self.row(tuple, self._entries(node.elts, frame))

    def on_Set(self, node: ast.Set, frame: Frame) -> Any:
        return tables.made(set, self, self.row(list, self._entries(node.elts, frame)))

    def on_Dict(self, node: ast.Dict, frame: Frame) -> Any:
        table = Table(dict, self.here)
        for key, value in zip(node.keys, node.values):
            if key is None:
                tables.update(self, table, self.visit(value, frame))
            else:
                tables.store(self, table, self.visit(key, frame), self.visit(value, frame))
        return table

    def _comprehension(self, node: Any, frame: Frame, *parts: ast.expr) -> Stream:
        outermost = self.visit(node.generators[0].iter, frame)
        targets = [n for loop in node.generators for n in ast.walk(loop.target)]
        frame.is_captured = True

        def feed(consume: Consumer) -> None:
            names = [target.id for target in targets if isinstance(target, ast.Name)]
            inner = Frame(self, frame.function, names, frame)
            inner.is_comprehension = True

            def level(depth: int) -> None:
                if depth == len(node.generators):
                    values = tuple(self.visit(part, inner) for part in parts)
                    consume(values if len(parts) > 1 else values[0])
                    return
                loop = node.generators[depth]

                def step(value: Any) -> None:
                    self.assign(loop.target, value, inner)
                    kept = self.test(ast.BoolOp(ast.And(), loop.ifs), inner)
                    self.when(self.decided(kept), level, depth + 1)

                each(self, self.visit(loop.iter, inner) if depth else outermost, step)

            level(0)

        return Stream(feed)

    def on_GeneratorExp(self, node: ast.GeneratorExp, frame: Frame) -> Stream:
        return self._comprehension(node, frame, node.elt)

    def on_ListComp(self, node: ast.ListComp, frame: Frame) -> Any:
        return self.row(list, entries_of(self, self._comprehension(node, frame, node.elt)))

    def on_SetComp(self, node: ast.SetComp, frame: Frame) -> Any:
        return tables.made(set, self, self._comprehension(node, frame, node.elt))

    def on_DictComp(self, node: ast.DictComp, frame: Frame) -> Any:
        return tables.made(dict, self, self._comprehension(node, frame, node.key, node.value))

    def on_JoinedStr(self, node: ast.JoinedStr, frame: Frame) -> Any:
        return text.joined(self, [self.visit(part, frame) for part in node.values])

    def on_FormattedValue(self, node: ast.FormattedValue, frame: Frame) -> Any:
        value = self.visit(node.value, frame)
        if node.conversion == ord("a"):
            raise CannotMerge("`!a` is not merged")
        if node.conversion in _CONVERSIONS:
            value = text.shown(self, value, _CONVERSIONS[node.conversion])
        spec = [self.visit(node.format_spec, frame)] if node.format_spec else []
        return text.shown(self, value, format, *spec)

    def on_Call(self, node: ast.Call, frame: Frame) -> Any:
        function = self.visit(node.func, frame)
        match node:
            case ast.Call(_, [ast.Call(ast.Name("str"), [inner], []) as call], []) if (
                text.reads_numerals(function) and not isinstance(inner, ast.Starred)
            ) and self.visit(call.func, frame) is str:
                return text.read_back(self, function, self.visit(inner, frame))
        entries = self._entries(node.args, frame)
        if function is super and not entries and not frame.outer:
            return super(frame.read("__class__"), frame.first_argument)
        writes, options = self.writes, self._keywords(node, frame)
        if self.writes != writes and [type(each) for each in node.args] == [ast.Starred]:
            raise CannotMerge("a keyword changes something before Python unpacks the arguments")
        if all(truth == TRUE for truth, _ in entries):
            return self.call(function, *[value for _, value in entries], **options)
        arguments = by_length(self, self.row(tuple, entries))
        return self.cases(arguments, lambda values: self.call(function, *values, **options))

    def _keywords(self, node: ast.Call, frame: Frame) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for keyword in node.keywords:
            value = self.visit(keyword.value, frame)
            named = [(TRUE, keyword.arg, value)] if keyword.arg else value.entries
            for truth, name, option in named:
                if self.decided(truth) != TRUE or type(name) is not str or name in options:
                    raise CannotMerge("the names of a call's arguments vary, or are wrong")
                options[name] = option
        return options

    def assign(self, target: ast.expr, value: Any, frame: Frame) -> None:
        if isinstance(target, ast.Name):
            frame.write(public(target.id), value)
        elif isinstance(target, ast.Attribute):
            self.store_attribute(self.visit(target.value, frame), public(target.attr), value)
        elif isinstance(target, ast.Subscript):
            container, index = self.visit(target.value, frame), self.visit(target.slice, frame)
            operators.store(self, container, index, value)
        else:
            assert isinstance(target, ast.Tuple | ast.List)
            for part, entry in zip(target.elts, self._unpacked(target.elts, value)):
                self.assign(part.value if isinstance(part, ast.Starred) else part, entry, frame)

    def _unpacked(self, targets: Sequence[ast.expr], value: Any) -> Sequence[Any]:
        stars = [k for k, target in enumerate(targets) if isinstance(target, ast.Starred)]
        options = self.options(value)
        if not stars and all(type(v) is tuple and len(v) == len(targets) for _, v in options):
            columns = zip(*[entries_of(self, option) for _, option in options])
            return [self.either((t, v) for (t, _), (_, v) in zip(options, c)) for c in columns]
        entries, needed = [*dense(self, entries_of(self, value))], len(targets) - len(stars)
        present = [TRUE, *(truth for truth, _ in entries), *[FALSE] * (needed + 1)]
        fits = present[needed] if stars else self.all_of(present[needed], -present[needed + 1])
        self.require(fits, "it unpacks the wrong number of values")
        if not stars:
            return [entry for _, entry in entries[:needed]]
        row, after = self.row(list, entries), len(targets) - stars[0] - 1
        places = [*range(stars[0]), slice(stars[0], -after or None), *range(-after, 0)]
        return [operators.item(self, row, place) for place in places]


def public(name: str) -> str:
    if name.startswith("__") and not name.endswith("__"):
        raise CannotMerge("it uses a private name, which Python renames")
    return name
