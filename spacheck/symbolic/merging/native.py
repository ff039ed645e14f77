"""Calls real code on merged values: once for each case of them, and each path that it takes."""

import collections
import enum
import functools
import itertools
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from types import (
    BuiltinFunctionType,
    EllipsisType,
    FunctionType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    UnionType,
    WrapperDescriptorType,
)
from typing import Any

import numpy as np

from spacheck.symbolic.arrays import Modelled, SymbolArray, cast, has_symbols, objects
from spacheck.symbolic.disguise import Sink
from spacheck.symbolic.library import Module
from spacheck.symbolic.merging.circuit import TRUE, Truth, first_point
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.values import (
    TEXT,
    UNBOUND,
    CannotMerge,
    Consumer,
    Either,
    Entry,
    Merged,
    Mutable,
    Row,
    Stream,
    Table,
)
from spacheck.symbolic.numpy_calls import Ufunc
from spacheck.symbolic.origins import is_users_class
from spacheck.symbolic.paths import Path
from spacheck.symbolic.policy import Policy
from spacheck.symbolic.regions import Region
from spacheck.symbolic.stand_ins import Logger
from spacheck.symbolic.stand_ins import Stream as Output
from spacheck.symbolic.symbol import KINDS, Symbol
from spacheck.symbolic.terms import Proposition, Sign

_MAX_CASES = 5000
_MAX_DEPTH = 250
_MAX_ITEMS = 20_000
_SCALARS = frozenset({*KINDS, Symbol, str, type(None), range})
_STATELESS = (
    *(enum.Enum, np.generic, np.dtype, np.ufunc, bytes, complex, Decimal, re.Pattern, re.Match),
    *(ModuleType, MethodDescriptorType, WrapperDescriptorType, UnionType, EllipsisType),
)
_HOLDERS = (MethodType, MethodWrapperType, functools.partial, slice)
_STATELESS_STAND_INS = (Modelled, Ufunc, Sink, Logger, Output, Module)
_TABLES = (dict, set, collections.defaultdict)


class _AtAnyWitness(Region):
    def __init__(self, case: "Case") -> None:
        self._case = case

    witness: Any = property(lambda self: first_point(self._case.flow.circuit, self._case.reached))


class Case(Path):
    """One way through a real call. It repeats the decisions that it is given, and adds more."""

    def __init__(self, flow: Flow, given: list[Entry], waiting: list[list[Entry]]) -> None:
        super().__init__(flow.session, _AtAnyWitness(self))
        self.flow = flow
        self.truth = TRUE
        self.lent: dict[int, tuple[Any, Any, list[Any]]] = {}  # Merged, real, and what that held.
        self._decisions, self._waiting, self._depth = given, waiting, 0

    @property
    def reached(self) -> Truth:
        return self.flow.all_of(self.flow.here, self.truth)

    def pick(self, options: Sequence[Entry]) -> Any:
        if self._depth == len(self._decisions):
            found = [option for option in options if self.flow.can(self.truth, option[0])]
            if not found or self._depth > _MAX_DEPTH:
                raise self.abandon("one call takes too many decisions")
            self._waiting += [[*self._decisions, option] for option in found[1:]]
            self._decisions.append(found[0] if found[1:] else (TRUE, found[0][1]))
        truth, value = self._decisions[self._depth]
        self._depth += 1
        self.truth = self.flow.all_of(self.truth, truth)
        return value

    def decide(self, truth: Truth) -> bool:
        return truth == TRUE or bool(self.pick([(truth, True), (-truth, False)]))

    def branch(self, condition: Sign) -> bool:
        return self.decide(self.flow.circuit.atom(condition))

    def choose(self, proposition: Proposition) -> bool:
        return self.decide(self.flow.circuit.atom(proposition))

    def real(self, value: Any, *, deep: bool = True, ordered: bool = True) -> Any:
        """As it is in this case. Unless `deep`, the items of a container are left as they are."""
        value = self.pick(self.flow.options(value)) if type(value) is Either else value
        if type(value) in _SCALARS:
            return value
        inner = self.real if deep else lambda item: item
        if isinstance(value, tuple) and id(value) not in self.flow.instances:
            items = list(map(inner, value))
            if all(map(operator.is_, items, value)):
                return value
            real = tuple.__new__(type(value), items)
            if is_users_class(type(value), self.flow.session.policy):  # For `is`, if it comes back.
                self.flow.adopted[id(real)] = real, value
            return real
        if type(value) is slice:
            return slice(*map(self.real, (value.start, value.stop, value.step)))
        value = adopt(self.flow, value)
        if isinstance(value, Mutable | SymbolArray):
            if id(value) not in self.lent:
                real = self._container(value, inner, ordered)
                self.lent[id(value)] = value, real, _contents(real)
            return self.lent[id(value)][1]
        if not is_plain(self.flow, value):
            raise CannotMerge(f"it hands a {type(value).__name__} to code that is not merged")
        return value

    def _container(self, value: Any, inner: Callable[[Any], Any], ordered: bool) -> Any:
        if type(value) is SymbolArray:
            return value
        rows = [list(map(inner, row)) for truth, *row in value.entries if self.decide(truth)]
        items = [row[0] for row in rows]
        if value.kind is np.ndarray:
            return SymbolArray(objects(list(map(self.real, items)), (-1,)), value.dtype)
        if value.kind is dict:
            return dict(map(tuple, rows))
        # Members that have left a set may still decide its order.
        if value.kind is set and (not ordered or in_order([key for _, key, _ in value.entries])):
            return set(items)
        if value.kind in (list, tuple):
            return value.kind(items)
        raise CannotMerge(f"it hands a {value.kind.__name__} to code that is not merged")


