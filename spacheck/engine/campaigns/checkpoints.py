"""Finished pieces on disk. A piece is used again only if nothing that it rests on has changed.

- Any piece rests on the seed, declarations, markets and parameters, on spacheck's source, and on
  the versions of Python and its packages.
- That of a user's target also rests on the environment, the names of the modules beside it, and
  each module that it imported or file that it opened from Python.
- That of a program, or of Python that starts one, connects a socket or updates a file, also rests
  on every file below the working folder and its own. With over 20,000, it is not resumed.

A checkpoint is JSON, so reading one runs no code. One that is damaged is ignored.
"""

import contextlib
import hashlib
import json
import logging
import math
import os
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from spacheck.core import evidence
from spacheck.core.awards import Described
from spacheck.core.case import Failure
from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import Bundle
from spacheck.core.result import Account, Counterexample, CurvePoint, Location
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.campaigns.surroundings import Tree, setting_of, still_holds, tree_around
from spacheck.engine.inputs import Input, Inputs, LocalFiles
from spacheck.engine.job import Product, Snapshot
from spacheck.targets.target import TargetSpec

CHECKPOINT_FORMAT = 1
DEFAULT_FOLDER = Path(".spacheck", "campaigns")
_FORGOTTEN_AFTER = 30 * 24 * 3600
_log = logging.getLogger("spacheck")
_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Snapshot, Inputs, Input, Counterexample, Outcome, Account, CurvePoint, Failure, Location),
        *(evidence.Claim, evidence.Inapplicable, evidence.Violation, evidence.Doubt),
        *(evidence.Searched, evidence.Coverage, evidence.Awaiting, Described),
    )
}
_FROM_TEXT: dict[str, Any] = {"Fraction": Fraction, "float": float, "DoubtKind": evidence.DoubtKind}
_TUPLES = {"tuple": tuple, "Bundle": Bundle}
_MARKETS = ("market", "deviation", "best_deviation")
# Evidence gets its source afresh in each run, and a finished search has no state to go on from.
_NOT_STORED = ("source", "search")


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
            self._tree, earlier = tree_around(targets), _read(self._folder / "tree.json")
            self._tree_holds = still_holds(earlier, self._tree)
            self._tree = earlier if self._tree_holds else self._tree
        self._tree_key = hashlib.sha256(ascii(self._tree).encode()).hexdigest()

    def load(self, job: PortableJob[Product]) -> Snapshot[Product] | None:
        stored = _read(self._folder / f"{job.key}.json") if self._home else None
        if stored is None:
            return None
        piece: Snapshot[Product] = stored["piece"]
        assert piece.inputs is not None
        # What another process has read is unknown, so for that, every file around must be the same.
        same_tree = self._tree_holds and stored["tree"] == self._tree_key
        if not (piece.inputs.complete or same_tree):
            return None
        return piece if self.files.match(piece.inputs, job.specs[0].directory) else None

    def save(self, job: PortableJob[Product], piece: Snapshot[Product]) -> None:
        if not self._writable or piece.inputs is None:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / ".gitignore").write_text("*\n")
            if not piece.inputs.complete and not self._tree_holds and self._tree is not None:
                _write(self._folder / "tree.json", self._tree)
                self._tree_holds = True
            _write(self._folder / f"{job.key}.json", {"piece": piece, "tree": self._tree_key})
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
    data = to_data(value)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".writing-")
    with os.fdopen(descriptor, "w") as file:
        json.dump({"format": CHECKPOINT_FORMAT, "seal": _seal(path, data), "data": data}, file)
    Path(draft).replace(path)


def _read(path: Path) -> Any:
    """None for a file that is absent, of another format, or damaged, as after a power cut."""
    with contextlib.suppress(Exception):
        stored = json.loads(path.read_bytes())
        if stored["format"] == CHECKPOINT_FORMAT and stored["seal"] == _seal(path, stored["data"]):
            return from_data(stored["data"])
    return None


def _seal(path: Path, data: Any) -> str:
    """Covers the name too, so that one piece cannot pass for another."""
    return hashlib.sha256(json.dumps([path.parent.name, path.name, data]).encode()).hexdigest()


def to_data(value: Any) -> Any:
    """A list stands for itself. Any other container is an object of one key, its type."""
    name = type(value).__name__
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else {"float": str(value)}
    if value is None or isinstance(value, int | str):
        return value
    if name in _FROM_TEXT:
        return {name: str(getattr(value, "value", value))}
    if name in _RECORDS:
        names = [field.name for field in fields(value)] if is_dataclass(value) else value._fields
        parts = {key: getattr(value, key) for key in names if key not in _NOT_STORED}
        writers = {key: market_to_json for key in _MARKETS if parts.get(key)}
        return {name: {key: writers.get(key, to_data)(part) for key, part in parts.items()}}
    if isinstance(value, dict):
        return {name: {key: to_data(item) for key, item in value.items()}}
    items = list(map(to_data, value))
    return items if name == "list" else {name if name in _TUPLES else "tuple": items}


def from_data(data: Any) -> Any:
    """Builds only the types that are named in this module."""
    if not isinstance(data, dict):
        return list(map(from_data, data)) if isinstance(data, list) else data
    ((name, body),) = data.items()
    if name in _FROM_TEXT:
        return _FROM_TEXT[name](body)
    if name in _TUPLES:
        return _TUPLES[name](map(from_data, body))
    if name in _RECORDS:
        readers = {key: market_from_json for key in _MARKETS if body.get(key)}
        return _RECORDS[name](**{key: readers.get(key, from_data)(v) for key, v in body.items()})
    return {"dict": dict, "Counter": Counter}[name]({k: from_data(v) for k, v in body.items()})
