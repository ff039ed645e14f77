"""A knapsack with private sizes. An award is a range of blocks, of use only if the file fits."""

from collections.abc import Mapping, Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import (
    Amounts,
    Lists,
    greedy_knapsack,
    greedy_with_critical_prices,
    within,
)

Sizes = Sequence[int]
Blocks = Mapping[str, int]


def file_fits(bid: Amount, sizes: int, award: Blocks) -> Amount:
    return bid if award["end"] - award["start"] >= sizes else 0


def no_block_twice(quantities: Sequence[Blocks | None], capacity: int) -> bool:
    used = [k for award in quantities if award for k in range(award["start"], award["end"])]
    return len(used) == len(set(used)) and all(0 <= k < capacity for k in used)


def laid_out(won: Amounts, sizes: Sizes) -> list[Blocks | None]:
    awards: list[Blocks | None] = []
    start = 0
    for wins, size in zip(won, sizes):
        awards.append({"start": start, "end": start + size} if wins else None)
        start += wins * size
    return awards


def storage_greedy(bids: Amounts, sizes: Sizes, capacity: int) -> Lists:
    won, payments = greedy_knapsack(bids, sizes, capacity)
    return laid_out(won, sizes), payments


def last_block_withheld(bids: Amounts, sizes: Sizes, capacity: int) -> Lists:
    """A range is cut off at the last block, as if it included its end."""
    awards, payments = storage_greedy(bids, sizes, capacity)
    return [each and {**each, "end": min(each["end"], capacity - 1)} for each in awards], payments


def ranked_by_total(bids: Amounts, sizes: Sizes, capacity: int) -> Lists:
    """Ranks by bid x size, as if bids were for each block."""
    inverse = [1 / size for size in sizes]
    won, payments = greedy_with_critical_prices(bids, inverse, within(capacity, sizes))
    return laid_out(won, sizes), payments


def leftovers_thrown_in(bids: Amounts, sizes: Sizes, capacity: int) -> Lists:
    """The last range also takes the blocks that are left, so its bidder can claim too few."""
    awards, payments = storage_greedy(bids, sizes, capacity)
    used = max((award["end"] for award in awards if award), default=0)
    return [{**x, "end": capacity} if x and x["end"] == used else x for x in awards], payments
