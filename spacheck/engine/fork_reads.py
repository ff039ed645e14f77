"""The files that a prover's forks read, since one may be the first to import a module.

Under proof a call may open no file, so only an import can. A fork is deaf until then: it raises
audit events all the time, and a hook in Python would slow it by a third.
"""

import contextlib
import importlib.util
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

Hook: TypeAlias = Callable[[str, tuple[Any, ...]], object]

_OURS = ("spacheck", "numpy", "z3")  # Known by their source or version.


class ForkReads:
    def __init__(self, hook: Hook) -> None:
        """`hook` hears this process itself."""
        self._file, self._heard = tempfile.TemporaryFile("a+b", 0), 0  # noqa: SIM115
        # A hook cannot be taken out, but what its class does for a call can be changed.
        self._ear: Any = type("Ear", (), {"__call__": staticmethod(hook)})
        sys.addaudithook(self._ear())
        os.register_at_fork(after_in_child=self._wait_for_an_import)

    def _wait_for_an_import(self) -> None:
        if self not in sys.meta_path:  # A fork of a fork goes on as its parent did.
            self._ear.__call__ = staticmethod({}.get)
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name.partition(".")[0] not in _OURS:
            self._ear.__call__ = staticmethod(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | bytes | Path):
            with contextlib.suppress(OSError):  # It would surface as the target's own.
                self._file.write(os.fsencode(os.path.abspath(arguments[0])) + b"\0")  # noqa: PTH100

    def news(self) -> Iterator[str]:
        """The paths since it was last asked."""
        file = self._file.fileno()
        data = os.pread(file, os.fstat(file).st_size - self._heard, self._heard)
        self._heard += data.rfind(b"\0") + 1
        for path in map(os.fsdecode, data.split(b"\0")[:-1]):
            with contextlib.suppress(ValueError):  # A module may be loaded from its cache alone.
                path = importlib.util.source_from_cache(path)
            yield path
