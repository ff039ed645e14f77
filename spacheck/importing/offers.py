"""Each row of a bid log as an offer."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

from spacheck.core.numbers import Number, exact, simplest
from spacheck.importing.account import name_rows
from spacheck.importing.bid_headings import SELLERS, is_among
from spacheck.importing.cells import as_name
from spacheck.importing.columns import BUYS, SELLS, Column, column_option, find_columns
from spacheck.importing.grouping import near_twins
from spacheck.importing.quantities import read_amounts, read_money
from spacheck.importing.sheet import Sheet

NO_LIMIT = "at_market"

_AT_MARKET = ("mkt", "market", "at market", "no limit", "noncompetitive", "non-competitive")
_NUMERIC = re.compile(r"[-+($€£]*[.,]?\d[\d., ]*\W*$")
_MAY_BE_TOTALS = "amount bidamount askamount value bidvalue cost"


class Offer(NamedTuple):
    sells: bool
    price: Number  # For each unit.
    size: Number | None = None
    owner: str | None = None
    kept: tuple[Any, ...] = ()  # Its other attributes.
    award: Number | None = None
    payment: Number | None = None


def read_offers(sheet: Sheet) -> tuple[list[tuple[Offer, ...]], list[str]]:
    """For each row: one offer, or two where columns of bids and of asks stand side by side.

    And the names of what each has `kept`.
    """
    roles = [role for role in ("bid", "ask") if role in sheet] or ["total"] * ("total" in sheet)
    if "total" in sheet.options.columns:
        roles = ["total"]
    if not roles:
        sheet.table.fail(
            f"found neither bids nor asks among {', '.join(sheet.table.headings[:30])}. "
            "Name them: --column bid=HEADING or --column ask=HEADING"
        )
    kept = {name: _kept(sheet, name) for name in sheet.options.keep}
    if len(roles) == 1 and any(unlimited := _without_limit(sheet, roles[0])):
        kept[NO_LIMIT] = unlimited
    extras = list(zip(*kept.values())) or [()] * sheet.size
    prices = [read_money(sheet, role, signed=True) for role in roles]
    # The shorter of two columns has blanks, but every row must give something.
    sheet.complete(roles[0], [set(row) - {None} or None for row in zip(*prices)])
    sizes, owners = _sizes(sheet), _owners(sheet)
    if len(roles) == 2:
        _refuse_sharing(sheet, prices)
        return [
            tuple(Offer(bool(i), x, size, owner, own) for i, x in enumerate(pair) if x is not None)
            for pair, size, owner, own in zip(zip(*prices), sizes, owners, extras)
        ], list(kept)
    each = _per_unit(sheet, roles[0], sheet.complete(roles[0], prices[0]), sizes)
    offers = map(Offer, _sides(sheet, roles[0]), each, sizes, owners, extras)
    return [(offer,) for offer in offers], list(kept)


def _without_limit(sheet: Sheet, role: str) -> list[bool]:
    """Every offer needs a number, so such an order's word in the sheet becomes 0."""
    flags = [text.lower() in _AT_MARKET for text in sheet.texts(role)]
    for row in compress(sheet.table.rows, flags):
        row.cells[sheet.columns[role].place] = "0"
    if rows := sheet.rows_where(flags):
        sheet.note(f"No price limit in {name_rows(rows)}: the price is 0, and `{NO_LIMIT}` true.")
        sheet.account.declare.append(f"no_limit={NO_LIMIT}")
    return flags


def _kept(sheet: Sheet, name: str) -> list[Any]:
    """As numbers, if most of its cells are; and then all must be."""
    place = find_columns(sheet.table, sheet.options.keep[name], f"--keep {name}")[0]
    role = f"attribute {name}"
    sheet.columns[role] = Column(place, "")
    texts = sheet.complete(role, [text or None for text in sheet.texts(role)])
    sheet.record(role)
    if 2 * sum(bool(_NUMERIC.match(text)) for text in texts) <= len(texts):
        return list(map(as_name, texts))
    return [simplest(number) for number, _ in sheet.complete(role, sheet.labelled_numbers(role))]


