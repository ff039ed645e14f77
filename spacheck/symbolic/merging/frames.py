"""The variables of one call, and how its arguments are bound to them."""

import ast
import builtins
from collections.abc import Iterable, Sequence
from types import FunctionType
from typing import Any

from spacheck.symbolic.merging import tables
from spacheck.symbolic.merging.flow import Cell, Flow
from spacheck.symbolic.merging.native import adopt
from spacheck.symbolic.merging.values import CannotMerge, Consumer, Entry


class Frame:
    """Within `outer`, if its code is nested. `function` is the real one that all lies within."""

    def __init__(
        self, flow: Flow, function: FunctionType, names: Iterable[str], outer: "Frame | None" = None
    ) -> None:
        self.flow = flow
        self.function = function
        self.outer = outer
        self.cells = {name: Cell(flow.here) for name in names}
        self.is_captured = False  # Nested code may read its variables.
        self.is_comprehension = False
        self.first_argument: Any = None
        self.returns: list[Entry] = []
        self.loops: list[tuple[list[Entry], list[Entry]]] = []  # Its breaks and its continues.
        self.consumer: Consumer | None = None

    def _holder(self, name: str) -> "Frame | None":
        return self if name in self.cells else self.outer and self.outer._holder(name)

    def read(self, name: str) -> Any:
        if holder := self._holder(name):
            return holder.cells[name].read(self.flow)
        function = self.function
        if name in (free := function.__code__.co_freevars):
            assert function.__closure__ is not None
            return adopt(self.flow, function.__closure__[free.index(name)].cell_contents)
        for scope in (function.__globals__, vars(builtins)):
            if name in scope:
                return adopt(self.flow, scope[name])
        raise CannotMerge("it raises NameError")

    def write(self, name: str, value: Any) -> None:
        if (holder := self._holder(name)) is None:
            raise CannotMerge("it changes what outlives the call")
        holder.cells[name].write(self.flow, value)
        self.flow.writes += holder is not self or (self.is_captured and not self.is_comprehension)

    def bind(
        self,
        parameters: ast.arguments,
        defaults: dict[str, Any],
        arguments: Sequence[Any],
        options: dict[str, Any],
    ) -> None:
        positional = [p.arg for p in (*parameters.posonlyargs, *parameters.args)]
        named = [p.arg for p in (*parameters.args, *parameters.kwonlyargs)]
        values, extra = dict(zip(positional, arguments)), tuple(arguments[len(positional) :])
        others = {name: value for name, value in options.items() if name not in named}
        wrong = (extra and not parameters.vararg) or (others and not parameters.kwarg)
        wrong = wrong or any(name in values for name in options if name in named)
        values = defaults | values | {name: options[name] for name in named if name in options}
        if wrong or not values.keys() >= {*positional, *named}:
            raise CannotMerge("it raises TypeError")
        if parameters.vararg:
            values[parameters.vararg.arg] = extra
        if parameters.kwarg:
            values[parameters.kwarg.arg] = tables.made(dict, self.flow, **others)
        self.first_argument = values[positional[0]] if positional else None
        for name, value in values.items():
            self.cells[name].write(self.flow, value)


def by_name(parameters: ast.arguments, defaults: Sequence[Any]) -> dict[str, Any]:
    """Defaults belong to the last positional parameters."""
    names = [p.arg for p in (*parameters.posonlyargs, *parameters.args)]
    return dict(zip(names[::-1], defaults[::-1]))
