"""A large market in short form: each run of equal bidders takes one line."""

from collections.abc import Callable, Collection, Sequence
from itertools import groupby

from spacheck.core.market import CROWD, Market


def shown_groups(
    market: Market, marked: Collection[int], looks: Callable[[int], object], most: int
) -> list[list[int]]:
    """The bidders for each of at most so many lines. Those marked have their own, and go first."""
    groups = [[i] for i in range(market.size)]
    concerned = set(marked)
    if market.size >= CROWD:

        def key(i: int) -> object:
            return i if i in concerned else (market.is_seller(i), looks(i))

        groups = [list(run) for _, run in groupby(range(market.size), key)]
    return sorted(sorted(groups, key=lambda group: group[0] not in concerned)[:most])


def label_of(group: Sequence[int], name: Callable[[int], str]) -> str:
    if len(group) == 1:
        return name(group[0])
    first, last = name(group[0]), name(group[-1])
    noun = first.rpartition(" ")[0]  # "buyer 1 to 999" says it once.
    return f"{first} to {last.removeprefix(noun + ' ')} (each)"
