"""What a user may say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from spacheck.core.numbers import Number

NOTATIONS = tuple(
    packing + sign for packing in ("decimal", "packed-dms", "packed-dm") for sign in ("", "-west")
)


@dataclass(frozen=True, kw_only=True)
class Options:
    kind: str | None = None  # None: whichever the file's headings suggest.
    seed: int = 0
    channels: int | None = None
    path_loss: Number | None = None
    noise: Number | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # Role to heading, or to number.
    ignore: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)  # Quantity to unit.
    coordinates: str | None = None  # One of NOTATIONS.
    decimal: str | None = None  # "point" or "comma".
    fill_blanks: bool = False
    by: tuple[str, ...] = ()  # The columns that tell markets apart.
    keep: Mapping[str, str] = field(default_factory=dict)  # An attribute's name to its heading.
    summary_rows: str | None = None  # "skip" or "keep", where a row may be one of totals.
    channel_width: Number | None = None  # MHz.
