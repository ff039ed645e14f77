"""The terminal's telling of a counterexample, taken apart for formats with their own layout.

A counterexample is worded once, in `reporting.counterexample`; what is added there appears here.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from spacheck.core.result import Counterexample
from spacheck.reporting.counterexample import tell
from spacheck.reporting.formats.wording import text_console


class Paragraph(NamedTuple):
    text: str
    style: str  # "bold", "dim" or "".


class Verbatim(NamedTuple):
    text: str


class Heading(NamedTuple):
    group: str  # Such as "HONEST", over the first column of a run.
    name: str


class Row(NamedTuple):
    cells: list[str]
    marked: bool


class Grid(NamedTuple):
    headings: list[Heading]  # Empty for a sum that is laid out in columns.
    rows: list[Row]
    caption: str

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each label above the headings, and how many columns it stands over."""
        starts = [k for k, heading in enumerate(self.headings) if heading.group or k == 0]
        ends = [*starts[1:], len(self.headings)]
        return [(self.headings[start].group, end - start) for start, end in zip(starts, ends)]


Block: TypeAlias = Paragraph | Verbatim | Grid


def blocks_of(example: Counterexample) -> list[Block]:
    return [block for part in tell(example) for block in _blocks(part)]


def _blocks(part: RenderableType, indented: bool = False) -> Iterator[Block]:
    if isinstance(part, Padding):
        yield from _blocks(part.renderable, indented=True)
    elif isinstance(part, Group):
        for member in part.renderables:
            yield from _blocks(member, indented)
    elif isinstance(part, Table):
        yield _grid(part)
    elif isinstance(part, Text) and not indented:
        if part.plain.strip():
            yield Paragraph(part.plain.strip(), str(part.style))
    else:
        yield Verbatim(_text(part))


def _grid(table: Table) -> Grid:
    tops = [_text(column.header).rpartition("\n") for column in table.columns]
    cells = zip(*(map(_text, column.cells) for column in table.columns))
    return Grid(
        [Heading(group, name) for group, _, name in tops] if table.show_header else [],
        [Row(list(texts), bool(row.style)) for texts, row in zip(cells, table.rows)],
        _text(table.caption or ""),
    )


def _text(part: RenderableType) -> str:
    if isinstance(part, Text | str):
        return str(part)
    console = text_console()
    with console.capture() as drawn:
        console.print(part)
    return drawn.get().rstrip()
