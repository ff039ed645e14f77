"""Lets a worker import edited copies of a user's files, while the files stay as they are.

The copies keep their names, so the target still finds its neighbours and its data.
"""

import linecache
import os
from collections.abc import Mapping
from importlib.machinery import SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import CodeType

_copies: dict[str, bytes] = {}
_usual_code = SourceFileLoader.get_code


def use_copies(copies: Mapping[str, bytes]) -> None:
    """By real path, and for the rest of this process."""
    if copies:
        _copies.update(copies)
        SourceFileLoader.get_code = _code  # type: ignore[method-assign,assignment]


def source_of(file: str) -> bytes:
    copy = _copies.get(os.path.realpath(file))
    if copy is None:
        return Path(file).read_bytes()
    # The prover reads the source too. Without a time stamp, this entry is never thought stale.
    lines = [f"{line}\n" for line in decode_source(copy).split("\n")]
    linecache.cache[file] = len(copy), None, lines, file
    return copy


def compiled(file: str) -> CodeType:
    return compile(source_of(file), file, "exec", dont_inherit=True)


def _code(loader: SourceFileLoader, name: str) -> CodeType | None:
    is_copied = os.path.realpath(loader.path) in _copies
    return compiled(loader.path) if is_copied else _usual_code(loader, name)