def in_order(members: Sequence[Any]) -> bool:
    """Whether a set of these is sure to give them smallest first. Its table has 8 places."""
    return len(members) < 2 or all(type(x) in (int, np.int64) and 0 <= x < 8 for x in members)


def _contents(real: Any) -> list[Any]:
    if type(real) is SymbolArray:
        return list(real._cells.flat)
    return [*real, *real.values()] if type(real) is dict else list(real)


def is_plain(flow: Flow, value: Any) -> bool:
    """Whether real code may have it: it is not merged, keeps no state, and is not guarded code."""
    kind, policy = type(value), flow.session.policy
    if kind in _SCALARS or isinstance(value, _STATELESS) or kind in _STATELESS_STAND_INS:
        return True
    if isinstance(value, Merged) or id(value) in flow.instances or kind in policy.wrappers:
        return False
    if kind is FunctionType:
        return policy.is_library_file(value.__code__.co_filename)
    if is_users_class(value if issubclass(kind, type) else kind, policy):
        return isinstance(value, enum.EnumType)
    if issubclass(kind, BuiltinFunctionType) or kind in _HOLDERS:
        parts = ("__self__", "__func__", "func", "args", "start", "stop", "step")
        return all(is_plain(flow, getattr(value, part, None)) for part in parts)
    if kind in (list, dict, set):  # Only `Case.real` notices if such a thing is changed.
        return False
    if isinstance(value, tuple | frozenset):
        return all(is_plain(flow, item) for item in value)
    return issubclass(kind, type) or (
        is_hosts(kind.__module__, policy) and not _is_stale(flow, value)
    )


def _is_stale(flow: Flow, instance: Any) -> bool:
    """Whether it holds a container of which only the merged form has been changed."""
    held = [flow.adopted.get(id(part)) for part in getattr(instance, "__dict__", {}).values()]
    return any(pair and isinstance(pair[1], Mutable) and pair[1].changed for pair in held)


def is_hosts(module: Any, policy: Policy) -> bool:
    name = f"{module}."
    return name.startswith(f"{policy.host}.") and not name.startswith("spacheck.symbolic.")


def each_case(flow: Flow, action: Callable[[Case], Any]) -> Any:
    """The action must change nothing."""
    waiting: list[list[Entry]] = [[]]
    results: list[Entry] = []
    while waiting:
        if len(results) > _MAX_CASES:
            raise CannotMerge(f"one call has over {_MAX_CASES:,} cases")
        case = flow.session.path = Case(flow, waiting.pop(), waiting)
        try:
            result = action(case)
            if case.lost or flow.session.has_drawn:
                raise CannotMerge(case.lost or "it draws random numbers")
        except BaseException as error:
            if case.truth != TRUE and flow.circuit.excuses(case.reached):
                continue
            flow.here = case.reached
            cause = (
                str(error) if type(error) is CannotMerge else f"it raises {type(error).__name__}"
            )
            raise CannotMerge(case.lost or cause) from error
        results.append((case.truth, result))
    return results[0][1] if len(results) == 1 else flow.either(results)


