"""What an import did, so that none of it is silent."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Read:
    column: str
    role: str
    unit: str | None = None
    unit_from: str | None = None  # "heading", "cells", "option" or "convention".


@dataclass(frozen=True)
class Filled:
    field: str
    count: int
    how: str
    rows: Sequence[int] | None = None  # None if every row was filled.


@dataclass(frozen=True)
class Renamed:
    row: int
    id: str
    new_id: str


@dataclass
class Account:
    read: list[Read] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    filled: list[Filled] = field(default_factory=list)
    renamed: list[Renamed] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    projection: dict[str, Any] | None = None
    radio: dict[str, int] | None = None
    notes: list[str] = field(default_factory=list)


def name_rows(rows: Sequence[int], shown: int = 8) -> str:
    more = f" and {len(rows) - shown:,} more" if len(rows) > shown else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:shown]))}{more}"
