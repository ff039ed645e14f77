"""Algorithms 2 and 4, compiled. tables.py describes the arrays.

Pricing does not allocate again: it replays the record from the winner's turn, and makes sums over
a channel only for bidders whose choice might differ.

It also watches only as many channels as the winner won. When one closes to the winner, another
that is still open takes its place. The rival after which there is none is critical.
"""

from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel, part, signed, unsigned
from spacheck.domains.spectrum.mechanisms.fast.sparse.changes import (
    arrive,
    join,
    leave,
    undo,
    watch,
)
from spacheck.domains.spectrum.mechanisms.fast.sparse.feasibility import clearly_keeps, fits
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import CLOSED, SPARE, WATCHED, Run
from spacheck.domains.spectrum.mechanisms.fast.tables import HOLDS, REFUSED, Integers

# Each departure starts the search for a lapse again, so it must not run to the end of the market.
_LOOK_AHEAD = 256


@kernel
def price(run: Run, winners: Integers, rivals: Integers) -> None:
    """Fills each winner's row of `rivals` with those that set its price."""
    for winner in winners:
        _price(run, winner, rivals[winner])
        for k in range(unsigned(len(run.auction.shared))):
            if run.replay.touched[k]:
                undo(run, k)


@part
def _price(run: Run, winner: int, rivals: Integers) -> None:
    """SPA-S stops at its first critical rival, who prices every channel."""
    auction, _, record, _, replay, _ = run
    size, won = unsigned(len(auction.demands)), record.held[winner, 0]
    for k in range(unsigned(len(auction.shared))):
        replay.status[k] = CLOSED if record.verdicts[winner, k] == REFUSED else SPARE
        replay.lapse[k] = size
        if record.verdicts[winner, k] == HOLDS:
            leave(run, k, winner)
    q, missing, found, lapse = winner, signed(won), 0, _next_lapse(run, winner)
    while True:
        lost = _watch_others(run, q + 1, winner, missing) if missing else 0
        for _ in range(won if lost and not auction.partial else lost):
            rivals[found] = q
            found += 1
        q = min(lapse, unsigned(record.next_winner[q + 1]))
        if found == won or q == size:
            return
        as_recorded = q < lapse and _clearly_repeats(run, q)
        missing = _take_turn(run, q, record.held[q, 0] if as_recorded else _choose(run, q), winner)
        if not as_recorded:
            lapse = _next_lapse(run, q)


@part
def _next_lapse(run: Run, turn: int) -> int:
    """The first bidder after `turn` with a refusal whose witness may no longer be overloaded."""
    _, channels, record, _, replay, _ = run
    soonest = size = unsigned(len(record.verdicts))
    for k in range(unsigned(len(replay.lapse))):
        if replay.lapse[k] <= turn:
            room, witness, need = channels.room[k], record.witness[k], record.need[k]
            q, horizon = unsigned(turn + 1), min(unsigned(turn + _LOOK_AHEAD), size)
            while q < horizon and room[witness[q]] <= need[q]:
                q = unsigned(q + 1)
            replay.lapse[k] = q
        soonest = min(soonest, unsigned(replay.lapse[k]))
    return soonest


@part
def _clearly_repeats(run: Run, q: int) -> bool:
    """The quick way to `options` and `chosen`, for a winner whose refusals all stand."""
    _, _, record, _, replay, _ = run
    for option in range(record.held[q, 0]):
        k = record.held[q, unsigned(option + 1)]
        replay.options[option], replay.chosen[option] = k, True
        if replay.touched[k] and not clearly_keeps(run, k, q):
            return False
    return True


@part
def _take_turn(run: Run, q: int, options: int, winner: int) -> int:
    """Carries out q's choice. Returns how many watched channels that may close to the winner."""
    _, channels, record, _, replay, _ = run
    threatened = 0
    for option in range(options):
        k, chosen = replay.options[option], replay.chosen[option]
        held, slot = record.verdicts[q, k] == HOLDS, record.slots[q, k]
        if held and not chosen:
            leave(run, k, q)
        elif chosen and not held:
            join(run, k, q, winner)
            slot = channels.first_slot[k]
        if chosen and replay.touched[k] and arrive(run, k, q, slot, winner):
            replay.status[k] = SPARE
            threatened += 1
    return threatened


@part
def _choose(run: Run, q: int) -> int:
    """Lists q's `options`, marks those that it takes as `chosen`, and returns their number."""
    auction, _, record, _, replay, _ = run
    count = 0
    for k in range(unsigned(len(auction.shared))):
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


@part
def _still_fits(run: Run, k: int, q: int) -> bool:
    held = run.record.verdicts[q, k] == HOLDS
    if held and (not run.replay.touched[k] or clearly_keeps(run, k, q)):
        return True
    return fits(run, k, q, q)


@part
def _watch_others(run: Run, turn: int, winner: int, missing: int) -> int:
    """Watches up to `missing` more channels that the winner still fits. Returns how many lack.

    The highest channels fill last, so they tend to stay open longest.
    """
    status = run.replay.status
    lacking = signed(missing)
    for index in range(len(status) - 1, -1, -1):
        k = unsigned(index)
        if lacking and status[k] == SPARE:
            status[k] = CLOSED
            if fits(run, k, turn, winner):
                watch(run, k, turn, winner)
                status[k] = WATCHED
                lacking -= 1
    return lacking
