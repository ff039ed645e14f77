"""Properties of how what one bidder gets changes with its own bid."""

from functools import cached_property

from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, exact, show
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import BidProperty
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import (
    account,
    as_reported,
    precise_utility,
    units,
    wins_and_pays,
    words_for,
)


class Truthful(BidProperty):
    name = "truthful"
    summary = "No bidder gains by changing its bid alone"
    largest_gain_from = "curve"
    fixes_prices = True

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        utility = self.valuation.utility
        return (utility(honest.bid, other, seller) - utility(honest.bid, honest, seller),)

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        words, value, seller = words_for(market, bidder), honest.bid, market.is_seller(bidder)
        before, after = (precise_utility(self.valuation, value, p, seller) for p in (honest, other))
        gain = as_reported(after - before, honest, other)
        return Breach(
            (bidder,),
            f"{market.name(bidder)} gains {show(gain)} by {words.offering} {show(other.bid)} "
            f"instead of its true {words.value} of {show(value)}.",
            gain,
            (
                account(self.valuation, "honest", value, honest, seller),
                account(self.valuation, "lying", value, other, seller),
            ),
        )


class Monotone(BidProperty):
    name = "monotone"
    summary = "A better bid never wins less"
    about_money = False

    def premise(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        return honest.bid - other.bid if seller else other.bid - honest.bid

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        return (honest.quantity - other.quantity,)

    def slack(self, market: Market, honest: BidOutcome, other: BidOutcome) -> Number:
        # Two bids within rounding of each other may fall on either side of a tie.
        close = abs(other.bid - honest.bid) <= self.declarations.precision * abs(honest.bid)
        if close and not self.declarations.step:
            return float("inf")
        return super().slack(market, honest, other)

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        words = words_for(market, bidder)
        return Breach(
            (bidder,),
            f"{market.name(bidder)} {words.gets} {units(market, honest.quantity)} by "
            f"{words.offering} {show(honest.bid)}, but {units(market, other.quantity)} with the "
            f"better {words.offer} of {show(other.bid)}.",
        )


class CriticalPrice(BidProperty):
    """Units gained between two bids are lost somewhere between them, and must be priced there.

    This needs no exact step, so it also covers continuous rules, and whole-number money, where
    either side of a step will do. A unit that is never lost may cost from 0 to the lowest bid.
    """

    name = "critical-price"
    summary = "Each unit is priced at the bid at which it would be lost"
    fixes_prices = True

    def skip_reason(self) -> str | None:
        if self.declarations.owner:
            return "an owner's bids do not price each other; `truthful` tests these prices"
        if self.declarations.no_limit:
            return "an order with no limit has no critical bid"
        if self.valuation.is_scalar:
            return None
        return "no one bid decides whether a unit is lost; `truthful` tests these prices"

    @cached_property
    def _floor(self) -> Number:
        return min(0, self.declarations.range[0])

    def priced_quantity(self, point: BidOutcome) -> Amount:
        return point.quantity

    def _price(self, point: BidOutcome) -> Amount:
        """What a loser pays is the price of no unit; but in a lottery, that of its chance."""
        return 0 if self.declarations.random != "lottery" and point.quantity == 0 else point.payment

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        price = self._price(honest)
        outside = honest.bid * (other.quantity - honest.quantity) - (self._price(other) - price)
        above_bid = price - honest.bid * honest.quantity
        least = self._floor * honest.quantity if self._floor else 0
        return (-outside, -above_bid) if seller else (outside, above_bid, least - price)

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        words, name = words_for(market, bidder), market.name(bidder)
        precise = [BidOutcome(*map(exact, point)) for point in (honest, other)]
        margins = self.margins(precise[0], precise[1], market.is_seller(bidder))
        first, second = (wins_and_pays(market, bidder, point) for point in (honest, other))
        text = f"By {words.offering} {show(honest.bid)}, {name} {first}"
        if margins[0] < max(margins):
            span = f"from {show(self._floor)} to its own"
            span = "at least its own" if market.is_seller(bidder) else span
            text += f". Yet the {words.offer} at which it would lose a unit is {span}."
        else:
            text += f"; by {words.offering} {show(other.bid)}, it {second}. "
            text += self._why(market, bidder, *sorted(precise, key=lambda point: point.quantity))
        return Breach((bidder,), text, as_reported(max(margins), honest, other))

    def _why(self, market: Market, bidder: int, less: BidOutcome, more: BidOutcome) -> str:
        extra = more.quantity - less.quantity
        if extra == 0:
            return "The point at which it would lose has not moved, so the price should not."
        each = as_reported((self._price(more) - self._price(less)) / extra)
        if (more.bid < less.bid) != market.is_seller(bidder):
            return "A better offer wins less, so there is no one point at which it would lose."
        low, high = sorted((less.bid, more.bid))
        return (
            f"It loses {units(market, extra)} somewhere from {show(low)} to {show(high)}, "
            f"yet the price of each is {show(each)}."
        )
