"""From a radio to the sparse kernels' tables, and back."""

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.close_calls import CloseCalls
from spacheck.domains.spectrum.mechanisms.fast.radio import GeometricRadio
from spacheck.domains.spectrum.mechanisms.fast.sparse.allocation import allocate
from spacheck.domains.spectrum.mechanisms.fast.sparse.cells import with_index
from spacheck.domains.spectrum.mechanisms.fast.sparse.pricing import price
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import (
    MOST,
    Auction,
    Physics,
    empty_run,
    margin,
)
from spacheck.domains.spectrum.mechanisms.fast.tables import HOLDS, Flags, Floats, Integers, Queue

KERNELS = allocate, price
_AT_A_TIME = 128  # Winners. Ctrl-C takes effect between calls of a kernel.


def serve(radio: GeometricRadio, queue: Queue, rivals: Integers) -> Flags:
    """Returns each bidder's channels, and fills in its critical rivals."""
    physics = _physics(radio, queue)
    doubt = 1.1 * radio.load_errors()[queue.places]  # The tenth covers products of errors.
    exact = CloseCalls(radio, queue.order, queue.places)
    with exact.listening() as address:
        auction = Auction(
            physics=physics,
            first=queue.first,
            demands=queue.demands,
            partial=queue.partial,
            shared=radio.shared.astype(np.uint32),
            empty=_empty_room(radio, queue, physics.receivers[:, 2], doubt),
            doubt=doubt,
            margin=margin(len(queue.order)),
            close_call=address,
            question=exact.question,
        )
        run = empty_run(auction)
        allocate(run)
        run = with_index(run)
        held: Flags = run.record.verdicts == HOLDS
        winners = np.flatnonzero(held.any(axis=1))
        for start in range(0, len(winners), _AT_A_TIME):
            price(run, winners[start : start + _AT_A_TIME], rivals)
    return held


def _physics(radio: GeometricRadio, queue: Queue) -> Physics:
    order, places = queue.order, queue.places
    transmitters, receivers = np.empty((len(order), 3)), np.empty((len(places), 3))
    transmitters[:], receivers[:, :2] = radio.sources.T[order], radio.positions.T[places]
    # A place that bears nothing is overloaded by any power at all.
    receivers[:, 2] = 1 / np.maximum(radio.allowed[places], 1e-280)
    owner = np.full(len(places), len(order), np.uint32)
    owner[: len(queue.owners)] = queue.owners
    return Physics(transmitters, receivers, owner, radio.path_loss / 2)


def _empty_room(radio: GeometricRadio, queue: Queue, scale: Floats, doubt: Floats) -> Floats:
    count = len(queue.owners)
    background = np.full((2, count), radio.noise)
    background[1] += radio.from_primary[queue.places[:count]]
    room = np.repeat(1 - doubt[:, np.newaxis], 2, axis=1)
    with np.errstate(over="ignore", under="ignore"):
        room[:count] -= np.minimum(background * scale[:count], MOST).T
    return room
