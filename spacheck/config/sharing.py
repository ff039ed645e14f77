"""Lets the processes of one test run do each piece of work once between them."""

import fcntl
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

Value = TypeVar("Value")


class Shared:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder  # None if there is only this process.
        self._values: dict[str, Any] = {}

    def once(self, key: str, compute: Callable[[], Value]) -> Value:
        if key not in self._values:
            self._values[key] = self._among_processes(key, compute) if self._folder else compute()
        return cast(Value, self._values[key])

    def _among_processes(self, key: str, compute: Callable[[], Value]) -> Value:
        assert self._folder is not None
        self._folder.mkdir(mode=0o700, exist_ok=True)
        stem = self._folder / hashlib.sha256(key.encode(errors="replace")).hexdigest()
        draft, final = stem.with_suffix(".draft"), stem.with_suffix(".pickle")
        # The lock goes when its holder dies, and the next in line then does the work.
        with stem.open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not final.exists():
                draft.write_bytes(pickle.dumps(compute()))
                draft.replace(final)
        return cast(Value, pickle.loads(final.read_bytes()))
