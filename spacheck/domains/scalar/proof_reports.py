"""The forms that a report of several numbers takes in a proof, and the awards that it may get."""

import itertools
from collections.abc import Callable
from typing import Any

from spacheck.core.market import is_symbol
from spacheck.core.numbers import counted, exact, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import Bundle, BundleBid, Step
from spacheck.core.several.bundles import Xor
from spacheck.core.several.items import ValueForEachItem
from spacheck.core.several.schedules import Curve, Schedule
from spacheck.core.valuation import Valuation
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.supply import supplies
from spacheck.proof.picks import Pick, pick
from spacheck.symbolic.merging.values import CannotMerge

_MOST_UNITS = 24
_MOST_BUNDLES = 2
_STEP_SIZES = (1, 2)


def bundles_of(items: int) -> list[Bundle]:
    sizes = range(1, items + 1)
    return [Bundle(each) for size in sizes for each in itertools.combinations(range(items), size)]


def any_report(valuation: Valuation, items: int, name: str, new_amount: Callable[[], Any]) -> Any:
    """`items` counts the items, or the most parts of a schedule."""
    if valuation.is_scalar:
        return new_amount()
    amounts = [new_amount() for _ in range(_MOST_BUNDLES if isinstance(valuation, Xor) else items)]
    if isinstance(valuation, ValueForEachItem):
        return tuple(amounts)
    if isinstance(valuation, Xor):
        lengths = range(1, _MOST_BUNDLES + 1)
        lists = [each for n in lengths for each in itertools.permutations(bundles_of(items), n)]
        return pick(name, (tuple(map(BundleBid, bundles, amounts)) for bundles in lists))
    lengths = range(max(1, valuation.declarations.items[0]), items + 1)
    if isinstance(valuation, Curve):
        sizes = [each for n in lengths for each in itertools.product(_STEP_SIZES, repeat=n)]
        return pick(name, (tuple(map(Step, amounts, each)) for each in sizes))
    return pick(name, (tuple(amounts[:length]) for length in lengths))


def rival_awards(valuation: Valuation, market: PlainMarket, items: int, actual: Outcome) -> Any:
    """For each bidder, a pick among the awards that it might get in another allocation."""
    declared, bidders = valuation.declarations, range(market.size)
    if isinstance(valuation, Xor):
        return tuple(pick(f"rival{i}", [Bundle(), *bundles_of(items)]) for i in bidders)
    if valuation.has_items:
        units = [_counted_up(supply, 1) for supply in supplies(market, declared)]
        return tuple(tuple(pick(f"rival{i}_{k}", u) for k, u in enumerate(units)) for i in bidders)

    def quantities(bidder: int) -> list[Any]:
        demand, supply = declared.max_quantity, market.limit(declared.supply)
        if isinstance(demand, str):
            demand = (
                market.attributes[demand][bidder]
                if demand in market.attributes
                else market.context[demand]
            )
        limits = list(demand.options if type(demand) is Pick else [demand] * (demand is not None))
        if isinstance(valuation, Schedule):
            limits.append(items * (max(_STEP_SIZES) if isinstance(valuation, Curve) else 1))
        lot = market.limit(declared.lot) or 1
        whole = [
            x
            for most in limits or [1 if supply is None else supply]
            for x in _counted_up(most, lot)
        ]
        return [*whole, *limits, *actual.quantities]

    return tuple(pick(f"rival{i}", quantities(i)) for i in bidders)


def _counted_up(most: Any, step: Any) -> list[Any]:
    if is_symbol(most) or is_symbol(step) or not most / step <= _MOST_UNITS:
        raise CannotMerge(
            f"`efficient` needs demands and supplies of at most {_MOST_UNITS} listed units"
        )
    return [simplest(count * exact(step)) for count in range(int(exact(most) / exact(step)) + 1)]


def forms_covered(valuation: Valuation, items: int) -> str:
    if isinstance(valuation, Schedule):
        sizes = f", each of {' or '.join(map(str, _STEP_SIZES))} units" * isinstance(
            valuation, Curve
        )
        return f"a report, true or false, has up to {counted(items, valuation.noun)}{sizes}"
    bundles = f"; a report, true or false, names up to {_MOST_BUNDLES} bundles"
    return f"there are up to {counted(items, 'item')}{bundles * isinstance(valuation, Xor)}"