def _refuse_sharing(sheet: Sheet, prices: Sequence[Sequence[Number | None]]) -> None:
    own = [role for role in ("size", "award", "won", "payment", "auction") if role in sheet]
    both = next((row for row, pair in enumerate(zip(*prices)) if None not in pair), None)
    if both is None:
        return
    if own and is_among(sheet.heading("ask"), "cost") and "ask" not in sheet.options.columns:
        paid, asked = (
            column_option(sheet.table, r, sheet.columns["ask"].place) for r in ("payment", "ask")
        )
        cause = f"it may be what was paid, or an ask. Add {paid}, {asked} or"
        sheet.fail("ask", None, f"{cause} {sheet.ignore_option('ask')}")
    for role in (role for role in own if role != "auction"):
        advice = f"Give each its own row, or add {sheet.ignore_option(role)}"
        sheet.fail(role, both, f"the row has a bid and an ask, and this may be of either. {advice}")


def _sizes(sheet: Sheet) -> Sequence[Number | None]:
    if "size" not in sheet:
        return [None] * sheet.size
    sizes = sheet.complete("size", read_amounts(sheet, "size"))
    if rows := sheet.rows_where(size == 0 for size in sizes):
        sheet.note(f"Skipped {name_rows(rows)}, where the quantity is 0.")
    return sizes


def _owners(sheet: Sheet) -> Sequence[str | None]:
    if "owner" not in sheet:
        return [None] * sheet.size
    names = list(map(as_name, sheet.texts("owner")))
    sheet.record("owner")
    sheet.record_filled("owner", (not name for name in names), "a bidder of its own")
    if twins := near_twins(filter(None, names)):
        sheet.note(f"{twins[0]!r} and {twins[1]!r} were taken for two bidders.")
    return [name or f"row {row.number}" for name, row in zip(names, sheet.table.rows)]


def _per_unit(
    sheet: Sheet, role: str, prices: list[Number], sizes: Sequence[Number | None]
) -> list[Number]:
    if role == "total":
        return [simplest(exact(x) / exact(size or 1)) for x, size in zip(prices, sizes)]
    vague = is_among(sheet.heading(role), _MAY_BE_TOTALS) and role not in sheet.options.columns
    if vague and set(sizes) - {None, 1}:
        option = column_option(sheet.table, "total", sheet.columns[role].place)
        sheet.note(
            f"{sheet.heading(role)!r} was taken as a price for each unit. If it is for the whole "
            f"quantity, add {option}"
        )
    return prices


def _sides(sheet: Sheet, role: str) -> list[bool]:
    """Whether each row sells."""
    if "side" in sheet:
        sheet.record("side")
        return sheet.complete("side", sheet.each("side", sheet.texts("side"), _sells))
    place = sheet.columns[role].place
    if role == "total":
        role = "ask" if is_among(sheet.heading(role), "ask askamount cost offer") else "bid"
    elif role in sheet.options.columns:
        return [role == "ask"] * sheet.size
    if role == "bid" and "owner" in sheet and is_among(sheet.heading("owner"), SELLERS):
        advice = f"If they buy, add {column_option(sheet.table, 'bid', place)}"
        sheet.note(f"The prices were taken as asks, as {sheet.heading('owner')!r} sells. {advice}")
        return [True] * sheet.size
    if role == "bid" and "owner" in sheet:
        option = column_option(sheet.table, "ask", place)
        sheet.note(f"The bidders were taken as buyers. If the lowest price wins, add {option}")
    return [role == "ask"] * sheet.size


def _sells(word: str) -> bool:
    if word.lower() not in BUYS | SELLS:
        raise ValueError(f"expected buy or sell, found {word[:40]!r}")
    return word.lower() in SELLS
