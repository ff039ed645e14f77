"""Many markets, in a JSON Lines file or a folder. They are read one at a time."""

import os
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from spacheck.core.fields import Field
from spacheck.core.files import parse_json, read_json, read_lines
from spacheck.core.market import Market
from spacheck.core.market_files import Recorded, read_market, read_record, refuse_table
from spacheck.core.numbers import counted
from spacheck.errors import SpacheckError

LINES = (".jsonl", ".ndjson")


class Entry(NamedTuple):
    """A line, or a whole file. It is parsed only on request."""

    place: str
    line: str | None = None  # None: the place is a file.

    def field(self) -> Field:
        if self.line is None:
            return Field(read_json(self.place), self.place)
        return Field(parse_json(self.line, self.place, is_line=True), self.place)

    def market(self) -> Market:
        return read_market(read_record(self.field()).market)


class Pair(NamedTuple):
    """A market, and its outcome if that is kept apart."""

    entry: Entry
    outcome: Entry | None = None

    def recorded(self) -> Recorded:
        record = read_record(self.entry.field())
        if self.outcome is None:
            return record
        other = read_record(self.outcome.field(), bare="outcome")
        if record.id and other.id and record.id != other.id:
            other.market.fail(f"its id is {other.id!r}, but the market's is {record.id!r}")
        return Recorded(record.market, other.outcome, record.id or other.id)


def is_log(path: Path) -> bool:
    return os.path.isdir(path) or path.suffix.lower() in LINES  # noqa: PTH112 - it never raises.


def entries_in(path: Path) -> Iterator[Entry]:
    found = False
    for file in _files_in(path):
        for entry in _entries_of(file):
            found = True
            yield entry
    if not found:
        raise SpacheckError(f"{path}: it holds no market")


def _files_in(path: Path) -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112
        refuse_table(path)
        return [path]
    try:
        visible = sorted(file for file in path.iterdir() if not file.name.startswith("."))
    except OSError as error:
        raise SpacheckError(f"{path}: cannot read it: {error.strerror}") from None
    return [file for file in visible if file.suffix.lower() in (".json", *LINES)]


def left_unread(path: Path) -> list[str]:
    """What else a folder holds, which its user may think was read."""
    if not path.is_dir():
        return []
    read = set(_files_in(path))
    others = (file for file in path.iterdir() if file not in read and file.name[0] != ".")
    return sorted(str(file) + "/" * file.is_dir() for file in others)


def _entries_of(file: Path) -> Iterator[Entry]:
    if file.suffix.lower() not in LINES:
        yield Entry(str(file))
        return
    name = str(file)
    for number, line in enumerate(read_lines(file), 1):
        if line.strip():
            yield Entry(f"{name}:{number}", line)


def load_markets(path: Path) -> dict[str, Market]:
    """By the place that each is from."""
    return {entry.place: entry.market() for entry in entries_in(path)}


def pairs_in(markets: Path, outcomes: Path | None) -> Iterator[Pair]:
    """Line by line, or by the files' names."""
    if outcomes is None:
        yield from map(Pair, entries_in(markets))
        return
    if markets.is_dir() != outcomes.is_dir():
        raise SpacheckError(
            f"{markets} and {outcomes}: give two folders, whose files pair by name, or two JSON "
            "Lines files, whose lines pair in order"
        )
    ours, theirs = _files_in(markets), _files_in(outcomes)
    if markets.is_dir():
        for files, others, folder in ((ours, theirs, outcomes), (theirs, ours, markets)):
            names = {file.name for file in others}
            if lone := next((file for file in files if file.name not in names), None):
                raise SpacheckError(f"{lone}: there is no file of that name in {folder}")
    if not ours:
        raise SpacheckError(f"{markets}: it holds no market")
    for one, other in zip(ours, theirs):
        for market, outcome in zip_longest(entries_in(one), _entries_of(other)):
            if market is None or outcome is None:
                many, few = (sum(1 for _ in _entries_of(file)) for file in (one, other))
                raise SpacheckError(
                    f"{one} holds {counted(many, 'market')}, but {other} holds "
                    f"{counted(few, 'outcome')}. They pair in order, so each needs as many"
                )
            yield Pair(market, outcome)
