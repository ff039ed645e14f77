"""The words and sums in which a counterexample is explained."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from spacheck.core.awards import Valued, show_award
from spacheck.core.case import Failure
from spacheck.core.context_values import numerals_in
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, counted, exact, show, simplest
from spacheck.core.registry import valuation_type
from spacheck.core.result import Account
from spacheck.core.valuation import BidOutcome, Valuation

_TAKEN_APART = re.compile(
    r"'(float|int|Fraction)' (object is not (subscriptable|iterable)|has no len)"
    r"|unpack non-iterable (float|int|Fraction)|too many indices for array"
    r"|axis 1 is out of bounds|invalid index to scalar|expected a matrix"
    r"|not enough values to unpack \(expected 2, got 1|tuple index out of range"
)


def precisely(amount: Amount) -> Amount:
    """A number as a fraction, and so the terms of an award's worth. A report stays as it is."""
    if isinstance(amount, Valued):
        return amount._replace(terms=tuple((exact(x), exact(y)) for x, y in amount.terms))
    return amount if isinstance(amount, tuple) else exact(amount)


def takes_a_bid_apart(failure: Failure, declared: Declarations) -> bool:
    """Whether the target seems to have expected lists, where it was sent numbers."""
    return valuation_type(declared).is_scalar and bool(_TAKEN_APART.search(failure.message))


def precise_utility(valuation: Valuation, value: Number, got: BidOutcome, seller: bool) -> Amount:
    """Free of new rounding, so that a value of 0.3 less a price of 0.1 is shown as 0.2."""
    return valuation.utility(precisely(value), BidOutcome(*map(precisely, got)), seller)


def as_reported(amount: Number, *points: BidOutcome) -> Number:
    """A fraction only if the target answered in fractions."""
    floats = any(isinstance(x, float) for p in points for x in (p.quantity, p.payment))
    return simplest(
        float(amount) if floats and amount != int(amount) and -1e308 < amount < 1e308 else amount
    )


def units(market: Market, quantity: Number) -> str:
    return counted(simplest(quantity), market.unit) if quantity else "nothing"


def account(
    valuation: Valuation, label: str, value: Number, got: BidOutcome, seller: bool
) -> Account:
    worth = valuation.working(value, got.valued)
    paid = show(got.payment) if got.payment >= 0 else f"({show(got.payment)})"
    working = f"is paid {paid} - cost {worth}" if seller else f"value {worth} - pays {paid}"
    return Account(label, working, as_reported(precise_utility(valuation, value, got, seller), got))


class Words(NamedTuple):
    offer: str
    offering: str
    value: str
    gets: str
    pays: str


def words_for(market: Market, bidder: int) -> Words:
    if market.is_seller(bidder):
        return Words("ask", "asking", "cost", "sells", "is paid")
    return Words("bid", "bidding", "value", "wins", "pays")


def wins_and_pays(market: Market, bidder: int, point: BidOutcome) -> str:
    """Such as "wins 2 channels and pays 6"."""
    words = words_for(market, bidder)
    award = point.valued.award if isinstance(point.valued, Valued) else point.quantity
    is_quantity = isinstance(award, Number) or not point.quantity
    got = units(market, point.quantity) if is_quantity else show_award(award)
    return f"{words.gets} {got} and {words.pays} {show(point.payment)}"


def numbers_as_text(market: Market) -> str:
    """A sentence to add to a failure that a number in quotes may have caused; or nothing."""
    for section, values in (("context", market.context), ("attributes", market.attributes)):
        for name, value in values.items():
            if text := next(numerals_in(value), None):
                return (
                    f' Note that {section}.{name} is given as the text "{text}"; '
                    "if it is meant as a number, write it without quotes."
                )
    return ""


def instead(said: Amount, true: Amount) -> str:
    return f"{show(said)} instead of {show(true)}"


def as_sum(terms: Iterable[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"
