"""Runs statements. One that may raise stops the whole run, so no handler is ever entered."""

import ast
import builtins
import functools
from collections.abc import Sequence
from typing import Any

from spacheck.symbolic.merging import operators
from spacheck.symbolic.merging.circuit import FALSE, TRUE, Truth
from spacheck.symbolic.merging.comparing import compare
from spacheck.symbolic.merging.expressions import OPERATORS, Expressions, public
from spacheck.symbolic.merging.frames import Frame
from spacheck.symbolic.merging.iteration import each
from spacheck.symbolic.merging.native import each_case
from spacheck.symbolic.merging.values import UNBOUND, CannotMerge, Entry

_MAX_TURNS = 250


class Statements(Expressions):
    def run(self, body: Sequence[ast.stmt], frame: Frame) -> None:
        for statement in body:
            if self.here == FALSE:
                return
            self.visit(statement, frame)

    def on_Pass(self, node: ast.stmt, frame: Frame) -> None:
        pass

    on_Nonlocal = on_Pass

    def on_Expr(self, node: ast.Expr, frame: Frame) -> None:
        value, consume = node.value, frame.consumer
        if consume and isinstance(value, ast.Yield):
            consume(value.value and self.visit(value.value, frame))
        elif consume and isinstance(value, ast.YieldFrom):
            each(self, self.visit(value.value, frame), consume)
        else:
            self.visit(value, frame)

    def on_Assign(self, node: ast.Assign, frame: Frame) -> None:
        value = self.visit(node.value, frame)
        for target in node.targets:
            self.assign(target, value, frame)

    def on_AnnAssign(self, node: ast.AnnAssign, frame: Frame) -> None:
        if node.value:
            self.assign(node.target, self.visit(node.value, frame), frame)

    def on_AugAssign(self, node: ast.AugAssign, frame: Frame) -> None:
        def updated(old: Any) -> Any:
            operand = self.visit(node.value, frame)
            return operators.operate_in_place(OPERATORS[type(node.op)], self, old, operand)

        if isinstance(target := node.target, ast.Name):
            frame.write(public(target.id), updated(frame.read(target.id)))
        elif isinstance(target, ast.Attribute):
            owner, name = self.visit(target.value, frame), public(target.attr)
            self.store_attribute(owner, name, updated(self.attribute(owner, name)))
        else:
            owner, index = self.visit(target.value, frame), self.visit(target.slice, frame)
            operators.store(self, owner, index, updated(operators.item(self, owner, index)))

    def on_Delete(self, node: ast.Delete, frame: Frame) -> None:
        for target in node.targets:
            if isinstance(target, ast.Subscript):
                operators.delete(
                    self, *(self.visit(n, frame) for n in (target.value, target.slice))
                )
            elif isinstance(target, ast.Name):
                frame.read(target.id)
                frame.write(target.id, UNBOUND)
            else:
                raise CannotMerge("it deletes an attribute")

    def on_If(self, node: ast.If, frame: Frame) -> None:
        truth = self.decided(self.test(node.test, frame))
        self.when(truth, self.run, node.body, frame)
        if node.orelse:
            self.when(-truth, self.run, node.orelse, frame)

    def _turn(self, body: Sequence[ast.stmt], frame: Frame, breaks: list[Entry]) -> None:
        def turn(continues: list[Entry]) -> None:
            frame.loops.append((breaks, continues))
            self.run(body, frame)
            frame.loops.pop()

        self.block(turn)

    def on_For(self, node: ast.For, frame: Frame) -> None:
        def loop(breaks: list[Entry]) -> None:
            def step(value: Any) -> None:
                self.assign(node.target, value, frame)
                self._turn(node.body, frame, breaks)

            each(self, self.visit(node.iter, frame), step)
            self.run(node.orelse, frame)

        self.block(loop)

    def on_While(self, node: ast.While, frame: Frame) -> None:
        def turns(breaks: list[Entry], ends: list[Entry]) -> None:
            for _ in range(_MAX_TURNS):
                self.when(-self.decided(self.test(node.test, frame)), self.jump, ends)
                if self.here != FALSE:
                    self._turn(node.body, frame, breaks)
                if self.here == FALSE:
                    return
            raise CannotMerge(f"a loop takes over {_MAX_TURNS} turns")

        def loop(breaks: list[Entry]) -> None:
            self.block(functools.partial(turns, breaks))
            self.run(node.orelse, frame)

        self.block(loop)

    def on_Break(self, node: ast.Break, frame: Frame) -> None:
        self.jump(frame.loops[-1][0])

    def on_Continue(self, node: ast.Continue, frame: Frame) -> None:
        self.jump(frame.loops[-1][1])

    def on_Return(self, node: ast.Return, frame: Frame) -> None:
        self.jump(frame.returns, node.value and self.visit(node.value, frame))

    def on_Assert(self, node: ast.Assert, frame: Frame) -> None:
        self.require(self.test(node.test, frame), "an assertion may fail")

    def on_Raise(self, node: ast.Raise, frame: Frame) -> None:
        self.require(FALSE, "it raises an exception")
        self.jump([])

    def on_Try(self, node: ast.Try, frame: Frame) -> None:
        if node.finalbody:
            raise CannotMerge("`finally` is not merged")
        parts = (part for statement in node.body for part in ast.walk(statement))
        if frame.consumer and any(isinstance(part, ast.Yield | ast.YieldFrom) for part in parts):
            raise CannotMerge("it yields within `try`, whose handler may run when it is closed")
        self.run([*node.body, *node.orelse], frame)

    def on_FunctionDef(self, node: ast.FunctionDef, frame: Frame) -> None:
        decorators = [self.visit(decorator, frame) for decorator in node.decorator_list]
        function = self.closure(node, frame)
        for decorator in reversed(decorators):
            function = self.call(decorator, function)
        frame.write(public(node.name), function)

    def _imported(self, frame: Frame, name: str, members: Any, level: int) -> Any:
        module = builtins.__import__(name, frame.function.__globals__, None, members, level)
        return each_case(self, lambda _: self.guard.imported(module))

    def on_Import(self, node: ast.Import, frame: Frame) -> None:
        for alias in node.names:
            top, *inner = alias.name.split(".")
            module = self._imported(frame, alias.name, None, 0)
            module = functools.reduce(self.attribute, inner if alias.asname else (), module)
            frame.write(alias.asname or top, module)

    def on_ImportFrom(self, node: ast.ImportFrom, frame: Frame) -> None:
        names = tuple(alias.name for alias in node.names)
        module = self._imported(frame, node.module or "", names, node.level)
        for alias in node.names:
            frame.write(alias.asname or alias.name, self.attribute(module, alias.name))

    def on_Match(self, node: ast.Match, frame: Frame) -> None:
        subject, unmatched = self.visit(node.subject, frame), TRUE

        def matches(pattern: ast.pattern) -> Truth:
            if isinstance(pattern, ast.MatchOr):
                return self.any_of(*map(matches, pattern.patterns))
            if isinstance(pattern, ast.MatchValue):
                return compare(self, OPERATORS[ast.Eq], subject, self.visit(pattern.value, frame))
            if isinstance(pattern, ast.MatchAs) and not pattern.name and not case.guard:
                return TRUE
            raise CannotMerge("only patterns of plain values are merged")

        for case in node.cases:
            found = self.where(unmatched, matches, case.pattern)
            found = self.where(found, self.test, case.guard, frame) if case.guard else found
            self.when(found, self.run, case.body, frame)
            unmatched = self.all_of(unmatched, -found)
