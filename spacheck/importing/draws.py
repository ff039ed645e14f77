"""Seeded values for what a file lacks, after Section VI of the paper.

They use only `random()`, whose sequence Python keeps fixed, and exactly rounded arithmetic.
"""

import math
import random
from collections.abc import Callable

from spacheck.core.numbers import Number, significant
from spacheck.domains.spectrum.geometric import Position

POWER = 20
THRESHOLD = 16
PATH_LOSS = 4
NOISE = 1e-16
CHANNELS = 10
MOST_DEMAND = 3
# A link is about as long as the way to this many-th nearest site, so that those sites interfere.
RIVALS = 3
# Of the distance at which noise alone would drown the signal.
USABLE_RANGE = 0.8

_AREA_PER_BIDDER = 100_000**2 / 500
_LONE_LINK = 10_000

Draw = Callable[[], float]


def stream(seed: int, purpose: str) -> Draw:
    """One for each purpose, so that adding a column to a file leaves the other draws alone."""
    return random.Random(f"{purpose} {seed}").random


def bid(draw: Draw) -> float:
    return (1 + int(draw() * 10_000)) / 100


def square_side(bidders: int) -> int:
    """In metres. The density is the paper's; in its whole square, a few bidders never meet."""
    return round(math.sqrt(bidders * _AREA_PER_BIDDER))


def reach(power: Number, threshold: Number, noise: Number, path_loss: Number) -> float:
    if not noise:
        return math.inf
    limit = (float(power) / float(threshold) / float(noise)) ** (1 / float(path_loss))
    # Rounding hides the last bits of pow(), which vary between machines.
    return USABLE_RANGE * significant(limit, 6)


def receiver(draw: Draw, site: Position, spacing: float | None, farthest: float) -> Position:
    length = min(spacing or _LONE_LINK, farthest) * (1 + draw()) / 2
    while True:
        dx, dy = 2 * draw() - 1, 2 * draw() - 1
        radius = math.sqrt(dx * dx + dy * dy)
        if 0 < radius <= 1:
            x, y = site[0] + length * dx / radius, site[1] + length * dy / radius
            return round(x, 2) + 0.0, round(y, 2) + 0.0
