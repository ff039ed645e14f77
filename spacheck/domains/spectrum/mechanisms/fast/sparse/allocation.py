"""Algorithms 1 and 3, compiled. They also record why each bidder was refused each channel."""

from math import inf

from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel, part, unsigned
from spacheck.domains.spectrum.mechanisms.fast.sparse.channels import (
    add_shares,
    fill_seat,
    fill_slot,
    find_shares,
    load_at,
    shortest,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.judging import (
    bears_exactly,
    overloaded,
    rounding,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import Run
from spacheck.domains.spectrum.mechanisms.fast.tables import FITS, HOLDS, REFUSED


@kernel
def allocate(run: Run) -> None:
    auction, _, record, _, _, _ = run
    size, count = unsigned(len(auction.demands)), unsigned(len(auction.shared))
    for k in range(count):
        for limit in range(auction.first[size], len(auction.doubt) * auction.shared[k]):
            _follow(run, k, limit, auction.empty[limit, 1], auction.margin)
    for q in range(size):
        free = 0
        for k in range(count):
            record.seats[q, k], record.slots[q, k] = record.seats[size, k], record.slots[size, k]
            record.witness[k, q], record.need[k, q] = 0, inf
            fits = not _clearly_refused(run, k, q) and _survives_close_calls(run, k, q)
            record.verdicts[q, k] = FITS if fits else REFUSED
            free += fits
        wanted = auction.demands[q] if auction.partial or free >= auction.demands[q] else 0
        for k in range(count):
            if wanted and record.verdicts[q, k] == FITS:
                wanted -= 1
                _admit(run, k, q)
    _close_record(run)


@part
def _clearly_refused(run: Run, k: int, q: int) -> bool:
    """Notes a witness. A member's place is the better one, as the channel follows it anyway."""
    auction, channels, record, _, replay, _ = run
    own, error = range(auction.first[q], auction.first[q + 1]), rounding(run, k, q)
    for place in own:
        if overloaded(run, place, auction.empty[place, auction.shared[k]], error):
            return True
    find_shares(auction.physics, channels, k, q, channels.first_slot[k], record.slots[q, k])
    slot = shortest(channels, k, record.slots[q, k])  # The hardest to relieve.
    if slot:
        place, left = channels.places[k, slot], channels.room[k, slot] - channels.shares[k, slot]
        if overloaded(run, place, left, error):
            _note_witness(run, k, q, slot, left)
            return True
    for place in own:
        used = load_at(
            auction.physics, channels, k, place, channels.first_seat[k], record.seats[q, k]
        )
        left = replay.own[place, k] = auction.empty[place, auction.shared[k]] - used
        if overloaded(run, place, left, error):
            _note_witness(run, k, q, _follow(run, k, place, left, -inf), left)
            return True
    record.need[k, q] = -inf if slot else inf
    return False


@part
def _note_witness(run: Run, k: int, q: int, slot: int, left: float) -> None:
    """Until the record is closed, `need` is the room that the witness would have to gain."""
    auction, record = run.auction, run.record
    doubt = auction.doubt[run.channels.places[k, slot]]
    record.witness[k, q], record.need[k, q] = slot, -left - 2 * (doubt + auction.margin)


@part
def _survives_close_calls(run: Run, k: int, q: int) -> bool:
    """A refusal here has no witness, so every replay in which someone leaves tests it again."""
    auction, channels, record, _, replay, _ = run
    error, end = rounding(run, k, q), record.slots[q, k]
    start = channels.first_slot[k] if record.need[k, q] < 0 else end
    record.need[k, q] = -inf
    for slot in range(start, end):
        left = channels.room[k, slot] - channels.shares[k, slot]
        close = left < error and channels.floor[k, slot] > -inf
        if close and not bears_exactly(run, k, q, q, channels.places[k, slot]):
            return False
    for place in range(auction.first[q], auction.first[q + 1]):
        if replay.own[place, k] < error and not bears_exactly(run, k, q, q, place):
            return False
    record.need[k, q] = inf
    return True


@part
def _admit(run: Run, k: int, q: int) -> None:
    auction, channels, record, _, replay, _ = run
    record.verdicts[q, k] = HOLDS
    record.held[q, 0] += 1
    record.held[q, record.held[q, 0]] = k
    add_shares(channels, k, record.slots[q, k], -1.0)
    fill_seat(auction.physics, channels, k, record.seats[q, k], q)
    record.powers[k, record.seats[q, k]] = auction.physics.transmitters[q, 2]
    record.seats[-1, k] += 1
    for place in range(auction.first[q], auction.first[q + 1]):
        _follow(run, k, place, replay.own[place, k], auction.margin)


@part
def _follow(run: Run, k: int, place: int, room: float, floor: float) -> int:
    slot: int = run.record.slots[-1, k]
    fill_slot(run.auction.physics, run.channels, k, slot, place, room, floor)
    run.record.slots[-1, k] += 1
    return slot


@part
def _close_record(run: Run) -> None:
    channels, record = run.channels, run.record
    size, count = record.verdicts.shape
    for k in range(count):
        for slot in range(channels.first_slot[k], record.slots[size, k]):
            record.room[k, slot], record.floor[k, slot] = (
                channels.room[k, slot],
                channels.floor[k, slot],
            )
        for q in range(size):
            room = channels.room[k, record.witness[k, q]]
            record.need[k, q] += room - 2 * run.auction.margin * abs(room)
    for q in range(size - 1, -1, -1):
        record.next_winner[q] = q if record.held[q, 0] else record.next_winner[q + 1]
