"""Which rows belong to one market."""

import re
import shlex
from collections.abc import Iterable, Sequence

from spacheck.importing.account import Filled, Read
from spacheck.importing.bid_headings import DATES, PRODUCTS, ZONES, is_among
from spacheck.importing.cells import as_name
from spacheck.importing.columns import find_columns, ignored_places, reference
from spacheck.importing.sheet import Sheet

_KEYS = ("auction", "round", "period")
_NO_VALUE = re.compile(r"nan|inf|n/a|null|none|[-?]|#[A-Z/0]+[!?]|#N/A", re.IGNORECASE)


def markets_in(sheet: Sheet) -> list[tuple[str | None, list[int]]]:
    """Each market's name and rows, in the order in which the file comes to them."""
    table, keys = sheet.table, _keys(sheet)
    groups: dict[tuple[str, ...], list[int]] = {}
    columns = [_key_cells(sheet, place) for place in keys]
    for row, key in enumerate(zip(*columns) if keys else [()] * sheet.size):
        groups.setdefault(key, []).append(row)
    for place, texts in zip(keys, columns):
        role = next(
            (role for role in _KEYS if role in sheet and sheet.columns[role].place == place),
            "auction",
        )
        if role != "auction":
            _refuse_strays(sheet, place, texts)
        sheet.read[place] = Read(table.label(place), role, "one market for each")
    if not sheet.options.by:
        _refuse_merging(sheet, keys, list(groups.values()))
    alone = keys == [sheet.columns["auction"].place] if "auction" in sheet else False

    def name(key: tuple[str, ...]) -> str | None:
        parts = (f"{table.label(place)} {text}" for place, text in zip(keys, key))
        return key[0] if alone else ", ".join(parts) or None

    return [(name(key), rows) for key, rows in groups.items()]


def _keys(sheet: Sheet) -> list[int]:
    if sheet.options.by:
        named = (p for name in sheet.options.by for p in find_columns(sheet.table, name, "--by"))
        return list(dict.fromkeys(named))
    keys = [sheet.columns[role].place for role in _KEYS if role in sheet]
    # Hours begin anew each day.
    return [*_spare(sheet, DATES), *keys] if "period" in sheet else keys


def _spare(sheet: Sheet, words: str) -> list[int]:
    table = sheet.table
    taken = {*ignored_places(table, sheet.options), *(c.place for c in sheet.columns.values())}
    return [
        place
        for place, heading in enumerate(table.headings)
        if place not in taken and is_among(heading, words) and any(table.column(place))
    ]


def _key_cells(sheet: Sheet, place: int) -> list[str]:
    texts, blanks = list(map(as_name, sheet.table.column(place))), []
    for row in (row for row, text in enumerate(texts) if not text):
        if not (row and sheet.options.fill_blanks):
            advice = ". Add --fill-blanks to repeat the cell above" * bool(row)
            sheet.table.fail(f"the cell is empty{advice}", row=row, column=place)
        texts[row] = texts[row - 1]
        blanks.append(sheet.table.rows[row].number)
    if blanks:
        label = sheet.table.label(place)
        sheet.account.filled.append(Filled(label, len(blanks), "as in the row above", blanks))
    if odd := next((text for text in dict.fromkeys(texts) if _NO_VALUE.fullmatch(text)), None):
        sheet.table.fail(f"{odd!r} names no market", row=texts.index(odd), column=place)
    if twins := near_twins(texts):
        sheet.table.fail(
            f"it is unclear whether {twins[0]!r} and {twins[1]!r} are one market. Write them "
            "alike, or tell them apart by more",
            row=texts.index(twins[1]),
            column=place,
        )
    return texts


def _refuse_strays(sheet: Sheet, place: int, texts: list[str]) -> None:
    """A slip in a column of hours would quietly take its row out of its market."""
    strays = [row for row, text in enumerate(texts) if not text.isdigit()]
    if 0 < 4 * len(strays) < len(texts) and not re.fullmatch(r"\w+", texts[strays[0]]):
        cause = f"{texts[strays[0]][:40]!r} is not a number, as the other cells are"
        sheet.table.fail(cause, row=strays[0], column=place)


def near_twins(texts: Iterable[str]) -> tuple[str, str] | None:
    """Two that differ only in a last full stop, in leading zeros, or in the case of a word."""
    seen: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        key = text.rstrip(".")
        # In a generated id, such as aB3x, case counts.
        is_word = key.istitle() or key.isupper() or key.islower()
        key = key.lstrip("0") if key.isdigit() else key.casefold() if is_word else key
        if seen.setdefault(key, text) != text:
            return seen[key], text
    return None


def _refuse_merging(sheet: Sheet, keys: list[int], groups: Sequence[list[int]]) -> None:
    table = sheet.table
    for place in _spare(sheet, f"{DATES} {PRODUCTS} {ZONES}"):
        texts = list(map(as_name, table.column(place)))
        odd = next((row for rows in groups for row in rows if texts[row] != texts[rows[0]]), None)
        if odd is None or place in keys:
            continue
        split = " ".join(f"--by {shlex.quote(reference(table, p))}" for p in (*keys, place))
        if is_among(table.headings[place], ZONES):  # Coupled zones clear as one market.
            label = table.label(place)
            sheet.note(f"A market mixes values of {label!r}. To keep them apart, add {split}")
            continue
        ignore = f"--ignore {shlex.quote(reference(table, place))}"
        table.fail(
            f"it differs between rows that would make one market. For a market for each, add "
            f"{split}; if they belong together, add {ignore}",
            row=odd,
            column=place,
        )
