"""The paragraphs and tables in which a market is told, for each format to lay out its own way."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from spacheck.reporting.text import printable


class Paragraph(NamedTuple):
    text: str
    style: str = ""  # Or "bold", or "dim".


class Verbatim(NamedTuple):
    text: str


class Heading(NamedTuple):
    group: str  # Such as "HONEST", over the first column of a run.
    name: str


class Row(NamedTuple):
    cells: list[str]
    marked: bool = False


class Grid(NamedTuple):
    headings: list[Heading]  # Empty for a sum that is laid out in columns.
    rows: list[Row]
    caption: str = ""

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each label above the headings, and how many columns it stands over."""
        starts = [k for k, heading in enumerate(self.headings) if heading.group or k == 0]
        ends = [*starts[1:], len(self.headings)]
        return [(self.headings[start].group, end - start) for start, end in zip(starts, ends)]


Block: TypeAlias = Paragraph | Verbatim | Grid
GAP = Paragraph("")  # An empty line, in a terminal.


def grid(headings: Iterable[str], rows: Iterable[Row], caption: str = "") -> Grid:
    """A heading may have a label on a line above it."""
    tops = (printable(heading, lines=True).rpartition("\n") for heading in headings)
    shown = [Row(list(map(printable, row.cells)), row.marked) for row in rows]
    return Grid([Heading(group, name) for group, _, name in tops], shown, caption)
