"""Runs functions from their source, on all inputs at once."""

import ast
import functools
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

from spacheck.symbolic.blocks import FIRST_BLOCK, short_path
from spacheck.symbolic.guard import Guard
from spacheck.symbolic.merging import calls, instances, sources
from spacheck.symbolic.merging.circuit import FALSE, Circuit, Truth
from spacheck.symbolic.merging.frames import Frame, by_name
from spacheck.symbolic.merging.native import adopt, is_hosts
from spacheck.symbolic.merging.sources import Definition
from spacheck.symbolic.merging.statements import Statements
from spacheck.symbolic.merging.values import CannotMerge, Consumer, Entry, Function, Stream
from spacheck.symbolic.paths import Session

_MAX_STEPS = 2_000_000
_MAX_GATES = 600_000


class Merger(Statements):
    """`own` has the caller's models of its functions, each of which takes the merger first."""

    def __init__(
        self,
        session: Session,
        guard: Guard,
        circuit: Circuit,
        own: Mapping[Any, Callable[..., Any]],
    ) -> None:
        super().__init__(session, guard, circuit)
        self.reached: dict[ast.AST, set[Truth]] = {}  # Where each part of the guarded code ran.
        self.place: str | None = None  # In the guarded code, of what could not be merged.
        self._own = own
        self._steps = 0

    def visit(self, node: Any, frame: Frame) -> Any:
        code = frame.function.__code__
        if is_guarded := code.co_firstlineno >= FIRST_BLOCK:
            self.reached.setdefault(node, set()).add(self.here)
        self._steps += 1
        try:
            if self._steps > _MAX_STEPS or len(self.circuit.gates) > _MAX_GATES:
                raise CannotMerge("it takes too many steps")
            method = getattr(self, f"on_{type(node).__name__}", None)
            if method is None:
                raise CannotMerge(f"`{ast.unparse(node).splitlines()[0]}` is not merged")
            return method(node, frame)
        except Exception:
            if is_guarded and not self.place:
                self.place = f"{short_path(code.co_filename)}:{node.lineno}"
            raise

    def call(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        return calls.call(self, self.interpret, self._own, function, arguments, options)

    def attribute(self, owner: Any, name: str) -> Any:
        return calls.attribute(self, owner, name)

    def store_attribute(self, owner: Any, name: str, value: Any) -> None:
        self.cases(owner, lambda instance: instances.store(self, instance, name, value))

    def interpret(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        code, module = self.guard.as_written.get(function), function.__globals__["__name__"]
        if code is None and not is_hosts(module, self.session.policy):
            raise CannotMerge(f"it calls into {module}, which was not read")
        find = sources.definition_of if code else sources.hosts_definition
        definition = find(code or function.__code__, function.__code__.co_filename)
        given = by_name(definition.args, function.__defaults__ or ()) | (
            function.__kwdefaults__ or {}
        )
        defaults = {name: adopt(self, value) for name, value in given.items()}
        return self._enter(definition, function, None, defaults, *arguments, **options)

    def closure(self, definition: Definition, frame: Frame) -> Function:
        parameters, frame.is_captured = definition.args, True
        defaults = by_name(parameters, [self.visit(node, frame) for node in parameters.defaults])
        for parameter, node in zip(parameters.kwonlyargs, parameters.kw_defaults):
            defaults |= {parameter.arg: self.visit(node, frame)} if node else {}
        return Function(functools.partial(self._enter, definition, frame.function, frame, defaults))

    def _enter(
        self,
        definition: Definition,
        function: FunctionType,
        outer: Frame | None,
        defaults: dict[str, Any],
        /,
        *arguments: Any,
        **options: Any,
    ) -> Any:
        def body(consumer: Consumer | None, returns: list[Entry]) -> None:
            frame = Frame(self, function, sources.local_names(definition), outer)
            frame.bind(definition.args, defaults, arguments, options)
            frame.consumer, frame.returns = consumer, returns
            if isinstance(definition, ast.Lambda):
                self.jump(returns, self.visit(definition.body, frame))
                return
            self.run(definition.body, frame)
            if self.here != FALSE:
                self.jump(returns)

        if sources.is_generator(definition):
            return Stream(lambda consume: self.block(functools.partial(body, consume)))
        returns = self.block(functools.partial(body, None))
        return returns[0][1] if len(returns) == 1 else self.either(returns)
