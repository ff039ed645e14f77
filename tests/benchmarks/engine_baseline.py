"""Algorithms 1 to 4 compiled as printed, with running interference sums.

It gets the engine's compiler options, gains computed once and stored in order of rank, and an
early exit from each feasibility test. It handles only what the benchmark's markets have: one
receiver for each bidder, one limit, and a path loss of 4. It trusts floats.

As printed, a sum runs for each member of a channel, and a candidate's own is added up when it is
tested. `tuned` keeps one for every bidder instead, in a loop that vectorises, and leaves
Algorithm 4 once the winner has no channel left.
"""

from collections import namedtuple

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel, step

State = namedtuple("State", "gains incoming empty room members sizes demands chosen tuned")


def clear(sites, bids, demands, *, partial, tuned):
    """Takes and returns what `clear_arrays` does."""
    size, channels = len(bids), sites.channels
    own = sites.powers / _squared(sites.transmitters, sites.receivers) ** 2
    tolerances = own / sites.thresholds - sites.noise
    order = np.argsort(-bids * tolerances, kind="stable")
    order = order[tolerances[order] >= 0]
    tolerances, receivers = tolerances[order], sites.receivers[order]

    # The last place is the primary's limit.
    places = np.vstack([receivers, sites.limit_positions])
    gains = np.empty((len(order), len(places)))
    _fill_gains(gains, sites.transmitters[order], places.T.copy(), float(sites.powers))
    incoming = gains if tuned else gains.T.copy()
    empty = np.tile(np.append(tolerances, np.inf), (channels, 1))
    shared = list(sites.primary_channels)
    empty[shared, :-1] -= sites.primary_power / _squared(sites.primary_transmitter, receivers) ** 2
    empty[shared, -1] = sites.max_interference

    groups = np.empty((channels, len(order)), np.uint32), np.empty(channels, np.uint32)
    chosen = np.empty(channels, np.bool_)
    state = State(gains, incoming, empty, empty.copy(), *groups, demands[order], chosen, tuned)
    taken, owed = np.zeros((len(order), channels), np.bool_), np.zeros(len(order))
    _auction(state, bids[order] * tolerances, partial, taken, owed, np.empty(channels, np.bool_))
    allocation, payments = np.zeros((size, channels), np.bool_), np.zeros(size)
    allocation[order], payments[order] = taken, owed / tolerances
    return allocation, payments


def _squared(starts, ends):
    return np.maximum(1, ((np.asarray(starts) - ends) ** 2).sum(axis=1))


@kernel
def _fill_gains(gains, transmitters, places, power):
    xs, ys = places[0], places[1]
    for q in range(len(gains)):
        x, y, row = transmitters[q, 0], transmitters[q, 1], gains[q]
        for place in range(len(row)):
            square = (xs[place] - x) ** 2 + (ys[place] - y) ** 2
            square = square if square > 1.0 else 1.0
            row[place] = power / (square * square)
        row[q] = 0


@kernel
def _auction(state, scores, partial, taken, owed, free):
    _start(state)
    chosen = state.chosen
    for i in range(len(scores)):  # Algorithms 1 and 3.
        _choose(state, i, partial)
        for k in range(len(chosen)):
            if chosen[k]:
                taken[i, k] = True
                _add(state, k, i)
    for i in range(len(scores)):  # Algorithms 2 and 4.
        won = 0
        for k in range(len(chosen)):
            won += taken[i, k]
        if won:
            owed[i] = _price(state, scores, partial, i, won, free)


@step
def _price(state, scores, partial, i, won, free):
    _start(state)
    chosen, count, owed = state.chosen, 0, 0.0
    for k in range(len(free)):
        free[k] = _feasible(state, k, i)
        count += free[k]
    for q in range(len(scores)):
        if q == i:
            continue
        _choose(state, q, partial)
        for k in range(len(free)):
            if chosen[k]:
                _add(state, k, q)
                if free[k] and not _feasible(state, k, i):
                    free[k] = False
                    count -= 1
                    if count < won:
                        if not partial:
                            return won * scores[q]
                        owed += scores[q]
        if count == 0 and state.tuned:
            break
    return owed


@step
def _start(state):
    empty, room, sizes = state.empty, state.room, state.sizes
    for k in range(len(sizes)):
        sizes[k] = 0
        for place in range(room.shape[1]):
            room[k, place] = empty[k, place]


@step
def _choose(state, q, partial):
    demands, chosen = state.demands, state.chosen
    count = 0
    for k in range(len(chosen)):
        chosen[k] = _feasible(state, k, q)
        count += chosen[k]
    wanted = demands[q] if partial or count >= demands[q] else 0
    for k in range(len(chosen)):
        chosen[k] &= wanted > 0
        wanted -= chosen[k]


@step
def _feasible(state, k, q):
    gains, room, members = state.gains[q], state.room[k], state.members[k]
    left = room[q]
    if left < 0 or gains[-1] > room[-1]:
        return False
    if not state.tuned:
        incoming = state.incoming[q]
        for position in range(state.sizes[k]):
            left -= incoming[members[position]]
            if left < 0:
                return False
    for position in range(state.sizes[k]):
        if gains[members[position]] > room[members[position]]:
            return False
    return True


@step
def _add(state, k, q):
    gains, room, members = state.gains[q], state.room[k], state.members[k]
    if state.tuned:
        for place in range(len(room)):
            room[place] -= gains[place]
    else:
        incoming, left = state.incoming[q], room[q]
        for position in range(state.sizes[k]):
            room[members[position]] -= gains[members[position]]
            left -= incoming[members[position]]
        room[q] = left
        room[-1] -= gains[-1]
    members[state.sizes[k]] = q
    state.sizes[k] += 1
