"""`one-price` and `market-clearing`."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome
from spacheck.properties.clearing.book import ClearingRule, Order, best, greatest, sides
from spacheck.properties.clearing.priority import crossed, passed_over, why_crossed, why_passed_over
from spacheck.properties.clearing.ratios import Ratio, disparities, highest, lowest
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import units, words_for

_Margins: TypeAlias = Iterator[tuple[Amount, Any]]


class OnePrice(ClearingRule):
    name = "one-price"
    summary = "Every unit traded has the same price"

    def skip_reason(self) -> str | None:
        # Channels are not interchangeable, but each may still cost the same.
        return super().skip_reason() if self.declarations.worth else None

    def unit_prices(self, outcome: Outcome) -> list[Ratio]:
        assert outcome.payments is not None
        dust, rows = self.dust(outcome.quantities), zip(outcome.payments, outcome.quantities)
        return [Ratio(*row, bidder) for bidder, row in enumerate(rows) if row[1] > dust]

    def margins(self, market: Market, outcome: Outcome) -> _Margins:
        return disparities(self.unit_prices(outcome), self.forgiven)

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        usual, valuation = super().slack(market, outcome, about), self.valuation
        if not valuation.allows_for_solvers:
            return usual
        # A solver's gap is in the whole market's welfare, and would hide any small bidder's price.
        least = min((each for each in about if isinstance(each, Ratio)), key=lambda r: r.base)
        size = max(valuation.offers.unit, valuation.magnitude(market)) * max(1, least.base)
        own: Number = self.forgiven + valuation.tolerance * max(size, abs(least.amount))
        return min(usual, own)

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        def terms(ratio: Ratio) -> str:
            pays, got = words_for(market, ratio.place).pays, units(market, ratio.base)
            total = f"{market.name(ratio.place)} {pays} {show(ratio.amount)} for {got}"
            return total if ratio.base == 1 else f"{total}, or {show(ratio.value)} each"

        first, second = sorted(about, key=lambda ratio: ratio.place)
        return Breach((first.place, second.place), f"{terms(first)}; but {terms(second)}.")


class MarketClearing(OnePrice):
    name = "market-clearing"
    summary = "There is one price; no worse offer trades, and no better one is short"

    def skip_reason(self) -> str | None:
        return ClearingRule.skip_reason(self)

    def margins(self, market: Market, outcome: Outcome) -> _Margins:
        prices, orders = self.unit_prices(outcome), self.orders(market, outcome)
        waiting = self.waiting(market, orders)
        yield from disparities(prices, self.forgiven)
        # A buyer that trades and a seller that is short each put a ceiling on the price.
        ceilings: list[Order] = []
        floors: list[Order] = []
        for order in orders:
            if order.trades and order.price is not None:
                (floors if order.selling else ceilings).append(order)
        for order in waiting:
            if order.price is not None:
                (ceilings if order.selling else floors).append(order)
        yield from _beyond(highest(prices, self.forgiven), ceilings, 1)
        yield from _beyond(lowest(prices, self.forgiven), floors, -1)
        # No price says anything of an order with no limit, or of a market in which nothing trades.
        unlimited = [order for order in waiting if order.price is None]
        for side, own in zip(sides(orders), sides(unlimited)):
            yield from passed_over(best(own), side)
        if unlimited or not prices:
            yield from crossed(waiting)

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        if isinstance(about[0], Order):
            return 0 if about[0].price is None else self.price_slack(market)
        return super().slack(market, outcome, about)

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        if isinstance(about[0], Order):
            same_side = about[0].selling == about[1].selling
            return (why_passed_over if same_side else why_crossed)(market, *about)
        if isinstance(about[1], Ratio):
            return super().explain(market, outcome, about)
        price, order, sign = about
        relation = "better" if (sign > 0) == order.selling else "worse"
        return Breach(
            (order.bidder,),
            f"The price is {show(price.value)}, yet {order.name(market)}, which is {relation}, "
            f"{order.fill(market)}.",
        )


def _beyond(prices: Sequence[Ratio], bounds: Sequence[Order], sign: int) -> _Margins:
    """By how much a payment is above the lowest of these orders' prices; with -1, the reverse."""
    for order in greatest(bounds, lambda order: -sign * order.price):
        for price in prices:
            yield sign * (price.amount - price.base * order.price), (price, order, sign)
