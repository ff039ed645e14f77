"""An outcome as an order book: what each offer asked for, and what it got."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, groupby
from typing import NamedTuple, TypeVar

from spacheck.core.market import Market, is_symbol
from spacheck.core.numbers import Amount, Number, show, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.several.schedules import Schedule
from spacheck.core.valuation import Valuation
from spacheck.properties.base import RunProperty
from spacheck.properties.wording import words_for

T = TypeVar("T")


class Order(NamedTuple):
    """A bidder's offer, or one step of its curve."""

    bidder: int
    selling: bool
    price: Amount  # None if it is to trade at any price.
    asked: Amount
    got: Amount
    trades: bool
    short: bool

    @property
    def merit(self) -> Amount:
        """Higher for a better offer, on either side. It must have a price."""
        return -self.price if self.selling else self.price

    def lead_over(self, other: "Order") -> Amount:
        """By how much it is better than another on its side. One with no limit is the best."""
        if self.price is None or other.price is None:
            return (self.price is None) - (other.price is None)
        return self.merit - other.merit

    def name(self, market: Market) -> str:
        offer = words_for(market, self.bidder).offer
        what = "order with no limit" if self.price is None else f"{offer} of {show(self.price)}"
        return f"{market.name(self.bidder)}'s {what}"

    def fill(self, market: Market) -> str:
        """Such as "wins 1 of 2"."""
        gets = words_for(market, self.bidder).gets
        return f"{gets} {show(simplest(self.got))} of {show(simplest(self.asked))}"


class ClearingRule(RunProperty):
    """Its margins are in money, unless it says otherwise."""

    forgives_a_gap = False

    def skip_reason(self) -> str | None:
        if self.declarations.worth:
            return "with a declared `worth`, an award is no quantity at a price"
        if self.valuation.has_items or not self.constraints.sells_one_good:
            return "it is a rule for interchangeable units of one good"
        return None

    def price_slack(self, market: Market) -> Number:
        """Offers this close may be taken for equal. It is per unit, however many are offered."""
        valuation, step = self.valuation, self.declarations.step
        slack = valuation.tolerance * float(max(valuation.offers.unit, valuation.magnitude(market)))
        return min(slack, step / 2) if step else slack

    def has_room(self, market: Market, left: Amount, dust: float) -> bool:
        """Whether anything more could be given from it."""
        lot = market.limit(self.declarations.lot)
        return bool(left > dust if lot is None else left + dust >= lot)

    def orders(self, market: Market, outcome: Outcome) -> list[Order]:
        declared = self.declarations
        steps = [list(_steps(self.valuation, market, i)) for i in range(market.size)]
        dust = self.dust(outcome.quantities, [asked for own in steps for _, asked in own])
        orders = []
        for bidder, (own, left) in enumerate(zip(steps, outcome.quantities)):
            selling = market.is_seller(bidder)
            unlimited = declared.no_limit and market.has_no_limit(bidder, declared)
            for place, (price, asked) in enumerate(own, 1):
                got = left if place == len(own) else min(left, asked)
                state = bool(got > dust), self.has_room(market, asked - got, dust)
                orders.append(
                    Order(bidder, selling, None if unlimited else price, asked, got, *state)
                )
                left = left - got
        return orders

    def waiting(self, market: Market, orders: Iterable[Order]) -> list[Order]:
        """Those that are short, and that the reserve lets in."""
        short, declared = (order for order in orders if order.short), self.declarations
        return [o for o in short if market.beyond_reserve(o.bidder, o.price, declared) <= 0]


def _steps(valuation: Valuation, market: Market, bidder: int) -> Iterable[tuple[Amount, Amount]]:
    report, most = market.offers[bidder], market.demand(bidder, valuation.declarations)
    if not isinstance(valuation, Schedule):
        return [(report, 1 if most is None else most)]
    steps = valuation.steps(report) if most is None else valuation.terms(report, most, False)
    runs = groupby(steps, lambda step: step[0])
    return [(price, sum(quantity for _, quantity in run)) for price, run in runs]


def sides(orders: Sequence[Order]) -> Iterator[list[Order]]:
    return ([order for order in orders if order.selling == side] for side in (False, True))


def greatest(entries: Sequence[T], key: Callable[[T], Amount]) -> Sequence[T]:
    """The one with the greatest key. All of them for a solver, where comparing would fork."""
    keys = list(map(key, entries))
    if len(keys) < 2 or any(map(is_symbol, keys)):
        return entries
    return [entries[keys.index(max(keys))]]


def best(orders: Sequence[Order]) -> Sequence[Order]:
    unlimited = [order for order in orders if order.price is None]
    return unlimited[:1] or greatest(orders, lambda order: order.merit)


def worst(orders: Sequence[Order]) -> Sequence[Order]:
    limited = [order for order in orders if order.price is not None]
    return greatest(limited, lambda order: -order.merit)


def maybe_equal(orders: Sequence[Order]) -> Iterator[Sequence[Order]]:
    """Groups of equal offers, in order. For a solver, every pair: the caller then compares them."""
    for side in sides(orders):
        if any(is_symbol(order.price) for order in side):
            yield from combinations(side, 2)
            continue
        groups: dict[Number | None, list[Order]] = {}
        for order in side:
            groups.setdefault(order.price, []).append(order)
        yield from (group for group in groups.values() if len(group) > 1)
