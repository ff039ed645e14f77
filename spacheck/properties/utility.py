"""What an outcome is worth to one bidder (Eq. 8), and the words for it."""

from abc import ABC
from typing import NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import ROUNDING, Amount, Number, counted, exact, show, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account
from spacheck.errors import SpacheckError


class Point(NamedTuple):
    """One bidder's lot at one bid."""

    bid: Amount
    quantity: Amount
    valued: Amount  # The part of the quantity that is worth anything to it.
    payment: Amount


class SymbolicLimit(ABC):  # noqa: B024
    """A prover registers its numbers here, so that a declared limit may be one of them."""


def limit_of(limit: Number | str | None, market: PlainMarket, bidder: int | None = None) -> Amount:
    """A declared limit: the number itself, or the context value or attribute that it names."""
    if not isinstance(limit, str):
        return limit
    if bidder is not None and limit in market.attributes:
        value = market.attributes[limit][bidder]
    elif limit in market.context:
        value = market.context[limit]
    else:
        raise SpacheckError(f"a declared limit names {limit!r}, which this market does not have")
    if not isinstance(value, Number | SymbolicLimit):
        raise SpacheckError(f"a declared limit names {limit!r}, which is not a number: {value!r}")
    return value


def demand_of(market: Market, bidder: int, declarations: Declarations) -> Amount | None:
    if isinstance(market, SpectrumMarket):
        return market.demands[bidder]
    return limit_of(declarations.max_quantity, market, bidder)


def valued_part(
    market: Market, bidder: int, quantity: Amount, declarations: Declarations
) -> Amount:
    """A buyer has no use for more than its demand. A seller bears the cost of all it sells."""
    demand = demand_of(market, bidder, declarations)
    if demand is None or market.is_seller(bidder):
        return quantity
    if quantity >= demand:
        return demand
    if declarations.valuation == "multi-minded":
        return quantity
    return quantity if type(quantity) is float and quantity > demand * (1 - ROUNDING) else 0


def point_of(market: Market, outcome: Outcome, bidder: int, declarations: Declarations) -> Point:
    quantity = outcome.quantities[bidder]
    return Point(
        market.offers[bidder],
        quantity,
        valued_part(market, bidder, quantity, declarations) if quantity else quantity,
        0 if outcome.payments is None else outcome.payments[bidder],
    )


def utility(value: Amount, point: Point, seller: bool) -> Amount:
    surplus = value * point.valued - point.payment
    return -surplus if seller else surplus


def precise_utility(value: Number, point: Point, seller: bool) -> Number:
    """Free of new rounding, so that a value of 0.3 less a price of 0.1 is shown as 0.2."""
    return utility(exact(value), Point(*map(exact, point)), seller)  # type: ignore[no-any-return]


def as_reported(amount: Number, *points: Point) -> Number:
    """A fraction only if the target answered in fractions."""
    floats = any(isinstance(x, float) for p in points for x in (p.quantity, p.payment))
    return simplest(float(amount) if floats and amount != int(amount) else amount)


def units(market: Market, quantity: Number) -> str:
    noun = "channel" if isinstance(market, SpectrumMarket) else "unit"
    return counted(simplest(quantity), noun) if quantity else "nothing"


def account(label: str, market: Market, bidder: int, value: Number, point: Point) -> Account:
    seller = market.is_seller(bidder)
    worth = f"{show(value)} x {show(point.valued)}"
    paid = show(point.payment) if point.payment >= 0 else f"({show(point.payment)})"
    working = f"is paid {paid} - cost {worth}" if seller else f"value {worth} - pays {paid}"
    return Account(label, working, as_reported(precise_utility(value, point, seller), point))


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


def lot(market: Market, bidder: int, point: Point) -> str:
    """Such as "wins 2 channels and pays 6"."""
    words = words_for(market, bidder)
    return f"{words.gets} {units(market, point.quantity)} and {words.pays} {show(point.payment)}"
