"""Properties of the payments in one outcome."""

from collections.abc import Iterator
from typing import Any

from spacheck.core.market import Market, PlainMarket
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome
from spacheck.properties.base import BidProperty, Breach, RunProperty
from spacheck.properties.utility import (
    Point,
    account,
    limit_of,
    lot,
    point_of,
    utility,
    words_for,
)


def _explain_loss(market: Market, bidder: int, point: Point) -> Breach:
    words = words_for(market, bidder)
    honest = account("honest", market, bidder, point.bid, point)
    useless = " Less than its demand is of no use to it." * bool(
        point.quantity and not point.valued
    )
    return Breach(
        (bidder,),
        f"{market.name(bidder)} loses {show(-honest.utility)} by {words.offering} its true "
        f"{words.value} of {show(point.bid)}: it {lot(market, bidder, point)}.{useless}",
        -honest.utility,
        (honest,),
    )


class Rational(RunProperty):
    name = "rational"
    summary = "An honest bidder's utility is never negative"

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, int]]:
        for bidder, (quantity, payment) in enumerate(
            zip(outcome.quantities, outcome.payments or ())
        ):
            seller = market.is_seller(bidder)
            if type(payment) is int and payment == 0 and not seller:
                continue  # No value is negative, so what is free does no harm.
            if type(quantity) is int and quantity == 0:
                yield -payment if seller else payment, bidder
            else:
                point = point_of(market, outcome, bidder, self.declarations)
                yield -utility(point.bid, point, seller), bidder

    def explain(self, market: Market, outcome: Outcome, about: int) -> Breach:
        return _explain_loss(market, about, point_of(market, outcome, about, self.declarations))


class RationalInExpectation(BidProperty):
    """`rational` for a lottery, where it takes many runs to judge one bid."""

    name = Rational.name
    summary = Rational.summary

    def premise(self, honest: Point, other: Point, seller: bool) -> Amount:
        return int(honest.bid == other.bid)

    def margins(self, honest: Point, other: Point, seller: bool) -> tuple[Amount, ...]:
        return (-utility(honest.bid, honest, seller),)

    def explain(self, market: Market, bidder: int, honest: Point, other: Point) -> Breach:
        return _explain_loss(market, bidder, honest)


class _OfEachPayment(RunProperty):
    def explain(self, market: Market, outcome: Outcome, about: int) -> Breach:
        point = point_of(market, outcome, about, self.declarations)
        return Breach((about,), f"{market.name(about)} {lot(market, about, point)}.")


class LosersPayNothing(_OfEachPayment):
    name = "losers-pay-nothing"
    summary = "No payment without a quantity"

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, int]]:
        for bidder, payment in enumerate(outcome.payments or ()):
            if outcome.quantities[bidder] == 0:
                yield payment, bidder
                yield -payment, bidder


class NoSubsidy(_OfEachPayment):
    name = "no-subsidy"
    summary = "No negative payment"

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, int]]:
        for bidder, payment in enumerate(outcome.payments or ()):
            yield -payment, bidder


class BudgetBalanced(RunProperty):
    name = "budget-balanced"
    summary = "No deficit with two sides; within the budget in procurement"

    def _budget(self) -> Number | str | None:
        declared = self.declarations
        if declared.budget is None and declared.kind == "asks" and "budget" in declared.context:
            return "budget"
        return declared.budget

    def skip_reason(self) -> str | None:
        if self.declarations.kind in ("spectrum", "bids"):
            return "there are no sellers to pay"
        if self.declarations.kind == "asks" and self._budget() is None:
            return "no budget is known: declare `budget`, or a context value of that name"
        return None

    def _sums(self, market: Market, outcome: Outcome) -> tuple[Amount, Amount, Amount]:
        assert isinstance(market, PlainMarket) and outcome.payments is not None
        buyers = len(market.bids)
        budget = limit_of(self._budget(), market) or 0
        return sum(outcome.payments[buyers:]), sum(outcome.payments[:buyers]), budget

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, None]]:
        spent, earned, budget = self._sums(market, outcome)
        yield spent - earned - budget, None

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        """Each payment may have been rounded."""
        return max(1, sum(map(bool, outcome.payments or ()))) * super().slack(
            market, outcome, about
        )

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        spent, earned, budget = self._sums(market, outcome)
        funds = [f"buyers pay {show(earned)}"] if self.declarations.kind == "double" else []
        funds += [] if self._budget() is None else [f"the budget is {show(budget)}"]
        paid = tuple(i for i, payment in enumerate(outcome.payments or ()) if payment)
        text = f"Sellers are paid {show(spent)} in all, but {' and '.join(funds)}."
        return Breach(paid, text, spent - earned - budget)
