"""The sizes at which a bounded proof stops to report."""

from collections.abc import Iterator
from typing import NamedTuple

from spacheck.core.numbers import counted

_FEW_CHANNELS = 4


class Size(NamedTuple):
    bidders: int
    channels: int

    def within(self, other: "Size") -> bool:
        return self.bidders <= other.bidders and self.channels <= other.channels

    def __str__(self) -> str:
        return f"{counted(self.bidders, 'bidder')} and {counted(self.channels, 'channel')}"


def ladder(fewest: Size, top: Size) -> Iterator[Size]:
    """Each size covers the one before. Bidders grow first, since a channel costs far more."""
    few = min(max(fewest.channels, _FEW_CHANNELS), top.channels)
    for bidders in _rungs(fewest.bidders, top.bidders):
        yield Size(bidders, few)
    for channels in _rungs(few, top.channels):
        if channels > few:
            yield Size(top.bidders, channels)


def _rungs(number: int, top: int) -> Iterator[int]:
    """1, 2, 3, 4, 6, 8, 12, 16, 24, ..."""
    while number < top:
        yield number
        number += 2 ** max(number.bit_length() - 2, 0)
    yield top
