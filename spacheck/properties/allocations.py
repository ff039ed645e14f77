"""The allocations that a small market allows, for finding the best of them exactly."""

from collections.abc import Iterator
from itertools import combinations, permutations, product

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.properties.utility import demand_of, limit_of

_MAX_ALLOCATIONS = 100  # Roughly, before each bidder's whole demand is added.


def rival_allocations(market: Market, actual: Outcome, declarations: Declarations) -> list[Outcome]:
    """Among these is one with the greatest welfare, and one with the most winners.

    Those of a plain market may break the declared limits, and have to be checked.
    """
    if isinstance(market, SpectrumMarket):
        return _spectrum(market)
    rows = dict.fromkeys([*_plain(market, declarations), *permutations(actual.quantities)])
    return [Outcome(row, None) for row in rows]


def _spectrum(market: SpectrumMarket) -> list[Outcome]:
    """Fills one channel at a time, keeping one way to reach each vector of quantities."""
    network, bidders = market.network, range(market.size)
    reached: dict[tuple[int, ...], tuple[tuple[int, ...], ...]] = {
        (0,) * market.size: ((),) * market.size
    }
    for channel in range(network.channels):
        groups = [set(g) for size in range(market.size + 1) for g in combinations(bidders, size)]
        fitting = [group for group in groups if network.feasible(group, channel)]
        largest = [group for group in fitting if not any(group < other for other in fitting)]
        before, reached = reached, {}
        for held, group in product(before.values(), largest):
            channels = tuple(
                (*own, channel) if i in group and len(own) < market.demands[i] else own
                for i, own in enumerate(held)
            )
            reached.setdefault(tuple(map(len, channels)), channels)
    return [Outcome(quantities, None, channels) for quantities, channels in reached.items()]


def _plain(market: PlainMarket, declarations: Declarations) -> Iterator[tuple[Number, ...]]:
    supply = limit_of(declarations.supply, market)
    caps = [demand_of(market, i, declarations) for i in range(market.size)]
    most = [(1 if supply is None else int(supply)) if cap is None else cap for cap in caps]
    divides = declarations.valuation == "multi-minded"
    parts = int(_MAX_ALLOCATIONS ** (1 / max(1, market.size))) if divides else 1
    yield from product(*({*range(min(parts, int(cap) + 1)), cap} for cap in most))
    if not divides or (supply is None and not market.asks):
        return
    # Parts of a demand are only tried in whole units, as the goods may not divide.
    buyers = sorted(range(len(market.bids)), key=lambda i: -market.offers[i])
    sellers = sorted(range(len(market.bids), market.size), key=lambda i: market.offers[i])
    totals = {
        int(sum(most[i] for i in side[:k]))
        for side in (buyers, sellers)
        for k in range(len(side) + 1)
    }
    for total in totals | {int(supply or 0)}:
        row: list[Number] = [0] * market.size
        for side in (buyers, sellers):
            left = total
            for i in side:
                row[i] = min(int(most[i]), left)
                left -= int(row[i])
        yield tuple(row)
