"""Algorithms 2 and 4, compiled. tables.py describes the arrays.

Taking out one winner changes few of the later choices. So pricing does not allocate again: it
replays the record, jumping from one bidder whose choice might differ to the next.

It also watches only as many channels as the winner won. When one closes to the winner, another
that is still open takes its place. The rival after which there is none is critical.
"""

from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel, step, unsigned
from spacheck.domains.spectrum.mechanisms.fast.dense.allocation import allocate
from spacheck.domains.spectrum.mechanisms.fast.dense.feasibility import fits
from spacheck.domains.spectrum.mechanisms.fast.dense.forecasts import set_alarm, set_lapse
from spacheck.domains.spectrum.mechanisms.fast.dense.tables import GONE, Run
from spacheck.domains.spectrum.mechanisms.fast.tables import FITS, HOLDS, REFUSED, Integers


@kernel
def allocate_and_price(run: Run, rivals: Integers) -> None:
    """Fills the record, and each winner's row of `rivals` with those that set its price."""
    allocate(run)
    for winner in range(len(rivals)):
        won = 0
        for verdict in run.record.verdicts[winner]:
            won += verdict == HOLDS
        if won:
            _price(run, unsigned(winner), won, rivals[winner])
            _undo(run)


@step
def _price(run: Run, winner: int, won: int, rivals: Integers) -> None:
    """SPA-S stops at its first critical rival, who prices every channel."""
    auction, record, replay = run
    size, channels = record.verdicts.shape
    for k in range(channels):
        replay.alarm[k] = replay.lapse[k] = size
        replay.watched[k] = record.verdicts[winner, k] == HOLDS
        if replay.watched[k]:
            _leave(run, k, winner)
    spare, found = channels, 0
    while found < (won if auction.partial else 1):
        q = _next_in_doubt(run)
        if q == unsigned(size):
            break
        for _ in range(_take_turn(run, q, winner)):
            spare = _watch_another(run, spare, q + 1, winner)
            if spare < 0:
                rivals[found] = q
                found += 1
    if not auction.partial:
        for unit in range(won):
            rivals[unit] = rivals[0]


@step
def _next_in_doubt(run: Run) -> int:
    alarm, lapse = run.replay.alarm, run.replay.lapse
    soonest = alarm[0]
    for k in range(len(alarm)):
        soonest = min(soonest, alarm[k], lapse[k])
    return unsigned(soonest)


@step
def _take_turn(run: Run, q: int, winner: int) -> int:
    """Lets q choose. Returns how many watched channels that closes to the winner."""
    _, record, replay = run
    closed = 0
    for option in range(_choose(run, q)):
        k, chosen = replay.options[option], replay.chosen[option]
        due, differs = replay.alarm[k] == q, chosen != (record.verdicts[q, k] == HOLDS)
        if differs and chosen:
            _join(run, k, q)
        elif differs:
            _leave(run, k, q)
        if replay.lapse[k] == q:
            set_lapse(run, k, q + 1)
        # A departure can only put off an alarm, so the old one will do.
        if due | (differs & chosen):
            exposed, certain = chosen & replay.watched[k], due & replay.certain[k]
            if exposed and (certain or not fits(run, k, q + 1, winner)):
                replay.watched[k] = False
                closed += 1
            set_alarm(run, k, q + 1, winner)
    return closed


@step
def _choose(run: Run, q: int) -> int:
    """Lists q's `options`, marks those that it takes as `chosen`, and returns their number."""
    auction, record, replay = run
    count = 0
    for k in range(len(replay.options)):
        replay.options[unsigned(count)] = k
        count += (record.verdicts[q, k] != REFUSED) | (replay.lapse[k] == q)
    wanted = auction.demands[q]
    for option in range(count):
        hopeless = (count - option < wanted) & (not auction.partial)
        chosen = (wanted > 0) & (not hopeless) and _still_fits(run, replay.options[option], q)
        replay.chosen[option] = chosen
        wanted -= chosen
    if wanted and not auction.partial:
        for option in range(count):
            replay.chosen[option] = False
    return count


@step
def _still_fits(run: Run, k: int, q: int) -> bool:
    _, record, replay = run
    due = replay.alarm[k] == q
    if (not replay.changed[k]) | ((record.verdicts[q, k] == HOLDS) & (not due)):
        return True
    if due & replay.certain[k] & (not replay.watched[k]):
        return False
    return fits(run, k, q, q)


@step
def _watch_another(run: Run, spare: int, turn: int, winner: int) -> int:
    """The next channel below `spare` that the winner did not win but still fits, or -1.

    The highest channels fill last, so they tend to stay open longest.
    """
    for k in range(spare - 1, -1, -1):
        if run.record.verdicts[winner, k] == FITS and fits(run, k, turn, winner):
            run.replay.watched[k] = True
            set_alarm(run, k, turn, winner)
            return k
    return -1


@step
def _join(run: Run, k: int, q: int) -> None:
    """Puts q on a channel that it does not have in the record."""
    auction, record, replay = run
    room, shares = replay.room[k], auction.shares[q]
    for place in range(len(room)):
        room[place] -= shares[place]
    for place in range(auction.first[q], auction.first[q + 1]):
        replay.start[k] -= 1
        record.places[k, replay.start[k]] = place
    replay.changed[k] = True


@step
def _leave(run: Run, k: int, q: int) -> None:
    """Takes q off a channel that it has in the record. Only this can undo a refusal."""
    auction, _, replay = run
    room, shares = replay.room[k], auction.shares[q]
    for place in range(len(room)):
        room[place] += shares[place]
    for place in range(auction.first[q], auction.first[q + 1]):
        room[place] += GONE
    replay.changed[k], replay.certain[k] = True, False
    set_lapse(run, k, q + 1)


@step
def _undo(run: Run) -> None:
    auction, record, replay = run
    for k in range(len(replay.changed)):
        if replay.changed[k]:
            room, recorded = replay.room[k], record.room[k]
            for place in range(len(room)):
                room[place] = recorded[place]
            replay.start[k], replay.changed[k] = len(auction.owner), False
