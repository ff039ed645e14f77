"""Plain markets from a sheet of offers: one for each auction, round or hour."""

from collections.abc import Sequence
from typing import Any

from spacheck.core.numbers import Number, counted
from spacheck.core.outcome import Outcome
from spacheck.domains.scalar.market import PlainMarket
from spacheck.importing.account import Imported
from spacheck.importing.grouping import markets_in
from spacheck.importing.matched import awarded, read_matched
from spacheck.importing.offers import Offer, read_offers
from spacheck.importing.quantities import read_amounts, read_money, refuse_mixed_money
from spacheck.importing.results import with_results
from spacheck.importing.sheet import Sheet

_DECLARED_AS = {
    "size": "max_quantity=sizes",
    "owner": "owner=owners",
    "supply": "supply=supply",
    "reserve": "reserve=reserve",
}


def plain_markets(sheet: Sheet) -> list[Imported]:
    groups = markets_in(sheet)
    rows, kept = read_offers(sheet)
    rows = with_results(sheet, rows, [members for _, members in groups])
    matched = read_matched(sheet) if "matched" in sheet else [False] * sheet.size
    terms = {"supply": read_amounts(sheet, "supply")} if "supply" in sheet else {}
    terms |= {"reserve": read_money(sheet, "reserve", signed=True)} if "reserve" in sheet else {}
    refuse_mixed_money(sheet)
    markets, empty, unmatched, merged, has_matched = [], [], [], 0, any(matched)
    for name, members in groups:
        offers = [o for row in members if not matched[row] for o in rows[row] if o.size != 0]
        if not offers:
            empty.append(name or "the file")
            continue
        if has_matched:
            won = [offer for row in members if matched[row] for offer in rows[row]]
            if result := won and awarded(offers, won):
                offers, merged = result, merged + len(offers) - len(result)
            else:
                unmatched.append(name or "the file")
        context = {r: _shared(sheet, r, values, members) for r, values in terms.items()}
        markets.append(_market(name, offers, kept, context))
    if not markets:
        sheet.table.fail("it holds no offer")
    if empty:
        sheet.note(f"Left out, as there is no offer in them: {_some(empty)}.")
    if has_matched:
        _account_for_matching(sheet, unmatched, merged)
    sheet.account.declare += [setting for role, setting in _DECLARED_AS.items() if role in sheet]
    if len({bool(side) for each in markets for side in _sides(each)}) == 2 and any(
        all(_sides(each)) for each in markets
    ):
        sheet.account.declare.append("kind=double")  # Or a one-sided market need not balance.
    return markets


def _sides(each: Imported) -> tuple[int, int]:
    return each.market.buyers, each.market.size - each.market.buyers


def _some(names: Sequence[str]) -> str:
    return "; ".join(names[:3]) + f"; and {len(names) - 3:,} more" * (len(names) > 3)


def _account_for_matching(sheet: Sheet, unmatched: Sequence[str], merged: int) -> None:
    sheet.note("The matched rows give no clearing price, so only the awards can be verified.")
    if merged:
        sheet.note(
            f"Merged {counted(merged, 'offer')} into an equal one: they were matched in part, and "
            "the file does not say which of them."
        )
    if unmatched:
        sheet.note(
            f"No outcome was kept for {counted(len(unmatched), 'market')}, whose matched rows are "
            f"missing or are not among the offers: {_some(unmatched)}."
        )


def _shared(sheet: Sheet, role: str, values: Sequence[Number | None], rows: list[int]) -> Number:
    given = [(row, value) for row in rows if (value := values[row]) is not None]
    advice = f"To do without, add {sheet.ignore_option(role)}"
    if not given:
        sheet.fail(role, rows[0], f"no row of this market has a {role}. {advice}")
    for row, value in given:
        if value != given[0][1]:
            first = sheet.table.rows[given[0][0]].number
            sheet.fail(role, row, f"it differs from row {first}, of the same market. {advice}")
    return given[0][1]


def _market(
    name: str | None, offers: list[Offer], kept: list[str], context: dict[str, Any]
) -> Imported:
    """Buyers come first. Each side keeps the file's order, on which priority may rest."""
    sells, prices, sizes, owners, extras, awards, paid = zip(
        *sorted(offers, key=lambda offer: offer.sells)
    )
    rows = {key: row for key, row in (("sizes", sizes), ("owners", owners)) if row[0] is not None}
    rows |= zip(kept, zip(*extras))
    buyers = sells.count(False)
    market = PlainMarket(prices[:buyers], prices[buyers:], context, rows)
    outcome = None if awards[0] is None else Outcome(awards, None if paid[0] is None else paid)
    return Imported(market, outcome, name)
