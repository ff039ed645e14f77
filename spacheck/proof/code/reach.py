"""Goes through everything that a target can reach before it runs: code, data and libraries.

It changes the target's code objects, so it belongs in a process that is thrown away.
"""

import builtins
import collections
import contextlib
import copyreg
import dis
import functools
import importlib
import importlib.util
import operator
import sys
import types
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from spacheck.core.decorator import Declared
from spacheck.proof.code import blocks
from spacheck.proof.code.alarms import GLOBAL_LOADS, alarms_in
from spacheck.proof.code.arrays import wrapped
from spacheck.proof.code.library import (
    CONSTANT_TYPES,
    FOREIGN,
    admitted,
    holders_of_attributes,
    module_stand_in,
    refusal,
)
from spacheck.proof.code.origins import (
    WRAPPERS,
    codes,
    describe,
    is_generated,
    is_library_module,
    is_plain_base,
    is_users_class,
    present,
)
from spacheck.proof.code.paths import lose
from spacheck.proof.code.stand_ins import is_back_door
from spacheck.proof.code.state import Live, State

_MAX_OBJECTS = 20_000

# Common names for a user's own methods. spacheck's functions of those names refuse a symbol.
_COMMANDS = frozenset({"audit", "check", "diff", "prove", "replay", "run", "verify"})


