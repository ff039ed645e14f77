"""Reads the ranking weights out of an auction's code, by giving it bids that record their use.

A rule that no sample market brings into play would go unseen. So the study also refuses a function
that compares money with a fixed amount, reads received powers or geometry, gives a weight that is
not positive, or holds a whole number above 12 that could be a limit on some count. Such a weight
can be written as a `Mechanism`. Either way, it is given tolerances that are right to about 10
digits.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

Feasible = Callable[[Iterable[int], int], bool]


class Untraceable(BaseException):
    """The code does what SPA with another weight would not. Its `except Exception` lets this by."""


class _Ranked(BaseException):
    """Ends the call before its slow part."""


class Trace:
    """One call. With `whole`, it goes on to the end, to see all that is done with money."""

    def __init__(self, entrants: Sequence[int], *, whole: bool = False) -> None:
        self._entrants, self._whole = entrants, whole
        self.weights: dict[int, float] = {}
        self._is_ranking = False

    def weights_in(self, function: Callable[[Any], Any], view: Any) -> list[float]:
        """One for each bidder: -1, which leaves it out, if the code gave it no score."""
        size, feasible = len(view.bids), view.feasible
        view.bids = [Money(self, bid, i) for i, bid in enumerate(view.bids)]
        view.feasible = feasible if self._whole else self._until_ranked(feasible)
        try:
            function(view)
        except _Ranked:
            return self._weights(size)
        if not self._whole:
            raise Untraceable("it does not rank by bid x weight")
        return []

    def _weights(self, size: int) -> list[float]:
        found = {i: self.weights[i] for i in self._entrants if i in self.weights}
        sign = 1 if max(found.values(), default=1) > 0 else -1  # Some sort by minus the score.
        if not all(0 < sign * weight < math.inf for weight in found.values()):
            # Code may serve such a bidder last, leave it out, or divide by zero.
            raise Untraceable("it gives a bidder a weight that is not positive")
        return [sign * found.get(i, -sign) for i in range(size)]

    def _until_ranked(self, feasible: Feasible) -> Feasible:
        def ask(group: Iterable[int], channel: int) -> bool:
            if self._is_ranking:
                raise _Ranked
            if len(members := list(group)) > 1:
                raise Untraceable("it forms groups before it ranks")
            return feasible(members, channel)

        return ask

    def note_comparison(self, first: "Money", second: "Money") -> None:
        if self._whole or first.bidder is None or second.bidder is None:
            return
        if not self.weights:
            self.weights = dict.fromkeys(self._entrants, 1.0)  # It ranks by the bids themselves.
        self.weights[first.bidder], self.weights[second.bidder] = first.weight, second.weight
        if not self._is_ranking and all(i in self.weights for i in self._entrants):
            raise _Ranked
        self._is_ranking = True


def _comparison(test: Callable[[float, float], bool]) -> Callable[["Money", Any], bool]:
    def compare(self: "Money", other: Any) -> bool:
        if type(other) is Money:
            self.trace.note_comparison(self, other)
            return test(self.value, other.value)
        if other not in (0, math.inf, -math.inf):
            raise Untraceable("it compares money with a fixed amount")
        return test(self.value, other)

    return compare


class Money:
    """A bidder's bid times a weight, or a sum of such. It allows what SPA needs, and no more."""

    __slots__ = ("bidder", "trace", "value", "weight")

    def __init__(self, trace: Trace, value: float, bidder: int | None, weight: float = 1) -> None:
        self.trace, self.value, self.bidder, self.weight = trace, value, bidder, weight

    def __mul__(self, factor: Any) -> "Money":
        return self._scaled(self.value * float(factor), self.weight * float(factor))

    def __truediv__(self, divisor: Any) -> "Money":
        return self._scaled(self.value / float(divisor), self.weight / float(divisor))

    def __neg__(self) -> "Money":
        return self._scaled(-self.value, -self.weight)

    def _scaled(self, value: float, weight: float) -> "Money":
        if self.bidder is not None:
            self.trace.weights[self.bidder] = weight
        return Money(self.trace, value, self.bidder, weight)

    def __add__(self, other: Any) -> "Money":
        if type(other) is Money:
            return Money(self.trace, self.value + other.value, None)
        if other != 0:
            raise Untraceable("it adds a fixed amount to money")
        return self

    def __bool__(self) -> bool:
        return bool(self.value)

    def __deepcopy__(self, memo: Any) -> "Money":
        return self

    def _refuse(self, *_: Any) -> NoReturn:
        raise Untraceable("it does more with a bid than to scale, add and compare it")

    __rmul__, __radd__ = __mul__, __add__
    __float__ = __int__ = __round__ = __pow__ = __sub__ = __rsub__ = __rtruediv__ = _refuse
    __lt__, __le__, __gt__, __ge__, __eq__ = map(
        _comparison, (operator.lt, operator.le, operator.gt, operator.ge, operator.eq)
    )
