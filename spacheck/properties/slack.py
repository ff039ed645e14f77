"""How much of a margin is put down to floating-point rounding."""

from collections.abc import Iterable

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, PlainMarket
from spacheck.core.numbers import Amount, Number
from spacheck.core.structures import numbers_in

# A budget or a cap can be far above the bids, and then only its last digits reach a payment.
_CONTEXT_ROUNDING = 1e-14


def quantity_slack(declarations: Declarations, quantities: Iterable[Amount]) -> float:
    return declarations.precision * max(1.0, float(sum(quantities)))


def money_slack(
    declarations: Declarations, market: Market, rows: Iterable[tuple[Amount, Amount, Amount]]
) -> Number:
    """`rows` holds the (bid, quantity, payment) triples that went into the margin."""
    rows = list(rows)
    if declarations.money == "integer" and not any(type(x) is float for row in rows for x in row):
        return 0
    highest = declarations.range[1]
    amounts = [1 if highest is None else min(1, highest), *market.offers]
    for bid, quantity, payment in rows:
        amounts += [bid, bid * quantity, abs(payment)]
    slack = declarations.precision * float(max(amounts))
    if isinstance(market, PlainMarket) and market.context:
        finite = (abs(x) for x in numbers_in(market.context) if abs(x) < 1e12)
        slack += _CONTEXT_ROUNDING * max(finite, default=0)
    return slack
