"""Columns of money, demands, powers, thresholds and lengths, in the market's own units."""

import re
from collections.abc import Callable, Sequence

from spacheck.core.numbers import Number, exact, show, simplest
from spacheck.domains.spectrum.files import MAX_CHANNELS
from spacheck.importing.cells import CURRENCY_CODES
from spacheck.importing.headings import quantity_of, squash, words_in
from spacheck.importing.sheet import Sheet
from spacheck.importing.units import UNITS, Unit, find_unit, unit_advice, unit_names

MAX_MONEY = 1e100
MAX_RATIO = 1e30  # For watts too.
MAX_METRES = 1e8

# More than any transmitter radiates, so a column that only convention puts in dBm is not.
_MOST_DBM = 100
_MOST_DBM_PER_MHZ = 37  # That CBRS allows.
_MULTIPLES = ("k", "m", "mm", "mn", "b", "bn", "thousand", "million", "billion")
_COUNTS = ("", "channels", "channel", "ch", "count", "number", "units", "n")
_OF_MONEY = ("bid", "ask", "total", "reserve", "payment", "clearing-price")
# In order, as "EUR cents" are not euros.
_MONEY_UNITS = {
    "cents": r"\b(cents?|ct|pence)\b|¢",
    "millionths": r"\bmicros\b",
    "euros": r"\b(eur|euros?)\b|€",
    "pounds": r"\bgbp\b|£",
    "dollars": r"\b(usd|cad|aud|dollars?)\b|\$",
}


def refuse_mixed_money(sheet: Sheet) -> None:
    """A payment in dollars would seem far below a bid in cents."""
    first: tuple[str, str] | None = None
    for role in _OF_MONEY:
        if role in sheet and sheet.columns[role].place in sheet.read:
            heading = sheet.heading(role)
            text = " ".join([heading.lower(), *words_in(heading)])
            unit = next((name for name, x in _MONEY_UNITS.items() if re.search(x, text)), None)
            if unit and first and unit != first[1]:
                cause = f"it is in {unit}, but {first[0]!r} is in {first[1]}"
                sheet.fail(role, None, f"{cause}. Convert it, or add {sheet.ignore_option(role)}")
            first = first or ((heading, unit) if unit else None)


def read_money(sheet: Sheet, role: str, *, signed: bool = False) -> list[Number | None]:
    cells = sheet.labelled_numbers(role)
    currency = next((cell[1] for cell in cells if cell and cell[1]), "")

    def amount(cell: tuple[Number, str]) -> Number:
        number, label = cell
        if (word := label.partition("/")[0]).isalpha() and word not in CURRENCY_CODES:
            raise ValueError(f"{show(number)} is followed by {label!r}; write the amount in full")
        if label not in ("", currency):
            raise ValueError(f"it is in {label}, but an earlier cell is in {currency}")
        if number < 0 and not signed:
            raise ValueError(f"must be 0 or more, found {show(number)}")
        if number:
            _within(max(number, -number), MAX_MONEY)
        return number or 0

    sheet.record(role, currency or None, "cells" if currency else None)
    return sheet.each(role, cells, amount)


def read_amounts(sheet: Sheet, role: str) -> list[Number | None]:
    """Quantities of a good, which stay in whatever one unit the file has."""
    cells = sheet.labelled_numbers(role)
    unit = next((cell[1] for cell in cells if cell and cell[1]), "")

    def amount(cell: tuple[Number, str]) -> Number:
        number, label = cell
        if label.lower() in _MULTIPLES:
            raise ValueError(f"{show(number)} is followed by {label!r}; write the amount in full")
        if label not in ("", unit):
            raise ValueError(f"it is in {label}, but an earlier cell is in {unit}")
        if number < 0:
            raise ValueError(
                f"must be 0 or more, found {show(number)}; give sides their own column"
            )
        _within(number or 1, MAX_MONEY)
        return number if number % 1 else simplest(number)

    sheet.record(role, unit or None, "cells" if unit else None)
    return sheet.each(role, cells, amount)


def read_demands(sheet: Sheet, role: str) -> list[int | None]:
    if sheet.columns[role].unit not in _COUNTS and role not in sheet.options.columns:
        advice = f"Convert it, or leave it out with {sheet.ignore_option(role)}"
        sheet.fail(role, None, f"a demand is a count of channels. {advice}")

    def count(cell: tuple[Number, str]) -> int:
        number, label = cell
        if label.lower() not in _COUNTS or number % 1 or not 1 <= number <= MAX_CHANNELS:
            found = f"{show(number)} {label}".strip()
            raise ValueError(f"must be a whole number from 1 to {MAX_CHANNELS}, found {found}")
        return int(number)

    sheet.record(role)
    return sheet.each(role, sheet.labelled_numbers(role), count)


