"""Finished pieces on disk. A piece is used again only if nothing that it rests on has changed."""

import contextlib
import hashlib
import logging
import os
import pickle
import shutil
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spacheck.engine.campaigns.inputs import LocalFiles
from spacheck.engine.campaigns.piece import Part, Piece
from spacheck.engine.campaigns.surroundings import Tree, setting_of, still_holds, tree_around
from spacheck.targets.target import TargetSpec

DEFAULT_FOLDER = Path(".spacheck", "campaigns")
_FORGOTTEN_AFTER = 30 * 24 * 3600
_log = logging.getLogger("spacheck")


class Checkpoints:
    """With no `home`, nothing is kept."""

    def __init__(self, home: Path | None, name: str, targets: Sequence[TargetSpec]) -> None:
        self.files = LocalFiles()
        self._home, self._writable = home, home is not None
        self._tree: Tree | None = None
        self._tree_holds = False
        if home is not None:
            key = hashlib.sha256(f"{name} {setting_of(targets)}".encode(errors="replace"))
            self._folder = home / key.hexdigest()[:32]
            self._tree, earlier = tree_around(targets), _read(self._folder / "tree")
            self._tree_holds = still_holds(earlier, self._tree)
            self._tree = earlier if self._tree_holds else self._tree
        self._tree_key = hashlib.sha256(ascii(self._tree).encode()).hexdigest()

    def load(self, piece: Piece) -> Part | None:
        stored = _read(self._folder / piece.key) if self._home else None
        if stored is None:
            return None
        part: Part = stored[0]
        # What another process has read is unknown, so for that, every file around must be the same.
        if not part.inputs.complete and not (self._tree_holds and stored[1] == self._tree_key):
            return None
        return part if self.files.match(part.inputs, piece.spec.directory) else None

    def save(self, piece: Piece, part: Part) -> None:
        if not self._writable:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / ".gitignore").write_text("*\n")
            if not part.inputs.complete and not self._tree_holds and self._tree is not None:
                _write(self._folder / "tree", self._tree)
                self._tree_holds = True
            _write(self._folder / piece.key, (part, self._tree_key))
        except OSError as error:
            self._writable = False
            _log.warning(f"spacheck: {self._home}: {error.strerror}, so this run cannot be resumed")

    def remove(self) -> None:
        """Also what other runs left long ago."""
        if self._home is None:
            return
        shutil.rmtree(self._folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            for folder in self._home.glob("[0-9a-f]" * 32):
                if folder.stat().st_mtime < time.time() - _FORGOTTEN_AFTER:
                    shutil.rmtree(folder)
            if self._home == DEFAULT_FOLDER:
                self._home.rmdir()
                self._home.parent.rmdir()


def _write(path: Path, value: Any) -> None:
    data = pickle.dumps(value)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".writing-")
    with os.fdopen(descriptor, "wb") as file:
        file.write(_seal(path, data) + data)
    Path(draft).replace(path)


def _read(path: Path) -> Any:
    """None for a file that is absent or damaged, as it may be after a power cut."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    data = content[32:]
    try:
        return pickle.loads(data) if content[:32] == _seal(path, data) else None
    except Exception:
        return None


def _seal(path: Path, data: bytes) -> bytes:
    """Covers the name too, so that one piece cannot pass for another."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + data).digest()
