"""The awards and payments that a file records beside its offers."""

from collections.abc import Sequence

from spacheck.core.numbers import Number, exact, simplest
from spacheck.importing.bid_headings import VAGUE_AWARDS, VAGUE_FLAGS, VAGUE_PAYMENTS, is_among
from spacheck.importing.cells import as_name
from spacheck.importing.columns import column_option
from spacheck.importing.offers import Offer
from spacheck.importing.quantities import read_amounts, read_money
from spacheck.importing.sheet import Sheet

_YES_WORDS = "yes y true t x ✓ won win winner winning accepted awarded filled cleared"
_NO_WORDS = "no n false f - lost lose loss loser losing outbid rejected unfilled"
_YES, _NO = set(_YES_WORDS.split()), {*_NO_WORDS.split(), ""}
_BITS = {"0", "1"}

_Row = tuple[Offer, ...]


def with_results(sheet: Sheet, rows: list[_Row], markets: Sequence[list[int]]) -> list[_Row]:
    offers = [row[0] for row in rows]
    awards = None if "matched" in sheet else _awards(sheet, offers, markets)
    paying = [role for role in ("payment", "clearing-price") if role in sheet]
    if awards is None:
        for role in paying:
            sheet.note(
                f"{sheet.heading(role)!r} was not read, as no column says what each row won. "
                "Name one with --column award=HEADING (a quantity) or --column won=HEADING"
            )
        return rows
    payments: Sequence[Number | None] = [None] * len(rows)
    if paying:
        named = [role for role in paying if role in sheet.options.columns]
        payments = _payments(sheet, (named or paying)[0], awards)
    else:
        sheet.note("It records no payments, so only the awards can be verified.")
    return [(Offer(*o[:5], award, paid),) for o, award, paid in zip(offers, awards, payments)]


def _awards(
    sheet: Sheet, offers: Sequence[Offer], markets: Sequence[list[int]]
) -> list[Number] | None:
    named = [role for role in ("award", "won") if role in sheet.options.columns]
    role = next((role for role in (*named, "award", "won") if role in sheet), None)
    if role is None:
        return None
    texts, heading = sheet.texts(role), sheet.heading(role)
    words = {text.lower() for text in texts}
    whole = [1 if offer.size is None else offer.size for offer in offers]
    names = role == "won" and set(map(as_name, texts)) - {""} <= {offer.owner for offer in offers}
    # Bidders may be numbered 0 and 1. A winner's name is the same in each row of its market.
    repeated = len(markets) < len(texts) and all(len({texts[r] for r in m}) == 1 for m in markets)
    if names and repeated and is_among(heading, "winner"):
        return _by_winners_name(sheet, offers, whole)
    if words & _BITS and words <= {*_BITS, ""}:
        vague = is_among(heading, f"{VAGUE_AWARDS} won") and not named
        if vague and any(text == "1" and size != 1 for text, size in zip(texts, whole)):
            place = sheet.columns[role].place
            flag, count = (column_option(sheet.table, each, place) for each in ("won", "award"))
            cause = f"1 may mean the whole quantity, or one unit. Add {flag} or {count}"
            sheet.fail(role, None, cause)
    if not named and is_among(heading, VAGUE_FLAGS) and not (words <= _YES | _NO and words & _YES):
        values = ", ".join(map(repr, sorted(words)[:5]))
        sheet.note(f"Every row was taken as an offer, whatever its {heading!r}: {values}.")
        return None
    if words <= _YES | _NO or (role == "won" and words <= _YES | _NO | _BITS):
        sheet.record(role, "yes or no; a winner gets its whole quantity")
        return [size * (text.lower() in {*_YES, "1"}) for text, size in zip(texts, whole)]
    if names:
        return _by_winners_name(sheet, offers, whole)
    if role == "won" and (named or not is_among(heading, "won")):
        row = next(row for row, text in enumerate(texts) if text.lower() not in _YES | _NO | _BITS)
        cause = f"expected yes, no or a bidder's name, found {texts[row][:40]!r}"
        sheet.fail(role, row, f"{cause}. To do without, add {sheet.ignore_option(role)}")
    amounts = read_amounts(sheet, role)
    sheet.record_filled("award", (amount is None for amount in amounts), "0")
    return [amount or 0 for amount in amounts]


def _by_winners_name(sheet: Sheet, offers: Sequence[Offer], whole: list[Number]) -> list[Number]:
    sheet.record("won", "the winner's name; each of its rows gets its whole quantity")
    return [
        size * (as_name(name) == o.owner)
        for name, o, size in zip(sheet.texts("won"), offers, whole)
    ]


def _payments(sheet: Sheet, role: str, awards: Sequence[Number]) -> list[Number]:
    amounts = read_money(sheet, role, signed=True)
    vague = is_among(sheet.heading(role), VAGUE_PAYMENTS) and role not in sheet.options.columns
    if vague and set(awards) - {0, 1}:
        place = sheet.columns[role].place
        total, each = (column_option(sheet.table, r, place) for r in ("payment", "clearing-price"))
        sheet.fail(role, None, f"it may be a total or for each unit. Add {total} or {each}")
    given = [0 if x is None and not award else x for x, award in zip(amounts, awards)]
    paid = sheet.complete(role, given, ", though the row won")
    if role == "payment":
        return paid
    return [award and simplest(exact(x) * exact(award)) for x, award in zip(paid, awards)]
