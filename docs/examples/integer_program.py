"""VCG for a knapsack, on HiGHS: `spacheck check docs/examples/integer_program.py:auction`."""

import spacheck


def solver():
    # Here is where a licence would be checked out, or a solver's environment opened.
    from scipy.optimize import milp

    def best(values, sizes, capacity):
        # By default a solver stops near the optimum, and VCG is truthful only at it.
        limits = {"bounds": (0, 1), "constraints": ([sizes], 0, capacity)}
        found = milp([-v for v in values], integrality=1, options={"mip_rel_gap": 0}, **limits)
        taken = [round(x) for x in found.x]
        return taken, sum(value * won for value, won in zip(values, taken))

    yield best


@spacheck.auction(
    setup=solver,
    bidders=(1, 6),
    money="integer",
    range=(0, 10_000),  # So that a difference of 1 is well above the solver's tolerances.
    context={"capacity": {"between": [3, 9]}},
    attributes={"sizes": {"between": [1, 5]}},
    feasible=lambda quantities, sizes, capacity: (
        sum(won * size for won, size in zip(quantities, sizes)) <= capacity
    ),
)
def auction(bids, sizes, capacity, fixture):
    taken, welfare = fixture(bids, sizes, capacity)
    payments = [0] * len(bids)
    for i in (i for i, won in enumerate(taken) if won):
        _, without = fixture([*bids[:i], 0, *bids[i + 1 :]], sizes, capacity)
        payments[i] = without - (welfare - bids[i])
    return taken, payments
