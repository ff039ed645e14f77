"""Builds the spatial index: each large channel's slots, and its seats, in cells of neighbours."""

import math

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import (
    FIELDS,
    SEATS,
    SLOTS,
    WEIGHT,
    Index,
    Run,
)
from spacheck.domains.spectrum.mechanisms.fast.tables import Floats, Integers

INDEXED_FROM = 1500  # Seats. Going through fewer is quicker than looking them up.
CELL = 32
# The share that a replay may leave out of a room, in all. More spares sums, but makes more tight.
BUDGET = 0.015


def with_index(run: Run) -> Run:
    """For a finished allocation. From here on an indexed slot's room is only a lower bound."""
    auction, channels, record, _, _, _ = run
    first_slot, first_seat = len(auction.doubt) + 1, len(auction.demands)
    large = np.flatnonzero(record.seats[-1] >= first_seat + INDEXED_FROM)
    if len(large) == 0:
        return run
    count, most = len(auction.shared), int(record.slots[-1].max()) - first_slot
    index = Index(
        sizes=np.zeros((count, 2), np.uint32),
        boxes=np.zeros((count, 2, FIELDS, most // CELL + 1)),
        entries=np.zeros((count, 2, most), np.uint32),
        points=np.zeros((count, 2, 3, most)),
        near=np.zeros(first_slot + most, np.uint32),
        shares=np.zeros(most),
        cell=CELL,
        budget=BUDGET,
    )
    for k in large.tolist():
        seats = np.arange(first_seat, record.seats[-1, k])
        _fill(index, k, SEATS, _tiled(seats, channels.transmitters[k]), channels.transmitters[k])
        _index_slots(run, index, k, np.arange(first_slot, record.slots[-1, k]))
    return run._replace(spatial=index)


def _index_slots(run: Run, index: Index, k: int, slots: Integers) -> None:
    """Nothing is far from a place that is nearly full, so those go in cells of infinite weight."""
    channels, record = run.channels, run.record
    room = np.where(record.floor[k, slots] > -np.inf, record.room[k, slots], np.inf)
    full_cells = math.ceil(np.count_nonzero(room < 3 * BUDGET) / CELL)
    full, rest = np.split(slots[np.argsort(room)], [full_cells * CELL])
    at = channels.receivers[k]
    _fill(index, k, SLOTS, np.concatenate([full, _tiled(rest, at)]), at)
    index.boxes[k, SLOTS, WEIGHT, :full_cells] = np.inf
    # One budget is for the arrivals left out, and one for the winner's share, which floors include.
    record.room[k, rest] -= 2 * BUDGET
    channels.room[k, rest] = record.room[k, rest]
    # A witness has that much less room too, and may have gained a budget unseen.
    record.need[k, np.isin(record.witness[k], rest)] -= 3 * BUDGET


def _tiled(entries: Integers, at: Floats) -> Integers:
    """Sorted into strips by x, and each strip by y. Cells are then small wherever sites crowd."""
    strip = CELL * math.ceil(math.sqrt(len(entries) / CELL))
    by_x = entries[np.argsort(at[0, entries])]
    tiled: Integers = by_x[np.lexsort((at[1, by_x], np.arange(len(by_x)) // max(strip, 1)))]
    return tiled


def _fill(index: Index, k: int, side: int, entries: Integers, at: Floats) -> None:
    size, starts = len(entries), np.arange(0, len(entries), CELL)
    points = index.points[k, side, :, :size] = at[:, entries]
    index.sizes[k, side], index.entries[k, side, :size] = size, entries
    boxes = index.boxes[k, side, :, : len(starts)]
    boxes[0:2] = np.minimum.reduceat(points[:2], starts, axis=1)
    boxes[2:4] = np.maximum.reduceat(points[:2], starts, axis=1)
    boxes[WEIGHT] = (np.add if side == SEATS else np.maximum).reduceat(points[2], starts)
