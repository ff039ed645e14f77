"""Which tables a market gets, and the largest market that the engine takes."""

from bisect import bisect_right

from spacheck.core.numbers import counted
from spacheck.errors import SpacheckError

# For the engine's tables. With Python, numba and a geometric market, a process stays within 2 GB.
MAX_BYTES = 1_700_000_000
# Pairs of a bidder and a receiver. With fewer, a table of their powers saves more than it costs.
SPARSE_FROM = 3000**2


def is_sparse(bidders: int, receivers: int, channels: int) -> bool:
    """For a geometric market. `receivers` counts those of all bidders, and the primary's limits."""
    sizes = bidders, receivers, channels
    dense = _dense_bytes(*sizes)
    return bidders * receivers >= SPARSE_FROM and _sparse_bytes(*sizes) < max(dense, MAX_BYTES)


def table_bytes(bidders: int, receivers: int, channels: int, *, measured: bool = False) -> int:
    sizes = bidders, receivers, channels
    return _sparse_bytes(*sizes) if not measured and is_sparse(*sizes) else _dense_bytes(*sizes)


def _dense_bytes(bidders: int, receivers: int, channels: int) -> int:
    return 8 * bidders * receivers + channels * (40 * receivers + 60 * bidders)


def _sparse_bytes(bidders: int, receivers: int, channels: int) -> int:
    """At most, as if everyone won. Most of it is never touched."""
    return (channels + 1) * (232 * receivers + 97 * bidders)


def max_bidders(receivers_each: float = 1, channels: int = 10, *, measured: bool = False) -> int:
    def needed(bidders: int) -> int:
        return table_bytes(bidders, round(bidders * receivers_each), channels, measured=measured)

    return bisect_right(range(MAX_BYTES), MAX_BYTES, key=needed) - 1


def require_within_limit(
    bidders: int, receivers: int, channels: int, *, measured: bool = False
) -> None:
    needed = table_bytes(bidders, receivers, channels, measured=measured)
    if needed > MAX_BYTES:
        most = max_bidders(receivers / max(bidders, 1), channels, measured=measured)
        raise SpacheckError(
            f"the market is too large for the fast engine: {counted(bidders, 'bidder')}, "
            f"{receivers:,} receivers and limits, and {counted(channels, 'channel')} need "
            f"{needed / 1e9:.2f} GB, and the limit is {MAX_BYTES / 1e9:g} GB, "
            f"or {counted(most, 'bidder')} of this kind"
        )
