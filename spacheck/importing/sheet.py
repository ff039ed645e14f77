"""A table whose columns have roles, read into checked numbers and entered in the account."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NoReturn, TypeVar

from spacheck.core.numbers import Number, show
from spacheck.importing.account import Account, Filled, Read
from spacheck.importing.cells import Cell, marks_that_fit, read_number, split_cell
from spacheck.importing.columns import Column, assign_roles, reference
from spacheck.importing.options import Options
from spacheck.importing.table import Table

_In = TypeVar("_In")
_Out = TypeVar("_Out")

_WORDY_ROLES = ("id", "side", "power-unit", "owner", "auction", "round", "period")
_DEGREES = re.compile(r"[+-]?\d{1,3}([.,])\d+")


class Sheet:
    def __init__(self, table: Table, options: Options, account: Account) -> None:
        self.table = table
        self.options = options
        self.account = account
        self.columns: dict[str, Column] = assign_roles(table, options)
        self.size = len(table.rows)
        self.read: dict[int, Read] = {}  # By place.

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def heading(self, role: str) -> str:
        return self.table.label(self.columns[role].place)

    def texts(self, role: str) -> list[str]:
        return self.table.column(self.columns[role].place)

    def fail(self, role: str, row: int | None, cause: str) -> NoReturn:
        self.table.fail(cause, row=row, column=self.columns[role].place)

    def record(self, role: str, unit: str | None = None, unit_from: str | None = None) -> None:
        self.read[self.columns[role].place] = Read(self.heading(role), role, unit, unit_from)

    def record_filled(self, field: str, blank: Iterable[bool], how: str) -> None:
        if rows := self.rows_where(blank):
            some = rows if len(rows) < self.size else None
            self.account.filled.append(Filled(field, len(rows), how, some))

    def note(self, text: str) -> None:
        self.account.notes.append(text)

    def rows_where(self, flags: Iterable[bool]) -> list[int]:
        """Their numbers in the file."""
        return [row.number for row, flag in zip(self.table.rows, flags) if flag]

    def ignore_option(self, role: str) -> str:
        return f"--ignore {shlex.quote(reference(self.table, self.columns[role].place))}"

    def each(
        self, role: str, values: Sequence[_In | None], convert: Callable[[_In], _Out]
    ) -> list[_Out | None]:
        """Converts all but the blanks. A ValueError becomes an error that names the cell."""
        results: list[_Out | None] = []
        for row, value in enumerate(values):
            try:
                results.append(None if value is None else convert(value))
            except ValueError as error:
                self.fail(role, row, str(error))
        return results

    def complete(self, role: str, values: Sequence[_In | None], advice: str = "") -> list[_In]:
        for row, value in enumerate(values):
            if value is None:
                self.fail(role, row, f"the cell is empty{advice}")
        return [value for value in values if value is not None]

    def labelled_numbers(self, role: str) -> list[tuple[Number, str] | None]:
        """Each cell's number, with the currency or unit written beside it."""
        cells = self.each(role, [text or None for text in self.texts(role)], split_cell)
        mark = self.options.decimal or self._decimal_mark(role, cells)
        return self.each(role, cells, lambda cell: (read_number(cell.digits, mark), cell.label))

    def _decimal_mark(self, role: str, cells: list[Cell | None]) -> str:
        marked = {row: c.digits for row, c in enumerate(cells) if c and set(c.digits) & set(".,")}
        known = {digits: marks_that_fit(digits) for digits in set(marked.values())}
        fits = {row: known[digits] for row, digits in marked.items()}
        votes = Counter(marks[0] for marks in fits.values() if len(marks) == 1)
        doubtful = [row for row, marks in fits.items() if len(marks) == 2]
        if votes:
            mark = votes.most_common(1)[0][0]
        elif doubtful:
            mark = self._settle_doubt(role, doubtful[0], marked[doubtful[0]])
        else:
            return "point"
        heading = self.heading(role)
        if not votes and mark == "point" and self.table.delimiter == ";":
            self.note(f"Column {heading!r} has decimal points.")
        if mark == "comma":
            self.note(f"Column {heading!r} has decimal commas.")
        elif grouped := next((digits for digits in marked.values() if "," in digits), None):
            self.note(f"In column {heading!r}, a comma separates thousands, as in {grouped}.")
        return mark

    def _settle_doubt(self, role: str, row: int, digits: str) -> str:
        """1,234 or 1.234, in a column where no other cell shows which mark is the decimal one."""
        if len(self._marks_in_file) == 1:
            return next(iter(self._marks_in_file))
        delimiter = self.table.delimiter
        if self._marks_in_file or delimiter == ";" or (delimiter != "," and "," in digits):
            point, comma = (show(read_number(digits, mark)) for mark in ("point", "comma"))
            advice = f"add --decimal point for {point}, or --decimal comma for {comma}"
            self.fail(role, row, f"{digits!r} can be read in two ways: {advice}")
        return "point"

    @cached_property
    def _marks_in_file(self) -> set[str]:
        marks = set()
        for role in self.columns.keys() - _WORDY_ROLES:
            for text in set(self.texts(role)):
                if role.endswith("itude") and (angle := _DEGREES.fullmatch(text)):
                    marks.add("point" if angle[1] == "." else "comma")
                    continue
                try:
                    fits = marks_that_fit(split_cell(text).digits)
                except ValueError:
                    continue  # Reported when that column is read.
                marks.update(fits if len(fits) == 1 else ())
        return marks
