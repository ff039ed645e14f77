"""The valuations in which a report is one number: the value of each unit."""

import heapq
import math
import operator
from abc import abstractmethod
from collections.abc import Iterable, Sequence

from spacheck.core.context_values import numbers_in
from spacheck.core.crowds import crowd
from spacheck.core.market import CROWD, Market
from spacheck.core.numbers import ROUNDING, Amount, Number, show, significant
from spacheck.core.offers import LARGE
from spacheck.core.rng import Rng
from spacheck.core.round_numbers import effort, rounder
from spacheck.core.solver_gap import WINNERS, solver_gap
from spacheck.core.valuation import BidOutcome, Valuation

# A budget or a cap can be far above the bids, and then only its last digits reach a payment.
_CONTEXT_ROUNDING = 1e-14
_SMALL_OFFERS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0)
_ZERO_EFFORT = 0.7  # A bid of zero makes a reader wonder whether the fault is only there.


class OneNumber(Valuation):
    def allows(self, report: Amount) -> bool:
        low, high = self.declarations.range
        in_range = low <= report and (high is None or report <= high)
        return in_range and self.offers.is_on_grid(report)

    def flaw(self, market: Market, bidder: int) -> str | None:
        if not isinstance(market.offers[bidder], tuple):
            return None
        return "expected one number, found a list; a list needs a `valuation` of several numbers"

    def draw(self, rng: Rng, count: int) -> list[Amount]:
        return self.offers.draw(rng, count)

    def crowd(self, rng: Rng, count: int, turn: int, *, selling: bool) -> list[Amount]:
        return crowd(self.offers, rng, count, turn, selling=selling)

    def near(self, amount: Number, rng: Rng, *, closely: bool) -> Amount:
        if closely and self.offers.integer:
            return self.offers.clip(amount + rng.pick([0, 0, 0, -1, -1, 1, 2, -3]))
        share = 1 + rng.whole(-3, 3) / 64 if closely else rng.between(0.3, 2.5)
        return self.offers.clip(significant(amount * share, 6))

    def vary(self, market: Market, bidder: int, rng: Rng) -> Amount:
        """Conditions compare an offer with a constant or a rival's offer, or read its digits."""
        offers, own = self.offers, market.offers[bidder]
        rival, mark = rng.pick(market.offers), rng.pick(offers.landmarks or [1])
        small = rng.whole(1, 10) * rng.pick([1, -1]) / rng.pick([1, 1, 1, 10, 100])
        amount: Number
        match rng.whole(0, 7):
            case 0:
                amount = offers.draw(rng, 1)[0]
            case 1:
                amount = rng.pick([own, round(own)]) + small
            case 2:
                amount = rival + rng.pick([0, small, mark, -mark])
            case 3:
                amount = rng.pick([mark, *offers.around(mark), mark + small])
            case 4:
                amount = rival * rng.pick([mark, 1 / (mark or 1), 2, 0.5]) + rng.pick([0, small])
            case 5:
                amount = significant(rng.pick([own, rival]) * rng.between(0.5, 2), rng.whole(2, 5))
            case 6:
                total = math.fsum(market.offers)  # `sum` rounds differently from Python 3.12.
                amount = rng.pick([own + rival, abs(own - rival), total - own])
            case _:
                amount = rng.whole(0, 2 * int(max(mark, rival, 10)))
        # No further than the other markets go: extreme offers are judged with more care.
        return offers.clip(min(round(amount, 9), offers.high or max(LARGE, own)))

    def ranks(self, market: Market) -> Sequence[Number]:
        weights = market.weights
        return market.offers if weights is None else [x * w for x, w in zip(market.offers, weights)]

    def valued_part(self, market: Market, bidder: int, award: Amount) -> Amount:
        """A buyer has no use for more than its demand. A seller bears the cost of all it sells."""
        demand = market.demand(bidder, self.declarations)
        if demand is None or market.is_seller(bidder):
            return award
        return demand if award >= demand else self.valued_short(award, demand)

    @abstractmethod
    def valued_short(self, quantity: Amount, demand: Amount) -> Amount:
        """`valued_part` of less than the demand."""

    worth = staticmethod(operator.mul)  # Built in, as it runs several times for each call.

    def working(self, report: Amount, valued: Amount) -> str:
        return f"{show(report)} x {show(valued)}"

    def money_slack(self, market: Market, rows: Iterable[tuple[Amount, Amount, Amount]]) -> Number:
        rows = list(rows)
        if self.allows_for_solvers:
            stakes = [abs(x) for bid, quantity, payment in rows for x in (bid * quantity, payment)]
            welfare = sum(heapq.nlargest(WINNERS, map(abs, market.offers)))
            return solver_gap(self.declarations, max([welfare, *stakes]))
        if self.offers.integer and not any(type(x) is float for row in rows for x in row):
            return 0
        # Relative to every offer: a price is often a difference of sums over the rivals too.
        amounts = [self.offers.unit, *market.offers]
        for bid, quantity, payment in rows:
            amounts += [bid, bid * quantity, abs(payment)]
        slack = self.declarations.precision * float(max(max(amounts), -min(amounts)))
        if market.context:
            finite = (abs(x) for x in numbers_in(market.context) if abs(x) < 1e12)
            slack += _CONTEXT_ROUNDING * max(finite, default=0)
        return slack

    def lie(self, market: Market, bidder: int, rng: Rng, *, neat: bool) -> Amount:
        offers, value = self.offers, market.offers[bidder]
        level = tying_offers(market, bidder) or [value]
        top = min(offers.ceiling(market), offers.above(max(value, *level)))
        if neat:
            options = [value, offers.low, significant(top, 1), *[rng.whole(1, 6)] * 2]
        else:
            near = offers.around(min(top, rng.pick(level)))
            anywhere = rng.between(min(0, float(offers.low)), float(top))
            options = [value, offers.low, top, *near, significant(anywhere, 3)]
        return offers.clip(rng.pick(options))

    def nudge(self, report: Amount, true: Amount, step: int, sign: int) -> Amount:
        # The amounts grow faster than the steps, so that equal sums of offers part too.
        # In a crowd they must stop doing so, or they would swamp the offers.
        step, beyond = min(step, CROWD), max(0, step - CROWD)
        if self.offers.step:
            return self.offers.moved(report, sign * (step * (step + 1) // 2 + beyond))
        least = max(1e-7 * (abs(true) or 1), 2 * self.declarations.rounding)
        return report + sign * float(least * (1.7**step + beyond))

    def extremes(self, points: Sequence[BidOutcome]) -> Sequence[BidOutcome]:
        """Margins are linear in the bid, so the ends of each step will do. `points` are sorted."""
        first: dict[tuple[Number, ...], BidOutcome] = {}
        last: dict[tuple[Number, ...], BidOutcome] = {}
        for point in points:
            first.setdefault(point[1:], point)
            last[point[1:]] = point
        return sorted({*first.values(), *last.values()})

    def effort(self, report: Amount) -> float:
        return effort(report) + (_ZERO_EFFORT if report == 0 else 0)

    def neat_reports(self, near: Iterable[Amount]) -> list[Amount]:
        options = [*_SMALL_OFFERS, *(option for number in near for option in rounder(number))]
        options += [-x for x in _SMALL_OFFERS if x and self.offers.low < 0]
        return sorted(set(map(self.offers.clip, options)), key=self.effort)

    def neat_profiles(self, reports: Sequence[Amount]) -> list[list[Amount]]:
        """Most faults turn only on the order of the offers, or on their proportions."""
        order = sorted(set(reports))
        ranks = [1 + order.index(report) for report in reports]
        rows: list[Sequence[Number]] = [
            ranks,
            [2 * rank for rank in ranks],
            [rank - 1 for rank in ranks],
        ]
        if order and order[0] < 0:
            negative = sum(report < 0 for report in order)
            rows += [[rank - negative - (rank <= negative) for rank in ranks]]
        if self.offers.step > 1:
            rows += [[rank * self.offers.step for rank in ranks]]
        rows += [[report / 10**k for report in reports] for k in (1, 2, 3)]
        return [list(map(self.offers.clip, row)) for row in rows]


class MultiMinded(OneNumber):
    """Each unit up to the demand is worth the value."""

    def valued_short(self, quantity: Amount, demand: Amount) -> Amount:
        return quantity


class SingleMinded(OneNumber):
    """A part of the demand is worth nothing, unless only rounding has made it a part."""

    def valued_short(self, quantity: Amount, demand: Amount) -> Amount:
        return quantity if type(quantity) is float and quantity > demand * (1 - ROUNDING) else 0


def tying_offers(market: Market, bidder: int) -> list[Number]:
    """For each rival, the offers at which this bidder may draw level with it."""
    rivals = [j for j in range(market.size) if j != bidder]
    offers, weights = market.offers, market.weights
    level = [offers[j] for j in rivals]
    if weights and weights[bidder] > 0:
        level += [offers[j] * weights[j] / weights[bidder] for j in rivals if weights[j] > 0]
    return level
