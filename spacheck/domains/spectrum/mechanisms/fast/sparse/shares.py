"""Received powers, as shares of what each place can bear. They are worked out as needed."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import (
    add_in_any_order,
    part,
    routine,
    unsigned,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.gains import (
    any_gain,
    gain,
    is_plain,
    plain_loss,
    squared_distance,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import BLOCK, MOST, Physics
from spacheck.domains.spectrum.mechanisms.fast.tables import Floats, Indices


@part
def share(physics: Physics, q: int, place: int) -> float:
    transmitters, receivers, _, exponent = physics
    square = squared_distance(
        receivers[place, 0] - transmitters[q, 0], receivers[place, 1] - transmitters[q, 1]
    )
    return cut(transmitters[q, 2] * any_gain(square, exponent) * receivers[place, 2])


@part
def in_blocks(start: int, end: int) -> range:
    return range(start, unsigned(start + ((end - start + BLOCK - 1) & -BLOCK)))


@routine
def spread(physics: Physics, q: int, at: Floats, start: int, end: int, shares: Floats) -> None:
    """Writes q's share at each of a channel's slots from `start` to `end`, or a little beyond."""
    transmitters, _, _, exponent = physics
    x, y, power = transmitters[q, 0], transmitters[q, 1], transmitters[q, 2]
    if is_plain(exponent):
        for slot in in_blocks(start, end):
            square = squared_distance(at[0, slot] - x, at[1, slot] - y)
            shares[slot] = cut(power / plain_loss(square, exponent) * at[2, slot])
        return
    for slot in in_blocks(start, end):
        square = squared_distance(at[0, slot] - x, at[1, slot] - y)
        shares[slot] = cut(power * gain(square, exponent) * at[2, slot])


@routine
def load(physics: Physics, place: int, at: Floats, members: Indices, start: int, end: int) -> float:
    """The shares at a place of a channel's seats from `start` to `end`, its own bidder aside."""
    _, receivers, owners, exponent = physics
    x, y, scale = receivers[place, 0], receivers[place, 1], receivers[place, 2]
    owner, total = owners[place], 0.0
    if is_plain(exponent):
        for seat in in_blocks(start, end):
            square = squared_distance(x - at[0, seat], y - at[1, seat])
            term = cut(at[2, seat] / plain_loss(square, exponent) * scale)
            total = add_in_any_order(total, term * ((members[seat] != owner) & (seat < end)))
        return total
    for seat in in_blocks(start, end):
        square = squared_distance(x - at[0, seat], y - at[1, seat])
        term = cut(at[2, seat] * gain(square, exponent) * scale)
        total = add_in_any_order(total, term * ((members[seat] != owner) & (seat < end)))
    return total


@part
def cut(share: float) -> float:
    return share if share < MOST else MOST
