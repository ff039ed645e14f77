"""From a file as its publisher saves it to markets, with an account of how."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spacheck.core.fields import Field
from spacheck.core.files import parse_json
from spacheck.core.logs import LINES
from spacheck.core.market import Market
from spacheck.errors import SpacheckError
from spacheck.importing.account import Account, Imported
from spacheck.importing.bundles import cats_market, is_cats, is_sats, sats_market
from spacheck.importing.columns import (
    column_option,
    count_known,
    ignored_places,
    kind_of,
    naming_places,
)
from spacheck.importing.headings import quantity_of, words_in
from spacheck.importing.json_tables import cbrs_table, is_cbrs, table_of_objects
from spacheck.importing.options import Options
from spacheck.importing.plain import plain_markets
from spacheck.importing.sheet import Sheet
from spacheck.importing.spectrum import spectrum_market
from spacheck.importing.summary_rows import without_summaries
from spacheck.importing.table import Table, read_table, text_of

_RESEMBLANCES = {
    "bid": "bid$|price|value|offer",
    "ask": "ask|offer",
    "demand": "demand",
    "power": "power|pwr|erp|eirp|watt|dbm",
    "threshold": "thresh|sinr|snr",
    "latitude": "lat",
    "longitude": "lon|lng",
    "auction": "auction|tender",
    "size": "quant|qty|volume|amount",
    "owner": "bidder|name",
    "award": "award|won|alloc|allot|fill",
    "payment": "pay|paid|price|cost",
}
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[{\]])')


def import_markets(path: str, options: Options) -> tuple[list[Imported], Account]:
    account = Account()
    text = text_of(path, account.notes)
    if _JSON.match(text) or path.lower().endswith((".json", *LINES)):
        found = _from_json(path, text, account)
    elif is_cats(text):
        found = cats_market(path, text, account)
    else:
        table = read_table(path, text, lambda row: count_known(row, options), account.notes)
        naming = naming_places(table, options)
        found = without_summaries(table, naming, options.summary_rows, account.notes)
    if isinstance(found, Table):
        options = replace(options, kind=options.kind or kind_of(found, options))
        markets = _from_sheet(Sheet(found, options, account))
    elif options.kind == "spectrum":
        raise SpacheckError(f"{path}: bids for bundles make a plain market; leave out --kind")
    else:
        options, markets = replace(options, kind="plain"), [Imported(found)]
    account.notes += [
        f"{option} had no effect on this market." for option in _idle(options, account)
    ]
    return markets, account


def _from_json(path: str, text: str, account: Account) -> Table | Market:
    if path.lower().endswith(LINES):
        lines = (
            (n, line) for n, line in enumerate(re.split(r"\r\n|\r|\n", text), 1) if line.strip()
        )
        rows = [
            (n, Field(parse_json(line, f"{path}:{n}", is_line=True), f"{path}:{n}"))
            for n, line in lines
        ]
        document = rows[0][1]
    else:
        document = Field(parse_json(text, path), path)
        if is_cbrs(document):
            return cbrs_table(document, account.notes)
        if is_sats(document):
            return sats_market(document, account)
        rows = list(enumerate(document.items(), 1)) if isinstance(document.value, list) else []
    keys = document.value.keys() if isinstance(document.value, dict) else set()
    if keys >= {"format", "kind"} or (
        "market" in keys and isinstance(document.value["market"], dict)
    ):
        document.fail("it is a market already, which the other commands read as it is")
    if not rows:
        document.fail(
            "expected CBRS registrations (`registrationRequests`), SATS bids, or a list with an "
            "object for each bid or site"
        )
    return table_of_objects(path, rows)


def _from_sheet(sheet: Sheet) -> list[Imported]:
    table, account = sheet.table, sheet.account
    is_plain = sheet.options.kind == "plain"
    markets = plain_markets(sheet) if is_plain else [Imported(spectrum_market(sheet))]
    account.read = [sheet.read[place] for place in sorted(sheet.read)]
    unread = [place for place in range(len(table.headings)) if place not in sheet.read]
    account.ignored = [table.label(p) for p in unread if table.headings[p] or any(table.column(p))]
    unwanted = {*ignored_places(table, sheet.options), *(c.place for c in sheet.columns.values())}
    written = [place for place in unread if place not in unwanted and any(table.column(place))]
    account.notes += _near_misses(sheet, written)
    return markets


def _near_misses(sheet: Sheet, unread: Sequence[int]) -> Iterator[str]:
    """Advice about unread columns whose headings resemble a role that no column has."""
    table, roles = sheet.table, ["auction", "award", "payment", "size", "owner", "bid", "ask"]
    if sheet.options.kind == "spectrum":
        roles = ["bid", "demand", "power", "threshold"]
        roles += [] if "x" in sheet else ["latitude", "longitude"]
    left = list(unread)
    for role in (role for role in roles if role not in sheet):
        pattern = re.compile(f"^({_RESEMBLANCES[role]})|({_RESEMBLANCES[role]})$")
        if akin := [p for p in left if any(map(pattern.search, words_in(table.headings[p])))]:
            left.remove(akin[0])
            advice = f"If it is the {role}, add {column_option(table, role, akin[0])}"
            yield f"Column {table.label(akin[0])!r} was not read. {advice}"


def _idle(options: Options, account: Account) -> list[str]:
    roles = {column.role for column in account.read}
    quantities = {quantity_of(each.role) for each in account.read if each.unit_from == "option"}
    idle = [f"--column {role}" for role in options.columns if role not in roles]
    idle += [f"--unit {quantity}" for quantity in options.units if quantity not in quantities]
    if options.coordinates and "latitude" not in roles:
        idle.append("--coordinates")
    if options.channel_width and "channel_width" not in account.settings:
        idle.append("--channel-width")
    if options.kind == "spectrum":
        return idle + ["--by"] * bool(options.by) + ["--keep"] * bool(options.keep)
    radio = {"channels": options.channels, "noise": options.noise, "path-loss": options.path_loss}
    return idle + [f"--{name}" for name, value in radio.items() if value is not None]
