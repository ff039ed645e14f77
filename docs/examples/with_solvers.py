"""VCG on two of scipy's solvers: `spacheck check docs/examples/with_solvers.py:assignment`."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp

import spacheck


def best_matching(values):
    rows, items = linear_sum_assignment(values, maximize=True)
    return rows, items, values[rows, items].sum()


@spacheck.auction(valuation="unit-demand")
def assignment(bids):
    values = np.array(bids)
    awards, payments = np.zeros(values.shape), np.zeros(len(bids))
    winners, items, welfare = best_matching(values)
    for winner, item in zip(winners, items):
        without = best_matching(np.delete(values, winner, axis=0))[2]
        awards[winner, item] = 1
        payments[winner] = without - (welfare - values[winner, item])
    return awards, payments


def best_packing(offers, bidders, items):
    """The (bidder, bundle, value) offers to accept: at most one for each bidder and each item."""
    if not offers:
        return []
    uses = np.zeros((bidders + items, len(offers)))
    for column, (bidder, bundle, _) in enumerate(offers):
        uses[[bidder, *(bidders + item for item in bundle)], column] = 1
    solution = milp(
        [-value for *_, value in offers],
        constraints=LinearConstraint(uses, ub=1),
        integrality=np.ones(len(offers)),
        bounds=Bounds(0, 1),
    )
    return [offer for offer, taken in zip(offers, solution.x) if taken > 0.5]


@spacheck.auction(valuation="xor")
def bundles(bids, items):
    offers = [(i, bundle, value) for i, bid in enumerate(bids) for bundle, value in bid]
    accepted = best_packing(offers, len(bids), items)
    welfare = sum(value for *_, value in accepted)
    awards, payments = [[] for _ in bids], [0] * len(bids)
    for winner, bundle, value in accepted:
        others = [offer for offer in offers if offer[0] != winner]
        without = sum(value for *_, value in best_packing(others, len(bids), items))
        awards[winner], payments[winner] = list(bundle), without - (welfare - value)
    return awards, payments
