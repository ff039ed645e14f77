"""Each bidder wants up to its demand, at its bid for each unit. Only it knows that demand."""

from collections.abc import Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.several.units import multi_unit_vcg
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, lowest_first

Demands = Sequence[int]


def demand_vcg(bids: Amounts, demands: Demands, units: int, reserve: Amount) -> Lists:
    """The seller bids its reserve for every unit, and loses a tie."""
    values = [[bid] * demand for bid, demand in zip(bids, demands)]
    won, payments = multi_unit_vcg([*values, [reserve] * units], units)
    return won[:-1], payments[:-1]


def small_bidder_credit(bids: Amounts, demands: Demands, units: int, reserve: Amount) -> Lists:
    """A bidder for a single unit has 5% added to its bid, and pays that much less."""
    weights = [1.05 if demand == 1 else 1 for demand in demands]
    won, scores = demand_vcg([b * w for b, w in zip(bids, weights)], demands, units, reserve)
    return won, [score / weight for score, weight in zip(scores, weights)]


def rationed(bids: Amounts, demands: Demands, units: int, reserve: Amount) -> Lists:
    """Units are sold at the reserve, and shared in proportion to demand."""
    wanted = [demand if bid >= reserve else 0 for bid, demand in zip(bids, demands)]
    share = units / max(units, sum(wanted))
    return [share * each for each in wanted], [share * each * reserve for each in wanted]


def smallest_first(bids: Amounts, demands: Demands, units: int, reserve: Amount) -> Lists:
    """Units are sold at the reserve, to the smallest demands first."""
    won = [0] * len(bids)
    for i in lowest_first(demands):
        if bids[i] >= reserve:
            won[i] = min(demands[i], units)
            units -= won[i]
    return won, [count * reserve for count in won]
