"""Changes to files: as a unified diff, and written."""

import difflib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from spacheck.errors import SpacheckError
from spacheck.repair.edits.source import Source


class Change(NamedTuple):
    """To one file."""

    path: str
    before: bytes
    after: bytes


def unified_diff(change: Change) -> str:
    """For `git apply` or `patch -p1`, in the current folder."""
    # To those, a byte order mark is part of the first line, and only "\n" ends one.
    encoding = Source(change.path, change.before).encoding.removesuffix("-sig")
    old, new = (re.findall(r"[^\n]*\n|[^\n]+", data.decode(encoding)) for data in change[1:])
    name = os.path.relpath(change.path)
    name += "\t" * (" " in name)
    return "".join(
        line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n"
        for line in difflib.unified_diff(old, new, f"a/{name}", f"b/{name}")
    )


def write(changes: Sequence[Change], since: float) -> None:
    """Nothing, if any of the files has changed `since` that time."""
    path = None
    try:
        for change in changes:
            path = Path(change.path)
            if path.read_bytes() != change.before or since < path.stat().st_mtime <= time.time():
                raise SpacheckError(
                    f"{os.path.relpath(path)} changed while the fix was sought, so nothing was "
                    "written. Run `spacheck fix` again"
                )
            if not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
                raise SpacheckError(f"{os.path.relpath(path)} is read-only, so nothing was written")
        for change in changes:
            _replace(path := Path(change.path), change.after)
    except OSError as error:
        place = os.path.relpath(path or ".")
        raise SpacheckError(f"{place}: cannot apply the fix: {error.strerror}") from None


def _replace(path: Path, data: bytes) -> None:
    """In one step, so that a full disk or Ctrl-C cannot leave half a file."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
        draft = Path(folder, "draft")
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(path, draft)
        draft.replace(path)
