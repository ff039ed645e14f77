"""Which column plays which role."""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from spacheck.errors import suggestion
from spacheck.importing.headings import Meaning, meaning_of, quantity_of, squash, words_in
from spacheck.importing.options import Options
from spacheck.importing.table import Table
from spacheck.importing.units import find_unit

BUYS = frozenset({"buy", "buyer", "bid", "b"})
SELLS = frozenset({"sell", "seller", "ask", "offer", "s"})

_PLAIN_ROLES = ("bid", "ask", "side")


class Column(NamedTuple):
    place: int  # Its index in the table.
    unit: str  # As the heading spells it.


def count_known(headings: Sequence[str], options: Options) -> int:
    """How much a row looks like the header."""
    roles = {meaning.role for heading in headings if (meaning := meaning_of(heading))}
    named = {squash(name) for name in options.columns.values() if not name.isdigit()}
    by_number = any(name.isdigit() for name in options.columns.values())
    all_words = not any(re.fullmatch(r"[-+\d.,]+", heading) for heading in headings)
    return len(roles) + 2 * len(named & set(map(squash, headings))) + (by_number and all_words)


def assign_roles(table: Table, options: Options) -> dict[str, Column]:
    columns = {role: _named(table, role, name) for role, name in options.columns.items()}
    places = [column.place for column in columns.values()]
    if repeated := [place for place in places if places.count(place) > 1]:
        table.fail("--column gives it two roles", column=repeated[0])
    taken = {*places, *ignored_places(table, options)}
    candidates: dict[str, list[tuple[int, Column]]] = {}
    for place, heading in enumerate(table.headings):
        meaning = None if place in taken else meaning_of(heading) or _sides(table, place)
        if not meaning or meaning.role in columns or not any(table.column(place)):
            continue
        if options.kind == "spectrum" or meaning.role in _PLAIN_ROLES:
            column = Column(place, meaning.unit)
            candidates.setdefault(meaning.role, []).append((meaning.rank, column))
    for role, found in candidates.items():
        best, columns[role] = min(found)
        _refuse_several(table, role, [column.place for rank, column in found if rank == best])
    return columns


def ignored_places(table: Table, options: Options) -> set[int]:
    return {place for name in options.ignore for place in _find(table, name, "--ignore")}


def _sides(table: Table, place: int) -> Meaning | None:
    """Whatever its heading, a column of buy and sell says who is on which side."""
    words = (BUYS | SELLS) - {"b", "s"}
    sided = all(place < len(cells) and cells[place].lower() in words for _, cells in table.rows)
    return Meaning("side", rank=1) if sided else None


def _find(table: Table, name: str, option: str) -> list[int]:
    places = [i for i, heading in enumerate(table.headings) if heading == name]
    places = places or [i for i, h in enumerate(table.headings) if squash(h) == squash(name) != ""]
    if not places and re.fullmatch("[0-9]{1,5}", name) and 1 <= int(name) <= len(table.headings):
        return [int(name) - 1]
    if not places:
        table.fail(f"{option}: there is no column {name!r}.{suggestion(name, table.headings)}")
    return places


def _named(table: Table, role: str, name: str) -> Column:
    places = _find(table, name, f"--column {role}")
    _refuse_several(table, role, places)
    heading = table.headings[places[0]]
    meaning, quantity = meaning_of(heading), quantity_of(role)
    if meaning and meaning.unit and quantity_of(meaning.role) == quantity:
        return Column(places[0], meaning.unit)
    # As in "Leistung (kW)" or "leistungKw".
    words = words_in(heading) + words_in(re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", heading))[-1:]
    units = [word for word in words if quantity and find_unit(quantity, word)]
    return Column(places[0], units[-1] if units else "")


def _refuse_several(table: Table, role: str, places: list[int]) -> None:
    if len(places) > 1:
        names = " and ".join(repr(table.label(place)) for place in places[:6])
        choices = " or ".join(column_option(table, role, place) for place in places[:6])
        table.fail(f"columns {names} could each be the {role}. Choose with {choices}")


def reference(table: Table, place: int) -> str:
    """The heading if it is one of a kind and can be typed, else the column's number."""
    heading = table.headings[place]
    usable = heading and heading.isprintable() and not heading.startswith("-")
    return heading if usable and table.headings.count(heading) == 1 else str(place + 1)


def column_option(table: Table, role: str, place: int) -> str:
    return f"--column {shlex.quote(f'{role}={reference(table, place)}')}"
