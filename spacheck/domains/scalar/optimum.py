"""An allocation with the greatest welfare, under the declared supply."""

import math
from collections.abc import Sequence
from operator import sub

from spacheck.core.awards import item_quantities, quantity_of
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Outcome
from spacheck.core.several.items import Additive
from spacheck.core.several.schedules import Marginal, Schedule
from spacheck.core.valuation import Valuation
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.supply import supplies
from spacheck.properties.constraints import UNKNOWN_UNDER_RULE

_Step = tuple[Number, int, Number]  # A price, its bidder, and a quantity.


def why_no_optimum(valuation: Valuation) -> str | None:
    declared = valuation.declarations
    if declared.worth:
        return "with a declared `worth`, the possible awards are not known"
    if declared.feasible:
        return UNKNOWN_UNDER_RULE
    if valuation.has_items and (declared.kind != "bids" or declared.max_quantity is not None):
        return "the optimum over items is known for buyers alone, with no `max_quantity`"
    if declared.lot or (valuation.has_items and declared.reserve is not None):
        return f"the optimum under a `{'lot' if declared.lot else 'reserve'}` is not known"
    if not valuation.has_items and declared.kind == "bids" and declared.supply is None:
        return "the optimum is not known: declare `supply`"
    if declared.kind == "asks" and set(declared.attributes) - {declared.max_quantity}:
        return "what the sellers' attributes are worth to the buyer is not known"
    return None


def optimum(valuation: Valuation, market: PlainMarket, actual: Outcome) -> Outcome:
    if not valuation.has_items:
        return Outcome(_by_merit(valuation, market, actual), None)
    supply = supplies(market, valuation.declarations)
    if isinstance(valuation, Additive):
        awards = _to_the_highest(market, supply)
    else:
        awards = _best_packing(valuation, market, supply)
    return Outcome(tuple(map(quantity_of, awards)), None, awards=awards)


def _to_the_highest(market: PlainMarket, supply: Sequence[Number]) -> tuple[Amount, ...]:
    winners = [each.index(max(each)) if max(each) >= 0 else None for each in zip(*market.offers)]
    return tuple(
        tuple(int(units) * (winner == i) for winner, units in zip(winners, supply))
        for i in range(market.size)
    )


def _best_packing(
    valuation: Valuation, market: PlainMarket, supply: Sequence[Number]
) -> tuple[Amount, ...]:
    """Bidder by bidder, keeping the best awards for each supply that is left."""
    best: dict[tuple[Number, ...], tuple[Number, tuple[Amount, ...]]] = {tuple(supply): (0, ())}
    for bidder in range(market.size):
        earlier, best = best, {}
        for award in (valuation.no_award(market), *valuation.useful_awards(market, bidder)):
            worth = valuation.value_of(market, bidder, award)
            taken = item_quantities(award, market.goods)
            for left, (welfare, awards) in earlier.items():
                rest = tuple(map(sub, left, taken))
                if min(rest) >= 0 and (rest not in best or welfare + worth > best[rest][0]):
                    best[rest] = welfare + worth, (*awards, award)
    return max(best.values(), key=lambda entry: entry[0])[1]


def _by_merit(valuation: Valuation, market: PlainMarket, actual: Outcome) -> tuple[Number, ...]:
    """The highest values meet the lowest costs. One side alone meets a supply or a demand."""
    declared, outside = valuation.declarations, market.size
    left = market.limit(declared.supply)
    left = math.inf if left is None else int(left) if isinstance(valuation, Marginal) else left
    bids = sorted(_steps(valuation, market, range(market.buyers)))
    asks = sorted(_steps(valuation, market, range(market.buyers, market.size)), reverse=True)
    if declared.kind == "bids":
        asks = [(0, outside, left)]
    elif declared.kind == "asks":
        bids = [(math.inf, outside, sum(actual.quantities))]
    quantities: list[Number] = [0] * (market.size + 1)
    while bids and asks and left > 0 and bids[-1][0] > asks[-1][0]:
        traded = min(bids[-1][2], asks[-1][2], left)
        left -= traded
        for side in (bids, asks):
            price, bidder, quantity = side.pop()
            quantities[bidder] += traded
            side += [(price, bidder, quantity - traded)] * (quantity > traded)
    return tuple(quantities[:outside])


def _steps(valuation: Valuation, market: PlainMarket, side: range) -> list[_Step]:
    steps = []
    for bidder in side:
        cap = market.demand(bidder, valuation.declarations)
        report, most = market.offers[bidder], math.inf if cap is None else cap
        terms = (
            valuation.terms(report, most, False)
            if isinstance(valuation, Schedule)
            else [(report, most)]
        )
        steps += [
            (price, bidder, quantity)
            for price, quantity in terms
            if market.beyond_reserve(bidder, price, valuation.declarations) <= 0
        ]
    return steps
