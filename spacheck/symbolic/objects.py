"""Goes through the objects that guarded code can reach, to watch, replace or refuse each."""

import collections
import copyreg
import functools
import operator
import re
import types
from collections.abc import Callable, Sequence
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from spacheck.symbolic import origins
from spacheck.symbolic.arrays import wrapped
from spacheck.symbolic.blocks import short_path
from spacheck.symbolic.caches import CACHE, Cache
from spacheck.symbolic.library import CONSTANT_TYPES, FOREIGN, Library
from spacheck.symbolic.origins import WRAPPERS, describe, is_plain_base, is_users_class, present
from spacheck.symbolic.policy import Policy
from spacheck.symbolic.state import Live, State
from spacheck.symbolic.tables import TABLES

_MAX_OBJECTS = 20_000


class Objects:
    def __init__(self, policy: Policy, keys_by_amount: bool = False) -> None:
        self.policy = policy
        self.keys_by_amount = keys_by_amount
        self.caches: list[Any] = []
        self.state = State()
        self.library = Library(policy, self.state)
        self.refused: str | None = None  # Something out of bounds, in a place that has no alarm.
        self.seen: dict[int, tuple[Any, Any]] = {}  # Each is kept alive, so its id stays its own.
        self.swaps: list[tuple[Callable[[Any], None], Any, Any]] = []  # Setter, real, stand-in.
        self.functions: list[FunctionType] = []
        self.modules: list[ModuleType] = []
        self.name = policy.wording.code  # Of what is being visited, for messages.

    def refuse(self, reason: str) -> None:
        self.refused = self.refused or f"{self.state.place}{reason}"

    def visit(self, value: Any) -> Any:
        """What the code should find in its place, or FOREIGN."""
        if type(value) in CONSTANT_TYPES:
            return value
        if id(value) not in self.seen:
            if len(self.seen) > _MAX_OBJECTS:
                raise RecursionError
            self.seen[id(value)] = value, value
            name, place = self.name, self.state.place
            self.seen[id(value)] = value, self._first_visit(value)
            self.name, self.state.place = name, place or self.state.place
        return self.seen[id(value)][1]

    def _held(self, value: Any) -> Any:
        found = self.visit(value)
        if found is FOREIGN:
            self.refuse(f"through `{self.name}`, {self.policy.refusal(describe(value))}")
        return value if found is FOREIGN else found

    def pin(self, value: Any) -> None:
        """For a place where no stand-in can be put."""
        if self._held(value) is not value:
            self.refuse(f"`{self.name}` holds `{describe(value)}`; name it where it is used")

    def _slot(self, put: Callable[[Any], None], value: Any) -> None:
        if (found := self._held(value)) is not value:
            self.swaps.append((put, value, found))

    def _first_visit(self, value: Any) -> Any:
        kind = type(value)
        if (found := self.library.admitted(value)) is not FOREIGN:
            return found
        if issubclass(kind, ModuleType):
            return self._module(value)
        if kind is FunctionType:
            return self._function(value)
        if issubclass(kind, type):
            return self._class(value)
        if kind is CACHE:
            self.pin(value.__wrapped__)
            self.state.watch_members(value)
            self.caches.append(value)
            return Cache(value, self.state)
        if kind is types.BuiltinMethodType and type(value.__self__) is re.Pattern:
            return value
        if kind is tuple:
            items = tuple(map(self._held, value))
            return value if all(map(operator.is_, items, value)) else items
        if kind is np.ndarray and value.dtype.kind in "biuf":
            array = wrapped(value)
            self.state.watch(self.name, Live(lambda: array._cells.flat))
            return array
        if (held := WRAPPERS.get(kind, self.policy.wrappers.get(kind))) is not None:
            for name in held:
                self.pin(getattr(value, name))
            if kind is not types.MethodType:
                self._watch_attributes(value, WRAPPERS.get(kind, ()))
            self.state.watch_members(value)
            return value
        # Any other base may keep state where it cannot be seen.
        bases = kind.__mro__
        plain = all(is_users_class(base, self.policy) or is_plain_base(base) for base in bases)
        return self._instance(value) if plain else FOREIGN

    def _watch_attributes(self, owner: Any, names: Sequence[str]) -> None:
        if names:
            self.state.watch(self.name, Live(functools.partial(present, owner, names)))

    def _module(self, module: ModuleType) -> Any:
        if self.policy.is_library_module(module):
            return self.library.module(module)
        self.modules.append(module)
        self.watch_namespace(vars(module))
        return module

    def watch_namespace(self, members: dict[str, Any]) -> None:
        if id(members) not in self.seen:
            self.seen[id(members)] = members, FOREIGN
            members.setdefault("__warningregistry__", {})  # Else the first warning adds it.
            self.state.watch(str(members.get("__name__")), members.values())

    def _function(self, function: FunctionType) -> Any:
        if self.policy.is_library_file(function.__code__.co_filename):
            return FOREIGN
        self.functions.append(function)
        code, self.name = function.__code__, function.__name__
        self.state.place = f"{short_path(code.co_filename)}:{code.co_firstlineno}: "
        self._slot(functools.partial(setattr, function, "__defaults__"), function.__defaults__)
        self.pin(function.__kwdefaults__)
        self._members(vars(function), lambda name: name not in self.policy.annotations)
        self._cells(function, lambda name: True)
        read = operator.attrgetter("__defaults__", "__kwdefaults__", "__name__")
        self.state.watch(function.__name__, Live(functools.partial(read, function)))
        return function

    def _cells(self, function: FunctionType, wanted: Callable[[str], bool]) -> None:
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
            self.name = name
            self._watch_attributes(cell, ["cell_contents"])
            for value in present(cell, ["cell_contents"]) if wanted(name) else ():
                self._slot(functools.partial(setattr, cell, "cell_contents"), value)

    def _members(self, members: Any, wanted: Callable[[Any], bool] = lambda key: True) -> None:
        self.state.watch(self.name, members.keys(), members.values())
        for key, value in list(members.items()):
            if wanted(key):
                self.pin(key)
                self._slot(functools.partial(members.__setitem__, key), value)

    def _class(self, kind: type) -> Any:
        if not is_users_class(kind, self.policy):
            return FOREIGN
        copyreg._slotnames(kind)  # type: ignore[attr-defined]  # Else the first copy() adds it.
        self.state.watch_members(kind)
        self._watch_attributes(kind, ["__name__", "__bases__"])
        for base in (*kind.__bases__, type(kind)):
            if base is not type and not (base is int and type(kind).__module__ == "enum"):
                self.pin(base)
        for name, member in list(vars(kind).items()):
            self.name = f"{kind.__name__}.{name}"
            function = member.__func__ if type(member) in (classmethod, staticmethod) else member
            if origins.is_generated(function):
                self._generated(function)
            elif name == "__annotate_func__":  # Python 3.14 keeps annotations so, until asked.
                continue
            elif callable(function) or not (self.policy.is_back_door(name) or name == "_abc_impl"):
                self._slot(functools.partial(type.__setattr__, kind, name), member)
        for field in vars(kind).get("__dataclass_fields__", {}).values():
            self._watch_attributes(field, field.__slots__)
            self.pin(tuple(field.metadata.values()))
        return kind

    def _generated(self, member: Any) -> None:
        if type(member) is FunctionType:
            self._cells(member, lambda name: "dflt" in name)
            for name, cell in zip(member.__code__.co_freevars, member.__closure__ or ()):
                factory = cell.cell_contents if self.keys_by_amount and "dflt" in name else None
                if type(factory) is type and factory in TABLES:
                    put = functools.partial(setattr, cell, "cell_contents")
                    self.swaps.append((put, factory, TABLES[factory]))
            for default in member.__defaults__ or ():
                if type(default).__module__ != "dataclasses":
                    self.pin(default)

    def _instance(self, value: Any) -> Any:
        kind = type(value)
        self.pin(kind)
        if issubclass(kind, dict):
            self._members(value)
            if isinstance(value, collections.defaultdict):
                self._watch_attributes(value, ["default_factory"])
                self.pin(value.default_factory)
        elif issubclass(kind, list | collections.deque):
            self.state.watch(self.name, value)
            for index, item in enumerate(value):
                self._slot(functools.partial(value.__setitem__, index), item)
        elif issubclass(kind, tuple | set | frozenset):
            self.state.watch(self.name, value)
            for item in value:
                self.pin(item)
        if hasattr(value, "__dict__"):
            self._members(vars(value))
        if slots := copyreg._slotnames(kind):  # type: ignore[attr-defined]
            self._watch_attributes(value, slots)
            for item in present(value, slots):
                self.pin(item)
        return value
