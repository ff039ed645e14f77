"""Latitudes and longitudes in the notations that site lists use."""

import contextlib
import re
from collections.abc import Sequence
from typing import NamedTuple

from spacheck.importing.account import name_place
from spacheck.importing.cells import MAX_NUMBER_LENGTH, tidy
from spacheck.importing.columns import column_option
from spacheck.importing.headings import ANGLE_PARTS
from spacheck.importing.sheet import Sheet

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:E[+-]?\d{1,3})?"
# A dash with a space on one side only is a sign, and parts nothing.
_GAP = r"""(?: ?[°':] ?|-| - | )"""
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?)({_NUMBER})(?:{_GAP}({_NUMBER})(?:{_GAP}({_NUMBER}))?)?"
    r""" ?(?:°|''|'|")? ?(?:-? ?([NSEW])|(-))?""",
    re.ASCII,
)
_GROUPED = re.compile(r"-?(\d{1,3})((?:[.,\s']\d{3})+)")
_COMPASS = re.compile("(NORTH|SOUTH|EAST|WEST)")
_LIMITS = {"latitude": 90, "longitude": 360}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_UNIT_NAMES = {
    "decimal": "degrees",
    "packed-dms": "packed degrees-minutes-seconds",
    "packed-dm": "packed degrees-minutes",
}


class Angle(NamedTuple):
    parts: tuple[float, ...]  # Degrees, then perhaps minutes and seconds; or one packed number.
    negative: bool
    hemisphere: str


def parse_angle(text: str) -> Angle:
    """Raises ValueError with the cause."""
    short = _COMPASS.sub(lambda word: word[0][0], " ".join(tidy(text).upper().split()))
    short = re.sub(r"^\(([\d.,]+)\)$", r"-\1", short)  # As in accounts.
    found = _ANGLE.fullmatch(short) if len(text) <= MAX_NUMBER_LENGTH else None
    if not found or (found[1] and found[6]):
        raise ValueError(f"{text[:40]!r} is not a number of degrees")
    parts = tuple(float(part.replace(",", ".")) for part in found.group(3, 4, 5) if part)
    if parts[0] > 1e9 or any(part % 1 for part in parts[:-1]):
        raise ValueError(f"{text!r} is not a number of degrees")
    # A sign may follow the number. After 34-05, or beside another sign, it is unclear.
    if found[7] and (found[2] or found[1] or "-" in re.sub(r"E-\d", "", short[:-1])):
        raise ValueError(f"the last '-' of {text!r} is unclear; put one sign before the number")
    return Angle(parts, "-" in (found[2], found[7]), found[1] or found[6] or "")


