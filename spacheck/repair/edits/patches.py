"""Changes to files: as a unified diff, and written."""

import difflib
import io
import os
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


class Patch(NamedTuple):
    """A unified diff, for `git apply` or `patch -p1` in its `folder`."""

    changes: Sequence[Change]

    @property
    def folder(self) -> str:
        """The current one, or else the nearest above it: those programs refuse a path with `..`."""
        paths = [str(Path.cwd()), *(change.path for change in self.changes)]
        return os.path.relpath(os.path.commonpath(paths))

    @property
    def data(self) -> bytes:
        """With each file in its own encoding."""
        return b"".join(os.fsencode(self._heading(each)) + _hunks(each) for each in self.changes)

    @property
    def text(self) -> str:
        def decoded(change: Change) -> str:
            # To those programs, a byte order mark is part of the first line.
            encoding = Source(change.path, change.before).encoding.removesuffix("-sig")
            return _hunks(change).decode(encoding)

        return "".join(self._heading(each) + decoded(each) for each in self.changes)

    def save(self, path: str) -> None:
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            Path(path).write_bytes(self.data)
        except OSError as error:
            raise SpacheckError(f"{path}: cannot write the patch: {error.strerror}") from None

    def _heading(self, change: Change) -> str:
        name = os.path.relpath(change.path, self.folder)
        name += "\t" * (" " in name)
        return f"--- a/{name}\n+++ b/{name}\n"


def _hunks(change: Change) -> bytes:
    old, new = (io.BytesIO(data).readlines() for data in (change.before, change.after))
    return b"".join(
        line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
        for line in list(difflib.diff_bytes(difflib.unified_diff, old, new))[2:]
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
        if _can_stand_in(draft, path):
            draft.replace(path)
            return
    with path.open("r+b") as file:  # The draft has shown that there is room.
        file.write(data)
        file.truncate()


def _can_stand_in(draft: Path, path: Path) -> bool:
    """Gives it the file's owner, mode and attributes. Other names of the file would be cut off."""
    old = path.stat()
    try:
        os.chown(draft, old.st_uid, old.st_gid)
        shutil.copystat(path, draft)
        os.utime(draft)  # Or Python would take the old bytecode to be fresh.
    except OSError:
        return False
    return old.st_nlink == 1