def native(
    flow: Flow,
    function: Any,
    arguments: Sequence[Any],
    options: dict[str, Any] | None = None,
    **how: bool,
) -> Any:
    """For a function that has no memory. `how` is for `Case.real`."""

    def run(case: Case) -> Any:
        given = [case.real(argument, **how) for argument in arguments]
        named = {name: case.real(value) for name, value in (options or {}).items()}
        result = function(*given, **named)
        if type(result) in (str, bytes) and has_symbols([given, named]):
            return TEXT
        if type(result) in _SCALARS and not case.lent:
            return result
        items = list(itertools.islice(result, _MAX_ITEMS + 1)) if _is_iterator(result) else None
        for merged, real, held in case.lent.values():
            now = _contents(real)
            if len(now) != len(held) or not all(map(operator.is_, now, held)):
                raise CannotMerge("code that is not merged changes a container")
            if isinstance(merged, Mutable) and type(real) is not tuple:
                flow.adopted[id(real)] = real, merged
        _freeze_views(flow, result if items is None else items, case)
        if items is not None:
            return _snapshot(flow, items, [merged for merged, *_ in case.lent.values()])
        return adopt(flow, result)

    return each_case(flow, run)


def _is_iterator(value: Any) -> bool:
    return type(value) not in _SCALARS and isinstance(value, Iterator)


def _freeze_views(flow: Flow, result: Any, case: Case) -> None:
    if isinstance(result, tuple | list):
        for part in result:
            _freeze_views(flow, part, case)
    for merged, real, _ in case.lent.values() if type(result) is SymbolArray else ():
        shares = type(real) is SymbolArray and np.may_share_memory(real._cells, result._cells)
        if shares and real is not result:
            for each in (merged, adopt(flow, result)):
                if type(each) is Row:
                    each.frozen = True


def unchanged(sources: Sequence[Any]) -> Callable[[], None]:
    """A check for an iterator that has read them ahead of its time."""
    before = [(source, source.entries) for source in sources if isinstance(source, Mutable)]

    def check() -> None:
        if any(source.entries is not entries for source, entries in before):
            raise CannotMerge("it changes a container that it is going through")

    return check


def _snapshot(flow: Flow, items: list[Any], sources: list[Any]) -> Stream:
    if len(items) > _MAX_ITEMS:
        raise CannotMerge(f"an iterator has over {_MAX_ITEMS:,} items")
    check = unchanged(sources)

    def feed(consume: Consumer) -> None:
        for item in items:
            check()
            flow.when(TRUE, consume, adopt(flow, item))
        check()

    return Stream(feed, runs_code=False)


def adopt(flow: Flow, value: Any) -> Any:
    """A real container's merged form, which is the same each time. Anything else stays."""
    if id(value) in flow.adopted:
        return flow.adopted[id(value)][1]
    kind = type(value)
    is_vector = kind is SymbolArray and value.ndim == 1 and value.dtype.type in KINDS
    if not (kind is list or kind in _TABLES or is_vector):
        return value
    merged: Mutable
    if kind in _TABLES:
        merged = Table(kind, TRUE, getattr(value, "default_factory", None))
    else:
        merged = Row(np.ndarray, (), TRUE, value.dtype) if is_vector else Row(list, (), TRUE)
    flow.adopted[id(value)] = value, merged  # First, since it may contain itself.
    if kind in _TABLES:
        pairs = dict.fromkeys(value) if kind is set else value
        merged.entries = tuple((TRUE, key, adopt(flow, item)) for key, item in pairs.items())
    elif is_vector:  # None is what `np.empty` leaves.
        cells = [UNBOUND if cell is None else cast(cell, value.dtype) for cell in value._cells]
        merged.entries = tuple((TRUE, cell) for cell in cells)
    else:
        merged.entries = tuple((TRUE, adopt(flow, item)) for item in value)
    merged.frozen = flow.guard.outlives_calls(value)
    return merged
