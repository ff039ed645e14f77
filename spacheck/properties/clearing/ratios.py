"""Whether some amounts are in one proportion to their bases, as payments are to quantities."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from spacheck.core.market import is_symbol
from spacheck.core.numbers import Amount, Number, exact, simplest
from spacheck.properties.clearing.book import greatest


class Ratio(NamedTuple):
    amount: Amount
    base: Amount  # Above 0.
    place: int

    def bound(self, leeway: Number) -> Amount:
        """The proportion if the amount were greater by that."""
        amount = self.amount + leeway
        whole = type(amount) is int and type(self.base) is int
        return Fraction(amount, self.base) if whole else amount / self.base

    def excess_over(self, other: "Ratio") -> Amount:
        """How far each of the two amounts would have to move for the proportions to meet."""
        return (self.amount * other.base - other.amount * self.base) / (self.base + other.base)

    @property
    def value(self) -> Number:
        return simplest(exact(self.amount) / exact(self.base))


def highest(ratios: Sequence[Ratio], leeway: Number) -> Sequence[Ratio]:
    return _with_the_largest(ratios, greatest(ratios, lambda ratio: ratio.bound(-leeway)))


def lowest(ratios: Sequence[Ratio], leeway: Number) -> Sequence[Ratio]:
    return _with_the_largest(ratios, greatest(ratios, lambda ratio: -ratio.bound(leeway)))


def _with_the_largest(ratios: Sequence[Ratio], found: Sequence[Ratio]) -> Sequence[Ratio]:
    """Rounding can make a tiny base's proportion the extreme one, which would hide the rest."""
    if len(found) == len(ratios) or any(is_symbol(ratio.base) for ratio in ratios):
        return ratios
    return [*found, max(ratios, key=lambda ratio: ratio.base)]


def disparities(
    ratios: Sequence[Ratio], leeway: Number
) -> Iterator[tuple[Amount, tuple[Ratio, Ratio]]]:
    """One proportion fits all, with each amount off by up to `leeway`, if none is above that."""
    for high in highest(ratios, leeway):
        for low in lowest(ratios, leeway):
            if high is not low:
                yield high.excess_over(low), (high, low)
