"""`worth`: the user's own function says what an award is worth, and an award is any JSON value."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from spacheck.core.awards import Valued, award_for_rules, described, quantity_of, usual_award
from spacheck.core.calling import call_by_name
from spacheck.core.context_values import fresh
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Reader, ShapeError, read_number
from spacheck.core.report_forms import written
from spacheck.core.several.base import SumOfTerms
from spacheck.core.valuation import Valuation
from spacheck.errors import SpacheckError

_RUINOUS = 1e100  # In place of an infinite worth, which would leave no difference to take.


class DeclaredWorth(SumOfTerms):
    """Goes before another valuation, which still says what a report is."""

    def read_award(self, entry: Any, market: Market, place: str, amount: Reader) -> Amount:
        try:
            usual = None if entry is None else super().read_award(entry, market, place, amount)
        except ShapeError:
            usual = None
        try:
            return described(entry, usual)
        except (ValueError, TypeError, OverflowError) as error:
            raise ShapeError(f"{place}: {error}") from None

    def quantity_in(self, market: Market, bidder: int, award: Amount) -> Amount:
        """One of the user's own form counts as a unit. So does a slot 0 that is worth anything."""
        if award.value is None:
            return 0
        if award.usual is None:
            return int(bool(award.value) or self._is_worth_anything(market, bidder, award))
        return quantity_of(award.usual) or int(self._is_worth_anything(market, bidder, award))

    def _is_worth_anything(self, market: Market, bidder: int, award: Amount) -> bool:
        try:
            return bool(self.valued_part(market, bidder, award))
        except SpacheckError:
            return False  # It is no fault of the target's, and a property will meet it again.

    def valued_part(self, market: Market, bidder: int, award: Amount) -> Amount:
        if award.value is None:
            return Valued(award, ())
        money = int if self.offers.integer else float
        values = {name: fresh(value) for name, value in market.context.items()}
        values |= {name: fresh(row[bidder]) for name, row in market.attributes.items()}
        bid = written(market.offers[bidder], float, money)
        values |= {"bid": bid, "ask": bid, "award": award_for_rules(award)}
        assert self.declarations.worth
        answer = call_by_name(self.declarations.worth, "`worth`", values)
        if isinstance(answer, float) and math.isinf(answer):
            answer = math.copysign(_RUINOUS, answer)
        try:
            worth = read_number(answer, f"`worth`, for the award {award},")
        except ShapeError as error:
            raise SpacheckError(str(error)) from None
        return Valued(award, ((worth, 1),) if worth else ())

    def can_deliver(self, market: Market, bidder: int, award: Amount) -> bool:
        usual = usual_award(award)
        return usual is None or super().can_deliver(market, bidder, usual)

    def money_slack(self, market: Market, rows: Iterable[tuple[Amount, Amount, Amount]]) -> Number:
        # A quantity may be a slot's number or a time, so it says nothing of the amounts.
        rows = [(bid, 1, payment) for bid, _, payment in rows]
        return super().money_slack(market, rows)  # type: ignore[safe-super]

    def joined(self, awards: Sequence[Amount]) -> Amount:
        (award,) = awards  # `false-name-proof`, which would join several, is skipped.
        return award


@cache
def with_declared_worth(valuation: type[Valuation]) -> type[Valuation]:
    return type(valuation.__name__, (DeclaredWorth, valuation), {"legend": ""})
