"""From a CSV file to a market, with an account of how."""

import re
from collections.abc import Iterator, Sequence

from spacheck.core.market import Market
from spacheck.domains.scalar.market import PlainMarket
from spacheck.importing.account import Account
from spacheck.importing.columns import BUYS, SELLS, column_option, count_known, ignored_places
from spacheck.importing.headings import quantity_of, words_in
from spacheck.importing.options import Options
from spacheck.importing.quantities import read_money
from spacheck.importing.sheet import Sheet
from spacheck.importing.spectrum import spectrum_market
from spacheck.importing.table import read_table

_RESEMBLANCES = {
    "bid": "bid|price|value|offer",
    "ask": "ask|offer",
    "demand": "demand",
    "power": "power|pwr|erp|eirp|watt|dbm",
    "threshold": "thresh|sinr|snr",
    "latitude": "lat",
    "longitude": "lon|lng",
}


def import_market(path: str, options: Options) -> tuple[Market, Account]:
    account = Account()
    table = read_table(path, lambda headings: count_known(headings, options), account.notes)
    sheet = Sheet(table, options, account)
    market = _plain_market(sheet) if options.kind == "plain" else spectrum_market(sheet)
    account.read = [sheet.read[place] for place in sorted(sheet.read)]
    unread = [place for place in range(len(table.headings)) if place not in sheet.read]
    account.ignored = [table.label(p) for p in unread if table.headings[p] or any(table.column(p))]
    unwanted = ignored_places(table, options)
    written = [place for place in unread if place not in unwanted and any(table.column(place))]
    account.notes += _near_misses(sheet, written)
    account.notes += [f"{option} had no effect on this market." for option in _idle_options(sheet)]
    return market, account


def _plain_market(sheet: Sheet) -> PlainMarket:
    roles = [role for role in ("bid", "ask") if role in sheet]
    if not roles:
        sheet.table.fail(
            f"found neither bids nor asks among {', '.join(sheet.table.headings[:30])}. "
            "Name them: --column bid=HEADING or --column ask=HEADING"
        )
    prices = {role: read_money(sheet, role) for role in roles}
    # The shorter of two columns has blanks, but every row must give something.
    sheet.complete(roles[0], [set(row) - {None} or None for row in zip(*prices.values())])
    if "side" in sheet and len(roles) == 1:
        sides = list(zip(prices[roles[0]], sheet.each("side", sheet.texts("side"), _side)))
        sheet.record("side")
        prices = {role: [price for price, side in sides if side == role] for role in ("bid", "ask")}
    bids, asks = (tuple(p for p in prices.get(r, []) if p is not None) for r in ("bid", "ask"))
    return PlainMarket(bids, asks, {}, {})


def _side(word: str) -> str:
    if word.lower() not in BUYS | SELLS:
        raise ValueError(f"expected buy or sell, found {word[:40]!r}")
    return "bid" if word.lower() in BUYS else "ask"


def _near_misses(sheet: Sheet, unread: Sequence[int]) -> Iterator[str]:
    """Advice about unread columns whose headings resemble a role that no column has."""
    table, roles = sheet.table, ["bid", "ask"]
    if sheet.options.kind == "spectrum":
        roles = ["bid", "demand", "power", "threshold"]
        roles += [] if "x" in sheet else ["latitude", "longitude"]
    for role in (role for role in roles if role not in sheet):
        pattern = re.compile(f"^({_RESEMBLANCES[role]})|({_RESEMBLANCES[role]})$")
        if akin := [p for p in unread if any(map(pattern.search, words_in(table.headings[p])))]:
            advice = f"If it is the {role}, add {column_option(table, role, akin[0])}"
            yield f"Column {table.label(akin[0])!r} was not read. {advice}"


def _idle_options(sheet: Sheet) -> list[str]:
    options, read = sheet.options, sheet.account.read
    roles = {column.role for column in read}
    quantities = {quantity_of(column.role) for column in read if column.unit_from == "option"}
    idle = [f"--column {role}" for role in options.columns if role not in roles]
    idle += [f"--unit {quantity}" for quantity in options.units if quantity not in quantities]
    if options.coordinates and "latitude" not in roles:
        idle.append("--coordinates")
    if options.kind == "plain":
        radio = {"channels": options.channels, "noise": options.noise}
        radio["path-loss"] = options.path_loss
        idle += [f"--{name}" for name, value in radio.items() if value is not None]
    return idle
