"""The call markets and their faulty variants, with the rules that each claims."""

from typing import Any

from spacheck.domains.scalar.mechanisms import call_market_faults as faults
from spacheck.domains.scalar.mechanisms import call_markets
from spacheck.targets.built_in import built_in, variant_of

_ALWAYS = ("feasible", "rational", "best-first", "sells-all")
_EXCHANGE: dict[str, Any] = {
    "claims": (*_ALWAYS, "budget-balanced", "one-price", "market-clearing", "pro-rata"),
    "range": (-500, 4000),
    "attributes": {"sizes": {"between": [1, 2]}},
    "max_quantity": "sizes",
}

_CALL = built_in(
    "call-market",
    call_markets.call_market,
    "Buyers and sellers at one price, which may be negative; shares at the margin",
    **_EXCHANGE,
)
_LOTS = built_in(
    "call-market-lots",
    call_markets.in_whole_lots,
    "A call market whose shares are rounded to whole lots",
    **_EXCHANGE | {"attributes": {"sizes": {"between": [1, 6]}}, "lot": 1},
)
_UNLIMITED = built_in(
    "call-market-unlimited",
    call_markets.with_market_orders,
    "A call market that takes orders with no price limit",
    **_EXCHANGE
    | {"attributes": _EXCHANGE["attributes"] | {"at_market": {"one_of": [False, False, True]}}},
    no_limit="at_market",
)
_SALE = built_in(
    "pay-as-bid",
    call_markets.pay_as_bid,
    "A sale in cents, from the best bid down to a reserve; equal bids in turn",
    claims=(*_ALWAYS, "first-come"),
    tick=0.01,
    context={"supply": {"between": [1, 6]}, "reserve": {"one_of": [2, 0, 0.5]}},
    attributes={"sizes": {"between": [1, 4]}},
    supply="supply",
    reserve="reserve",
    max_quantity="sizes",
)

CORRECT = [_CALL, _LOTS, _UNLIMITED, _SALE]
FAULTY = [
    variant_of(twin, f"{twin.name}-{name}", function, breaks)
    for twin, name, function, breaks in (
        (_CALL, "two-prices", faults.two_prices, "one-price"),
        (_CALL, "equal-sellers", faults.equal_sellers_move_the_price, "market-clearing"),
        (_CALL, "in-turn", faults.shares_in_turn, "pro-rata"),
        (_CALL, "one-round", faults.one_round, "sells-all"),
        (_CALL, "zero-floor", faults.never_below_zero, "market-clearing"),
        (_LOTS, "rest-to-first", faults.rest_to_the_first, "pro-rata"),
        (_UNLIMITED, "tie", faults.market_orders_tie, "best-first"),
        (_SALE, "last-first", faults.last_in_first_out, "first-come"),
        (_SALE, "skips-large", faults.skips_large_bids, "best-first"),
        (_SALE, "one-reserve", faults.reserve_for_the_best, "feasible"),
        (_SALE, "truncated", faults.truncated_cents, "best-first"),
    )
]
