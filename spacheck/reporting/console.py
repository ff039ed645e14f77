"""Text and tables for a terminal."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from spacheck.reporting.blocks import Block, Grid, Paragraph, Verbatim
from spacheck.reporting.fitting import fitted, width_of
from spacheck.reporting.text import printable


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text, lines=True), style)


def new_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True, header_style="")
    for position, heading in enumerate(headings):
        table.add_column(plain(heading), justify="right" if position else "left", overflow="fold")
    return table


def add_row(table: Table, cells: Sequence[str], style: str = "") -> None:
    table.add_row(*(Text(printable(cell)) for cell in cells), style=style)


def drawn(block: Block) -> RenderableType:
    if isinstance(block, Paragraph):
        return plain(*block)
    if isinstance(block, Verbatim):
        return Padding(plain(block.text), (0, 0, 0, 2), expand=False)
    return _Fitted(block)


@dataclass(frozen=True)
class _Fitted:
    """A table, laid out once the width is known."""

    grid: Grid

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for position, part in enumerate(fitted(self.grid, options.max_width)):
            if position:
                yield Text()
            if part.headings or width_of(part) - 2 <= options.max_width:
                yield _table(part)
            else:  # A sum breaks between its numbers, and has the whole width to do so.
                for row in part.rows:
                    yield Padding(plain(" ".join(row.cells)), (0, 0, 0, 1), expand=False)


def _table(grid: Grid) -> RenderableType:
    headings = (f"{group}\n{name}" if group else name for group, name in grid.headings)
    table = new_table(*headings) if grid.headings else Table.grid(padding=(0, 1))
    table.caption = grid.caption or None
    for cells, marked in grid.rows:
        add_row(table, cells, "bold" if marked else "")
    return table if grid.headings else Padding(table, (0, 0, 0, 1), expand=False)
