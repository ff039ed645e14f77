"""Eq. 9 in a replay: whether a bidder fits a channel. tables.py describes the arrays.

Rooms only shrink, so a place that would have room at the end has room now. Only the others need
their room at this turn. They are called tight, and are summed afresh when they become so.
"""

from math import inf

from spacheck.domains.spectrum.mechanisms.fast.compiling import part
from spacheck.domains.spectrum.mechanisms.fast.sparse.channels import load_at
from spacheck.domains.spectrum.mechanisms.fast.sparse.far_field import (
    bounded_load,
    endangered,
    expose,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.judging import (
    bears_exactly,
    overloaded,
    rounding,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.shares import share
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import Run


@part
def fits(run: Run, k: int, turn: int, q: int) -> bool:
    """Whether q fits beside those that rank before `turn`.

    If so, its shares and `own` rooms are in the tables, and all that it endangers are tight.
    """
    auction, channels, record, tight, replay, _ = run
    replay.touched[k] = True
    error, least = rounding(run, k, turn), inf
    for entry in range(tight.size[k]):
        place = channels.places[k, tight.slots[k, entry]]
        tight.shares[k, entry] = share(auction.physics, q, place)
        left = tight.room[k, entry] - tight.shares[k, entry]
        if overloaded(run, place, left, error):
            return False
        least = min(least, left)
    listed = expose(run, k, q, channels.first_slot[k], record.slots[turn, k], False)
    while True:
        slot = endangered(run, k, record.slots[turn, k], listed)
        if not slot:
            break
        place = channels.places[k, slot]
        room = room_now(run, k, turn, place)
        tighten(run, k, slot, room)
        if overloaded(run, place, room - channels.shares[k, slot], error):
            return False
        least = min(least, room - channels.shares[k, slot])
    for place in range(auction.first[q], auction.first[q + 1]):
        near, far = bounded_load(run, k, place, channels.first_seat[k], record.seats[turn, k])
        left = auction.empty[place, auction.shared[k]] - near
        if overloaded(run, place, left, error):
            return False
        left -= far
        if far and left < auction.margin:
            left = room_now(run, k, turn, place)
            if overloaded(run, place, left, error):
                return False
        replay.own[place, k] = left
        least = min(least, left)
    return least >= error or _survives_close_calls(run, k, turn, q)


@part
def clearly_keeps(run: Run, k: int, q: int) -> bool:
    """A quick test for a channel that q has in the record. Only True is sure."""
    auction, channels, record, tight, _, _ = run
    clear = True
    for slot in range(record.slots[q, k], record.slots[q + 1, k]):
        clear &= channels.room[k, slot] >= channels.floor[k, slot]
    for entry in range(tight.size[k]):
        place = channels.places[k, tight.slots[k, entry]]
        tight.shares[k, entry] = share(auction.physics, q, place)
        clear &= tight.room[k, entry] - tight.shares[k, entry] >= auction.margin
    return clear


@part
def tighten(run: Run, k: int, slot: int, room: float) -> None:
    channels, tight = run.channels, run.tight
    entry = tight.size[k]
    tight.size[k] += 1
    tight.slots[k, entry], tight.room[k, entry] = slot, room
    tight.floor[k, entry], tight.shares[k, entry] = (
        channels.floor[k, slot],
        channels.shares[k, slot],
    )
    channels.floor[k, slot] = -inf


@part
def room_now(run: Run, k: int, turn: int, place: int) -> float:
    auction, channels = run.auction, run.channels
    start, end = channels.first_seat[k], run.record.seats[turn, k]
    used = load_at(auction.physics, channels, k, place, start, end)
    return float(auction.empty[place, auction.shared[k]] - used)


@part
def _survives_close_calls(run: Run, k: int, turn: int, q: int) -> bool:
    auction, channels, _, tight, replay, _ = run
    error = rounding(run, k, turn)
    for entry in range(tight.size[k]):
        place = channels.places[k, tight.slots[k, entry]]
        close = tight.room[k, entry] - tight.shares[k, entry] < error
        if close and not bears_exactly(run, k, turn, q, place):
            return False
    for place in range(auction.first[q], auction.first[q + 1]):
        if replay.own[place, k] < error and not bears_exactly(run, k, turn, q, place):
            return False
    return True
