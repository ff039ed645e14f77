"""From a CSV file to a market, with an account of how."""

from spacheck.core.market import Market
from spacheck.importing.account import Account
from spacheck.importing.columns import count_known, ignored_places, near_misses
from spacheck.importing.headings import quantity_of
from spacheck.importing.options import Options
from spacheck.importing.plain import plain_market
from spacheck.importing.sheet import Sheet
from spacheck.importing.spectrum import spectrum_market
from spacheck.importing.table import read_table


def import_market(path: str, options: Options) -> tuple[Market, Account]:
    account = Account()
    table = read_table(path, lambda headings: count_known(headings, options), account.notes)
    sheet = Sheet(table, options, account)
    market = plain_market(sheet) if options.kind == "plain" else spectrum_market(sheet)
    unread = sheet.unread()
    account.ignored = [table.label(place) for place in unread]
    unwanted = ignored_places(table, options)
    written = [place for place in unread if place not in unwanted and any(table.column(place))]
    account.notes += near_misses(table, written, _absent_roles(sheet))
    account.notes += [f"{option} had no effect on this market." for option in _idle_options(sheet)]
    return market, account


def _absent_roles(sheet: Sheet) -> list[str]:
    roles = ["bid", "ask"] if sheet.options.kind == "plain" else ["bid", "demand"]
    if sheet.options.kind == "spectrum":
        roles += ["power", "threshold", *([] if "x" in sheet else ["latitude", "longitude"])]
    return [role for role in roles if role not in sheet]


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
