"""Transmitters and receivers from the file, in metres."""

from collections.abc import Sequence

from spacheck.core.numbers import Number, exact
from spacheck.domains.spectrum.geometric import Position
from spacheck.importing.account import name_rows
from spacheck.importing.angles import read_degrees
from spacheck.importing.columns import column_option
from spacheck.importing.projection import Projection
from spacheck.importing.quantities import read_measures
from spacheck.importing.sheet import Sheet
from spacheck.importing.units import find_unit, unit_advice

_GLOBE = ("latitude", "longitude")
_PLANE = ("x", "y")

_Axes = tuple[str, str]


def read_positions(sheet: Sheet) -> tuple[list[Position], list[list[Position]]] | None:
    """Each row's transmitter and its receivers, if the file has positions."""
    axes = _axes(sheet)
    prefixes = _receiver_prefixes(sheet, axes)
    if axes is None:
        return None
    if axes == _PLANE:
        _refuse_mixed_units(sheet, ["", *prefixes])
    transmitters = sheet.complete(axes[0], _places(sheet, "", axes))
    groups = [_places(sheet, prefix, axes) for prefix in prefixes]
    receivers = [[place for g in groups if (place := g[row])] for row in range(sheet.size)]
    if axes == _PLANE:
        _refuse_degrees(sheet, transmitters)
    else:
        if rows := sheet.rows_where(place == (0, 0) for place in transmitters):
            sheet.note(f"0 N, 0 E often stands for an unknown position; see {name_rows(rows)}.")
        project = Projection(transmitters)
        transmitters = list(map(project, transmitters))
        receivers = [list(map(project, places)) for places in receivers]
        sheet.account.projection = project.describe(transmitters)
    if prefixes and not sheet.options.fill_blanks:
        advice = ". Add --fill-blanks to draw a receiver for each row without one"
        sheet.complete(prefixes[0] + axes[0], [found or None for found in receivers], advice)
    return transmitters, receivers


def _axes(sheet: Sheet) -> _Axes | None:
    whole = [axes for axes in (_GLOBE, _PLANE) if all(axis in sheet for axis in axes)]
    if not whole:
        _require_pairs(sheet, "", _GLOBE)
        _require_pairs(sheet, "", _PLANE)
    named = [axes for axes in whole if sheet.options.columns.keys() & axes]
    if len(whole) == 2 and len(named) != 1:
        sheet.table.fail(
            "it has both latitude and longitude, and x and y. For degrees add "
            f"{sheet.ignore_option('x')}; for x and y add {sheet.ignore_option('latitude')}"
        )
    return next(iter(named or whole), None)


def _require_pairs(sheet: Sheet, prefix: str, axes: _Axes) -> None:
    for axis, other in (axes, axes[::-1]):
        if prefix + axis in sheet and prefix + other not in sheet:
            cause = f"no column has the {other} that goes with it"
            sheet.fail(prefix + axis, None, f"{cause}; add --column {prefix}{other}=HEADING")


def _receiver_prefixes(sheet: Sheet, axes: _Axes | None) -> list[str]:
    roles = [role for role in sheet.columns if role.startswith("receiver")]
    prefixes = sorted({role.split("-")[0] + "-" for role in roles}, key=lambda p: (len(p), p))
    for prefix in prefixes:
        if axes is None or not any(prefix + axis in sheet for axis in axes):
            role = next(role for role in roles if role.startswith(prefix))
            sheet.fail(role, None, "receivers need transmitters, with the same kind of coordinates")
        _require_pairs(sheet, prefix, axes)
    return prefixes


def _places(sheet: Sheet, prefix: str, axes: _Axes) -> list[Position | None]:
    first: Sequence[Number | None]
    second: Sequence[Number | None]
    if axes == _GLOBE:
        first, second = read_degrees(sheet, prefix)
    else:
        first, second = (read_measures(sheet, prefix + axis) for axis in axes)
    for row, (a, b) in enumerate(zip(first, second)):
        if (a is None) != (b is None):
            sheet.fail(prefix + axes[b is None], row, "the cell is empty")
    return [None if a is None or b is None else (a, b) for a, b in zip(first, second)]


def _refuse_mixed_units(sheet: Sheet, prefixes: list[str]) -> None:
    if "position" in sheet.options.units:
        return
    spelled = {p + axis: sheet.columns[p + axis].unit for p in prefixes for axis in _PLANE}
    bare = [role for role, unit in spelled.items() if not unit]
    for role, spelling in spelled.items():
        if spelling.startswith("deg"):
            sheet.fail(role, None, f"for degrees, add {_as_degrees(sheet)}")
        unit = find_unit("position", spelling)
        if bare and unit and unit.factor != 1:
            cause = f"it has no unit, but {sheet.heading(role)!r} is in {unit.name}"
            sheet.fail(bare[0], None, f"{cause}. {unit_advice('position', unit.name)}")


def _refuse_degrees(sheet: Sheet, places: Sequence[Position]) -> None:
    """Map programs export longitude and latitude as X and Y."""
    assumed = sheet.read[sheet.columns["x"].place].unit_from == "convention"
    if not assumed or not all(-180 <= x <= 180 and -90 <= y <= 90 for x, y in places):
        return
    finer_than_centimetres = sum(bool(exact(c) * 100 % 1) for place in places for c in place)
    if finer_than_centimetres > len(places):
        sheet.table.fail(
            f"columns {sheet.heading('x')!r} and {sheet.heading('y')!r} look like degrees. "
            f"If they are, add {_as_degrees(sheet)}; if they are metres, add --unit position=m"
        )


def _as_degrees(sheet: Sheet) -> str:
    names = {"x": "longitude", "y": "latitude"}
    return " ".join(
        column_option(sheet.table, role[:-1] + names[role[-1]], column.place)
        for role, column in sheet.columns.items()
        if role.split("-")[-1] in names
    )
