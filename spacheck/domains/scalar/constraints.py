"""The limits that a target has declared, and the allocations that they leave."""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

from spacheck.core.declarations import Declarations
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome, winners_of
from spacheck.domains.scalar.market import PlainMarket
from spacheck.properties.constraints import Breach, Constraints
from spacheck.properties.wording import units

_MAX_ALLOCATIONS = 100  # Roughly, before each bidder's whole demand is added.


class DeclaredLimits(Constraints[PlainMarket]):
    def skip_reason(self) -> str | None:
        declared = self.declarations
        limits = (declared.supply, declared.max_quantity, declared.feasible)
        if declared.kind != "double" and all(limit is None for limit in limits):
            return "nothing to check: declare `supply`, `max_quantity` or a `feasible` rule"
        return None

    def margins(self, market: PlainMarket, outcome: Outcome) -> Iterator[tuple[Amount, str]]:
        declared = self.declarations
        bought, sold = _traded(market, outcome)
        if declared.supply is not None:
            total = sold if declared.kind == "asks" else bought
            yield total - market.limit(declared.supply), "supply"
        if declared.kind == "double":
            yield bought - sold, "balance"
            yield sold - bought, "balance"

    def explain(self, market: PlainMarket, outcome: Outcome, about: str) -> Breach:
        bought, sold = _traded(market, outcome)
        if about == "balance":
            text = f"Buyers get {units(market, bought)}, but sellers sell {units(market, sold)}."
        else:
            supply = show(market.limit(self.declarations.supply))
            text = f"It allocates {units(market, max(bought, sold))}, but the supply is {supply}."
        return Breach(winners_of(outcome), text)

    def unknown_optimum(self) -> str | None:
        declared = self.declarations
        if declared.kind == "bids" and declared.supply is None and declared.feasible is None:
            return "the optimum is not known: declare `supply` or a `feasible` rule"
        if declared.kind != "bids" and declared.max_quantity is None:
            return "the optimum is not known: declare `max_quantity`"
        if declared.kind == "asks" and set(declared.attributes) - {declared.max_quantity}:
            return "what the sellers' attributes are worth to the buyer is not known"
        return None

    def allocations(self, market: PlainMarket, actual: Outcome) -> Sequence[Outcome]:
        rows = [*_quantities(market, self.declarations), *permutations(actual.quantities)]
        return [Outcome(row, None) for row in dict.fromkeys(rows)]


def _traded(market: PlainMarket, outcome: Outcome) -> tuple[Amount, Amount]:
    buyers = len(market.bids)
    return sum(outcome.quantities[:buyers]), sum(outcome.quantities[buyers:])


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
    totals = {int(sum(most[i] for i in first)) for first in firsts}
    for total in totals | {int(supply or 0)}:
        row: list[Number] = [0] * market.size
        for side in (buyers, sellers):
            left = total
            for i in side:
                row[i] = min(int(most[i]), left)
                left -= int(row[i])
        yield tuple(row)
