"""Where a replay might next part from the record, on one channel."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import step, unsigned
from spacheck.domains.spectrum.mechanisms.fast.dense.feasibility import (
    as_if_present,
    excess,
    first_short,
)
from spacheck.domains.spectrum.mechanisms.fast.dense.tables import Run


@step
def set_lapse(run: Run, k: int, turn: int) -> None:
    """Finds the first refusal from `turn` on whose witness may no longer be overloaded."""
    room, witness, need = run.replay.room[k], run.record.witness[k], run.record.need[k]
    q = unsigned(turn)
    while q < unsigned(len(need)) and room[witness[q]] < need[q]:
        q = unsigned(q + 1)
    run.replay.lapse[k] = q


@step
def set_alarm(run: Run, k: int, turn: int, winner: int) -> None:
    """Finds the first member from `turn` on with which some place may be overloaded."""
    auction, record, replay = run
    room, shares, members = replay.room[k], auction.shares[winner], record.members[k]
    places, watched, slack = record.places[k], replay.watched[k], auction.slack
    next_up, soonest, worst = record.ahead[unsigned(turn), k], record.ahead[-1, k], 0
    if watched:
        for place in range(auction.first[winner], auction.first[winner + 1]):
            position, left = _last_straw(run, k, next_up, place, as_if_present(room[place]))
            if position < soonest:
                soonest, worst = position, left
    slot = unsigned(replay.start[k])
    while (replay.changed[k] | watched) and soonest > next_up:
        end = unsigned(record.reach[members[soonest], k])
        if watched:
            slot = first_short(room, shares, places, slot, end, slack)
        else:
            while slot < end and room[places[slot]] >= slack:
                slot = unsigned(slot + 1)
        if slot >= end:
            break
        place = places[slot]
        since = max(next_up, record.ahead[auction.owner[place], k])
        position, left = _last_straw(run, k, since, place, room[place] - watched * shares[place])
        if position < soonest:
            soonest, worst = position, left
        slot = unsigned(slot + 1)
    replay.alarm[k], replay.certain[k] = members[soonest], excess(run, worst) > 0


@step
def _last_straw(run: Run, k: int, since: int, place: int, left: int) -> tuple[int, int]:
    """Takes members off the end, as far as position `since`, until the place has room.

    Returns the position of the last one taken off, and the room while it was there.
    """
    auction, record, _ = run
    position, before = unsigned(record.ahead[-1, k]), left
    members, column = record.members[k], auction.shares[:, unsigned(place)]
    while position > unsigned(since) and left < auction.slack:
        position = unsigned(position - 1)
        before, left = left, left + column[members[position]]
    return position, before
