"""The properties, from the contract. Each check yields (claim, bidder, why) for what is broken.

`margin` is the share of the amounts at stake that is put down to rounding.
"""

import inspect
from functools import cache

from tests.benchmarks.mutation.oracle.calling import inputs

KNOWN = {"valid", "feasible", "rational", "truthful", "monotone", "budget-balanced"}


def worth(terms, market, bidder, value, outcome):
    """What a bidder's award is worth at that value. To a seller it is a cost."""
    quantity, demand = outcome.quantities[bidder], _demand(terms, market, bidder)
    if bidder >= market.buyers:
        return -value * quantity
    if terms.valuation == "single-minded" and demand is not None and quantity < demand:
        return 0
    if type(value) is tuple:
        values = [value[int(k)] for k in outcome.channels[bidder]]
        return sum(sorted(values, reverse=True)[:demand])
    return value * (quantity if demand is None else min(quantity, demand))


def utility(terms, market, bidder, value, outcome):
    paid = outcome.payments[bidder] * (1 if bidder < market.buyers else -1)
    return worth(terms, market, bidder, value, outcome) - paid


def of_one_run(terms, market, outcome, margin):
    if "feasible" in terms.claims and (why := _infeasible(terms, market, outcome, margin)):
        yield "feasible", None, why
    if "rational" in terms.claims:
        for i, value in enumerate(market.offers):
            if outcome.payments[i] or outcome.quantities[i]:
                loss = -utility(terms, market, i, value, outcome)
                if loss > 0 and loss > margin * _stake(i, (market, outcome)):
                    yield "rational", i, f"bidder {i} loses {float(loss):.6g}"
    if "budget-balanced" in terms.claims:
        paid, received = outcome.payments[: market.buyers], outcome.payments[market.buyers :]
        deficit = sum(received) - sum(paid) - market.context.get("budget", 0)
        if deficit > 0 and deficit > margin * max(1, *map(abs, outcome.payments), *market.offers):
            yield "budget-balanced", None, f"the deficit is {float(deficit):.6g}"


def of_two_runs(terms, bidder, honest, lying, margin):
    """Each run is (market, outcome), and the markets differ in that bidder's offer alone."""
    (market, outcome), (deviation, other) = honest, lying
    value, lie = market.offers[bidder], deviation.offers[bidder]
    if "truthful" in terms.claims:
        gain = utility(terms, market, bidder, value, other)
        gain -= utility(terms, market, bidder, value, outcome)
        if gain > 0 and gain > margin * _stake(bidder, honest, lying):
            yield "truthful", bidder, f"bidder {bidder} gains {float(gain):.6g} by offering {lie}"
    if "monotone" in terms.claims and lie != value:
        better = (lie > value) == (bidder < market.buyers)
        change = other.quantities[bidder] - outcome.quantities[bidder]
        if (-change if better else change) > margin * max(1, sum(outcome.quantities)):
            yield (
                "monotone",
                bidder,
                f"of {value} and {lie}, bidder {bidder}'s better offer gets less",
            )


def _stake(bidder, *runs):
    amounts = [1]
    for market, outcome in runs:
        amounts += [max(offer) if type(offer) is tuple else offer for offer in market.offers]
        amounts.append(abs(outcome.payments[bidder]))
    return max(amounts)


def _limit(limit, market, bidder=None):
    if not isinstance(limit, str):
        return limit
    return market.context[limit] if limit in market.context else market.attributes[limit][bidder]


def _demand(terms, market, bidder):
    if market.radio:
        return market.radio.bidders[bidder]["demand"]
    return _limit(terms.max_quantity, market, bidder)


def _infeasible(terms, market, outcome, margin):
    quantities = outcome.quantities
    slack = margin * max(1, sum(quantities))
    for i, quantity in enumerate(quantities):
        if quantity and (most := _demand(terms, market, i)) is not None and quantity > most + slack:
            return f"bidder {i} gets {quantity}, and may have {most}"
    if market.radio:
        for k in range(market.radio.channels):
            group = [i for i, row in enumerate(outcome.channels) if k in row]
            if not market.radio.feasible(group, k):
                return f"bidders {group} do not fit on channel {k}"
        return None
    bought, sold = sum(quantities[: market.buyers]), sum(quantities[market.buyers :])
    if terms.kind == "double" and abs(bought - sold) > slack:
        return f"{bought} are bought and {sold} sold"
    if terms.supply is not None and max(bought, sold) > _limit(terms.supply, market) + slack:
        return f"{max(bought, sold)} units are more than the supply"
    if terms.feasible:
        known = inputs(market) | {"quantities": quantities, "payments": outcome.payments}
        if not terms.feasible(**{name: known[name] for name in _parameters(terms.feasible)}):
            return f"the declared rule refuses {quantities}"
    return None


@cache
def _parameters(rule):
    return list(inspect.signature(rule).parameters)
