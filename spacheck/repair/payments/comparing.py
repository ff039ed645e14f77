"""`run --critical-prices`: what each bidder of one market should pay, beside what it does."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from itertools import combinations, pairwise
from typing import NamedTuple

from spacheck.core.case import Answer
from spacheck.core.domain import Delivery
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, exact, show
from spacheck.core.one_number import tying_offers
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_for, valuation_for
from spacheck.errors import SpacheckError
from spacheck.properties.wording import units, words_for
from spacheck.repair.payments.critical import Bidder, NoCriticalPrice
from spacheck.repair.payments.derived import WithPayments, bidder_in, require_one_number
from spacheck.repair.payments.turning_points import turning_points
from spacheck.targets.python import QUICK_IN_PYTHON, PythonTarget
from spacheck.targets.signature import InputCall
from spacheck.targets.target import Target

_SPOT_CHECKS = 8  # Further offers of each bidder, since pricing takes the rule to be monotone.


class CriticalPrice(NamedTuple):
    payment: Number | None
    remark: str | None = None  # Why there is none, or that the target's own payment differs.


def critical_prices(
    target: Target, market: Market, outcome: Outcome, seed: int, run: Callable[[Market], Answer]
) -> tuple[CriticalPrice, ...]:
    require_one_number(target.declarations, "--critical-prices")
    if target.declarations.random == "lottery":
        raise SpacheckError(
            "--critical-prices: a lottery's prices are right only on average, which one draw "
            "cannot show; `spacheck check` compares them with Myerson's"
        )
    pricing = _Pricing(target, market, outcome, seed, run)
    return tuple(map(pricing.of, range(market.size)))


class _Pricing:
    def __init__(
        self,
        target: Target,
        market: Market,
        outcome: Outcome,
        seed: int,
        run: Callable[..., Answer],
    ) -> None:
        self._target, self._market, self._outcome = target, market, outcome
        self._seed, self._run = seed, run
        self._declared = declared = target.declarations
        self._valuation = valuation_for(declared)
        self._number = exact if declared.exact else float
        self._money = int if declared.money == "integer" else self._number
        self._offers: list[Amount] = list(map(self._money, market.offers))

    def of(self, i: int) -> CriticalPrice:
        market = self._market
        asking = partial(self._quantity, i), partial(self._guesses, i)
        bidder = bidder_in(self._declared, self._offers, i, market.buyers, *asking)
        bidder.name = market.name(i)
        own = self._valuation.outcome_for(market, self._outcome, i)
        bidder.seen[bidder.offer] = own.valued
        try:
            payment = bidder.payment()
            if market.size <= QUICK_IN_PYTHON:
                bidder.spot_check(_SPOT_CHECKS)
        except NoCriticalPrice as error:
            return CriticalPrice(None, f"{error}.")
        if remark := self._not_monotone(bidder, i):
            return CriticalPrice(None, remark)
        slack = self._valuation.money_slack(market, [(own.bid, own.quantity, own.payment)])
        slack += self._declared.rounding + (bidder.tick or 0) * own.valued  # Either side of a step.
        if self._outcome.payments is None or abs(own.payment - payment) <= slack:
            return CriticalPrice(payment)
        paid = f"{words_for(market, i).pays} {show(own.payment)}"
        return CriticalPrice(
            payment, f"{bidder.name} {paid}; its critical price is {show(payment)}."
        )

    def _quantity(self, i: int, offer: Number) -> Amount:
        changed = self._market.with_offer(i, offer)
        answer = self._run(changed)
        if not isinstance(answer, Outcome):
            offering = f"{words_for(changed, i).offering} {show(offer)}"
            raise NoCriticalPrice(
                f"With {changed.name(i)} {offering}, the target {answer.message.rstrip('.')}"
            )
        return self._valuation.outcome_for(changed, answer, i).valued

    def _guesses(self, i: int, offer: Number) -> set[Number]:
        market, target = self._market, getattr(self._target, "python", self._target)
        if not isinstance(target, PythonTarget) or target.setup or market.size > QUICK_IN_PYTHON:
            return {*tying_offers(market, i), *target.constants}
        declared, function = self._declared, target.function
        delivery = Delivery(self._number, self._money, declared.money == "integer", target.usage)
        inputs = domain_for(declared.kind).inputs(market, delivery)
        binding = wraps(function)(partial(inspect.signature(function).bind))
        bound = InputCall(binding, declared.kind)(inputs, target.keywords(market, self._seed))
        rule = getattr(function, "rule", function) if declared.derived_payments else function
        call = WithPayments(rule, vars(declared)).prepared(bound)
        target.pulse[0] += 1  # So that a hang is seen.
        try:
            return turning_points(partial(call.again, i), offer)
        finally:
            target.pulse[0] += 1

    def _not_monotone(self, bidder: Bidder, i: int) -> str | None:
        points = sorted(bidder.seen.items(), reverse=bidder.is_seller)
        slack = self._valuation.quantity_slack([max(bidder.seen.values())])
        if all(more - less <= slack for (_, more), (_, less) in pairwise(points)):
            return None
        (worse, more), (better, less) = min(
            (pair for pair in combinations(points, 2) if pair[0][1] - pair[1][1] > slack),
            key=lambda pair: sum(len(show(offer)) for offer, _ in pair),
        )
        words, market = words_for(self._market, i), self._market
        return (
            f"{bidder.name} {words.gets} {units(market, more)} by {words.offering} {show(worse)}, "
            f"but {units(market, less)} by {words.offering} {show(better)}, "
            "so no price is truthful."
        )
