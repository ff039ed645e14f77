"""Which column plays which role."""

import re
import shlex
from collections.abc import Callable, Sequence
from typing import NamedTuple

from spacheck.errors import suggestion
from spacheck.importing.bid_headings import (
    BID_ROLES,
    PRODUCTS,
    VAGUE_FLAGS,
    bid_meaning_of,
    is_among,
)
from spacheck.importing.headings import AXES, Meaning, meaning_of, quantity_of, squash, words_in
from spacheck.importing.options import Options
from spacheck.importing.table import Table
from spacheck.importing.units import find_unit

BUYS = frozenset(["buy", "buyer", "bid", "b", "purchase", "demand", "c", "compra", "kauf", "achat"])
SELLS = frozenset(
    [
        "sell",
        "seller",
        "ask",
        "offer",
        "off",
        "s",
        "sale",
        "supply",
        "v",
        "venta",
        "venda",
        "verkauf",
        "vente",
    ]
)
OFFERED, MATCHED = frozenset({"o", "offered", "ofertada"}), frozenset({"c", "matched", "casada"})

_PLAIN_SIDES = {"buy", "buyer", "bid", "sell", "seller", "ask", "offer"}
_OF_SITES = {*AXES, "power", "threshold"}
# A spectrum market may be made of bids, with names and quantities, but of none of the others.
_OF_EITHER = {"bid", "size", "owner", "reserve"}
_NAMING = ("id", "owner", "auction", "round", "period", "side")


class Column(NamedTuple):
    place: int  # Its index in the table.
    unit: str  # As the heading spells it.


def _roles(headings: Sequence[str], meaning: Callable[[str], Meaning | None]) -> set[str]:
    return {found.role for found in map(meaning, headings) if found}


def count_known(headings: Sequence[str], options: Options) -> int:
    """How much a row looks like the header."""
    of_bids = _roles(headings, bid_meaning_of)
    priced = of_bids & {"bid", "ask", "total"} or options.columns
    known = max(len(_roles(headings, meaning_of)), len(of_bids) if priced else 0)
    named = {squash(name) for name in options.columns.values() if not name.isdigit()}
    by_number = any(name.isdigit() for name in options.columns.values())
    all_words = not any(re.fullmatch(r"[-+\d.,]+", heading) for heading in headings)
    return known + 2 * len(named & set(map(squash, headings))) + (by_number and all_words)


def kind_of(table: Table, options: Options) -> str:
    """Plain, if it has no sites and has what a spectrum market would lose."""
    unwanted = ignored_places(table, options)
    places = [p for p in range(len(table.headings)) if p not in unwanted and any(table.column(p))]
    headings = [table.headings[place] for place in places]
    if options.channels or _OF_SITES & {*_roles(headings, meaning_of), *options.columns}:
        return "spectrum"
    telling = [heading for heading in headings if not is_among(heading, VAGUE_FLAGS)]
    roles = _roles(telling, bid_meaning_of) | (options.columns.keys() & BID_ROLES)
    splits = any(is_among(heading, PRODUCTS) for heading in headings)
    sided = any(_by_its_cells(table, place) for place in places)
    return (
        "plain"
        if roles - _OF_EITHER or options.by or options.keep or sided or splits
        else "spectrum"
    )


def naming_places(table: Table, options: Options) -> set[int]:
    """The columns in which a row of totals may have its label."""
    named = [*options.by, *(name for role, name in options.columns.items() if role in _NAMING)]
    return {place for name in named for place in find_columns(table, name, "--column or --by")} | {
        place
        for place, heading in enumerate(table.headings)
        for meaning in (meaning_of(heading), bid_meaning_of(heading))
        if meaning and meaning.role in _NAMING
    }


def assign_roles(table: Table, options: Options) -> dict[str, Column]:
    columns = {role: _named(table, role, name) for role, name in options.columns.items()}
    places = [column.place for column in columns.values()]
    if repeated := [place for place in places if places.count(place) > 1]:
        table.fail("--column gives it two roles", column=repeated[0])
    taken = {*places, *ignored_places(table, options)}
    read = bid_meaning_of if options.kind == "plain" else meaning_of
    candidates: dict[str, list[tuple[int, Column]]] = {}
    for place, heading in enumerate(table.headings):
        meaning = None if place in taken else read(heading) or _by_its_cells(table, place)
        if not meaning or meaning.role in columns or not any(table.column(place)):
            continue
        candidates.setdefault(meaning.role, []).append((meaning.rank, Column(place, meaning.unit)))
    for role, found in candidates.items():
        best, columns[role] = min(found)
        # An id and a name, or a date, are mostly two words for one thing.
        rivals = [column.place for rank, column in found if rank == best]
        if not (role in ("owner", "auction") and _say_the_same(table, rivals)):
            _refuse_several(table, role, rivals)
    return columns


def ignored_places(table: Table, options: Options) -> set[int]:
    return {place for name in options.ignore for place in find_columns(table, name, "--ignore")}


def _say_the_same(table: Table, places: list[int]) -> bool:
    """Whether the first column settles each of the others."""
    columns = [table.column(place) for place in places]
    return len(set(zip(*columns))) == len(set(columns[0]))


def _by_its_cells(table: Table, place: int) -> Meaning | None:
    """Whatever its heading, a column of buy and sell says who is on which side."""
    words = {text.lower() for text in table.column(place)}
    two_sides = words <= BUYS | SELLS and words & BUYS and words & SELLS
    if words == {"c", "v"} or words <= _PLAIN_SIDES or (two_sides and min(map(len, words)) > 1):
        return Meaning("side", rank=1)
    return Meaning("matched", rank=1) if words in ({"o", "c"}, {"offered", "matched"}) else None


def find_columns(table: Table, name: str, option: str) -> list[int]:
    places = [i for i, heading in enumerate(table.headings) if heading == name]
    places = places or [i for i, h in enumerate(table.headings) if squash(h) == squash(name) != ""]
    if not places and re.fullmatch("[0-9]{1,5}", name) and 1 <= int(name) <= len(table.headings):
        return [int(name) - 1]
    if not places:
        table.fail(f"{option}: there is no column {name!r}.{suggestion(name, table.headings)}")
    return places


def _named(table: Table, role: str, name: str) -> Column:
    places = find_columns(table, name, f"--column {role}")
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
