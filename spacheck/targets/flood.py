"""Stands in for standard output and error in a worker, and stops a call that floods them."""

import io
import os
from collections.abc import Sequence
from typing import Any

MAX_OUTPUT_BYTES = 8 * 2**20


class OutputFlood(BaseException):
    """Not an Exception, so that a target's own `except Exception` lets it through."""


class _Metered(io.RawIOBase):
    def __init__(self, descriptor: int, pulse: Sequence[int]) -> None:
        self._descriptor = descriptor
        self._pulse = pulse
        self._call = self._written = 0

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def write(self, data: Any) -> int:
        if self._pulse[0] != self._call:
            self._call, self._written = self._pulse[0], 0
        self._written += len(data)
        if self._call % 2 and self._written > MAX_OUTPUT_BYTES:
            raise OutputFlood(f"it printed more than {MAX_OUTPUT_BYTES >> 20} MiB in one call")
        return os.write(self._descriptor, data)


def metered(descriptor: int, pulse: Sequence[int]) -> io.TextIOWrapper:
    """`pulse[0]` is odd during a call, and changes with each."""
    buffer = io.BufferedWriter(_Metered(descriptor, pulse))
    errors = "backslashreplace"
    return io.TextIOWrapper(buffer, "utf-8", errors, line_buffering=descriptor == 2)
