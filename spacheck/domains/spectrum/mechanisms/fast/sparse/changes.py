"""What a choice in a replay does to a channel. tables.py describes the arrays."""

from math import inf

from spacheck.domains.spectrum.mechanisms.fast.compiling import part, unsigned
from spacheck.domains.spectrum.mechanisms.fast.sparse.channels import (
    fill_seat,
    fill_slot,
    find_shares,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.far_field import (
    bounded_load,
    is_indexed,
    shift,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.feasibility import room_now, tighten
from spacheck.domains.spectrum.mechanisms.fast.sparse.shares import in_blocks, share
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import SLOTS, SPENT, WATCHED, Run

# A tight place is let go with this share to spare, as it is costly to sum it again.
_AT_EASE = 0.001


@part
def join(run: Run, k: int, q: int, winner: int) -> None:
    """Puts q, which `fits` has just passed, on a channel that it does not have in the record."""
    auction, channels, record, _, replay, _ = run
    physics = auction.physics
    shift(run, k, q, record.slots[q, k], -1.0)
    channels.first_seat[k] -= 1
    fill_seat(physics, channels, k, channels.first_seat[k], q)
    channels.first_slot[k] -= auction.first[q + 1] - auction.first[q]
    for place in range(auction.first[q], auction.first[q + 1]):
        near, far = bounded_load(run, k, place, record.seats[q, k], record.seats[-1, k])
        to_come = (near + far) * (1 + auction.margin)
        floor = auction.margin
        if replay.status[k] == WATCHED:
            floor += share(physics, winner, place)
        slot = channels.first_slot[k] + place - auction.first[q]
        fill_slot(physics, channels, k, slot, place, replay.own[place, k] - to_come, floor)


@part
def leave(run: Run, k: int, q: int) -> None:
    """At q's turn, takes it off a channel that it has in the record."""
    _, channels, record, _, replay, _ = run
    replay.touched[k], replay.lapse[k] = True, q  # Only a departure can undo a refusal.
    shift(run, k, q, channels.first_slot[k], 1.0)
    channels.transmitters[k, 2, record.seats[q, k]] = 0
    for slot in range(record.slots[q, k], record.slots[q + 1, k]):
        channels.room[k, slot] = inf


@part
def arrive(run: Run, k: int, q: int, slot: int, winner: int) -> bool:
    """Brings the tight places up to date once q is in, from `slot` on.

    Returns whether the channel is watched and may have closed to the winner.
    """
    auction, channels, _, tight, replay, _ = run
    threatened = False
    for index in range(tight.size[k] - 1, -1, -1):
        entry = unsigned(index)
        tight.room[k, entry] -= tight.shares[k, entry]
        threatened |= tight.room[k, entry] < tight.floor[k, entry]
        if channels.room[k, tight.slots[k, entry]] > tight.floor[k, entry] + _AT_EASE:
            _let_go(run, k, entry)
    for place in range(auction.first[q], auction.first[q + 1]):
        own = unsigned(slot + place - auction.first[q])
        if channels.room[k, own] < channels.floor[k, own]:
            room = room_now(run, k, q, place) if is_indexed(run, k) else replay.own[place, k]
            threatened |= room < channels.floor[k, own]
            tighten(run, k, own, room)
    if replay.status[k] != WATCHED:
        return False
    for place in range(auction.first[winner], auction.first[winner + 1]):
        replay.own[place, k] -= share(auction.physics, q, place)
        threatened |= replay.own[place, k] < auction.margin
    return threatened


@part
def watch(run: Run, k: int, turn: int, winner: int) -> None:
    """Raises each floor by the share of the winner, which `fits` has just passed."""
    auction, channels, record, tight, _, _ = run
    start = channels.first_slot[k] if is_indexed(run, k) else record.slots[turn, k]
    find_shares(auction.physics, channels, k, winner, start, record.slots[-1, k])
    floor, shares = channels.floor[k], channels.shares[k]
    for slot in in_blocks(channels.first_slot[k], record.slots[-1, k]):
        floor[slot] = auction.margin + shares[slot] if floor[slot] > -inf else -inf
    for entry in range(tight.size[k]):
        tight.floor[k, entry] = auction.margin + tight.shares[k, entry]


@part
def undo(run: Run, k: int) -> None:
    auction, channels, record, tight, replay, index = run
    channels.first_seat[k], channels.first_slot[k] = len(auction.demands), len(auction.doubt) + 1
    room, floor, powers = channels.room[k], channels.floor[k], channels.transmitters[k, 2]
    for slot in in_blocks(channels.first_slot[k], record.slots[-1, k]):
        room[slot], floor[slot] = record.room[k, slot], record.floor[k, slot]
    for seat in in_blocks(channels.first_seat[k], record.seats[-1, k]):
        powers[seat] = record.powers[k, seat]
    for cell in range(index.boxes.shape[3]):
        index.boxes[k, SLOTS, SPENT, cell] = 0
    tight.size[k], replay.touched[k] = 0, False


@part
def _let_go(run: Run, k: int, entry: int) -> None:
    tight = run.tight
    run.channels.floor[k, tight.slots[k, entry]] = tight.floor[k, entry]
    tight.size[k] -= 1
    last = tight.size[k]
    tight.slots[k, entry], tight.room[k, entry] = tight.slots[k, last], tight.room[k, last]
    tight.floor[k, entry] = tight.floor[k, last]
