"""Who is served first, and who shares: the clearing rules that need no payments."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING, Amount, Number, show
from spacheck.core.outcome import Outcome
from spacheck.properties.clearing.book import ClearingRule, Order, best, maybe_equal, sides, worst
from spacheck.properties.clearing.ratios import Ratio, disparities
from spacheck.properties.constraints import Breach
from spacheck.properties.wording import units

_Pair: TypeAlias = tuple[Order, Order]
_Margins: TypeAlias = Iterator[tuple[Amount, _Pair]]


def passed_over(short: Sequence[Order], side: Sequence[Order]) -> _Margins:
    for better in short:
        for worse in worst([order for order in side if order.trades]):
            if better is not worse:
                yield better.lead_over(worse), (better, worse)


def why_passed_over(market: Market, better: Order, worse: Order) -> Breach:
    return Breach(
        (better.bidder, worse.bidder),
        f"{worse.name(market)} {worse.fill(market)}, while {better.name(market)}, which is better, "
        f"{better.fill(market)}.",
    )


def crossed(waiting: Sequence[Order]) -> _Margins:
    buyers, sellers = map(best, sides(waiting))
    for buyer in buyers:
        for seller in sellers:
            pair = (seller, buyer) if seller.price is None else (buyer, seller)
            yield 1 if pair[0].price is None else buyer.merit + seller.merit, pair


def why_crossed(market: Market, first: Order, second: Order) -> Breach:
    return Breach(
        (first.bidder, second.bidder),
        f"{first.name(market)} {first.fill(market)}, and {second.name(market)} "
        f"{second.fill(market)}. They could trade with each other.",
    )


class _OfPriority(ClearingRule):
    about_money = False

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        return 0 if about[0].price is None else self.price_slack(market)


class BestFirst(_OfPriority):
    name = "best-first"
    summary = "Nobody gets anything while a better offer on its side is short"

    def margins(self, market: Market, outcome: Outcome) -> _Margins:
        for side in sides(self.orders(market, outcome)):
            yield from passed_over(best([order for order in side if order.short]), side)

    def explain(self, market: Market, outcome: Outcome, about: _Pair) -> Breach:
        return why_passed_over(market, *about)


class SellsAll(_OfPriority):
    name = "sells-all"
    summary = "No supply is left while an offer that meets the reserve is short"

    def skip_reason(self) -> str | None:
        unknown = self.kind.sides == 1 and self.declarations.supply is None
        return super().skip_reason() or ("no supply is known: declare `supply`" * unknown or None)

    def _left(self, market: Market, outcome: Outcome) -> Amount | None:
        supply = market.limit(self.declarations.supply)
        traded = outcome.quantities[: market.buyers] if self.kind.buyers else outcome.quantities
        return None if supply is None else supply - sum(traded)

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, Any]]:
        left = self._left(market, outcome)
        if left is None or self.has_room(market, left, self.dust(outcome.quantities, [left])):
            waiting = self.waiting(market, self.orders(market, outcome))
            if self.kind.sides == 2:
                yield from crossed(waiting)
            else:
                yield from ((1, (order,)) for order in best(waiting)[:1])

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        return super().slack(market, outcome, about) if self.kind.sides == 2 else 0

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        if self.kind.sides == 2:
            return why_crossed(market, *about)
        (order,), left = about, self._left(market, outcome) or 0
        text = f"{order.name(market)} {order.fill(market)}, with {units(market, left)} left over."
        return Breach((order.bidder,), text)


class _OfEqualOffers(ClearingRule):
    about_money = False
    counts_own_trials = True

    def is_put_to_the_test(self, market: Market, outcome: Outcome) -> bool:
        groups = maybe_equal(self.orders(market, outcome))
        return any(order.trades for group in groups for order in group)

    def _both(self, market: Market, first: Order, second: Order) -> str:
        other = market.name(second.bidder)
        return f"{first.name(market)} {first.fill(market)}, while {other}'s"


class FirstCome(_OfEqualOffers):
    name = "first-come"
    summary = "Of equal offers, a later one gets nothing while an earlier one is short"

    def margins(self, market: Market, outcome: Outcome) -> _Margins:
        for group in maybe_equal(self.orders(market, outcome)):
            earlier = next((order for order in group if order.short), group[-1])
            for later in group:
                if later.bidder > earlier.bidder and later.trades and _are_equal(earlier, later):
                    yield 1, (earlier, later)

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        return 0

    def explain(self, market: Market, outcome: Outcome, about: _Pair) -> Breach:
        earlier, later = about
        text = f"{self._both(market, *about)}, which is equal and came later, {later.fill(market)}."
        return Breach((earlier.bidder, later.bidder), text)


class ProRata(_OfEqualOffers):
    name = "pro-rata"
    summary = "Equal offers get equal shares of what they asked for"

    def margins(self, market: Market, outcome: Outcome) -> _Margins:
        # Rounded to whole lots, up or down, a share is off by less than one.
        leeway = (market.limit(self.declarations.lot) or 0) * (1 - ROUNDING)
        for group in maybe_equal(self.orders(market, outcome)):
            asking = [Ratio(o.got, o.asked, place) for place, o in enumerate(group) if o.asked > 0]
            for excess, (more, less) in disparities(asking, leeway):
                pair = group[less.place], group[more.place]
                if excess > leeway and _are_equal(*pair):
                    yield excess, pair

    def explain(self, market: Market, outcome: Outcome, about: _Pair) -> Breach:
        less, more = about
        text = f"{self._both(market, *about)}, which is equal, {more.fill(market)}."
        if lot := market.limit(self.declarations.lot):
            text += f" Rounding to lots of {show(lot)} does not explain that."
        return Breach(tuple(sorted((less.bidder, more.bidder))), text)


def _are_equal(first: Order, second: Order) -> bool:
    return bool(first.lead_over(second) == 0)
