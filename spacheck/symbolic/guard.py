"""Reads all that some functions can reach before they run, and then watches each run."""

import builtins
import contextlib
import dis
import functools
import importlib.util
import sys
from collections.abc import Callable, Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from spacheck.symbolic import series
from spacheck.symbolic.alarms import GLOBAL_LOADS, alarms_in
from spacheck.symbolic.blocks import is_guarded, short_path
from spacheck.symbolic.generators import MODULE_SWAPS, Draw
from spacheck.symbolic.library import FOREIGN
from spacheck.symbolic.objects import Objects
from spacheck.symbolic.origins import describe
from spacheck.symbolic.paths import Abandoned, Session
from spacheck.symbolic.raising import really
from spacheck.symbolic.rewriting import codes_in, rewritten
from spacheck.symbolic.state import STATE, State
from spacheck.symbolic.tracing import Trace


class Guard:
    """Loses each path on which the functions do what a tree of paths cannot account for.

    For a proof, `refused` and `left_behind()` must be None too.
    """

    def __init__(self, session: Session, functions: Iterable[Any]) -> None:
        self._session = session
        self._objects = objects = Objects(session.policy, session.keys_by_amount)
        self.as_written: dict[FunctionType, CodeType] = {}  # The code that each function had.
        self._attributes = {"__getattr__"}
        self._globals: dict[tuple[int, str], str | None] = {}  # By namespace: why it is refused.
        self._foreign_attributes: dict[str, str] = {}
        try:
            for function in functions:
                objects.pin(function)
            self._read_code()
        except RecursionError:
            objects.refuse("it reaches more code and data than the solver can read")
        self.refused = objects.refused
        if not self._attributes.isdisjoint(series.SOURCES):
            objects.swaps += series.swaps(function.__globals__ for function in objects.functions)
        for function in objects.functions:
            self._renumber(function)
        self._library_state = State()  # Too long to compare after every run.
        for function in objects.library.holders_of_attributes():
            self._library_state.watch_members(function)
        # An `import` within a function has no other hook: `sys.modules` would hand it the real one.
        put = functools.partial(setattr, builtins, "__import__")
        objects.swaps.append((put, builtins.__import__, self._importer(builtins.__import__)))
        self._is_library_file = functools.cache(session.policy.is_library_file)

    def disguised(self) -> contextlib.AbstractContextManager[None]:
        """Within it the code finds stand-ins. Outside it, the code finds the real things."""
        return self._swapped(self._objects.swaps)

    @contextlib.contextmanager
    def _swapped(self, swaps: list[Any]) -> Iterator[None]:
        for put, _, stand_in in swaps:
            put(stand_in)
        self._objects.state.remember()
        try:
            yield
        finally:
            for put, real, _ in swaps:
                put(real)
            self._objects.state.remember()

    def run(
        self,
        call: Callable[..., Any],
        *arguments: Any,
        on_symbols: bool = True,
        traced: bool = True,
    ) -> Any:
        """Calls it on the session's path. None if the path is abandoned."""
        path, result = self._session.path, None
        path.on_symbols = on_symbols
        trace = Trace(path, self._is_library_file) if on_symbols or traced else None
        for cache in self._objects.caches:
            cache.cache_clear()
        with self._drawing(on_symbols):
            with contextlib.suppress(Abandoned), trace or contextlib.nullcontext():
                result = call(*arguments)
            if change := self._objects.state.changed():
                path.lose(f"{change}: {STATE}")
        return result

    def _drawing(self, on_symbols: bool) -> contextlib.AbstractContextManager[None]:
        """Real generators would not make the draws of the path that is replayed."""
        if on_symbols or not self._session.has_drawn:
            return contextlib.nullcontext()
        named = [swap for swap in self._objects.swaps if type(swap[2]) is Draw]
        return self._swapped(MODULE_SWAPS + named)

    def left_behind(self) -> str | None:
        """Why the runs so far prove nothing, if they have marked the library."""
        change = self._library_state.changed()
        return change and f"{change}: {STATE}"

    def outlives_calls(self, value: Any) -> bool:
        return id(value) in self._lasting

    @functools.cached_property
    def _lasting(self) -> set[int]:
        return {id(value) for pair in self._objects.seen.values() for value in pair}

    def imported(self, module: Any) -> Any:
        """What an `import` within a function gives."""
        if id(module) not in self._objects.seen:
            self._session.path.lose(self._session.policy.refusal(module.__name__))
        return self._objects.seen.get(id(module), (module, module))[1]

    def _read_code(self) -> None:
        """A function may name more functions, and any attribute may be a module's member."""
        functions, read, known = self._objects.functions, 0, -1
        while known < len(self._globals) + read:
            known = len(self._globals) + read
            while read < len(functions):
                self._read_function(functions[read])
                read += 1
            for module in list(self._objects.modules):
                for name in sorted(self._attributes):
                    self._read_member(module, name)

    def _read_member(self, module: Any, name: str) -> None:
        if module.__name__ == self._session.policy.host:
            if name in self._session.policy.unread:
                return
            # The host may load its names on first use, and a run must not be the first.
            if name not in vars(module) and not hasattr(ModuleType, name) and hasattr(module, name):
                vars(module)[name] = getattr(module, name)
        if name in vars(module) and (reason := self._global(vars(module), name)):
            self._foreign_attributes[name] = reason

    def _read_function(self, function: FunctionType) -> None:
        namespace = function.__globals__
        self._objects.watch_namespace(namespace)
        for code in codes_in(function.__code__):
            self._attributes.update(code.co_names)
            instructions = list(dis.get_instructions(code))
            for index, instruction in enumerate(instructions):
                if instruction.opname in (*GLOBAL_LOADS, "IMPORT_NAME"):
                    line = instruction.positions and instruction.positions.lineno
                    self._objects.state.place = f"{short_path(code.co_filename)}:{line}: "
                if instruction.opname in GLOBAL_LOADS:
                    self._global(namespace, instruction.argval)
                elif instruction.opname == "IMPORT_NAME":
                    level, names, name = (i.argval for i in instructions[index - 2 : index + 1])
                    self._import(name, namespace, names, level)

    def _global(self, namespace: dict[str, Any], name: str) -> str | None:
        key, objects = (id(namespace), name), self._objects
        if key not in self._globals:
            self._globals[key], objects.name = None, name
            value = namespace.get(name, vars(builtins).get(name))
            # pytest's rewritten asserts call into pytest, but only once they have failed.
            found = FOREIGN if name.startswith("@") else objects.visit(value)
            if found is FOREIGN:
                self._globals[key] = objects.policy.refusal(describe(value))
            elif found is not value:
                objects.swaps.append((functools.partial(namespace.__setitem__, name), value, found))
        return self._globals[key]

    def _import(self, name: str, namespace: dict[str, Any], names: Any, level: Any) -> None:
        with contextlib.suppress(Exception):  # It fails again when the code runs.
            top = name.partition(".")[0]
            spec = None if level or top in sys.modules else importlib.util.find_spec(top)
            # An installed package may take seconds to load, for a branch that never runs.
            if "-packages/" not in str(spec and spec.origin):
                self._objects.visit(builtins.__import__(name, namespace, None, names, level))

    def _importer(self, real: Any) -> Any:
        def import_module(*arguments: Any, **options: Any) -> Any:
            module = really(real, *arguments, **options)
            return self.imported(module) if is_guarded(sys._getframe(1)) else module

        return import_module

    def _renumber(self, function: FunctionType) -> None:
        def refusal_of(name: str, is_global: bool) -> str | None:
            if is_global:
                return self._globals.get((id(function.__globals__), name))
            return self._foreign_attributes.get(name)

        session, code = self._session, function.__code__
        alarms = functools.partial(alarms_in, policy=session.policy, refusal_of=refusal_of)
        self.as_written[function] = code
        followed = rewritten(code) if session.keys_by_amount else code
        function.__code__ = session.blocks.renumbered(followed, alarms)
        session.callback(setattr, function, "__code__", code)
