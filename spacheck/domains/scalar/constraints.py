"""The limits that a target has declared, and the allocations that they leave."""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

from spacheck.core.awards import item_quantities, show_award
from spacheck.core.declarations import Declarations
from spacheck.core.numbers import Amount, Number, exact, show, simplest
from spacheck.core.outcome import Outcome, winners_of
from spacheck.core.registry import valuation_for
from spacheck.core.several.items import Additive
from spacheck.core.several.schedules import Schedule
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.optimum import optimum, why_no_optimum
from spacheck.domains.scalar.supply import supplies
from spacheck.properties.constraints import Breach, Constraints
from spacheck.properties.wording import units

_MAX_ALLOCATIONS = 100  # Roughly, before each bidder's whole demand is added.
_MOST_PACKED = 8  # Items.

_About = tuple[str, int]  # A limit, and the item or the seller that it is of.


class DeclaredLimits(Constraints[PlainMarket]):
    sells_one_good = True

    def __init__(self, declarations: Declarations) -> None:
        super().__init__(declarations)
        self.valuation = valuation_for(declarations)

    def skip_reason(self) -> str | None:
        declared, valuation = self.declarations, self.valuation
        limits = (declared.supply, declared.max_quantity, declared.feasible)
        listed = declared.kind == "asks" and isinstance(valuation, Schedule)
        implied = declared.kind == "double" or valuation.has_items or listed
        if all(limit is None for limit in limits) and (declared.worth or not implied):
            return "nothing to check: declare `supply`, `max_quantity` or a `feasible` rule"
        return None

    def margins(self, market: PlainMarket, outcome: Outcome) -> Iterator[tuple[Amount, _About]]:
        declared = self.declarations
        rows = zip(supplies(market, declared), *_traded(market, outcome))
        for item, (supply, bought, sold) in enumerate(rows):
            if supply is not None:
                yield (sold if declared.kind == "asks" else bought) - supply, ("supply", item)
            # What an award of the user's own form counts as says nothing of a balance.
            if declared.kind == "double" and not declared.worth:
                yield bought - sold, ("balance", item)
                yield sold - bought, ("balance", item)
        for seller in () if self.valuation.is_scalar else range(market.buyers, market.size):
            if not self.valuation.can_deliver(market, seller, outcome.award(seller)):
                yield 1, ("capacity", seller)

    def explain(self, market: PlainMarket, outcome: Outcome, about: _About) -> Breach:
        what, which = about
        if what == "capacity":
            award = show_award(outcome.award(which))
            text = f"{market.name(which)} is to deliver {award}, which it has not offered."
            return Breach((which,), text)
        bought, sold = (side[which] for side in _traded(market, outcome))

        def some(quantity: Number) -> str:
            return f"{show(quantity)} of item {which}" if market.goods else units(market, quantity)

        if what == "balance":
            text = f"Buyers get {some(bought)}, but sellers sell {some(sold)}."
        else:
            supply = show(supplies(market, self.declarations)[which])
            text = f"It allocates {some(max(bought, sold))}, but the supply is {supply}."
        return Breach(winners_of(outcome), text)

    def unknown_optimum(self) -> str | None:
        declared = self.declarations
        if not self.valuation.is_scalar:
            return why_no_optimum(self.valuation)
        if declared.kind == "bids" and declared.supply is None and declared.feasible is None:
            return "the optimum is not known: declare `supply` or a `feasible` rule"
        if declared.kind != "bids" and declared.max_quantity is None:
            return "the optimum is not known: declare `max_quantity`"
        known = {declared.max_quantity, declared.no_limit}
        if declared.kind == "asks" and set(declared.attributes) - known:
            return "what the sellers' attributes are worth to the buyer is not known"
        return None

    def quick_optimum(self, market: PlainMarket, actual: Outcome) -> Outcome | None:
        declared = self.declarations
        # Bids that count only whole make a knapsack, and many items a packing.
        demands = (market.demand(i, declared) for i in range(market.size))
        whole = declared.valuation == "single-minded" and any(d not in (None, 1) for d in demands)
        packing = market.goods > _MOST_PACKED and not isinstance(self.valuation, Additive)
        hard = declared.feasible or declared.lot or whole or packing
        return None if hard else optimum(self.valuation, market, actual)

    def allocations(self, market: PlainMarket, actual: Outcome) -> Sequence[Outcome]:
        if not self.valuation.is_scalar:
            return [optimum(self.valuation, market, actual)]
        rows = [*_quantities(market, self.declarations), *permutations(actual.quantities)]
        return [Outcome(row, None) for row in dict.fromkeys(rows)]


def _traded(market: PlainMarket, outcome: Outcome) -> list[Sequence[Amount]]:
    """Bought and sold: of each item, or of the one good."""
    buyers, items = len(market.bids), market.goods
    if not items:
        return [[sum(outcome.quantities[:buyers])], [sum(outcome.quantities[buyers:])]]
    rows = [item_quantities(award, items) for award in outcome.awards or ()]
    return [list(map(sum, zip([0] * items, *side))) for side in (rows[:buyers], rows[buyers:])]


def _quantities(market: PlainMarket, declarations: Declarations) -> Iterator[tuple[Number, ...]]:
    supply = market.limit(declarations.supply)
    caps = [market.demand(i, declarations) for i in range(market.size)]
    most = [(1 if supply is None else int(supply)) if cap is None else cap for cap in caps]
    divides = declarations.valuation == "multi-minded"
    parts = int(_MAX_ALLOCATIONS ** (1 / max(1, market.size))) if divides else 1
    yield from product(*({*range(min(parts, int(cap) + 1)), cap} for cap in most))
    if not divides or (supply is None and not market.asks):
        return
    # Parts of a demand are only tried in whole units, as the goods may not divide.
    buyers = sorted(range(len(market.bids)), key=lambda i: -market.offers[i])
    sellers = sorted(range(len(market.bids), market.size), key=lambda i: market.offers[i])
    firsts = [side[:k] for side in (buyers, sellers) for k in range(len(side) + 1)]
    lot = exact(market.limit(declarations.lot) or 1)
    lots = [exact(cap) // lot for cap in most]
    totals = {sum(lots[i] for i in first) for first in firsts}
    for total in totals | {exact(supply or 0) // lot}:
        row = [0] * market.size
        for side in (buyers, sellers):
            left = total
            for i in side:
                row[i] = min(lots[i], left)
                left -= row[i]
        yield tuple(simplest(count * lot) for count in row)
