"""Call markets and sales that break a rule which they claim."""

import math
from collections.abc import Sequence

from spacheck.domains.scalar.mechanisms.call_markets import (
    Cleared,
    call_market,
    fill,
    in_turn,
    lowest_clearing_price,
    pay_as_bid,
    pro_rata,
    volume_of,
    with_market_orders,
)
from spacheck.domains.scalar.mechanisms.textbook import Amounts


def two_prices(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    """Sellers are paid the highest ask that trades, and not the buyers' price."""
    fills, payments = call_market(bids, asks, sizes)
    sold = fills[len(bids) :]
    paid = max((ask for ask, got in zip(asks, sold) if got), default=0)
    return fills, payments[: len(bids)] + [paid * got for got in sold]


def equal_sellers_move_the_price(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    """Takes the highest price that clears, but overlooks short sellers whose asks are equal."""

    def price(bids: Amounts, asks: Amounts, sizes: Amounts, fills: Amounts) -> float:
        buying = [bid for bid, got in zip(bids, fills) if got]
        sellers = list(zip(asks, sizes[len(bids) :], fills[len(bids) :]))
        short = [ask for ask, size, got in sellers if got < size and asks.count(ask) == 1]
        return min(buying + short) if buying else 0

    return call_market(bids, asks, sizes, price=price)


def shares_in_turn(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    """Serves equal offers in turn, though shares are promised."""
    return call_market(bids, asks, sizes, share=in_turn)


def one_round(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    """Trades no more than the largest order."""
    return call_market(bids, asks, sizes, volume=lambda *book: min(max(sizes), volume_of(*book)))


def never_below_zero(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    """Starts its search for the price at 0."""
    return call_market(bids, asks, sizes, price=lambda *book: max(0, lowest_clearing_price(*book)))


def rest_to_the_first(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    """Rounds each share down, and gives all the lots left over to the first."""

    def share(volume: float, sizes: Amounts) -> list[float]:
        whole = list(map(math.floor, pro_rata(volume, sizes)))
        room = [size - got for size, got in zip(sizes, whole)]
        return [got + more for got, more in zip(whole, in_turn(volume - sum(whole), room))]

    return call_market(bids, asks, sizes, share=share)


def market_orders_tie(
    bids: Amounts, asks: Amounts, sizes: Amounts, at_market: Sequence[bool]
) -> Cleared:
    """An order with no limit only draws level with the best limit."""
    return with_market_orders(bids, asks, sizes, at_market, lead=0)


def last_in_first_out(bids: Amounts, sizes: Amounts, supply: float, reserve: float) -> Cleared:
    """Of equal bids, the later is served first."""
    fills, payments = pay_as_bid(bids[::-1], sizes[::-1], supply, reserve)
    return fills[::-1], payments[::-1]


def skips_large_bids(bids: Amounts, sizes: Amounts, supply: float, reserve: float) -> Cleared:
    """Puts a bid for more than the whole supply last."""
    ranks = [1 if size > supply else -bid for bid, size in zip(bids, sizes)]
    wanted = [size if bid >= reserve else 0 for bid, size in zip(bids, sizes)]
    fills = fill(ranks, wanted, supply, in_turn)
    return fills, [bid * got for bid, got in zip(bids, fills)]


def reserve_for_the_best(bids: Amounts, sizes: Amounts, supply: float, reserve: float) -> Cleared:
    """Holds only the best bid to the reserve."""
    return pay_as_bid(bids, sizes, supply, 0 if max(bids) >= reserve else reserve)


def truncated_cents(bids: Amounts, sizes: Amounts, supply: float, reserve: float) -> Cleared:
    """Truncates to cents, so that a bid of 0.29 counts as 0.28."""
    return pay_as_bid(bids, sizes, supply, reserve, cents=lambda bid: int(100 * bid))
