"""Algorithms 1 and 3, compiled. They also record why each bidder was refused each channel."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import signed, step, unsigned
from spacheck.domains.spectrum.mechanisms.fast.dense.feasibility import excess, obstacle
from spacheck.domains.spectrum.mechanisms.fast.dense.tables import FULL, Run
from spacheck.domains.spectrum.mechanisms.fast.tables import FITS, HOLDS, REFUSED

_NEVER = 2**62  # The `need` of a bidder that was not refused.


@step
def allocate(run: Run) -> None:
    auction, record, replay = run
    size, channels = record.verdicts.shape
    for q in range(size):
        free = 0
        for k in range(channels):
            record.ahead[q, k], record.reach[q, k] = record.ahead[size, k], record.reach[size, k]
            place, left = _tightest(run, k, q)
            if left >= auction.slack:
                place = -1
            elif excess(run, left) <= 0:
                place, left = obstacle(run, k, q, q)
            free += place < 0
            record.verdicts[q, k] = FITS if place < 0 else REFUSED
            record.witness[k, q], record.need[k, q] = max(place, 0), excess(run, left)
        wanted = auction.demands[q] if auction.partial or free >= auction.demands[q] else 0
        for place in range(auction.first[q], auction.first[q + 1]):
            for k in range(channels):
                record.later[k, place] = replay.room[k, place]
        for k in range(channels):
            if wanted and record.verdicts[q, k] == FITS:
                wanted -= 1
                _admit(run, k, q)
    for k in range(channels):
        _close_record(run, k)


@step
def _tightest(run: Run, k: int, q: int) -> tuple[int, int]:
    """The place with the least room if q joined. As a witness, it is the hardest to relieve."""
    auction, record, replay = run
    room, shares, places = replay.room[k], auction.shares[q], record.places[k]
    tightest, least = auction.first[q], room[auction.first[q]]
    place = unsigned(tightest + 1)
    while place < auction.first[q + 1]:
        if room[place] < least:
            tightest, least = place, room[place]
        place = unsigned(place + 1)
    if least > -FULL // 16:  # Otherwise its own receiver is witness enough.
        for slot in range(replay.start[k], record.reach[q, k]):
            place = places[slot]
            if room[place] - shares[place] < least:
                tightest, least = place, room[place] - shares[place]
    return signed(tightest), least


@step
def _admit(run: Run, k: int, q: int) -> None:
    auction, record, replay = run
    record.verdicts[q, k] = HOLDS
    record.members[k, record.ahead[-1, k]] = q
    record.ahead[-1, k] += 1
    for place in range(auction.first[q], auction.first[q + 1]):
        record.places[k, record.reach[-1, k]] = place
        record.reach[-1, k] += 1
    room, shares = replay.room[k], auction.shares[q]
    for place in range(len(room)):
        room[place] -= shares[place]


@step
def _close_record(run: Run, k: int) -> None:
    """Restates what was noted at each bidder's turn in terms of the room left at the end."""
    record, room = run.record, run.replay.room[k]
    for place in range(len(room)):
        record.room[k, place] = room[place]
        record.later[k, place] -= room[place]
    for q in range(len(record.verdicts)):
        need = record.need[k, q] + room[record.witness[k, q]]
        record.need[k, q] = need if record.verdicts[q, k] == REFUSED else _NEVER
