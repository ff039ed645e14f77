"""Numbers as spreadsheets write them: grouped, with a decimal comma, a currency or a unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from spacheck.core.numbers import Number, parse_number

MAX_NUMBER_LENGTH = 100
CURRENCY_CODES = ("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "JPY", "INR")

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_CURRENCY = rf"(?:[A-Z]{{0,2}}[$€£¥₹]|{'|'.join(CURRENCY_CODES)})"
_CELL = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{_CURRENCY})? ?"
    r"(?P<digits>[+-]?[.,]?\d(?:[\d.,' /]*\d)?[.,]?(?:[eE][+-]?\d+)?)"
    rf"(?P<minus> ?-)? ?(?P<after>(?:{_CURRENCY}|[A-Za-z]+)(?:/[A-Za-z]+)?)?",
    re.ASCII,
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019\u2032\u201d\u2033\u00ba", "--''\"\"°")


class Cell(NamedTuple):
    digits: str
    label: str  # A currency or a unit, or nothing.


def tidy(text: str) -> str:
    """Without typographic signs, and without the guards that keep a cell text in a spreadsheet."""
    if not text.isascii():
        # NFKC would read 10² as 102.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c)
            for c in text.translate(_LOOKALIKES)
        )
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text.removeprefix("'").strip()


@lru_cache(maxsize=2**16)
def as_name(text: str) -> str:
    """Alike for cells that show alike. A spreadsheet may write the number 7 as 7.0."""
    name = " ".join(unicodedata.normalize("NFKC", text).split())
    return whole[1] if (whole := re.fullmatch(r"([0-9]+)[.,]0{1,2}", name)) else name


@lru_cache(maxsize=2**16)
def split_cell(text: str) -> Cell:
    """Raises ValueError with the cause."""
    if len(text) > MAX_NUMBER_LENGTH:
        raise ValueError(f"a number may have at most {MAX_NUMBER_LENGTH} characters")
    short = tidy(text)
    # Accounts write a negative amount in brackets, or with the sign behind it.
    bracketed = short.startswith("(") and short.endswith(")")
    parts = _CELL.fullmatch(short[1:-1].strip() if bracketed else short)
    if not parts or (parts["before"] and parts["after"]):
        raise ValueError(f"{text!r} is not a number")
    signs = "-" * (bracketed + bool(parts["minus"])) + parts["sign"]
    return Cell(signs + parts["digits"], parts["before"] or parts["after"] or "")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of three, or of two before the last, as in India.
    whole = rf"\d*|[1-9]\d{{0,2}}([{group} '])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}}"
    return re.compile(rf"[+-]?(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?|[+-]?\d+/\d+")


_PATTERNS = {mark: _pattern(*signs) for mark, signs in _MARKS.items()}


def marks_that_fit(digits: str) -> list[str]:
    """Which decimal marks make a number of it. Both fit 12 and, with two meanings, 1,234."""
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(digits)]


@lru_cache(maxsize=2**16)
def read_number(digits: str, mark: str) -> Number:
    """Raises ValueError with the cause."""
    if not _PATTERNS[mark].fullmatch(digits):
        other = f" with a decimal {mark}" if marks_that_fit(digits) else ""
        raise ValueError(f"{digits!r} is not a number{other}")
    decimal, group = _MARKS[mark]
    return parse_number(re.sub(f"[{group} ']", "", digits).replace(decimal, "."))
