"""A plain market from columns of bids and asks, or from prices and sides."""

from spacheck.core.numbers import Number
from spacheck.domains.scalar.market import PlainMarket
from spacheck.importing.columns import BUYS, SELLS
from spacheck.importing.quantities import read_money
from spacheck.importing.sheet import Sheet


def plain_market(sheet: Sheet) -> PlainMarket:
    roles = [role for role in ("bid", "ask") if role in sheet]
    if not roles:
        sheet.table.fail(
            f"found neither bids nor asks among {', '.join(sheet.table.headings[:30])}. "
            "Name them: --column bid=HEADING or --column ask=HEADING"
        )
    prices = {role: read_money(sheet, role) for role in roles}
    # The shorter of two columns has blanks, but every row must give something.
    sheet.complete(roles[0], [_first(*row) for row in zip(*prices.values())])
    if "side" in sheet and len(roles) == 1:
        prices = _by_side(sheet, prices[roles[0]])
    bids, asks = (
        tuple(price for price in prices.get(role, []) if price is not None)
        for role in ("bid", "ask")
    )
    return PlainMarket(bids, asks, {}, {})


def _first(*prices: Number | None) -> Number | None:
    return next((price for price in prices if price is not None), None)


def _by_side(sheet: Sheet, prices: list[Number | None]) -> dict[str, list[Number | None]]:
    sides = sheet.each("side", sheet.texts("side"), _side)
    sheet.record("side")
    return {
        role: [price for price, side in zip(prices, sides) if side == role]
        for role in ("bid", "ask")
    }


def _side(word: str) -> str:
    if word.lower() not in BUYS | SELLS:
        raise ValueError(f"expected buy or sell, found {word[:40]!r}")
    return "bid" if word.lower() in BUYS else "ask"
