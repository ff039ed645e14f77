"""Properties of the payments in one outcome."""

from collections.abc import Iterator
from typing import Any

from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome
from spacheck.core.valuation import BidOutcome, Valuation
from spacheck.properties.base import BidProperty, RunProperty
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import account, wins_and_pays, words_for


def _explain_loss(valuation: Valuation, market: Market, bidder: int, point: BidOutcome) -> Breach:
    words = words_for(market, bidder)
    honest = account(valuation, "honest", point.bid, point, market.is_seller(bidder))
    useless = point.quantity and not point.valued
    remark = " Less than its demand is of no use to it." if useless else ""
    return Breach(
        (bidder,),
        f"{market.name(bidder)} loses {show(-honest.utility)} by {words.offering} its true "
        f"{words.value} of {show(point.bid)}: it {wins_and_pays(market, bidder, point)}.{remark}",
        -honest.utility,
        (honest,),
    )


class Rational(RunProperty):
    name = "rational"
    summary = "An honest bidder's utility is never negative"

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, int]]:
        buyers, declared = market.buyers, self.declarations
        for bidder, payment in enumerate(outcome.payments or ()):
            quantity, seller = outcome.quantities[bidder], bidder >= buyers
            if type(quantity) is int and quantity == 0:
                if type(payment) is not int or payment:
                    yield -payment if seller else payment, bidder
            elif not (declared.no_limit and market.has_no_limit(bidder, declared)):
                point = self.valuation.outcome_for(market, outcome, bidder)
                yield -self.valuation.utility(point.bid, point, seller), bidder

    def explain(self, market: Market, outcome: Outcome, about: int) -> Breach:
        point = self.valuation.outcome_for(market, outcome, about)
        return _explain_loss(self.valuation, market, about, point)


class RationalInExpectation(BidProperty):
    """`rational` for a lottery, where it takes many runs to judge one bid."""

    name = Rational.name
    summary = Rational.summary

    def premise(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        return int(honest.bid == other.bid)

    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        return (-self.valuation.utility(honest.bid, honest, seller),)

    def explain(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> Breach:
        return _explain_loss(self.valuation, market, bidder, honest)


class _OfEachPayment(RunProperty):
    def explain(self, market: Market, outcome: Outcome, about: int) -> Breach:
        point = self.valuation.outcome_for(market, outcome, about)
        return Breach((about,), f"{market.name(about)} {wins_and_pays(market, about, point)}.")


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
        if declared.budget is None and not self.kind.buyers and "budget" in declared.context:
            return "budget"
        return declared.budget

    def skip_reason(self) -> str | None:
        if not self.kind.sellers:
            return "there are no sellers to pay"
        if not self.kind.buyers and self._budget() is None:
            return "no budget is known: declare `budget`, or a context value of that name"
        return None

    def _sums(self, market: Market, outcome: Outcome) -> tuple[Amount, Amount, Amount]:
        assert outcome.payments is not None
        buyers, budget = market.buyers, market.limit(self._budget()) or 0
        return sum(outcome.payments[buyers:]), sum(outcome.payments[:buyers]), budget

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, None]]:
        spent, earned, budget = self._sums(market, outcome)
        yield spent - earned - budget, None

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        """Each payment may have been rounded."""
        paying = sum(map(bool, outcome.payments or ()))
        return max(1, paying) * super().slack(market, outcome, about)

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        spent, earned, budget = self._sums(market, outcome)
        funds = [f"buyers pay {show(earned)}"] if self.kind.buyers else []
        funds += [] if self._budget() is None else [f"the budget is {show(budget)}"]
        paid = tuple(i for i, payment in enumerate(outcome.payments or ()) if payment)
        text = f"Sellers are paid {show(spent)} in all, but {' and '.join(funds)}."
        return Breach(paid, text, spent - earned - budget)
