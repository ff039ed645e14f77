"""One bidder's truthful payment: each unit at the offer at which it would be lost.

A monotone rule gives the same quantity all the way between two offers that get the same. So only
stretches whose ends differ are looked into, and a loser costs no run at all.
"""

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

from spacheck.core.numbers import Amount, Number, show
from spacheck.errors import SpacheckError
from spacheck.repair.payments.axis import Axis
from spacheck.repair.payments.curves import PRECISION, mean_height

_MOST_RUNS = 50_000
_FRUITLESS_GUESSES = 2
_FAINT = 1e-30  # A smaller quantity, as in the tail of a softmax, is priced less precisely.
_FARTHER = (2, 2**4, 2**10, 2**20, 2**32, 2**48, 2**64, 2**96)  # Times the market's largest offer.


class NoCriticalPrice(SpacheckError):
    """The rule leaves a bidder without one."""


@dataclass
class Bidder:
    """What one bidder would get at each of its offers, with all else held fixed."""

    name: str
    offer: Number
    is_seller: bool
    quantity_at: Callable[[Number], Amount]
    guess_steps: Callable[[Number], Iterable[Number]]  # From a run at this offer.
    limit: Number | None  # Its worst possible offer: the lowest bid, or the highest ask.
    scale: Number  # Of the market's offers. Above 0.
    tick: Number | None = None  # With whole-number money, the int 1.
    seen: dict[Number, Amount] = field(default_factory=dict)  # Each quantity, by offer.

    def __post_init__(self) -> None:
        self._offers = Axis(isinstance(self.offer, Fraction), self.tick, self.scale)
        self._guesses: set[Number] = set()
        self._guessed: dict[tuple[Number, Number], Number] = {}  # By the offers either side.
        self._tried: set[Number] = set()
        self._fruitless = 0

    def payment(self) -> Amount:
        won = self._at(self.offer)
        if not won:
            return 0
        if self.limit is None:
            return self._without_limit()
        limit = self._offers.on_grid(self.limit, up=not self.is_seller)
        # Many rules divide by a sum of offers, so 0 itself is not asked about.
        near = limit if self.tick else self._offers.beside(limit, up=not self.is_seller)
        if near <= self.offer if self.is_seller else near >= self.offer:
            return won * self.offer  # There is no worse offer to make.
        return self._between(self.offer, near) + (self._at(near) and limit * self._at(near))

    def correction(self, rng: random.Random) -> Amount:
        """For a lottery, whose single draws need not be monotone although its chances are.

        It samples what `payment` took to be flat, which makes the payment right on average.
        """
        share, offer = rng.random(), self.offer
        at: Number
        width: Any
        if self.limit is None:
            at, width = offer + self.scale * share / (1 - share), self.scale / (1 - share) ** 2
        else:
            at, width = offer + (self.limit - offer) * share, abs(self.limit - offer)
        at = self._offers.on_grid(at, up=self.is_seller)
        below = max((x for x in self.seen if x <= at), default=min(self.seen))
        above = min((x for x in self.seen if x >= at), default=max(self.seen))
        if self.seen[below] != self.seen[above] or not (more := self._at(at) - self.seen[below]):
            return 0
        return width * (more if self.is_seller else -more)

    def spot_check(self, count: int) -> None:
        """Adds offers between its own and the worst to `seen`, where a dip would show."""
        worst = 2 * self.scale if self.limit is None else self.limit
        for k in range(1, count):
            offer = self.offer + (worst - self.offer) * Fraction(k, count)
            self._at(self._offers.on_grid(offer, up=not self.is_seller))

    def _without_limit(self) -> Amount:
        total: Amount = 0
        last = self.offer
        for factor in _FARTHER:
            far = self._offers.on_grid(self.scale * factor, up=True)
            total, last = total + self._between(last, far), far
            if far * self._at(far) <= PRECISION * abs(total):
                return total
        raise NoCriticalPrice(
            f"{self.name} sells at any ask, so no finite payment is truthful. Declare the highest "
            "ask, as in range=(0, 100), or let the rule turn down asks above a reserve"
        )

    def _at(self, offer: Number) -> Amount:
        if offer not in self.seen:
            if len(self.seen) > _MOST_RUNS:
                raise NoCriticalPrice(
                    f"the quantity of {self.name} changes at too many offers, such as those near "
                    f"{show(offer)}, to price each; declare a narrower `range`"
                )
            self.seen[offer] = self.quantity_at(offer)
        return self.seen[offer]

    def _between(self, better: Number, worse: Number) -> Amount:
        """The price of what is won at one offer and not at the other."""
        total: Amount = 0
        stretches = [(min(better, worse), max(better, worse))]
        while stretches:
            low, high = stretches.pop()
            if not (rise := self._at(high) - self._at(low)):
                continue
            price = self._unit_price(low, high, stretches)
            if price is not None:
                total += price * (-rise if self.is_seller else rise)
        return total

    def _unit_price(self, low: Any, high: Any, stretches: list[tuple[Number, Number]]) -> Any:
        """The mean price of the units between two offers. Or None, and smaller `stretches`."""
        if (low, high) in self._guessed:
            return self._guessed[low, high]
        if (middle := self._offers.halfway(low, high)) is None:
            return self._offers.step(low, high, better_is_low=self.is_seller)
        guesses = self._guesses_within(low, high)
        if not guesses and self._fruitless < _FRUITLESS_GUESSES:
            self._guesses.update(map(self._offers.number, self.guess_steps(middle)))
            guesses = self._guesses_within(low, high)
            self._fruitless += not guesses
        if guesses:
            guess = guesses[len(guesses) // 2]
            self._tried.add(guess)
            cuts = [min(high, max(low, cut)) for cut in self._offers.around(guess)]
            if not self.tick:
                self._guessed[cuts[0], cuts[1]] = guess
            stretches += pairwise([low, *cuts, high])
            return None
        if (mean := self._mean_height(low, high)) is not None:
            return high - (high - low) * mean
        stretches += [(low, middle), (middle, high)]
        return None

    def _guesses_within(self, low: Number, high: Number) -> list[Number]:
        return sorted(guess for guess in self._guesses - self._tried if low <= guess <= high)

    def _mean_height(self, low: Any, high: Any) -> Any:
        start, end = self._at(low), self._at(high)
        if self.tick or not (start % 1 or end % 1 or self._at(low + (high - low) / 2) % 1):
            return None  # Whole units come in steps.
        rise, width = end - start, high - low
        # What is at stake in a narrow stretch is small, so it needs less care.
        stake = max(self._at(self.offer), _FAINT) / abs(rise)
        stake *= max(1, abs(self.offer) / width / 16)
        if PRECISION * stake >= 1 and self._at(low + width / 2) not in (start, end):
            return Fraction(1, 2)
        number = self._offers.number
        return mean_height(
            lambda share: (self._at(low + width * number(share)) - start) / rise,
            float(PRECISION * stake),
        )