class Reach:
    def __init__(self, roots: list[Any]) -> None:
        self.state = State()
        self.refused: str | None = None  # Something out of bounds, in a place that has no alarm.
        self._seen: dict[int, tuple[Any, Any]] = {}
        self._swaps: list[tuple[Callable[[Any], None], Any, Any]] = []
        self._functions: list[FunctionType] = []
        self._modules: list[ModuleType] = []
        self._attributes = {"__getattr__"}
        self._names: dict[tuple[int, str], str | None] = {}  # By namespace: why it is refused.
        self._foreign_attributes: dict[str, str] = {}
        self._name = "the target"
        try:
            for root in roots:
                self._fixed(root)
            self._read_code()
        except RecursionError:
            self._refuse("it reaches more code and data than the solver can read")
        self._renumber()
        self.library_state = State()  # Too long to compare after every run.
        for function in holders_of_attributes():
            self.library_state.watch_members(function)
        self.swap(vars(builtins), "__import__", self._importer(builtins.__import__))

    @contextlib.contextmanager
    def disguised(self) -> Iterator[None]:
        """Within it the target finds stand-ins. Outside it, the target is as it was written."""
        for put, _, stand_in in self._swaps:
            put(stand_in)
        self.state.remember()
        try:
            yield
        finally:
            for put, real, _ in self._swaps:
                put(real)
            self.state.remember()

    def swap(self, container: Any, key: Any, stand_in: Any) -> None:
        self._swaps.append(
            (functools.partial(container.__setitem__, key), container[key], stand_in)
        )

    def _refuse(self, reason: str) -> None:
        self.refused = self.refused or f"{self.state.place}{reason}"

    def _visit(self, value: Any) -> Any:
        """What the target should find in its place, or FOREIGN."""
        if type(value) in CONSTANT_TYPES:
            return value
        if id(value) not in self._seen:
            if len(self._seen) > _MAX_OBJECTS:
                raise RecursionError
            self._seen[id(value)] = value, value
            name, place = self._name, self.state.place
            self._seen[id(value)] = value, self._first_visit(value)
            self._name, self.state.place = name, place or self.state.place
        return self._seen[id(value)][1]

    def _held(self, value: Any) -> Any:
        found = self._visit(value)
        if found is FOREIGN:
            self._refuse(f"through `{self._name}`, {refusal(describe(value))}")
        return value if found is FOREIGN else found

    def _fixed(self, value: Any) -> None:
        """For a place where no stand-in can be put."""
        if self._held(value) is not value:
            self._refuse(f"`{self._name}` holds `{describe(value)}`; name it where it is used")

    def _slot(self, put: Callable[[Any], None], value: Any) -> None:
        if (found := self._held(value)) is not value:
            self._swaps.append((put, value, found))

    def _first_visit(self, value: Any) -> Any:
        kind = type(value)
        if (found := admitted(value)) is not FOREIGN:
            if found is value:
                self.state.watch_members(value)
            return found
        if issubclass(kind, ModuleType):
            return self._module(value)
        if kind is FunctionType:
            return self._function(value)
        if issubclass(kind, type):
            return self._class(value)
        if kind is tuple:
            items = tuple(map(self._held, value))
            return value if all(map(operator.is_, items, value)) else items
        if kind is np.ndarray and value.dtype.kind in "biuf":
            array = wrapped(value)
            self.state.watch(self._name, Live(lambda: array._cells.flat))
            return array
        if kind in WRAPPERS:
            for name in WRAPPERS[kind]:
                self._fixed(getattr(value, name))
            self._watch_attributes(value, WRAPPERS[kind] if kind is not types.MethodType else ())
            self.state.watch_members(value)
            return value
        if kind is Declared:
            self._fixed(value.function)
            self.state.watch_members(value)
            return value
        # Any other base may keep state where it cannot be seen.
        plain = all(is_users_class(base) or is_plain_base(base) for base in kind.__mro__)
        return self._instance(value) if plain else FOREIGN

    def _watch_attributes(self, owner: Any, names: Sequence[str]) -> None:
        if names:
            self.state.watch(self._name, Live(functools.partial(present, owner, names)))

    def _module(self, module: ModuleType) -> Any:
        if is_library_module(module):
            return module_stand_in(module, self.state.watch_members)
        self._modules.append(module)
        self._namespace(vars(module))
        return module

    def _namespace(self, members: dict[str, Any]) -> None:
        if id(members) not in self._seen:
            self._seen[id(members)] = members, FOREIGN
            members.setdefault("__warningregistry__", {})
            self.state.watch(str(members.get("__name__")), members.values())

    def _function(self, function: FunctionType) -> Any:
        if blocks.is_library_file(function.__code__.co_filename):
            return FOREIGN
        self._functions.append(function)
        code, self._name = function.__code__, function.__name__
        self.state.place = f"{blocks.short_path(code.co_filename)}:{code.co_firstlineno}: "
        self._slot(functools.partial(setattr, function, "__defaults__"), function.__defaults__)
        self._fixed(function.__kwdefaults__)
        self._members(vars(function), lambda name: name != "spacheck_declarations")
        self._cells(function, lambda name: True)
        read = operator.attrgetter("__defaults__", "__kwdefaults__", "__name__")
        self.state.watch(function.__name__, Live(functools.partial(read, function)))
        return function

    def _cells(self, function: FunctionType, wanted: Callable[[str], bool]) -> None:
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
            self._name = name
            self._watch_attributes(cell, ["cell_contents"])
            for value in present(cell, ["cell_contents"]) if wanted(name) else ():
                self._slot(functools.partial(setattr, cell, "cell_contents"), value)

    def _members(self, members: Any, wanted: Callable[[Any], bool] = lambda key: True) -> None:
        self.state.watch(self._name, members.keys(), members.values())
        for key, value in list(members.items()):
            if wanted(key):
                self._fixed(key)
                self._slot(functools.partial(members.__setitem__, key), value)

    def _class(self, kind: type) -> Any:
        if not is_users_class(kind):
            return FOREIGN
        copyreg._slotnames(kind)  # type: ignore[attr-defined]  # Else the first copy() adds it.
        self.state.watch_members(kind)
        self._watch_attributes(kind, ["__name__", "__bases__"])
        for base in (*kind.__bases__, type(kind)):
            if base is not type and not (base is int and type(kind).__module__ == "enum"):
                self._fixed(base)
        for name, member in list(vars(kind).items()):
            self._name = f"{kind.__name__}.{name}"
            function = member.__func__ if type(member) in (classmethod, staticmethod) else member
            if is_generated(function):
                self._generated(function)
            elif callable(function) or not (is_back_door(name) or name == "_abc_impl"):
                self._slot(functools.partial(type.__setattr__, kind, name), member)
        for field in vars(kind).get("__dataclass_fields__", {}).values():
            self._watch_attributes(field, field.__slots__)
            self._fixed(tuple(field.metadata.values()))
        return kind

    def _generated(self, member: Any) -> None:
        if type(member) is FunctionType:
            self._cells(member, lambda name: "dflt" in name)
            for default in member.__defaults__ or ():
                if type(default).__module__ != "dataclasses":
                    self._fixed(default)

    def _instance(self, value: Any) -> Any:
        kind = type(value)
        self._fixed(kind)
        if issubclass(kind, dict):
            self._members(value)
            if isinstance(value, collections.defaultdict):
                self._watch_attributes(value, ["default_factory"])
                self._fixed(value.default_factory)
        elif issubclass(kind, list | collections.deque):
            self.state.watch(self._name, value)
            for index, item in enumerate(value):
                self._slot(functools.partial(value.__setitem__, index), item)
        elif issubclass(kind, tuple | set | frozenset):
            self.state.watch(self._name, value)
            for item in value:
                self._fixed(item)
        if hasattr(value, "__dict__"):
            self._members(vars(value))
        if slots := copyreg._slotnames(kind):  # type: ignore[attr-defined]
            self._watch_attributes(value, slots)
            for item in present(value, slots):
                self._fixed(item)
        return value

    def _read_code(self) -> None:
        """A function may name more functions, and any attribute may be a module's member."""
        read, known = 0, -1
        while known < len(self._names) + read:
            known = len(self._names) + read
            while read < len(self._functions):
                self._read_function(self._functions[read])
                read += 1
            for module in list(self._modules):
                for name in sorted(self._attributes):
                    if module.__name__ == "spacheck" and name in _COMMANDS:
                        continue
                    lazy = module.__name__ == "spacheck" and hasattr(module, name)
                    if lazy and name not in vars(module):
                        vars(module)[name] = getattr(module, name)
                    if name in vars(module) and (reason := self._global(vars(module), name)):
                        self._foreign_attributes[name] = reason

    def _read_function(self, function: FunctionType) -> None:
        namespace = function.__globals__
        self._namespace(namespace)
        for code in codes(function.__code__):
            self._attributes.update(code.co_names)
            instructions = list(dis.get_instructions(code))
            for index, instruction in enumerate(instructions):
                if instruction.opname in (*GLOBAL_LOADS, "IMPORT_NAME"):
                    line = instruction.positions and instruction.positions.lineno
                    self.state.place = f"{blocks.short_path(code.co_filename)}:{line}: "
                if instruction.opname in GLOBAL_LOADS:
                    self._global(namespace, instruction.argval)
                elif instruction.opname == "IMPORT_NAME":
                    level, names, name = (i.argval for i in instructions[index - 2 : index + 1])
                    self._import(name, namespace, names, level)

    def _global(self, namespace: dict[str, Any], name: str) -> str | None:
        key = id(namespace), name
        if key not in self._names:
            self._names[key], self._name = None, name
            value = namespace.get(name, vars(builtins).get(name))
            # pytest's rewritten asserts call into pytest, but only once they have failed.
            found = FOREIGN if name.startswith("@") else self._visit(value)
            if found is FOREIGN:
                self._names[key] = refusal(describe(value))
            elif found is not value:
                self._swaps.append((functools.partial(namespace.__setitem__, name), value, found))
        return self._names[key]

    def _import(self, name: str, namespace: dict[str, Any], names: Any, level: Any) -> None:
        with contextlib.suppress(Exception):  # It fails again when the target runs.
            top = name.partition(".")[0]
            spec = None if level or top in sys.modules else importlib.util.find_spec(top)
            # An installed package may take seconds to load, for a branch that never runs.
            if "-packages/" not in str(spec and spec.origin):
                self._visit(builtins.__import__(name, namespace, None, names, level))

    def _importer(self, real: Any) -> Any:
        def import_module(*arguments: Any, **options: Any) -> Any:
            module = real(*arguments, **options)
            if not blocks.is_targets(sys._getframe(1)):
                return module
            if id(module) not in self._seen:
                lose(refusal(module.__name__))
            return self._seen.get(id(module), (module, module))[1]

        return import_module

    def _renumber(self) -> None:
        for function in self._functions:
            namespace = id(function.__globals__)

            def refusal_of(name: str, is_global: bool, namespace: int = namespace) -> str | None:
                if is_global:
                    return self._names.get((namespace, name))
                return self._foreign_attributes.get(name)

            function.__code__ = blocks.renumbered(
                function.__code__, functools.partial(alarms_in, refusal_of=refusal_of)
            )
