"""A CSV file as people save it, reduced to headings and rows of text."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple, NoReturn

from spacheck.core.files import read_text
from spacheck.errors import SpacheckError
from spacheck.importing.account import name_rows

MAX_ROWS = 2**20
MAX_LINES = 2**21  # Twice a spreadsheet's height, as it may save every empty row.
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
MAX_CHARACTERS = 64 * 2**20
HEADER_WITHIN_LINES = 100

# A tie, as in a file of one column, goes to the first. That keeps "1,5" in one cell.
_DELIMITERS = "\t;,|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_NUMERIC = re.compile(r"[+-]?\d[\d.,]*")
_NOT_TEXT = re.compile("^PK\x03\x04|\x00")


class Row(NamedTuple):
    number: int  # The line of the file on which it starts.
    cells: list[str]


@dataclass(frozen=True)
class Table:
    source: str
    delimiter: str
    headings: list[str]
    rows: list[Row]

    def column(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def label(self, index: int) -> str:
        return self.headings[index] or f"column {index + 1}"

    def fail(self, cause: str, *, row: int | None = None, column: int | None = None) -> NoReturn:
        """`row` and `column` are indices; the message gives them as the user sees them."""
        place = [self.source]
        if row is not None:
            place.append(f"row {self.rows[row].number}")
        if column is not None:
            place.append(f"column {self.headings[column] or column + 1!r}")
        raise SpacheckError(f"{', '.join(place)}: {cause}")


class _Header(NamedTuple):
    known: int  # How much it looks like a header.
    delimiter: str
    headings: list[str]
    width: int  # With any empty cells at its end.
    first_line: int
    last_line: int
    above: list[Row]


def read_table(
    path: str, text: str, count_known: Callable[[Sequence[str]], int], notes: list[str]
) -> Table:
    """The header is the early row in which `count_known` recognises the most."""
    if len(text) > MAX_CHARACTERS:
        raise SpacheckError(f"{path}: larger than the limit of {MAX_CHARACTERS >> 20} MiB of text")
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise SpacheckError(f"{path}: more than the limit of {MAX_ROWS:,} rows")
    delimiters = _DELIMITERS
    if declared := _SEP_LINE.match(text):
        delimiters, text = declared[1], text[declared.end() :]
        if delimiters == '"':
            raise SpacheckError(f"{path}, row 1: a quotation mark cannot separate cells")
    lines = io.StringIO(text, newline="")
    head = [line[: 2**17] for line in islice(lines, HEADER_WITHIN_LINES)]
    header = _find_header(path, head, delimiters, count_known)
    _account_for_title(path, header, notes)
    lines.seek(0)
    rows = _rows(path, islice(lines, header.last_line, None), header, notes)
    table = Table(path, header.delimiter, header.headings, rows)
    if not rows:
        table.fail(f"there is nothing below the header in row {header.first_line}")
    if len(rows) * len(table.headings) > MAX_CELLS:
        table.fail(f"more than the limit of {MAX_CELLS:,} cells")
    return table


def text_of(path: str, notes: list[str]) -> str:
    text = read_text(path, fallback_encoding="cp1252")
    if _NOT_TEXT.search(text):
        raise SpacheckError(f"{path}: not a text file; save a workbook as CSV, unpack an archive")
    # Only the fallback gives one character for each byte beyond ASCII.
    if not text.isascii() and Path(path).stat().st_size == len(text):
        notes.append("The file is not UTF-8, so it was read as Windows-1252.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise SpacheckError(f"{path}: it is empty")
    return text


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _candidates(
    head: list[str], delimiter: str, count_known: Callable[[Sequence[str]], int]
) -> Iterator[_Header]:
    reader = csv.reader(head, delimiter=delimiter, skipinitialspace=True)
    above: list[Row] = []
    start = 1
    try:
        for cells in reader:
            if filled := _trimmed(cells):
                known = count_known(filled[:MAX_COLUMNS])
                yield _Header(
                    known, delimiter, filled, len(cells), start, reader.line_num, above[:]
                )
                above.append(Row(start, filled))
            start = reader.line_num + 1
    except csv.Error:
        return  # If the header came before it, the rows below are read again and report it.


def _find_header(
    path: str, head: list[str], delimiters: str, count_known: Callable[[Sequence[str]], int]
) -> _Header:
    candidates = [found for mark in delimiters for found in _candidates(head, mark, count_known)]
    best = max(candidates, key=lambda c: (c.known, c.width), default=None)
    if best is None or not best.known:
        start = next((line.strip()[:80] for line in head if line.strip()), "")
        raise SpacheckError(
            f"{path}: found no header in the first {HEADER_WITHIN_LINES} lines; the file starts "
            f"with {start!r}. It needs a row of headings, such as id,lat,lon,power_w,bid, with "
            "commas, semicolons, tabs or bars between them. To keep other headings, name them: "
            "--column bid=HEADING, or --column latitude=HEADING --column longitude=HEADING"
        )
    if best.width > MAX_COLUMNS:
        raise SpacheckError(f"{path}: more than the limit of {MAX_COLUMNS:,} columns")
    first = next(c for c in candidates if (c.known, c.delimiter) == (best.known, best.delimiter))
    return first if len(first.headings) >= len(best.headings) else best


def _account_for_title(path: str, header: _Header, notes: list[str]) -> None:
    for row in header.above:
        numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in row.cells)
        if numbers >= min(2, len(header.headings)):
            raise SpacheckError(
                f"{path}, row {row.number}: it looks like data, but the header is below it, in row "
                f"{header.first_line}. Keep one table in the file, with its header first"
            )
    if header.above:
        rows = name_rows([row.number for row in header.above])
        notes.append(f"Skipped {rows}, above the header: {header.above[0].cells[0][:60]!r}.")


def _rows(path: str, lines: Iterator[str], header: _Header, notes: list[str]) -> list[Row]:
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    repeats, long_rows, blanks = [], [], []
    start = header.last_line + 1
    try:
        for cells in map(_trimmed, reader):
            end = header.last_line + reader.line_num
            if len(cells) > len(header.headings):
                raise SpacheckError(
                    f"{path}, row {start}: {len(cells)} cells, but the header names "
                    f"{len(header.headings)}. Quote any cell that holds {header.delimiter!r}, "
                    "or give every column a heading"
                )
            if cells == header.headings:
                repeats.append(start)
            elif cells:
                rows.append(Row(start, cells))
            else:
                blanks.append(start)
            if len(rows) > MAX_ROWS:
                raise SpacheckError(f"{path}: more than the limit of {MAX_ROWS:,} rows")
            if end > start:
                long_rows.append(start)
            start = end + 1
    except csv.Error as error:
        cause = f"not valid CSV ({error}); look for a stray or unclosed quotation mark"
        raise SpacheckError(f"{path}, row {start}: {cause}") from None
    if blanks := [number for number in blanks if rows and number < rows[-1].number]:
        notes.append(f"Skipped blank {name_rows(blanks)}.")
    if repeats:
        notes.append(f"Skipped a repeat of the header in {name_rows(repeats)}.")
    if long_rows:
        notes.append(f"A quoted cell runs over several lines in {name_rows(long_rows)}.")
    return rows
