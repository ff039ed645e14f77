"""What each stage found, kept on disk outside the repository."""

import functools
import json
import os
import tempfile
from pathlib import Path

from tests.benchmarks.mutation.mutants import digest, essence
from tests.benchmarks.mutation.subjects import ROOT

_HERE = Path(__file__).parent


def folder():
    usual = Path(tempfile.gettempdir()) / f"spacheck-mutation-{os.getuid()}"
    return Path(os.environ.get("SPACHECK_MUTATION_CACHE", usual))


@functools.cache
def _version(stage):
    """Of the code that a stage's results rest on, beside the mutant's own."""
    files = [path for path in (_HERE / "oracle").glob("*.py") if path.name != "prices.py"]
    if stage == "hypothesis":
        files.append(_HERE / "plain.py")
    version = sorted(essence(path.read_text()) for path in files)
    if stage not in ("oracle", "hypothesis"):
        version += [path.read_bytes() for path in sorted((ROOT / "spacheck").rglob("*.py"))]
    return digest(version)


class Results:
    """One stage's, by mutant. They are appended, so an interrupted run keeps what it has done."""

    def __init__(self, stage):
        self.stage = stage
        self._path = folder() / f"{stage}.jsonl"
        lines = self._path.read_text().splitlines() if self._path.exists() else []
        self._rows = {row["key"]: row for row in map(json.loads, lines)}

    def latest(self, mutant):
        """Even if the code has changed since."""
        return self._rows.get(mutant.key)

    def get(self, mutant):
        row = self.latest(mutant)
        return row if row and row["version"] == _version(self.stage) else None

    def put(self, mutant, row):
        row = {"key": mutant.key, "id": mutant.id, "version": _version(self.stage)} | row
        self._rows[mutant.key] = row
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a") as file:
            print(json.dumps(row), file=file)
