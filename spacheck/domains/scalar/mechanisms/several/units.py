"""Identical units, with a value or a cost for each further one."""

from collections.abc import Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists

Units = list[tuple[Amount, int]]  # The value or cost of each, and whose it is.


def ranked(reports: Sequence[Amounts], *, falling: bool) -> Units:
    units = [(amount, i) for i, report in enumerate(reports) for amount in report]
    return sorted(units, key=lambda unit: unit[0], reverse=falling)


def counts(units: Units, bidders: int) -> list[int]:
    held = [0] * bidders
    for _, i in units:
        held[i] += 1
    return held


def clear(bids: Sequence[Amounts], units: int) -> tuple[list[int], Units]:
    """How many units each bidder wins, and the losing values."""
    order = ranked(bids, falling=True)
    return counts(order[:units], len(bids)), order[units:]


def displaced(losing: Units, bidder: int, won: int) -> Units:
    return [(value, i) for value, i in losing if i != bidder][:won] if won else []


def total(units: Units) -> Amount:
    return sum(amount for amount, _ in units)


def multi_unit_vcg(bids: Sequence[Amounts], units: int = 3) -> Lists:
    won, losing = clear(bids, units)
    return won, [total(displaced(losing, i, count)) for i, count in enumerate(won)]


def trades(bids: Sequence[Amounts], asks: Sequence[Amounts]) -> tuple[Units, Units]:
    """The units bought and sold, for as long as a value exceeds a cost."""
    values, costs = ranked(bids, falling=True), ranked(asks, falling=False)
    count = sum(value > cost for (value, _), (cost, _) in zip(values, costs))
    return values[:count], costs[:count]


def double_vcg(bids: Sequence[Amounts], asks: Sequence[Amounts]) -> Lists:
    """Each trader keeps what it adds to the gains from trade. That runs a deficit."""
    values, costs = trades(bids, asks)
    bought, sold = counts(values, len(bids)), counts(costs, len(asks))

    def added(other_bids: Sequence[Amounts], other_asks: Sequence[Amounts]) -> Amount:
        other_values, other_costs = trades(other_bids, other_asks)
        return total(values) - total(costs) - (total(other_values) - total(other_costs))

    paid = [
        sum(bids[i][:count]) - added([*bids[:i], *bids[i + 1 :]], asks) if count else 0
        for i, count in enumerate(bought)
    ]
    received = [
        sum(asks[i][:count]) + added(bids, [*asks[:i], *asks[i + 1 :]]) if count else 0
        for i, count in enumerate(sold)
    ]
    return bought + sold, paid + received


def uniform_price(bids: Sequence[Amounts], units: int = 3) -> Lists:
    """Every unit costs the highest losing value, so a bidder gains by reducing its demand."""
    won, losing = clear(bids, units)
    return won, [count * total(losing[:1]) for count in won]


def own_losing_values(bids: Sequence[Amounts], units: int = 3) -> Lists:
    """A winner's own losing values count among those that it displaces."""
    won, losing = clear(bids, units)
    return won, [total(losing[:count]) for count in won]


def first_values(bids: Sequence[Amounts], units: int = 3) -> Lists:
    """Every unit that a rival loses is priced as the first one that it loses."""
    won, losing = clear(bids, units)
    return won, [
        sum(bids[rival][won[rival]] for _, rival in displaced(losing, i, count))
        for i, count in enumerate(won)
    ]


def midpoint_price(bids: Sequence[Amounts], asks: Sequence[Amounts]) -> Lists:
    """All trade at one price, halfway between the last value and the last cost."""
    values, costs = trades(bids, asks)
    traded = counts(values, len(bids)) + counts(costs, len(asks))
    return traded, [count * total(values[-1:] + costs[-1:]) / 2 for count in traded]


def first_cost_repaid(bids: Sequence[Amounts], asks: Sequence[Amounts]) -> Lists:
    """A seller is repaid the cost of its first unit for every unit."""
    traded, payments = double_vcg(bids, asks)
    for i, ask in enumerate(asks, len(bids)):
        payments[i] += traded[i] * ask[0] - sum(ask[: traded[i]])
    return traded, payments
