"""The width of a channel, which turns a power for each MHz into a power."""

import math
from collections.abc import Sequence
from fractions import Fraction

from spacheck.core.numbers import Number, exact, show, simplest
from spacheck.domains.spectrum.files import MAX_CHANNELS
from spacheck.importing.sheet import Sheet

USUAL_WIDTH = 10  # MHz, as in CBRS.

_MEGAHERTZ = {"hz": Fraction(1, 10**6), "khz": Fraction(1, 1000), "mhz": 1, "ghz": 1000}
_EDGES = ("low-frequency", "high-frequency")


def channel_width(sheet: Sheet) -> tuple[Number, list[int | None] | None]:
    """In MHz; and if the file has each row's width, the channels that each row then needs."""
    widths = _widths(sheet)
    given = {width for width in widths if width}
    if width := sheet.options.channel_width:
        source, why = "option", "from --channel-width"
    elif given:
        width, source = simplest(min(given)), "cells"
        why = "the width of every row" if len(given) == 1 else "the narrowest in the file"
    else:
        width, source, why = USUAL_WIDTH, "default", "by convention"
    sheet.account.settings["channel_width"] = {"value": width, "from": source}
    advice = " Change it with --channel-width MHZ." * (source != "option")
    sheet.note(f"Power is given per MHz, and a channel is {show(width)} MHz, {why}.{advice}")
    if not given or "demand" in sheet:
        return width, None
    sheet.note("Each demand is the number of such channels that the row's width takes.")
    demands = [each and math.ceil(each / exact(width)) for each in widths]
    if max(filter(None, demands)) > MAX_CHANNELS:
        sheet.table.fail(f"a row is wider than {MAX_CHANNELS:,} channels of {show(width)} MHz")
    return width, [int(demand) if demand else None for demand in demands]


def _widths(sheet: Sheet) -> Sequence[Fraction | None]:
    if all(role in sheet for role in _EDGES):
        role, edges = _EDGES[1], zip(*(_megahertz(sheet, role) for role in _EDGES))
        widths = [None if low is None or high is None else high - low for low, high in edges]
    elif "bandwidth" in sheet:
        role, widths = "bandwidth", _megahertz(sheet, "bandwidth")
    else:
        return []
    for row, width in enumerate(widths):
        if width is not None and not Fraction(1, 100) <= width <= 10_000:
            sheet.fail(role, row, f"it makes a width of {show(width)} MHz, not 0.01 to 10,000")
    return widths


def _megahertz(sheet: Sheet, role: str) -> list[Fraction | None]:
    cells, spelled = sheet.labelled_numbers(role), sheet.columns[role].unit
    source = "heading" if spelled else "cells" if all(c[1] for c in cells if c) else "convention"
    # No band is 100,000 MHz up, and none as low as 100,000 Hz.
    spelled = spelled or ("hz" if any(cell and cell[0] >= 100_000 for cell in cells) else "mhz")

    def convert(cell: tuple[Number, str]) -> Fraction:
        if (unit := cell[1].lower() or spelled) not in _MEGAHERTZ:
            raise ValueError(f"{unit!r} is not among the units Hz, kHz, MHz, GHz")
        return exact(cell[0]) * exact(_MEGAHERTZ[unit])  # type: ignore[arg-type]

    name = spelled.upper().replace("Z", "z").replace("K", "k")
    sheet.record(role, None if source == "cells" else name, source)
    return sheet.each(role, cells, convert)
