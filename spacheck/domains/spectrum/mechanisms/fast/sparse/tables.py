"""The arrays that the kernels work on. Bidders are numbered by rank here.

Power is counted as a *share* of what a place can bear. A place's *room* is the share left over,
less its `doubt`, so that it surely bears its load if the room is not negative.

Each channel lists only its own transmitters, in *seats*, and the places that matter to it, in
*slots*. The real allocation fills both lists upwards from the middle, and a replay puts its
newcomers below the middle. So those present at any turn are one range, and those to come another.
"""

from typing import NamedTuple

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.tables import Flags, Floats, Indices, Integers, Table

MOST = 2.0  # A larger share is cut to this, which still overloads any place.
ROUNDING = 1.2e-16  # Bounds the relative error of one addition.
# Loops over seats or slots run on to a multiple of this, so that vector code has no odd end.
BLOCK = 32
CLOSED, SPARE, WATCHED = 0, 1, 2
SLOTS, SEATS = 0, 1  # The two sides of the index.
WEIGHT, SPENT, BOUND, FIELDS = 4, 5, 6, 7  # Of a cell, after its least x and y and its greatest.


class Physics(NamedTuple):
    transmitters: Floats  # [bidder]: x, y and power.
    receivers: Floats  # [place]: x, y and the share that a watt is.
    owner: Indices  # [place]: its bidder. For a limit, the number of bidders.
    exponent: float  # Half the path loss.


class Auction(NamedTuple):
    physics: Physics
    first: Indices  # [bidder]: its first place. One more entry marks where the limits begin.
    demands: Integers
    partial: bool
    shared: Indices  # [channel]: 1 if the primary uses it.
    empty: Floats  # [place, shared]: the room that noise and the primary leave.
    doubt: Floats  # [place]: bounds the error that the shares of a full load have between them.
    margin: float  # Bounds the error that any number of arrivals and departures add to a room.
    close_call: int  # The address of a C function that answers `question`.
    question: Integers  # The answer, the place, the channel, a count, and that many bidders.


class Channels(NamedTuple):
    """Rows are channels. A replay changes them, and then puts them back."""

    members: Indices  # [seat]
    transmitters: Floats  # [3, seat]: as in `Physics`, but one that has left has no power.
    first_seat: Indices
    places: Indices  # [slot]
    receivers: Floats  # [3, slot]
    first_slot: Indices
    room: Floats  # [slot]: at the end, if no further bidder were to leave the record.
    floor: Floats  # [slot]: with less room it must be made tight. -inf if it is, or never need be.
    shares: Floats  # [slot]: those of the bidder last tested.


class Record(NamedTuple):
    """The real allocation, and the reason for each refusal."""

    verdicts: Table  # [bidder, channel]: REFUSED, FITS or HOLDS.
    seats: Indices  # [bidder, channel]: where those that rank before it end. A last row has all.
    slots: Indices  # Likewise.
    held: Indices  # [bidder]: how many channels it has, and then which.
    next_winner: Indices  # [turn]: the first from then on, or the number of bidders.
    witness: Indices  # [channel, bidder]: the slot of a place that it would overload.
    need: Floats  # [channel, bidder]: a refusal stands unless the witness has more `room`.
    room: Floats  # These three are what a replay puts back.
    floor: Floats
    powers: Floats


class Tight(NamedTuple):
    """For each channel, the places that may run out of room. They are followed turn by turn."""

    size: Indices
    slots: Indices
    room: Floats  # At this turn.
    floor: Floats  # What the slot's was.
    shares: Floats  # Those of the bidder last tested.


class Replay(NamedTuple):
    """An allocation without one winner, as its differences from the record."""

    touched: Flags  # [channel]: whether it may differ from the record.
    lapse: Indices  # [channel]: refusals before this bidder are known to stand.
    status: Table  # [channel]: CLOSED to the winner, SPARE if that is not known, or WATCHED.
    own: Floats  # [place, channel]: a floor under the room at this turn, of a bidder that fits.
    options: Indices  # A list of the channels that the bidder in hand might fit,
    chosen: Flags  # and whether it takes each.


class Index(NamedTuple):
    """The record's slots and seats by position. A cell is a run of neighbouring entries.

    A cell's WEIGHT is the largest share that a watt is at its slots, or the power of its seats.
    SPENT bounds all that this replay has left out of any one of its rooms. BOUND is scratch.
    """

    sizes: Indices  # [channel, side]: how many entries. 0 if the channel has no index.
    boxes: Floats  # [channel, side, field, cell]
    entries: Indices  # [channel, side, entry]: a slot or a seat.
    points: Floats  # [channel, side, 3, entry]: as in `Physics`.
    near: Indices  # A list of the entries near the point last looked up,
    shares: Floats  # and their shares.
    cell: int  # The entries in a cell.
    budget: float  # The most that SPENT may be.


class Run(NamedTuple):
    auction: Auction
    channels: Channels
    record: Record
    tight: Tight
    replay: Replay
    spatial: Index


_NO_INDEX = Index(
    sizes=np.empty((0, 0), np.uint32),
    boxes=np.empty((0, 0, 0, 0)),
    entries=np.empty((0, 0, 0), np.uint32),
    points=np.empty((0, 0, 0, 0)),
    near=np.empty(0, np.uint32),
    shares=np.empty(0),
    cell=1,
    budget=0.0,
)


def margin(bidders: int) -> float:
    """Each bidder may be summed, arrive and leave, while the room is within ±4.

    A member's room is: the record's load there is bearable, and so is the newcomers' if it stays.
    A newcomer's and a witness's need not be, so their margins are scaled by the record's load.
    """
    return 4 * (3 * bidders + 16) * ROUNDING


def empty_run(auction: Auction) -> Run:
    """Tables before anyone is admitted. Most of their memory is never touched."""
    count, bidders, places = len(auction.shared), len(auction.demands), len(auction.doubt)
    seats, slots = 2 * bidders + BLOCK, 2 * places + 1 + BLOCK
    room, floor, shares, final_room, final_floor = np.zeros((5, count, slots))
    channels = Channels(
        members=np.zeros((count, seats), np.uint32),
        transmitters=np.zeros((count, 3, seats)),
        first_seat=np.full(count, bidders, np.uint32),
        places=np.zeros((count, slots), np.uint32),
        receivers=np.zeros((count, 3, slots)),
        first_slot=np.full(count, places + 1, np.uint32),  # Slot 0 stands for none.
        room=room,
        floor=floor,
        shares=shares,
    )
    record = Record(
        verdicts=np.empty((bidders, count), np.uint8),
        seats=np.full((bidders + 1, count), bidders, np.uint32),
        slots=np.full((bidders + 1, count), places + 1, np.uint32),
        held=np.zeros((bidders, count + 1), np.uint32),
        next_winner=np.full(bidders + 1, bidders, np.uint32),
        witness=np.empty((count, bidders), np.uint32),
        need=np.empty((count, bidders)),
        room=final_room,
        floor=final_floor,
        powers=np.zeros((count, seats)),
    )
    size, lapse, options = np.zeros((3, count), np.uint32)
    tight = Tight(size, np.empty((count, places), np.uint32), *np.empty((3, count, places)))
    touched, chosen = np.zeros((2, count), np.bool_)
    status, own = np.empty(count, np.uint8), np.empty((places, count))
    replay = Replay(touched, lapse, status, own, options, chosen)
    no_index = _NO_INDEX._replace(sizes=np.zeros((count, 2), np.uint32))
    return Run(auction, channels, record, tight, replay, no_index)
