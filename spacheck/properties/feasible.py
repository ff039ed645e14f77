"""`feasible` and `all-or-nothing`: what may be allocated."""

from collections.abc import Iterator
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome, winners_of
from spacheck.core.report_forms import highest
from spacheck.core.user_rules import call_rule
from spacheck.properties.base import RunProperty
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import units, words_for


class Feasible(RunProperty):
    name = "feasible"
    summary = "Every receiver decodes and every limit is kept; nobody gets more than its demand"
    about_money = False

    def __init__(self, declarations: Declarations) -> None:
        super().__init__(declarations)
        # What a seller has may be in its report.
        in_reports = not self.valuation.is_scalar and self.kind.sellers
        self._has_reserve = declarations.reserve is not None
        self.ignores_amounts = not (declarations.feasible or in_reports or self._has_reserve)

    def skip_reason(self) -> str | None:
        has_terms = self._has_reserve or self.declarations.lot
        return None if has_terms else self.constraints.skip_reason()

    def left_out(self) -> list[str]:
        """Only the user's `worth` knows what an award of its own form is made of."""
        declared = self.declarations
        unread = {
            "the supply of each item, in awards that only `worth` can read": (
                self.valuation.has_items and declared.supply is not None
            ),
            "whether bought equals sold, with a declared `worth`": self.kind.sides == 2,
        }
        return list(filter(unread.get, unread)) if declared.worth else []

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, Any]]:
        for bidder, quantity in enumerate(outcome.quantities):
            if (demand := market.demand(bidder, self.declarations)) is not None:
                yield quantity - demand, ("demand", bidder)
        for margin, about in self.constraints.margins(market, outcome):
            yield margin, ("constraint", about)
        if self._has_reserve:
            yield from self._beyond_reserve(market, outcome)
        if lot := market.limit(self.declarations.lot):
            for bidder, quantity in enumerate(outcome.quantities):
                part = quantity % lot
                yield min(part, lot - part), ("lot", bidder)
        rule = self.declarations.feasible
        if rule and not call_rule(rule, "the `feasible` rule", self.declarations, market, outcome):
            yield 1, ("rule", None)

    def _beyond_reserve(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, Any]]:
        dust = self.dust(outcome.quantities)
        for bidder, report in enumerate(market.offers):
            if outcome.quantities[bidder] > dust:
                terms = [(report, 1)]
                if isinstance(report, tuple) and not self.declarations.worth:
                    terms = self.valuation.outcome_for(market, outcome, bidder).valued.terms
                for price in (highest(amount) for amount, weight in terms if weight > dust):
                    excess = market.beyond_reserve(bidder, price, self.declarations)
                    yield excess, ("reserve", (bidder, price))

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        what, where = about
        if what == "rule":
            return 0
        if what == "reserve":  # Code may compare with an epsilon, but not on a grid.
            size = max(self.valuation.offers.unit, abs(where[1]))
            return 0 if self.declarations.step else self.declarations.precision * size
        own = self.constraints.slack(market, outcome, where) if what == "constraint" else None
        return super().slack(market, outcome, about) if own is None else own

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        what, where = about
        if what == "constraint":
            return self.constraints.explain(market, outcome, where)
        if what == "rule":
            text = "This allocation breaks the declared `feasible` rule."
            return Breach(winners_of(outcome), text)
        if what == "reserve":
            (i, price), reserve = where, show(market.limit(self.declarations.reserve))
            offer = f"{words_for(market, i).offering} {show(price)}"
            text = f"{_gets(market, outcome, i)} by {offer}, but the reserve is {reserve}."
            return Breach((i,), text)
        if what == "lot":
            lot = show(market.limit(self.declarations.lot))
            return Breach((where,), f"{_gets(market, outcome, where)}, but a lot is {lot}.")
        return _against_demand(market, outcome, where, self.declarations, "limit")


class AllOrNothing(RunProperty):
    name = "all-or-nothing"
    summary = "Each bidder gets its whole demand or nothing"
    about_money = False
    ignores_amounts = True

    def skip_reason(self) -> str | None:
        if self.declarations.max_quantity is None and not self.constraints.states_demand:
            return "no demand is known: declare `max_quantity`"
        return None

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, int]]:
        for bidder, quantity in enumerate(outcome.quantities):
            demand = market.demand(bidder, self.declarations)
            yield min(quantity, abs(demand - quantity)), bidder

    def explain(self, market: Market, outcome: Outcome, about: int) -> Breach:
        return _against_demand(market, outcome, about, self.declarations, "demand")


def _against_demand(
    market: Market, outcome: Outcome, i: int, declared: Declarations, noun: str
) -> Breach:
    most = show(market.demand(i, declared) or 0)
    return Breach((i,), f"{_gets(market, outcome, i)}, but its {noun} is {most}.")


def _gets(market: Market, outcome: Outcome, i: int) -> str:
    return f"{market.name(i)} {words_for(market, i).gets} {units(market, outcome.quantities[i])}"
