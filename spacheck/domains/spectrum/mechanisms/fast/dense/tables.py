"""The arrays that the kernels work on. Bidders are numbered by rank here.

A *place* is somewhere that interference matters: the bidders' receivers in order of rank, then the
primary's limits, then padding. Power is counted in whole *shares* of what a place can bear, so
sums and differences are exact, and only the first rounding of each term is in doubt.
"""

from typing import Any, NamedTuple

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.tables import Flags, Indices, Integers, Table

# The shares that a place can bear. Greedy packing leaves some places with a billionth of their
# room, so 32 bits would be too coarse. The sum over every bidder must stay below GONE / 2.
FULL = 2**44
GONE = 2**61  # Added to the room of a member that a replay drops, so that it blocks nobody.
# Rows of places are a multiple of this long, so vector loops have no odd end and stay aligned.
BLOCK = 32


class Auction(NamedTuple):
    shares: Table  # [bidder, place]: what a bidder's transmitter uses up. 0 only for no power.
    first: Indices  # [bidder]: its first place. One more entry marks where the limits begin.
    owner: Indices  # [place]: its bidder. A limit counts as the first bidder's: it is always there.
    demands: Integers
    partial: bool
    slack: int  # Shares that cover the float error of a full place's load.
    close_call: int  # The address of a C function that answers `question`.
    question: Integers  # The answer, the place, the channel, a count, and that many bidders.


class Record(NamedTuple):
    """The real allocation, and the reason for each refusal."""

    verdicts: Table  # [bidder, channel]: REFUSED, FITS or HOLDS.
    members: Indices  # [channel]: its bidders in order, padded with the number of bidders.
    ahead: Indices  # [bidder, channel]: the members that rank before it. A last row counts all.
    places: Indices  # [channel]: from the middle on, its limits and then its members' places.
    reach: Indices  # [bidder, channel]: where in `places` those that rank before it end.
    room: Integers  # [channel, place]: the shares left once all members are in.
    later: Integers  # [channel, place]: the shares used by members that rank after its owner.
    witness: Indices  # [channel, bidder]: a place that it would overload.
    need: Integers  # [channel, bidder]: the refusal stands while the witness has less `room`.


class Replay(NamedTuple):
    """An allocation without one winner, as its differences from the record. Rows are channels."""

    room: Integers  # As in the record, if no further bidder were to choose differently.
    start: Indices  # Newcomers' places go before the middle of the record's `places`, from here.
    changed: Flags
    watched: Flags  # Whether the winner is known to fit, and counts as present in forecasts.
    alarm: Indices  # The next member that might not fit, or might shut the winner out.
    certain: Flags  # Whether that member is sure to.
    lapse: Indices  # Refusals before this bidder are known to stand.
    options: Indices  # A list of the channels that the bidder in hand might fit,
    chosen: Flags  # and whether it takes each.


class Run(NamedTuple):
    auction: Auction
    record: Record
    replay: Replay


def aligned(rows: int, columns: int, kind: Any) -> Table:
    """An empty table that starts on a cache line."""
    size = rows * columns * np.dtype(kind).itemsize
    memory = np.empty(size + 64, np.uint8)
    start = -memory.__array_interface__["data"][0] % 64
    table: Table = memory[start : start + size].view(kind).reshape(rows, columns)
    return table


def empty_run(auction: Auction, empty_room: Integers, limits: int, limited: Flags) -> Run:
    """Tables before anyone is admitted. `limited` marks the channels on which limits apply."""
    channels, places = empty_room.shape
    bidders, receivers = len(auction.demands), int(auction.first[-1])
    record = Record(
        verdicts=np.zeros((bidders, channels), np.uint8),
        members=np.full((channels, bidders + 1), bidders, np.uint32),
        ahead=np.zeros((bidders + 1, channels), np.uint32),
        places=np.empty((channels, 2 * places), np.uint32),
        reach=np.empty((bidders + 1, channels), np.uint32),
        room=aligned(channels, places, np.int64),
        later=np.zeros_like(empty_room),
        witness=np.empty((channels, bidders), np.uint32),
        need=np.empty((channels, bidders), np.int64),
    )
    record.places[:, places : places + limits] = np.arange(receivers, receivers + limits)
    record.reach[-1] = places + limits * limited
    changed, watched, certain, chosen = np.zeros((4, channels), np.bool_)
    start, alarm, lapse, options = np.full((4, channels), places, np.uint32)
    room = aligned(channels, places, np.int64)
    room[:] = empty_room
    replay = Replay(room, start, changed, watched, alarm, certain, lapse, options, chosen)
    return Run(auction, record, replay)
