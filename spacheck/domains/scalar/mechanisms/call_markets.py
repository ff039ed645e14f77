"""Markets that claim clearing rules rather than truthfulness.

The keyword-only parameters are the places where the faulty variants differ.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TypeAlias

from spacheck.domains.scalar.mechanisms.textbook import Amounts

Cleared: TypeAlias = tuple[list[float], list[float]]
Sharing: TypeAlias = Callable[[float, Amounts], list[float]]  # A volume, among equal offers' sizes.


def pro_rata(volume: float, sizes: Amounts) -> list[float]:
    return [volume * size / sum(sizes) for size in sizes]


def in_turn(volume: float, sizes: Amounts) -> list[float]:
    return [max(0, min(size, volume - sum(sizes[:place]))) for place, size in enumerate(sizes)]


def largest_remainders(volume: float, sizes: Amounts) -> list[float]:
    """Each gets the whole units of its share, and the largest remainders get one more."""
    parts = [divmod(volume * size, sum(sizes)) for size in sizes]
    shares = [whole for whole, _ in parts]
    by_remainder = sorted(range(len(sizes)), key=lambda place: -parts[place][1])
    for place in by_remainder[: int(volume - sum(shares))]:
        shares[place] += 1
    return shares


def fill(ranks: Amounts, sizes: Amounts, volume: float, share: Sharing) -> list[float]:
    """From the lowest rank up. Only those at the margin have to share."""
    fills: list[float] = [0] * len(ranks)
    order = sorted(range(len(ranks)), key=ranks.__getitem__)
    for _, group in groupby(order, ranks.__getitem__):
        equal = list(group)
        wanted = [sizes[i] for i in equal]
        for i, got in zip(equal, wanted if sum(wanted) <= volume else share(volume, wanted)):
            fills[i] = got
        volume -= sum(wanted)
        if volume <= 0:
            break
    return fills


def volume_of(bids: Amounts, asks: Amounts, sizes: Amounts) -> float:
    """Where demand meets supply."""
    buyers = sorted(([bid, size] for bid, size in zip(bids, sizes)), key=lambda order: order[0])
    sellers = [[ask, size] for ask, size in zip(asks, sizes[len(bids) :])]
    sellers.sort(key=lambda order: -order[0])
    volume: float = 0
    while buyers and sellers and buyers[-1][0] >= sellers[-1][0]:
        traded = min(buyers[-1][1], sellers[-1][1])
        volume += traded
        for side in (buyers, sellers):
            side[-1][1] -= traded
            if not side[-1][1]:
                side.pop()
    return volume


def lowest_clearing_price(bids: Amounts, asks: Amounts, sizes: Amounts, fills: Amounts) -> float:
    """No seller that trades asks more, and no buyer that is short bids more."""
    selling = [ask for ask, got in zip(asks, fills[len(bids) :]) if got]
    short = [bid for bid, size, got in zip(bids, sizes, fills) if got < size]
    return max(selling + short) if selling else 0


def call_market(
    bids: Amounts,
    asks: Amounts,
    sizes: Amounts,
    *,
    volume: Callable[[Amounts, Amounts, Amounts], float] = volume_of,
    share: Sharing = pro_rata,
    price: Callable[[Amounts, Amounts, Amounts, Amounts], float] = lowest_clearing_price,
) -> Cleared:
    traded, buyers = volume(bids, asks, sizes), len(bids)
    fills = fill([-bid for bid in bids], sizes[:buyers], traded, share)
    fills += fill(asks, sizes[buyers:], traded, share)
    each = price(bids, asks, sizes, fills)
    return fills, [each * got for got in fills]


def in_whole_lots(bids: Amounts, asks: Amounts, sizes: Amounts) -> Cleared:
    return call_market(bids, asks, sizes, share=largest_remainders)


def with_market_orders(
    bids: Amounts, asks: Amounts, sizes: Amounts, at_market: Sequence[bool], *, lead: float = 1
) -> Cleared:
    """An order with no limit stands just ahead of every limit."""
    top, bottom = max([*bids, *asks]) + lead, min([*bids, *asks]) - lead
    bids = [top if unlimited else bid for bid, unlimited in zip(bids, at_market)]
    asks = [bottom if unlimited else ask for ask, unlimited in zip(asks, at_market[len(bids) :])]
    return call_market(bids, asks, sizes)


def in_cents(bid: float) -> int:
    return round(100 * bid)


def pay_as_bid(
    bids: Amounts,
    sizes: Amounts,
    supply: float,
    reserve: float,
    *,
    cents: Callable[[float], int] = in_cents,
    share: Sharing = in_turn,
) -> Cleared:
    wanted = [size if cents(bid) >= cents(reserve) else 0 for bid, size in zip(bids, sizes)]
    fills = fill([-cents(bid) for bid in bids], wanted, supply, share)
    return fills, [bid * got for bid, got in zip(bids, fills)]
