"""Whether a place bears its load: by floats if their error cannot matter, or else exactly."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import call_address, part, routine
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import ROUNDING, Run

_UNANSWERED = -1


@part
def rounding(run: Run, k: int, turn: int) -> float:
    """Bounds the error of adding up a full load at this turn, in any order."""
    return float(ROUNDING * (run.record.seats[turn, k] + 8.0 - run.channels.first_seat[k]))


@part
def overloaded(run: Run, place: int, left: float, error: float) -> bool:
    """Whether a place with this room is surely overloaded."""
    return bool(left < -2 * run.auction.doubt[place] - error)


@routine
def bears_exactly(run: Run, k: int, turn: int, q: int, place: int) -> bool:
    """Whether, in exact arithmetic, the place can bear q and those that rank before `turn`."""
    auction, channels = run.auction, run.channels
    question, owner = auction.question, auction.physics.owner[place]
    question[4], count = q, int(q != owner)
    for seat in range(channels.first_seat[k], run.record.seats[turn, k]):
        if channels.transmitters[k, 2, seat] and channels.members[k, seat] != owner:
            question[4 + count] = channels.members[k, seat]
            count += 1
    question[0], question[1], question[2], question[3] = _UNANSWERED, place, k, count
    call_address(auction.close_call)
    if question[0] == _UNANSWERED:
        raise InterruptedError
    return bool(question[0])
