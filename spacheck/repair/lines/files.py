"""The user's files that a diagnosis has come across, each read once."""

import contextlib
import os
from collections.abc import Iterable

from spacheck.core.diagnosis import SourceLine
from spacheck.repair.edits.source import Source, Unit
from spacheck.targets.edited import source_of
from spacheck.targets.statements import Line


class Files:
    def __init__(self) -> None:
        self._sources: dict[str, Source | None] = {}
        self._real_paths: dict[str, str] = {}

    def shown(self, line: Line) -> SourceLine | None:
        path, number = line
        if not ((source := self._source(path)) and 0 < number <= len(source.lines)):
            return None
        return SourceLine(self._real_paths[path], number, source.lines[number - 1].strip())

    def units_of(self, lines: Iterable[Line]) -> list[Unit]:
        """The functions and methods that hold these lines."""
        numbers: dict[str, set[int]] = {}
        for path, number in sorted(lines):
            numbers.setdefault(path, set()).add(number)
        units = []
        for path, wanted in numbers.items():
            with contextlib.suppress(
                SyntaxError, ValueError
            ):  # It has changed since it was loaded.
                every = source.units() if (source := self._source(path)) else []
                units += [unit for unit in every if not wanted.isdisjoint(unit.lines)]
        return units

    def _source(self, path: str) -> Source | None:
        if path not in self._sources:
            self._sources[path], self._real_paths[path] = None, os.path.realpath(path)
            with contextlib.suppress(OSError, SyntaxError, ValueError):
                self._sources[path] = Source(path, source_of(path))
        return self._sources[path]
