"""Text and tables for a terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from spacheck.reporting.blocks import Block, Paragraph, Verbatim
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
    headings = (f"{group}\n{name}" if group else name for group, name in block.headings)
    table = new_table(*headings) if block.headings else Table.grid(padding=(0, 1))
    table.caption = block.caption or None
    for cells, marked in block.rows:
        add_row(table, cells, "bold" if marked else "")
    return table if block.headings else Padding(table, (0, 0, 0, 1), expand=False)