def to_degrees(angle: Angle, axis: str, packing: str, flipped: bool) -> float:
    """North and east are positive in the result. Raises ValueError with the cause."""
    parts = angle.parts
    if len(parts) == 1 and packing == "packed-dms":
        parts = (parts[0] // 10_000, parts[0] // 100 % 100, parts[0] % 100)
    elif len(parts) == 1 and packing == "packed-dm":
        parts = divmod(parts[0], 100)
    # Lists that round their seconds do reach 60.
    if any(part > 60 for part in parts[1:]):
        raise ValueError(f"minutes and seconds go up to 60, found {max(parts[1:]):.10g}")
    size = sum(part / 60**place for place, part in enumerate(parts))
    if size > _LIMITS[axis]:
        raise ValueError(f"a {axis} is at most {_LIMITS[axis]} degrees, found {size:.10g}")
    if not angle.hemisphere:
        return -size if angle.negative != flipped else size
    if angle.hemisphere not in _HEMISPHERES[axis]:
        raise ValueError(f"{angle.hemisphere} is not a hemisphere for a {axis}")
    if angle.negative and angle.hemisphere in "NE":
        raise ValueError(f"it has both a minus sign and {angle.hemisphere}")
    return -size if angle.hemisphere in "SW" else size


def read_degrees(sheet: Sheet, prefix: str) -> tuple[list[float | None], list[float | None]]:
    """Latitudes and longitudes. `prefix` is empty for transmitters, or such as `receiver-`."""
    latitudes, longitudes = (_angles(sheet, prefix + axis) for axis in _LIMITS)
    pairs = [(a, b) for a, b in zip(latitudes, longitudes) if a and b]
    role, notation = f"{prefix}latitude", sheet.options.coordinates
    if notation is None:
        _refuse_packed(sheet, prefix, pairs)
        if _mostly([b.parts[0] <= 90 < a.parts[0] <= 180 for a, b in pairs]):
            row = next(row for row, a in enumerate(latitudes) if a and a.parts[0] > 90)
            swap = _as_roles(sheet, prefix, "longitude", "latitude")
            cause = f"a latitude is at most 90 degrees. If the two are swapped, add {swap}"
            sheet.fail(role, row, cause)
    elif notation.startswith("packed"):
        plain = [len(a.parts) == 1 and a.parts[0] <= 90 and b.parts[0] <= 360 for a, b in pairs]
        if _mostly(plain):
            cause = "these are plain degrees, not packed ones; leave out --coordinates"
            sheet.fail(role, None, cause)
    norths = _degrees(sheet, prefix, "latitude", latitudes)
    return norths, _degrees(sheet, prefix, "longitude", longitudes)


def _angles(sheet: Sheet, role: str) -> list[Angle | None]:
    """An angle may be spread over columns, as in lat_deg, lat_min, lat_sec and lat_dir."""
    texts = sheet.texts(role)
    _refuse_grouping(sheet, role, texts)
    for part in (f"{role}-{part}" for part in ANGLE_PARTS):
        if part in sheet:
            more = sheet.complete(part, [text or None for text in sheet.texts(part)])
            texts = list(map(_joined, texts, more))
            sheet.record(part)
    if f"{role}-seconds" in sheet and f"{role}-minutes" not in sheet:
        cause = f"it has seconds but no minutes; add --column {role}-minutes=HEADING"
        sheet.fail(role, None, cause)
    return sheet.each(role, [text or None for text in texts], parse_angle)


def _joined(text: str, part: str) -> str:
    """A sign may be on every part; or after 0 degrees, on the first part that is not 0."""
    text, part = tidy(text), tidy(part)
    if re.fullmatch(r"[\d.,]+-", text):
        text = f"-{text[:-1]}"
    if re.fullmatch(r"-[\d.,]+", part) and re.fullmatch(r"-.+|[0 .,]+", text):
        text, part = f"-{text.removeprefix('-')}", part[1:]
    return text and f"{text} {part}"


def _refuse_grouping(sheet: Sheet, role: str, texts: list[str]) -> None:
    """A spreadsheet may show 612009 as 612,009, which would pass for a place near the equator."""
    notation = sheet.options.coordinates or ""
    if notation.removesuffix("-west") == "packed-dm":
        return
    grouped = {row: found for row, text in enumerate(texts) if (found := _GROUPED.fullmatch(text))}
    if 2 * len(grouped) > len(texts):
        for row, found in grouped.items():
            if notation.startswith("packed") or int(found[1]) > 360 or len(found[2]) > 4:
                cause = "seems to have thousands separators; save the column without them"
                sheet.fail(role, row, f"{found[0][:40]!r} {cause}")


def _degrees(
    sheet: Sheet, prefix: str, axis: str, angles: Sequence[Angle | None]
) -> list[float | None]:
    role, notation = prefix + axis, sheet.options.coordinates
    packing = (notation or "decimal").removesuffix("-west")
    spelled = sheet.columns[role].unit
    if spelled.startswith("rad"):
        sheet.fail(role, None, "radians are not read; convert them to degrees")
    source = "option" if notation else "convention"
    if notation and axis == "longitude":
        flipped = notation.endswith("-west")
    elif flipped := spelled.endswith(("w", "west", "south")):
        source = "heading"
    unit = _UNIT_NAMES[packing]
    if all(angle.hemisphere for angle in angles if angle):
        source = "option" if notation else "cells"
    else:
        sides = ("north", "south") if axis == "latitude" else ("east", "west")
        unit += f", {sides[flipped]} positive"
    sheet.record(role, unit, source)
    return sheet.each(role, angles, lambda angle: to_degrees(angle, axis, packing, flipped))


def _mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _refuse_packed(sheet: Sheet, prefix: str, pairs: Sequence[tuple[Angle, Angle]]) -> None:
    large = [(a, b) for a, b in pairs if a.parts[0] > 180 or b.parts[0] > 360]
    if 2 * len(large) <= len(pairs):
        return
    packing = "packed-dms" if any(a.parts[0] > 9000 for a, _ in large) else "packed-dm"
    readings = []
    for latitude, longitude in large:
        with contextlib.suppress(ValueError):
            north = to_degrees(latitude, "latitude", packing, flipped=False)
            readings.append((north, to_degrees(longitude, "longitude", packing, flipped=False)))
    headings = f"{sheet.heading(f'{prefix}latitude')!r} and {sheet.heading(f'{prefix}longitude')!r}"
    if len(readings) < 0.8 * len(large):
        sheet.table.fail(
            f"columns {headings} hold neither degrees nor {_UNIT_NAMES[packing]}. If they are "
            f"metres, add {_as_roles(sheet, prefix, 'y', 'x')}"
        )
    sheet.table.fail(
        f"columns {headings} are too large for degrees, and look like {_UNIT_NAMES[packing]}. "
        + _advice(packing, readings, lettered=any(angle.hemisphere for _, angle in large))
    )


def _advice(packing: str, readings: Sequence[tuple[float, float]], *, lettered: bool) -> str:
    """One option to paste, with what it does to a site, so that the user can check it."""
    north, east = readings[0]
    choices = [(packing, name_place(north, east)), (f"{packing}-west", name_place(north, -east))]
    # The lists that count west as positive are North American.
    if not lettered and _mostly([north > 15 and 52 < east < 180 for north, east in readings]):
        choices.reverse()
    (notation, place), (other, mirrored) = choices
    advice = f"Add --coordinates {notation} to put the first site at {place}."
    return advice if lettered else f"{advice} If it lies at {mirrored}, use {other} instead."


def _as_roles(sheet: Sheet, prefix: str, *roles: str) -> str:
    places = (sheet.columns[prefix + axis].place for axis in _LIMITS)
    return " ".join(column_option(sheet.table, prefix + r, at) for r, at in zip(roles, places))
