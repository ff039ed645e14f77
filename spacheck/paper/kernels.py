"""The loops of VERITAS and P-SMALL, compiled. They allocate nothing: callers bring the arrays."""

from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel, step
from spacheck.paper.markets import Flags, Floats, Integers


@kernel
def mark_conflicts(senders: Floats, places: Floats, squared_range: float, near: Flags) -> None:
    """Marks [i, j] where j's place is in range of i. Both inputs are a row of x and one of y."""
    xs, ys = places[0], places[1]
    for i in range(len(near)):
        x, y, row = senders[0, i], senders[1, i], near[i]
        for j in range(len(row)):
            row[j] |= (xs[j] - x) * (xs[j] - x) + (ys[j] - y) * (ys[j] - y) <= squared_range


@kernel
def run_veritas(
    starts: Integers,
    neighbours: Integers,
    bids: Floats,
    demands: Integers,
    channels: int,
    partial: bool,
    work: Integers,
    payments: Floats,
) -> None:
    """Bidders are in rank order, and a set of channels is a word. `work[0]` gets the allocation.

    To price a winner, only those whose earlier neighbours' channels changed are served again.
    """
    held, without, stale = work[0], work[1], work[2]
    every = (1 << channels) - 1
    for i in range(len(bids)):
        held[i] = _take(_free(starts, neighbours, held, i, every), demands[i], partial)
        without[i], stale[i] = held[i], -1
    for i in range(len(bids)):
        if held[i] == 0:
            continue
        won, free = _count(held[i]), _free(starts, neighbours, held, i, every)
        without[i], q = 0, i
        _mark(starts, neighbours, stale, i, i)
        for edge in range(starts[i], starts[i + 1]):
            rival = neighbours[edge]
            if rival < i or free == 0:
                continue
            while q < rival:
                q += 1
                if stale[q] == i:
                    left = _free(starts, neighbours, without, q, every)
                    without[q] = _take(left, demands[q], partial)
                    if without[q] != held[q]:
                        _mark(starts, neighbours, stale, q, i)
            before = min(won, _count(free))
            free &= ~without[rival]
            if not partial and _count(free) < won:
                free = 0
            payments[i] += bids[rival] * (before - min(won, _count(free)))
        for changed in range(i, q + 1):
            without[changed] = held[changed]


@step
def _free(starts: Integers, neighbours: Integers, held: Integers, i: int, free: int) -> int:
    for edge in range(starts[i], starts[i + 1]):
        if neighbours[edge] > i or free == 0:
            break
        free &= ~held[neighbours[edge]]
    return free


@step
def _mark(starts: Integers, neighbours: Integers, stale: Integers, i: int, stamp: int) -> None:
    for edge in range(starts[i], starts[i + 1]):
        stale[neighbours[edge]] = stamp


@step
def _take(free: int, demand: int, partial: bool) -> int:
    """The lowest `demand` channels."""
    rest = free
    for _ in range(demand):
        if rest == 0:
            return free if partial else 0
        rest &= rest - 1
    return free ^ rest


@step
def _count(channels: int) -> int:
    count = 0
    while channels:
        channels &= channels - 1
        count += 1
    return count


@kernel
def schedule(
    who: Integers, senders: Floats, places: Floats, room: Floats, exponent: float, work: Integers
) -> None:
    """Each entrant joins the first group that can bear it; `work[0]` gets that group's number.

    `room` is [entrant, receiver]: what is left to bear, for each watt that is sent.
    """
    group_of, earlier, latest = work[0], work[1], work[2]  # Each group is a linked list.
    groups = 0
    for i in range(len(who)):
        group = 0
        while group < groups and not _fits(
            who, senders, places, room, exponent, earlier, latest[group], i
        ):
            group += 1
        if group == groups:
            latest[group] = -1
            groups += 1
        member = latest[group]
        group_of[i], earlier[i], latest[group] = group, member, i
        while member >= 0:
            for r in range(room.shape[1]):
                room[i, r] -= _gain(senders, member, places, i, r, exponent)
                room[member, r] -= _gain(senders, i, places, member, r, exponent)
            member = earlier[member]


@step
def _fits(
    who: Integers,
    senders: Floats,
    places: Floats,
    room: Floats,
    exponent: float,
    earlier: Integers,
    newest: int,
    i: int,
) -> bool:
    for r in range(room.shape[1]):
        left, member = room[i, r], newest
        while member >= 0:
            left -= _gain(senders, member, places, i, r, exponent)
            drowned = _gain(senders, i, places, member, r, exponent) > room[member, r]
            if left < 0 or drowned or who[member] == who[i]:
                return False
            member = earlier[member]
    return True


@step
def _gain(senders: Floats, j: int, places: Floats, i: int, r: int, exponent: float) -> float:
    across, along = senders[j, 0] - places[i, r, 0], senders[j, 1] - places[i, r, 1]
    squared: float = max(1.0, across * across + along * along)
    loss: float = squared * squared if exponent == 2 else squared**exponent
    return 1 / loss
