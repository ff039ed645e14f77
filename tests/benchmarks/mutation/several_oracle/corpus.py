"""The markets that the oracle tries: every profile on a small grid, and then random ones."""

import random
from itertools import product

from tests.benchmarks.mutation.several_oracle.rules import Market

_LEVELS = (0.0, 1.0, 3.0)
_GRIDS = {
    "number": (0.0, 1.0, 2.0, 5.0, 30.0),
    "items": tuple(product(_LEVELS, repeat=2)),
    "units": (*((x,) for x in _LEVELS), *((x, y) for x in _LEVELS for y in _LEVELS if x >= y)),
    "steps": (
        *(((price, size),) for price in (1.0, 3.0) for size in (1, 3)),
        *(((price, size), (4.0, 2)) for price in (0.0, 2.0) for size in (1, 3)),
    ),
    "bundles": (
        *(((bundle, value),) for bundle in ((0,), (1,), (0, 1)) for value in (1.0, 3.0)),
        *((((0,), x), (other, 2.0)) for x in (1.0, 3.0) for other in ((1,), (0, 1))),
    ),
}
_GRID_DRAWS = 4  # Of the context and the attributes.
MOST_BIDDERS, MOST_ITEMS = 9, 5


def options(declared):
    """Every declared interval here is of whole numbers."""
    if "between" in declared:
        return range(declared["between"][0], declared["between"][1] + 1)
    return declared["one_of"]


def amount_drawer(rng):
    scale = rng.choice([1, 10, 10, 10, 100, 1000])
    return rng.choice([lambda: float(rng.randint(0, 6)), lambda: round(rng.uniform(0, scale), 3)])


def in_order(form, report, selling):
    if form == "steps":
        return tuple(sorted(dict(report).items()))
    return tuple(sorted(report, reverse=not selling)) if form == "units" else report


def random_report(form, items, selling, amount, rng):
    parts = range(rng.randint(1, 4))
    match form:
        case "number":
            return amount()
        case "items":
            return tuple(amount() for _ in range(items))
        case "units":
            return in_order(form, [amount() for _ in parts], selling)
        case "steps":
            return in_order(form, [(amount(), rng.randint(1, 4)) for _ in parts], selling)
    bundles = (tuple(sorted(rng.sample(range(items), rng.randint(1, items)))) for _ in parts)
    return tuple({bundle: amount() for bundle in bundles}.items())


def grid_reports(form, selling):
    return [in_order(form, report, selling) for report in _GRIDS[form]]


def corpus(rules, declared, count, *, grids=True):
    rng = random.Random(0)

    def blank(buyers, sellers, items):
        size = buyers + sellers
        context, attributes = (declared.get(key, {}).items() for key in ("context", "attributes"))
        return Market(
            (None,) * size,
            buyers,
            items * (rules.form in ("items", "bundles")),
            {name: rng.choice(options(x)) for name, x in context},
            {name: [rng.choice(options(x)) for _ in range(size)] for name, x in attributes},
        )

    def sides(size):
        if rules.sides != "both":
            return (size, 0) if rules.sides == "bids" else (0, size)
        buyers = rng.randint(1, max(1, size - 1))
        return buyers, max(1, size - buyers)

    markets = []
    sizes = (1, 2, 3) if rules.form == "number" else (1, 2)
    for size, _ in product(sizes if grids else (), range(_GRID_DRAWS)):
        market = blank(*sides(size), 2)
        rows = [grid_reports(rules.form, i >= market.buyers) for i in range(len(market.reports))]
        markets += [market._replace(reports=profile) for profile in product(*rows)]
    for _ in range(count):
        size = rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, rng.randint(5, MOST_BIDDERS)])
        market = blank(*sides(size), rng.choice([1, 2, 2, 3, 3, 3, 4, MOST_ITEMS]))
        amount = amount_drawer(rng)
        selling = [i >= market.buyers for i in range(len(market.reports))]
        reports = (random_report(rules.form, market.items, x, amount, rng) for x in selling)
        markets.append(market._replace(reports=tuple(reports)))
    return markets
