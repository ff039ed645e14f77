"""A truthful price, as closely as calls of the target have pinned it down."""

import math
from typing import NamedTuple

from spacheck.core.numbers import Amount, significant, simplest

_EXACT = 1e-8  # Bounds that are this close, as a share of the stake, differ by bisection alone.
_LOOSEST = 0.01


class Unit(NamedTuple):
    """Units that are won at one offer, which is therefore their price."""

    units: Amount
    price: Amount
    source: str | None = None


class Price(NamedTuple):
    amount: Amount
    least: Amount  # Payments from here to `most` are right too, or cannot be told from it.
    most: Amount
    parts: tuple[Unit, ...] = ()  # If the quantity rises in steps.
    margin: float | None = None

    def excess(self, payment: Amount) -> Amount:
        return payment - min(max(payment, self.least), self.most)


def roundest(low: Amount, high: Amount) -> Amount:
    """The number with the fewest digits from about `low` to about `high`."""
    middle, reach = (low + high) / 2, 2 * (high - low)
    options = (0, *(significant(middle, digits) for digits in range(1, 16)))
    return simplest(next((x for x in options if abs(x - middle) <= reach), middle))


def between(least: Amount, most: Amount, stake: Amount) -> Price | None:
    """From sums that bound it. They stay apart where an award changes smoothly."""
    margin, middle = float(most - least) / 2, (least + most) / 2
    if margin <= _EXACT * stake:
        noise = 1e-12 * stake
        return Price(roundest(least - noise, most + noise), least, most)
    if margin > _LOOSEST * stake:
        return None
    # The middle is a sum of trapezoids, which is far closer than the bound that can be given.
    digits = 3 + math.ceil(math.log10(max(1, abs(middle) / margin)))
    return Price(significant(middle, digits), middle, middle, margin=significant(margin, 2))
