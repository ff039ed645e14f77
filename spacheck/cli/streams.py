"""Standard output and error, made safe for a CI log and for a reader that leaves early."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO, cast

from spacheck.reporting.text import inert


class _Guarded:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._reader_may_have_left():
            self._stream.write(inert(text))
        return len(text)

    def flush(self) -> None:
        with self._reader_may_have_left():
            self._stream.flush()

    @contextlib.contextmanager
    def _reader_may_have_left(self) -> Iterator[None]:
        """As after `| head -1`. The files and the exit status are still those of the whole run."""
        try:
            yield
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextlib.contextmanager
def guarded_streams() -> Iterator[None]:
    """It sits below all layout, since wrapping can bring any part of a text to a line's start."""
    out, err = (cast(TextIO, _Guarded(stream)) for stream in (sys.stdout, sys.stderr))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            yield
        finally:
            out.flush()
