"""CSV in which users' text stays text."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def as_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """The first row's keys are the headings."""
    text = io.StringIO()
    lines = [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []
    csv.writer(text, lineterminator="\n").writerows([map(inert, line) for line in lines])
    return text.getvalue()


def inert(cell: Any) -> Any:
    """A spreadsheet must show text as text, even if it splits cells at semicolons."""
    if not isinstance(cell, str):
        return cell
    parts = visible(cell).split(";")
    starts = (part.lstrip(' "').startswith(_STARTS_A_FORMULA) for part in parts)
    return ";".join(f"'{part}" if start else part for part, start in zip(parts, starts))


def visible(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
