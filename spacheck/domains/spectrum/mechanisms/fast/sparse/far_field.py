"""Sums over a channel in a replay. With an index they visit near cells, and bound the others."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import part, routine, signed, unsigned
from spacheck.domains.spectrum.mechanisms.fast.sparse.channels import (
    add_shares,
    find_shares,
    load_at,
    shortest,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.gains import any_gain, squared_distance
from spacheck.domains.spectrum.mechanisms.fast.sparse.shares import cut
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import (
    BOUND,
    SEATS,
    SLOTS,
    SPENT,
    WEIGHT,
    Index,
    Run,
)

# A cell is far if its bound is within this fraction of the budget that it has left.
_FRACTION = 1 / 16
_SAFETY = 1.001  # For the rounding of bounds, and of their sums.


@part
def is_indexed(run: Run, k: int) -> bool:
    return bool(run.spatial.sizes[k, SLOTS])


@part
def expose(run: Run, k: int, q: int, start: int, end: int, spends: bool) -> int:
    """Finds q's shares at these slots; or, with an index, at those that it lists as `near`.

    Returns the length of that list. The cells passed over can afford q, and may be made to pay.
    """
    auction, channels, _, _, _, index = run
    if is_indexed(run, k):
        # Newcomers are in no cell.
        start, end = unsigned(channels.first_slot[k]), unsigned(len(auction.doubt) + 1)
    find_shares(auction.physics, channels, k, q, start, end)
    if not is_indexed(run, k):
        return 0
    at, exponent = auction.physics.transmitters, auction.physics.exponent
    count, _ = _survey(index, k, SLOTS, at[q, 0], at[q, 1], at[q, 2], exponent, spends)
    for found in range(unsigned(count)):
        channels.shares[k, index.near[found]] = index.shares[found]
    for slot in range(start, end):
        index.near[unsigned(count)] = slot
        count += 1
    return count


@part
def endangered(run: Run, k: int, end: int, listed: int) -> int:
    """A slot before `end` that the bidder just exposed would take below its floor, or 0."""
    channels, near = run.channels, run.spatial.near
    if not is_indexed(run, k):
        return shortest(channels, k, end)
    worst, most = unsigned(0), 0.0
    for found in range(listed):
        slot = near[found]
        lack = channels.floor[k, slot] - (channels.room[k, slot] - channels.shares[k, slot])
        if lack > most and slot < end:
            worst, most = unsigned(slot), lack
    return worst


@part
def shift(run: Run, k: int, q: int, start: int, sign: float) -> None:
    """Adds q's shares to the rooms, or takes them away. Those before `start` are already found."""
    channels, end = run.channels, run.record.slots[-1, k]
    listed = expose(run, k, q, start, end, True)
    if not is_indexed(run, k):
        add_shares(channels, k, end, sign)
    for found in range(listed):
        slot = run.spatial.near[found]
        channels.room[k, slot] += sign * channels.shares[k, slot]


@part
def bounded_load(run: Run, k: int, place: int, start: int, end: int) -> tuple[float, float]:
    """The shares at a place of the near ones among these seats, and a bound for the rest.

    The place's own bidder must not be present in any of them.
    """
    auction, channels, _, _, _, index = run
    unindexed = unsigned(len(auction.demands)) if is_indexed(run, k) else end
    used = load_at(auction.physics, channels, k, place, start, unindexed)
    if not is_indexed(run, k):
        return used, 0.0
    at, exponent = auction.physics.receivers, auction.physics.exponent
    x, y, scale = at[place, 0], at[place, 1], at[place, 2]
    count, far = _survey(index, k, SEATS, x, y, scale, exponent, False)
    for found in range(unsigned(count)):
        seat = index.near[found]
        present = (start <= seat) & (seat < end) & (channels.transmitters[k, 2, seat] > 0)
        used += index.shares[found] * present
    return used, far


@routine
def _survey(
    index: Index,
    k: int,
    side: int,
    x: float,
    y: float,
    factor: float,
    exponent: float,
    spends: bool,
) -> tuple[int, float]:
    """Lists the entries of the cells near a point, with their shares, and bounds all the others.

    `factor` is the power of a transmitter at the point, or the share that a watt is there.
    """
    boxes, points, entries = index.boxes[k, side], index.points[k, side], index.entries[k, side]
    size, width = unsigned(index.sizes[k, side]), unsigned(index.cell)
    cells = unsigned((signed(size) + index.cell - 1) // index.cell)
    for cell in range(cells):
        across = max(boxes[0, cell] - x, x - boxes[2, cell], 0.0)
        along = max(boxes[1, cell] - y, y - boxes[3, cell], 0.0)
        gain = any_gain(squared_distance(across, along), exponent)
        boxes[BOUND, cell] = _SAFETY * factor * boxes[WEIGHT, cell] * gain
    count, far = 0, 0.0
    for cell in range(cells):
        bound = boxes[BOUND, cell]
        if bound <= _FRACTION * (index.budget - boxes[SPENT, cell]):
            boxes[SPENT, cell] += bound * spends
            far += bound
            continue
        first = unsigned(cell * width)
        length = unsigned(min(width, unsigned(size - first)))
        for offset in range(length):
            entry, found = unsigned(first + offset), unsigned(unsigned(count) + offset)
            square = squared_distance(points[0, entry] - x, points[1, entry] - y)
            index.shares[found] = cut(factor * points[2, entry] * any_gain(square, exponent))
        for offset in range(length):
            index.near[unsigned(unsigned(count) + offset)] = entries[unsigned(first + offset)]
        count += signed(length)
    return count, far
