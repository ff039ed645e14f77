"""Received powers, as whole shares of what each place can bear."""

import math

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.compiling import kernel, step
from spacheck.domains.spectrum.mechanisms.fast.dense.tables import FULL
from spacheck.domains.spectrum.mechanisms.fast.tables import Floats, Indices, Table

# A stronger signal is cut to this, which still overloads any place.
_MOST = 2.0 * FULL


def scales(allowed: Floats) -> Floats:
    """Shares for each watt. A place that bears nothing is overloaded by any power at all."""
    return FULL / np.maximum(allowed, 1e-280)


def to_shares(watts: Floats, scale: Floats) -> Table:
    """Rounded up, so that only no power gives no shares."""
    with np.errstate(over="ignore"):
        shares: Table = np.minimum(watts * scale, _MOST).astype(np.int64) + (watts > 0)
    return shares


@kernel
def fill_geometric(
    shares: Table, sources: Floats, places: Floats, path_loss: float, squared: Floats, loss: Floats
) -> None:
    """Rows of `sources` are x, y and power; of `places`, x, y and scale. The rest is scratch."""
    xs, ys, scale = places[0], places[1], places[2]
    for q in range(len(shares)):
        x, y, power, row = sources[0, q], sources[1, q], sources[2, q], shares[q]
        if path_loss == 4:  # The usual case, in one pass.
            for place in range(len(row)):
                square = _squared_distance(xs[place] - x, ys[place] - y)
                row[place] = _round_up(power / (square * square) * scale[place])
            continue
        for place in range(len(row)):
            squared[place] = _squared_distance(xs[place] - x, ys[place] - y)
        _raise(squared, path_loss / 2, loss)
        for place in range(len(row)):
            row[place] = _round_up(power / loss[place] * scale[place])


@kernel
def drop_own_signals(shares: Table, first: Indices) -> None:
    for q in range(len(shares)):
        for place in range(first[q], first[q + 1]):
            shares[q, place] = 0


@step
def _squared_distance(across: float, along: float) -> float:
    square = across * across + along * along
    return square if square > 1.0 else 1.0


@step
def _round_up(shares: float) -> np.int64:
    return np.int64(np.int64(shares if shares < _MOST else _MOST) + 1)


@step
def _raise(bases: Floats, exponent: float, powers: Floats) -> None:
    """Products and square roots vectorise, and pow() does not, so it is the last resort."""
    whole, rest = int(exponent), exponent % 1
    if rest % 0.25:
        for index in range(len(bases)):
            powers[index] = bases[index] ** exponent
        return
    for index in range(len(bases)):
        powers[index] = 1.0
    for _ in range(whole):
        for index in range(len(bases)):
            powers[index] *= bases[index]
    if rest >= 0.5:
        for index in range(len(bases)):
            powers[index] *= math.sqrt(bases[index])
    if rest % 0.5:
        for index in range(len(bases)):
            powers[index] *= math.sqrt(math.sqrt(bases[index]))
