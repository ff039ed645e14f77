"""From a radio to the dense kernels' tables, and back."""

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.close_calls import CloseCalls
from spacheck.domains.spectrum.mechanisms.fast.dense.pricing import allocate_and_price
from spacheck.domains.spectrum.mechanisms.fast.dense.shares import (
    drop_own_signals,
    fill_geometric,
    scales,
    to_shares,
)
from spacheck.domains.spectrum.mechanisms.fast.dense.tables import (
    BLOCK,
    FULL,
    Auction,
    aligned,
    empty_run,
)
from spacheck.domains.spectrum.mechanisms.fast.radio import GeometricRadio, MeasuredRadio, Radio
from spacheck.domains.spectrum.mechanisms.fast.sites import watts
from spacheck.domains.spectrum.mechanisms.fast.tables import (
    HOLDS,
    Flags,
    Floats,
    Integers,
    Queue,
    Table,
)

KERNELS = fill_geometric, drop_own_signals, allocate_and_price


def serve(radio: Radio, queue: Queue, rivals: Integers) -> Flags:
    """Returns each bidder's channels, and fills in its critical rivals."""
    order, first = queue.order, queue.first
    places = np.concatenate([queue.places, np.zeros(-len(queue.places) % BLOCK, np.int64)])
    owner = np.zeros(len(places), np.uint32)
    owner[: first[-1]] = queue.owners
    scale = scales(radio.allowed[places])
    shares = _shares(radio, order, places, scale)
    drop_own_signals(shares, first)
    room = _empty_room(radio, places[: first[-1]], scale)
    # A share has the error of its power and of what the place can bear. The rest is to spare.
    slack = int(3 * radio.error * FULL) + 2
    exact = CloseCalls(radio, order, places)
    with exact.listening() as address:
        auction = Auction(
            shares, first, owner, queue.demands, queue.partial, slack, address, exact.question
        )
        run = empty_run(auction, room, len(radio.allowed) - len(radio.owners), radio.shared)
        allocate_and_price(run, rivals)
    held: Flags = run.record.verdicts == HOLDS
    return held


def _shares(radio: Radio, sources: Integers, places: Integers, scale: Floats) -> Table:
    shares = aligned(len(sources), len(places), np.int64)
    if isinstance(radio, MeasuredRadio):
        for column, place in enumerate(places.tolist()):
            row = watts(radio.rows[place], "from_bidders", len(radio.counts))
            shares[:, column] = to_shares(row[sources], scale[column])
        return shares
    assert isinstance(radio, GeometricRadio)
    ends = np.vstack([radio.positions.take(places, axis=1), scale])
    squared, loss = np.empty((2, len(places)))
    starts = np.ascontiguousarray(radio.sources.take(sources, axis=1))
    fill_geometric(shares, starts, np.ascontiguousarray(ends), radio.path_loss, squared, loss)
    return shares


def _empty_room(radio: Radio, receivers: Integers, scale: Floats) -> Integers:
    """[channel, place]: the shares that noise and the primary leave."""
    background = np.zeros((2, len(scale)))
    background[:, : len(receivers)] = radio.noise
    background[1, : len(receivers)] += radio.from_primary[receivers]
    room: Integers = FULL - to_shares(background, scale).astype(np.int64)
    return room[radio.shared.astype(np.int64)]
