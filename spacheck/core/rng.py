"""The random choices behind a market or a lie: from a seed, or drawn by Hypothesis."""

import random
from abc import ABC, abstractmethod
from collections.abc import Sequence

from spacheck.core.market import T


class Rng(ABC):
    @abstractmethod
    def whole(self, low: int, high: int) -> int:
        """From `low` to `high`, both included. Lower is simpler."""

    def pick(self, options: Sequence[T]) -> T:
        return options[self.whole(0, len(options) - 1)]

    def chance(self, percent: int) -> bool:
        return self.whole(1, 100) > 100 - percent

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.whole(0, 10**9) / 10**9

    def some(self, options: Sequence[T], count: int) -> list[T]:
        """`count` different options, or all of them, in any order."""
        left = list(options)
        return [left.pop(self.whole(0, len(left) - 1)) for _ in range(min(count, len(left)))]


class SeededRng(Rng):
    """Uses `random()` alone: Python promises the same sequence from it in every version."""

    def __init__(self, *key: int | str) -> None:
        self._next = random.Random(" ".join(map(str, key))).random

    def whole(self, low: int, high: int) -> int:
        return min(high, low + int(self._next() * (high - low + 1)))
