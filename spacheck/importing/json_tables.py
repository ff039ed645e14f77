"""JSON that is a table at heart: CBRS registrations, or a list of objects, one for each bid."""

from collections.abc import Iterator, Sequence
from decimal import Context
from fractions import Fraction

from spacheck.core.fields import Field
from spacheck.importing.table import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Row, Table

_DEEPEST = 8
_EXACT = Context(prec=90)
_DEVICE = ("fccId", "cbsdSerialNumber")

_Cells = dict[str, str]


def table_of_objects(source: str, objects: Sequence[tuple[int, Field]]) -> Table:
    """Each has the number by which a message is to call its row."""
    return _table(source, [(number, dict(_cells(each))) for number, each in objects])


def _table(source: str, rows: Sequence[tuple[int, _Cells]]) -> Table:
    headings = list(dict.fromkeys(key for _, cells in rows for key in cells))
    too_wide = len(headings) > MAX_COLUMNS or len(headings) * len(rows) > MAX_CELLS
    if too_wide or len(rows) > MAX_ROWS:
        Field(None, source).fail(f"more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
    filled = [
        Row(n, [row.get(key, "") for key in headings]) for n, row in rows if any(row.values())
    ]
    if not filled:
        Field(None, source).fail("it holds no values")
    return Table(source, ",", headings, filled)


def _cells(field: Field, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for key, item in field.entries().items():
        value = item.value
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _cells(item, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, Fraction):
            yield prefix + key, str(_EXACT.divide(value.numerator, value.denominator))
        elif isinstance(value, dict | list):
            yield prefix + key, "[...]"
        else:
            yield prefix + key, "" if value is None else str(value).strip()


def _listed(document: Field, name: str) -> list[Field]:
    """The protocol's messages have the singular, and deployment files the plural."""
    fields = document.entries()
    return next((fields[key].items() for key in (f"{name}s", name) if key in fields), [])


def is_cbrs(document: Field) -> bool:
    keys = document.value if isinstance(document.value, dict) else ()
    return "registrationRequests" in keys or "registrationRequest" in keys


def cbrs_table(document: Field, notes: list[str]) -> Table:
    """A row for each registration, with its grant."""
    registrations = _listed(document, "registrationRequest")
    preloaded = [dict(_cells(each)) for each in _listed(document, "conditionalRegistrationData")]
    by_device = {tuple(map(row.get, _DEVICE)): row for row in preloaded if row.keys() >= {*_DEVICE}}
    rows = []
    for registration in registrations:
        row = dict(_cells(registration))
        row = by_device.get(tuple(map(row.get, _DEVICE)), {}) | row
        for key in ("installationParam.latitude", "installationParam.longitude"):
            if not row.get(key):
                registration.fail(f"{key} is missing")
        rows.append(row)
    if grants := _listed(document, "grantRequest"):
        paired = _grants(document, rows, grants, notes)
        rows = [grant | row for row, grant in zip(rows, paired)]
    notes.append("Read CBRS registrations. Each is a row here, counted from 1.")
    return _table(document.source, list(enumerate(rows, 1)))


def _grants(
    document: Field, rows: list[_Cells], grants: list[Field], notes: list[str]
) -> list[_Cells]:
    cells = [dict(_cells(grant)) for grant in grants]
    if not all(row.get("cbsdId") for row in (*rows, *cells)):
        if len(grants) != len(rows):
            document.fail(
                f"it has {len(rows):,} registrations and {len(grants):,} grants. Without a cbsdId "
                "in each they pair in order, so there must be as many"
            )
        notes.append("Grants were paired with registrations in order.")
        return cells
    by_id: dict[str, _Cells] = {}
    known = {row["cbsdId"] for row in rows}
    for grant, row in zip(grants, cells):
        if row["cbsdId"] not in known:
            grant.get("cbsdId").fail("no registration has it")
        if by_id.setdefault(row["cbsdId"], row) is not row:
            grant.get("cbsdId").fail("it has an earlier grant too; keep one for each device")
    return [by_id.get(row["cbsdId"], {}) for row in rows]