def _checked(number: Number, quantity: str) -> Number:
    if quantity == "position":
        if not -MAX_METRES <= number <= MAX_METRES:
            raise ValueError(f"{show(number)} m is beyond the limit of ±{MAX_METRES:g} m")
        return number
    if number <= 0:
        raise ValueError(f"must be above 0, found {show(number)}")
    return _within(number, MAX_RATIO)


def _within(number: Number, limit: float) -> Number:
    if not 1 / limit <= number <= limit:
        raise ValueError(f"its size is outside the limits of {1 / limit:g} to {limit:g}")
    return number


def read_measures(
    sheet: Sheet, role: str, width: Callable[[], Number] = lambda: 1
) -> list[Number | None]:
    """Lengths in metres, powers in watts, or thresholds as linear ratios. `width` is in MHz."""
    quantity = quantity_of(role)
    assert quantity is not None
    cells = sheet.labelled_numbers(role)
    if role == "power" and "power-unit" in sheet and _says_units(sheet):
        names = sheet.texts("power-unit")
        cells = [cell and (cell[0], cell[1] or name) for cell, name in zip(cells, names)]
        sheet.record("power-unit")
    labels = sorted({cell[1] for cell in cells if cell})
    own = {label: find_unit(quantity, label) for label in labels if label}
    names = list(dict.fromkeys(unit.name for unit in own.values() if unit))
    default, source = None, "cells"
    if "" in labels:
        default, source = _column_unit(sheet, role, quantity, [c and c[0] for c in cells])
        if source == "convention" and names not in ([], [default.name]):
            row = next(row for row, cell in enumerate(cells) if cell and not cell[1])
            advice = unit_advice(quantity, names[0])
            sheet.fail(role, row, f"it has no unit, though other cells have one. {advice}")
        names = list(dict.fromkeys([default.name, *names]))

    def convert(cell: tuple[Number, str]) -> Number:
        unit = own[cell[1]] if cell[1] else default
        if unit is None:
            raise ValueError(f"{cell[1]!r} is not among the units {unit_names(quantity)}")
        number = unit.convert(cell[0])
        if unit.per_megahertz:
            number = simplest(exact(number) * exact(width()))
        return _checked(number, quantity)

    if "MW" in labels or (names == ["mW"] and "MW" in sheet.heading(role)):
        sheet.note("MW was read as milliwatts, not megawatts.")
    sheet.record(role, ", ".join(names), source)
    return sheet.each(role, cells, convert)


def _says_units(sheet: Sheet) -> bool:
    """A column headed only `unit` may be about something else."""
    vague = squash(sheet.heading("power-unit")) in ("unit", "units")
    return not vague or any(find_unit("power", name) for name in set(sheet.texts("power-unit")))


def _column_unit(
    sheet: Sheet, role: str, quantity: str, numbers: Sequence[Number | None]
) -> tuple[Unit, str]:
    if quantity in sheet.options.units:
        spelled, source = sheet.options.units[quantity], "option"
    elif spelled := sheet.columns[role].unit:
        source = "heading"
    else:
        spelled, source = _convention(sheet, role, quantity), "convention"
    unit = find_unit(quantity, spelled)
    if unit is None:
        akin = [u for u in UNITS[quantity] if spelled.startswith(u.name.lower())]
        akin += [u for u in UNITS[quantity] if u.decibels == spelled.startswith("db")]
        advice = unit_advice(quantity, [*akin, *UNITS[quantity]][0].name)
        sheet.fail(role, None, f"{spelled!r} is not a known unit of {quantity}. {advice}")
    if source == "convention" and quantity != "position":
        likelier = "W" if unit.decibels else "dBm" if role == "power" else "dB"
        likelier, most = ("dBm", _MOST_DBM_PER_MHZ) if unit.per_megahertz else (likelier, _MOST_DBM)
        for row, number in enumerate(numbers):
            if number is not None and (number > most if unit.decibels else number <= 0):
                cause = f"the heading gives no unit, and {show(number)} does not fit {unit.name}"
                sheet.fail(role, row, f"{cause}. {unit_advice(role, likelier)}")
    return unit, source


def _convention(sheet: Sheet, role: str, quantity: str) -> str:
    heading = squash(sheet.heading(role))
    if quantity == "power" and heading.endswith("maxeirp"):
        return "dBm/MHz"
    if quantity == "power" and "eirp" in heading:
        return "dBm"
    if quantity == "power" and "erp" in heading.replace("erpower", ""):
        return "kW"
    return UNITS[quantity][0].name
