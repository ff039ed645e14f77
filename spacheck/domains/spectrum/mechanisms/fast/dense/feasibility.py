"""Eq. 9, compiled: whether a bidder fits a channel. tables.py describes the arrays."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import call_address, signed, step, unsigned
from spacheck.domains.spectrum.mechanisms.fast.dense.tables import GONE, Run
from spacheck.domains.spectrum.mechanisms.fast.tables import Indices, Integers, Table

_UNANSWERED = -1


@step
def obstacle(run: Run, k: int, turn: int, q: int) -> tuple[int, int]:
    """A place that q would overload among those that rank before `turn`, and its room; or -1.

    The exact test is made only on a second pass, when no place is clearly overloaded.
    """
    turn, q, k = unsigned(turn), unsigned(q), unsigned(k)
    auction, record, replay = run
    room, shares, places = replay.room[k], auction.shares[q], record.places[k]
    start, end, slack = unsigned(replay.start[k]), unsigned(record.reach[turn, k]), auction.slack
    # Each term was rounded up by a share at most. Noise and the primary are one more term.
    overloaded, asking = -(signed(end - start) + 2 + slack), False
    while True:
        close = False
        for place in range(auction.first[q], auction.first[q + 1]):
            if turn == q:
                left = room[place] + record.later[k, place]
            else:
                left = _room_at(run, k, turn, place, as_if_present(room[place]))
            close |= left < slack
            if left < overloaded or (asking and left < slack and not _ask(run, k, turn, q, place)):
                return place, left
        slot = first_short(room, shares, places, start, end, slack)
        while slot < end:
            place = places[slot]
            if shares[place]:
                left = _room_at(run, k, turn, place, room[place] - shares[place])
                close |= left < slack
                if left < overloaded or (
                    asking and left < slack and not _ask(run, k, turn, q, place)
                ):
                    return place, left
            slot = first_short(room, shares, places, unsigned(slot + 1), end, slack)
        if asking or not close:
            return -1, 0
        asking = True


@step
def fits(run: Run, k: int, turn: int, q: int) -> bool:
    return obstacle(run, k, turn, q)[0] < 0


@step
def first_short(
    room: Integers, shares: Table, places: Indices, slot: int, end: int, slack: int
) -> int:
    while slot < end and room[places[slot]] - shares[places[slot]] >= slack:
        slot = unsigned(slot + 1)
    return slot


@step
def excess(run: Run, left: int) -> int:
    """Above 0 only if a place with this room is surely overloaded, however large the group."""
    return -left - len(run.auction.demands) - 2 - run.auction.slack


@step
def as_if_present(room: int) -> int:
    """The winner is marked as gone, but its receivers still decide whether it would fit."""
    return room - GONE if room > GONE // 2 else room


@step
def _room_at(run: Run, k: int, turn: int, place: int, left: int) -> int:
    """Gives back what members from `turn` on use up, but no more once there is clearly room."""
    auction, record, _ = run
    position, end = unsigned(record.ahead[turn, k]), record.ahead[-1, k]
    members, column = record.members[k], auction.shares[:, unsigned(place)]
    while position < end and left < auction.slack:
        left += column[members[position]]
        position = unsigned(position + 1)
    return left


@step
def _ask(run: Run, k: int, turn: int, q: int, place: int) -> bool:
    """Whether, in exact arithmetic, the place can bear q and those that rank before `turn`."""
    auction, record, replay = run
    question, count = auction.question, 0
    if auction.shares[q, place]:
        question[4], count = q, 1
    for slot in range(replay.start[k], record.reach[turn, k]):
        other = record.places[k, slot]
        member = auction.owner[other]
        present = other == auction.first[member] and replay.room[k, other] < GONE // 2
        if present and auction.shares[member, place]:
            question[4 + count] = member
            count += 1
    question[0], question[1], question[2], question[3] = _UNANSWERED, place, k, count
    call_address(auction.close_call)
    if question[0] == _UNANSWERED:
        raise InterruptedError
    return bool(question[0])
