"""Rows of totals and averages. A label alone cannot tell, as Total and Max may bid."""

import contextlib
import re
import statistics
from collections.abc import Collection, Sequence
from dataclasses import replace

from spacheck.importing.account import name_rows
from spacheck.importing.cells import marks_that_fit, read_number, split_cell
from spacheck.importing.table import Row, Table

_WORD = (
    "(?:sub ?|zwischen|gesamt|sous )?"
    "(?:totals?|totale|totaal|totaux|totales|sum|summe|suma|somme|soma|gesamt|insgesamt|average|avg"
    "|mean|median|durchschnitt|mittelwert|moyenne|promedio|count|anzahl|minimum|maximum|stdev"
    "|std dev|stddev|standard deviation|variance)"
)
_FILLER = (
    "(?:grand|overall|running|weighted|page|general|all|bids?|asks?|offers?|bidders|prices?|amount"
    r"|value|volume|quantity|rows|sites|auction|round|hour|the|of|\d+)"
)
_SURE = re.compile(rf"(?:{_FILLER} )*{_WORD}(?: {_FILLER})*(?: (?:for|of) .+)?")
_MAYBE = re.compile(rf"\b{_WORD}\b|^(?:min|max|media|all|overall|highest|lowest)(?: {_FILLER})*$")
_NUMBER = re.compile(r"[-+\d.,]+")
_PROMISES = {
    "sum": "tota|sum|som|gesamt|all|^$",
    "mean": "av|me[ad]|mittel|durch|moy|all",
    "count": "count|anzahl|bid|row|offer|site",
    "extreme": "min|max|est",
}
_LONGEST_LABEL = 80
_MOST_WEIGHED = 5_000_000  # Cells. A bidder named Max in each auction must not cost their square.


def without_summaries(
    table: Table, naming: Collection[int], choice: str | None, notes: list[str]
) -> Table:
    """A row is skipped if its label and its sums agree. `naming` are the columns with names."""
    if choice == "keep":
        return table
    kept: list[Row] = []
    skipped: list[tuple[int, str]] = []
    taken: list[tuple[int, str]] = []
    sums, labels = _Sums(kept), _Labels(naming)
    for index, row in enumerate(table.rows):
        label, is_sure = labels.of(row)
        # A total often has no label at all, in the last row.
        unnamed = index == len(table.rows) - 1 > 1 and _is_sparser(row, kept, naming)
        if not (label or unnamed):
            kept.append(row)
            continue
        rows = sums.summed_up_by(row, label)
        sparse = _is_sparser(row, kept, range(len(table.headings)))
        follows = bool(skipped) and (sums.since == len(kept) or skipped[-1][1] == label)
        confirmed = rows and label and ((is_sure and rows > 1) or sparse or follows)
        doubtful = is_sure or (label not in labels.of_bidders and (rows > 1 or (sparse and label)))
        if confirmed or (doubtful and choice == "skip"):
            skipped.append((row.number, label))
            sums.close()
        elif doubtful:
            what = f"{label!r} looks" if label else "it has no name, and looks"
            table.fail(
                f"{what} like a row of totals or averages. Add --summary-rows skip to leave such "
                "rows out, or --summary-rows keep if they are bidders",
                row=index,
            )
        else:
            kept.append(row)
            taken += [(row.number, label)] * bool(label)
            labels.of_bidders.add(label)
    if skipped:
        notes.append(f"Skipped totals or averages in {_told(skipped)}.")
    if taken:
        notes.append(f"Took for bidders, and not for totals or averages, {_told(taken)}.")
    if not kept:
        table.fail("there is nothing below the header but totals")
    return replace(table, rows=kept)


def _told(rows: Sequence[tuple[int, str]]) -> str:
    labels = list(dict.fromkeys(repr(label) for _, label in rows))[:3]
    return f"{name_rows([number for number, _ in rows])} ({', '.join(labels)})"


class _Labels:
    def __init__(self, naming: Collection[int]) -> None:
        self._naming = naming
        self._ordinary = {""}
        self.of_bidders: set[str] = set()

    def of(self, row: Row) -> tuple[str, bool]:
        """The cell that reads like a summary's label, and whether it could hardly be a name."""
        named = [row.cells[place] for place in self._naming if place < len(row.cells)]
        found = "", False
        named.append(next(filter(None, row.cells)))
        for text in row.cells:
            if text in self._ordinary or len(text) > _LONGEST_LABEL or _NUMBER.fullmatch(text):
                continue
            words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
            if _SURE.fullmatch(words):
                if text in named:
                    return text, True
                found = text, False
            elif _MAYBE.search(words):
                found = (text, False) if text in named else found
            else:
                self._ordinary.add(text)
        return found


def _is_sparser(row: Row, above: Sequence[Row], places: Collection[int]) -> bool:
    """Whether it leaves a cell empty that the rows just above it all fill."""

    def fills(each: Row, place: int) -> bool:
        return place < len(each.cells) and bool(each.cells[place])

    near = above[-50:]
    return bool(near) and any(
        not fills(row, place) and all(fills(each, place) for each in near) for place in places
    )


class _Sums:
    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        self.since = 0  # The first row after the last summary.
        self._before = 0  # The same, for a summary that follows another.
        self._weighed = 0

    def close(self) -> None:
        if self.since < len(self._rows):
            self._before, self.since = self.since, len(self._rows)

    def summed_up_by(self, row: Row, label: str) -> int:
        """Of how many rows above each of its numbers is the sum, the mean or the like. Or 0."""
        start = self.since if self.since < len(self._rows) else self._before
        for first in dict.fromkeys((start, 0)):
            if self._weighed > _MOST_WEIGHED:
                break
            self._weighed += (len(self._rows) - first) * len(row.cells)
            block = self._rows[first:]
            held = [_figures_in(text, block, place) for place, text in enumerate(row.cells)]
            numbers = [names for names in held if names is not None]
            if all(numbers) and any(names & _promised_by(label) for names in numbers):
                return len(block)
        return 0


def _promised_by(label: str) -> set[str]:
    return {name for name, words in _PROMISES.items() if re.search(words, label.casefold())}


def _figures_in(text: str, block: Sequence[Row], place: int) -> set[str] | None:
    """Which figures of the column it is. None if it is no number, or only repeats the column's."""
    texts = [row.cells[place] for row in block if place < len(row.cells) and row.cells[place]]
    if not texts or (len(texts) > 1 and set(texts) == {text}):
        return None
    try:
        digits, others = split_cell(text).digits, [split_cell(each).digits for each in texts]
    except ValueError:
        return None
    names = set()
    for mark in marks_that_fit(digits):
        with contextlib.suppress(ValueError, OverflowError):
            column = [float(read_number(each, mark)) for each in others]
            figures = [("sum", sum(column)), ("count", len(column))]
            figures += [("mean", statistics.fmean(column)), ("mean", statistics.median(column))]
            figures += [("extreme", min(column)), ("extreme", max(column))]
            places = len(digits.partition("." if mark == "point" else ",")[2])
            said, slack = float(read_number(digits, mark)), 0.501 / 10**places
            names |= {name for name, x in figures if abs(x - said) <= slack}
    return names
