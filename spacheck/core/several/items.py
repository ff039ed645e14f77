"""A value for each item: `additive` and `unit-demand`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, counted
from spacheck.core.outcome import Reader, ShapeError, read_amounts, read_quantity
from spacheck.core.rng import Rng
from spacheck.core.several.base import Several, Terms


def wrong_count(values: Sequence[Number], market: Market) -> str | None:
    if len(values) == market.goods:
        return None
    return f"expected {counted(market.goods, 'value')}, found {len(values)}"


class ValueForEachItem(Several):
    has_items = True
    parts, example = "a value for each item", "[5.0, 3.0]"
    award, nothing = "a quantity for each item", "[0] * len(entry)"

    def flaw(self, market: Market, bidder: int) -> str | None:
        if flaw := super().flaw(market, bidder):
            return flaw
        return wrong_count(market.offers[bidder], market)

    def labelled(self, report: Amount, award: Amount) -> Iterable[tuple[str, bool]]:
        return ((f"item {k}", quantity > 0) for k, quantity in enumerate(award))

    def items_in(self, report: Amount) -> int:
        return len(report) if isinstance(report, tuple) else 0

    def without_item(self, report: Amount, item: int) -> Amount:
        return (*report[:item], *report[item + 1 :])

    def blank(self, market: Market, rng: Rng) -> Amount:
        return (0,) * market.goods

    def filled(self, blank: Amount, amounts: Sequence[Number], rng: Rng) -> Amount:
        unwanted = 40 * rng.chance(15)
        return tuple(self.offers.low if rng.chance(unwanted) else x for x in amounts)

    def read_award(self, entry: Any, market: Market, place: str, amount: Reader) -> Amount:
        try:
            award = read_amounts(entry, place, market.goods, amount)
        except ShapeError as error:
            wrong_length = "one entry for each bidder" in str(error)
            wanted = f"{place} should list a quantity for each of the {market.goods} items"
            raise ShapeError(f"{wanted}; got {entry!r:.60}" if wrong_length else error) from None
        if min(award, default=0) < 0:
            return tuple(read_quantity(x, f"{place}[{k}]", amount) for k, x in enumerate(award))
        return award

    def joined(self, awards: Sequence[Amount]) -> Amount:
        return tuple(map(sum, zip(*awards)))

    def no_award(self, market: Market) -> Amount:
        return (0,) * market.goods


class Additive(ValueForEachItem):
    legend = "Each list has a value for each item, and the values of an award add up."

    def terms(self, report: Amount, award: Amount, selling: bool) -> Terms:
        return [term for term in zip(report, award) if term[1]]


class UnitDemand(ValueForEachItem):
    """Parts of items fill the one unit, best first. A seller has one unit to sell, of any item."""

    legend = "Each list has a value for each item, and only the best item received counts."

    def terms(self, report: Amount, award: Amount, selling: bool) -> Terms:
        left = 1
        for value, quantity in sorted([term for term in zip(report, award) if term[1]])[::-1]:
            if left > 0:
                yield value, min(quantity, left)
            left -= quantity

    def can_deliver(self, market: Market, bidder: int, award: Amount) -> bool:
        within = sum(award) <= 1 + self.quantity_slack([1])
        return within and super().can_deliver(market, bidder, award)

    def useful_awards(self, market: Market, bidder: int) -> Iterator[Amount]:
        items = range(market.goods)
        return (tuple(int(k == item) for k in items) for item in items)
