"""The largest market that the engine takes."""

from bisect import bisect_right

from spacheck.core.numbers import counted
from spacheck.errors import SpacheckError

# For the engine's tables. With Python, numba and a geometric market, a process stays within 2 GB.
MAX_BYTES = 1_700_000_000


def table_bytes(bidders: int, receivers: int, channels: int) -> int:
    """`receivers` counts those of all bidders, and the primary's limits."""
    return 8 * bidders * receivers + channels * (40 * receivers + 60 * bidders)


def max_bidders(receivers_each: float = 1, channels: int = 10) -> int:
    def needed(bidders: int) -> int:
        return table_bytes(bidders, round(bidders * receivers_each), channels)

    return bisect_right(range(MAX_BYTES), MAX_BYTES, key=needed) - 1


def require_within_limit(bidders: int, receivers: int, channels: int) -> None:
    needed = table_bytes(bidders, receivers, channels)
    if needed > MAX_BYTES:
        most = max_bidders(receivers / max(bidders, 1), channels)
        raise SpacheckError(
            f"the market is too large for the fast engine: {counted(bidders, 'bidder')}, "
            f"{receivers:,} receivers and limits, and {counted(channels, 'channel')} need "
            f"{needed / 1e9:.2f} GB, and the limit is {MAX_BYTES / 1e9:g} GB, "
            f"or {counted(most, 'bidder')} of this kind"
        )
