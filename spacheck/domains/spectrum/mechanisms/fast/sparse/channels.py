"""A channel's seats and slots, and the sums over them. tables.py describes the arrays."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import bits_of, part, signed, unsigned
from spacheck.domains.spectrum.mechanisms.fast.sparse.shares import in_blocks, load, spread
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import Channels, Physics

_LOW_BITS = 2**32 - 1


@part
def fill_seat(physics: Physics, channels: Channels, k: int, seat: int, q: int) -> None:
    channels.members[k, seat] = q
    for field in range(3):
        channels.transmitters[k, field, seat] = physics.transmitters[q, field]


@part
def fill_slot(
    physics: Physics, channels: Channels, k: int, slot: int, place: int, room: float, floor: float
) -> None:
    channels.places[k, slot], channels.room[k, slot], channels.floor[k, slot] = place, room, floor
    for field in range(3):
        channels.receivers[k, field, slot] = physics.receivers[place, field]


@part
def find_shares(physics: Physics, channels: Channels, k: int, q: int, start: int, end: int) -> None:
    at, shares = channels.receivers[k], channels.shares[k]
    spread(physics, q, at, start, end, shares)


@part
def load_at(
    physics: Physics, channels: Channels, k: int, place: int, start: int, end: int
) -> float:
    at, members = channels.transmitters[k], channels.members[k]
    return load(physics, place, at, members, start, end)


@part
def add_shares(channels: Channels, k: int, end: int, sign: float) -> None:
    room, shares = channels.room[k], channels.shares[k]
    for slot in in_blocks(channels.first_slot[k], end):
        room[slot] += sign * shares[slot]


@part
def shortest(channels: Channels, k: int, end: int) -> int:
    """The slot before `end` that the shares would take furthest below its floor, or 0."""
    room, shares, floor = channels.room[k], channels.shares[k], channels.floor[k]
    worst = _LOW_BITS
    for slot in in_blocks(channels.first_slot[k], end):
        # Positive floats order as their bits do. With the slot in the low bits, this vectorises.
        lack = bits_of(floor[slot] - (room[slot] - shares[slot])) | _LOW_BITS
        worst = max(worst, lack - signed(slot) if slot < end else 0)
    return unsigned(_LOW_BITS - (worst & _LOW_BITS))
