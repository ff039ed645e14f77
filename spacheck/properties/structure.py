"""How the outcome should change when bidders are added or reordered."""

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, exact, show
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account
from spacheck.core.writing import is_same
from spacheck.properties.base import Breach
from spacheck.properties.deviation import DeviationProperty, changed_market
from spacheck.properties.slack import quantity_slack
from spacheck.properties.utility import Point, as_reported, lot, point_of


def _is_selection(case: Case) -> bool:
    if case.deviation is None or case.owners is None or len(set(case.owners)) < len(case.owners):
        return False
    return is_same(case.market.select(case.owners), case.deviation)


def _takings(market: Market, outcome: Outcome) -> list[Amount]:
    return [-p if market.is_seller(i) else p for i, p in enumerate(outcome.payments or ())]


def _as_sum(amounts: list[Amount]) -> str:
    return " + ".join(map(show, filter(None, amounts))).replace("+ -", "- ") or "0"


class RevenueMonotone(DeviationProperty):
    """The market has the buyer in `case.bidders`; the deviation is the market without it."""

    name = "revenue-monotone"
    summary = "Adding a buyer never lowers revenue"

    def skip_reason(self) -> str | None:
        return "there are no buyers" if self.declarations.kind == "asks" else super().skip_reason()

    def permits(self, case: Case) -> bool:
        absent = tuple(i for i in range(case.market.size) if i not in (case.owners or ()))
        one_buyer = len(absent) == 1 and not case.market.is_seller(absent[0])
        return _is_selection(case) and absent == case.bidders and one_buyer

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        return sum(_takings(changed_market(case), changed)) - sum(_takings(case.market, outcome))

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        return case.market.size * super().slack(case, outcome, changed)

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        name = case.market.name(case.bidders[0])
        rows = _takings(case.market, outcome), _takings(changed_market(case), changed)
        amounts = [Point(0, 0, 0, amount) for row in rows for amount in row]
        more, fewer = (as_reported(sum(map(exact, row)), *amounts) for row in rows)
        accounts = (
            Account(label, f"revenue {_as_sum(row)}", total)
            for label, row, total in zip(("taking part", "absent"), rows, (more, fewer))
        )
        text = f"Revenue is {show(fewer)} without {name}, and falls to {show(more)} when it joins."
        return Breach(
            case.bidders, text, as_reported(exact(fewer) - exact(more), *amounts), tuple(accounts)
        )


class Anonymous(DeviationProperty):
    """Quantities and payments must follow their bidders. Which channel is which is left free."""

    name = "anonymous"
    summary = "Reordering bidders only reorders the result, ties aside"
    about_money = False
    ties_aside = True

    def permits(self, case: Case) -> bool:
        return _is_selection(case) and changed_market(case).size == case.market.size

    def _changes(self, case: Case, outcome: Outcome, changed: Outcome) -> list[tuple[int, int]]:
        """(place in the market, place in the deviation) of each bidder whose lot differs."""
        assert case.owners is not None
        quantity = quantity_slack(self.declarations, outcome.quantities)
        money = self.declarations.rounding + super().slack(case, outcome, changed)
        before, after = outcome.payments, changed.payments
        return [
            (i, j)
            for j, i in enumerate(case.owners)
            if abs(outcome.quantities[i] - changed.quantities[j]) > quantity
            or (before is not None and after is not None and abs(before[i] - after[j]) > money)
        ]

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        return len(self._changes(case, outcome, changed))

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        return 0

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        i, j = min(self._changes(case, outcome, changed))
        market, reordered = case.market, changed_market(case)
        before = lot(market, i, point_of(market, outcome, i, self.declarations))
        after = lot(reordered, j, point_of(reordered, changed, j, self.declarations))
        order = ", ".join(map(market.name, case.owners or ()))
        return Breach((i,), f"{market.name(i)} {before}. In the order {order}, it {after}.")
