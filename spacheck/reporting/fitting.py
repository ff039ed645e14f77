"""Splits a table that is too wide, since a number that wraps or scrolls away is misread."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from spacheck.reporting.blocks import Grid, Row

_GUTTER = 2  # Between columns, and for the two edges together.


def width_of(grid: Grid) -> int:
    return sum(_widths(grid))


def _widths(grid: Grid) -> list[int]:
    tops = [[heading.group, heading.name] for heading in grid.headings]
    columns = zip(*(row.cells for row in grid.rows), *zip(*tops))
    return [_GUTTER + max(map(cell_len, column)) for column in columns]


def fitted(grid: Grid, width: int) -> list[Grid]:
    """Tables to show one below the other. Each has the first column, and whole runs if they fit."""
    widths = _widths(grid)
    if sum(widths) <= width or len(grid.headings) < 3:
        return [grid]
    parts: list[list[int]] = [[]]
    for columns in _kept_together(grid, widths, width - widths[0]):
        if parts[-1] and sum(widths[k] for k in (0, *parts[-1], *columns)) > width:
            parts.append([])
        parts[-1] += columns
    return [_part(grid, part, grid.caption if part is parts[-1] else "") for part in parts]


def _kept_together(grid: Grid, widths: Sequence[int], room: int) -> Iterator[list[int]]:
    start = 0
    for label, count in grid.groups:
        columns = list(range(max(1, start), start := start + count))
        if label and sum(widths[k] for k in columns) <= room:
            yield columns
        else:
            yield from ([k] for k in columns)


def _part(grid: Grid, columns: list[int], caption: str) -> Grid:
    headings = [grid.headings[k] for k in (0, *columns)]
    labels = [heading.group for heading in grid.headings[: columns[0] + 1] if heading.group]
    if labels:  # A run that goes on from the table above is named again.
        headings[1] = headings[1]._replace(group=labels[-1])
    rows = [Row([row.cells[k] for k in (0, *columns)], row.marked) for row in grid.rows]
    return Grid(headings, rows, caption)
