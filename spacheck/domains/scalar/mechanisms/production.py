"""Second-price auctions as production code writes them, and the faults that only scale shows."""

import heapq
from collections.abc import Callable

from spacheck.domains.scalar.mechanisms.textbook import (
    Amounts,
    Lists,
    first_price,
    highest_first,
    one_each,
    second_price,
)

_BUFFER = 15
_PLACES = 1000
_ONE = 256  # In fixed point.
_TICKS = 10**6


def _among(bids: Amounts, kept: list[int]) -> Lists:
    best, *rest = (kept[k] for k in highest_first([bids[i] for i in kept]))
    return one_each(len(bids), {best: bids[rest[0]] if rest else 0})


def order_book(bids: Amounts) -> Lists:
    return _among(bids, heapq.nlargest(_PLACES, range(len(bids)), key=bids.__getitem__))


def overrun_buffer(bids: Amounts) -> Lists:
    """Crashes on more than 15 bids."""
    buffer = [0] * _BUFFER
    for i in range(len(bids)):
        buffer[i] = i
    return _among(bids, buffer[: len(bids)])


# The next two are truthful: whether a bidder is heard does not depend on what it bids.


def truncated_bids(bids: Amounts) -> Lists:
    """Reads only the first 15 bids."""
    return _among(bids, list(range(len(bids)))[:_BUFFER])


def flooded_book(bids: Amounts) -> Lists:
    """Turns away every bid once its 1,000 places are taken."""
    return _among(bids, list(range(min(len(bids), _PLACES))))


def _by_ratio(bids: Amounts, stored: Callable[[int], int]) -> Lists:
    best = 0
    for i, bid in enumerate(bids):
        # Their ratio is above 1.
        if stored(bid * _ONE) > stored(bids[best] * _ONE):
            best = i
    rivals = [bid for i, bid in enumerate(bids) if i != best]
    return one_each(len(bids), {best: max(rivals, default=0)})


def fixed_point(bids: Amounts) -> Lists:
    return _by_ratio(bids, lambda product: product)


def wrapped_ratio(bids: Amounts) -> Lists:
    """Keeps 64 bits of a product, so that the order flips."""
    return _by_ratio(bids, lambda product: product % 2**64)


def _in_ticks(bids: Amounts, counts: Callable[[float], bool]) -> Lists:
    best, *rest = highest_first(bids)
    if not (rest and counts(bids[best])):
        return one_each(len(bids), {best: 0})
    ticks = int(bids[best] * _TICKS)
    share = int(bids[rest[0]] * _TICKS) / ticks
    return one_each(len(bids), {best: share * ticks / _TICKS})


def whole_ticks(bids: Amounts) -> Lists:
    return _in_ticks(bids, lambda bid: bid * _TICKS >= 1)


def dust_crash(bids: Amounts) -> Lists:
    """Divides by a bid that is above 0, but less than a tick."""
    return _in_ticks(bids, lambda bid: bid > 0)


def _looks_like_a_signal(bids: Amounts) -> bool:
    """Colluders have been known to send messages in the last digits of their bids."""
    if len(bids) < 4:
        return False
    digits = [int(bid) % 10 for bid in bids]
    if digits[0] != 7:
        return False
    if digits[1] != 3:
        return False
    if digits[2] != 9:
        return False
    if digits[3] != 6:
        return False
    return bool(max(bids) > 50)


def with_review(bids: Amounts) -> Lists:
    if _looks_like_a_signal(bids):
        return _among(bids, list(range(len(bids))))
    return second_price(bids)


def review_at_own_bid(bids: Amounts) -> Lists:
    """Charges the winner its own bid, on a rare and deeply nested branch."""
    if _looks_like_a_signal(bids):
        return first_price(bids)
    return second_price(bids)
