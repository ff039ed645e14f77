"""Runs a rule on an offer that remembers how it was used, to see where the rule would turn.

What comes of it is only ever a guess, which ordinary runs then confirm. So it needs none of the
guards of `spacheck.symbolic`, and is quick enough to be part of every call of an auction.
"""

import contextlib
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from numbers import Real
from typing import Any

from spacheck.core.numbers import Number

_Line = tuple[Any, Any]  # (a, b) stands for a + b t, where t is the offer.
_ONE: _Line = (1, 0)


def turning_points(run: Callable[[Any], object], offer: Number) -> set[Number]:
    """The offers at which one of the comparisons of this run would be a tie."""
    points: set[Number] = set()
    with contextlib.suppress(Exception):  # Code that insists on a real number is bisected instead.
        run(Followed(offer, (0, 1), _ONE, points))
    return points


def _times(left: _Line, right: _Line) -> _Line | None:
    if left[1] and right[1]:
        return None
    return left[0] * right[0], left[0] * right[1] + left[1] * right[0]


def _combined(operation: Any, left: Any, right: Any) -> tuple[_Line, _Line] | None:
    """Above and below the fraction bar. None if either would be more than a line."""
    (a, b), (c, d) = (
        (x.above, x.below) if type(x) is Followed else ((x, 0), _ONE) for x in (left, right)
    )
    if operation is operator.mul:
        above, below = _times(a, c), _times(b, d)
    elif operation is operator.truediv:
        above, below = (a, c) if b == d else (_times(a, d), _times(b, c))
    else:
        first, second, below = (a, c, b) if b == d else (_times(a, d), _times(c, b), _times(b, d))
        above = (
            first and second and (operation(first[0], second[0]), operation(first[1], second[1]))
        )
    return (above, below) if above and below else None


def _value(number: Any) -> Any:
    return number.value if type(number) is Followed else number


def _is_number(other: Any) -> bool:
    return type(other) in (float, int, Followed) or isinstance(other, Real)


def _arithmetic(operation: Any) -> tuple[Any, Any]:
    def apply(self: "Followed", left: Any, right: Any) -> Any:
        if not (_is_number(left) and _is_number(right)):
            return NotImplemented
        value, form = operation(_value(left), _value(right)), _combined(operation, left, right)
        return Followed(value, *form, self.points) if form else value

    return lambda self, x: apply(self, self, x), lambda self, x: apply(self, x, self)


def _comparison(operation: Any) -> Any:
    def method(self: "Followed", other: Any) -> Any:
        if not _is_number(other):
            return NotImplemented
        if (form := _combined(operator.sub, self, other)) and form[0][1]:
            a, b = form[0]
            point = Fraction(-a, b) if type(a) is type(b) is int else -a / b
            if -math.inf < point < math.inf:
                self.points.add(point)
        return operation(self.value, _value(other))

    return method


def _unfollowed(operation: Any) -> Any:
    return lambda *numbers: operation(*map(_value, numbers))


class Followed:
    """A value, and the ratio of two lines in the offer that it came from."""

    __slots__ = ("above", "below", "points", "value")
    __hash__ = None  # type: ignore[assignment]  # So that it never ends up in a user's cache.

    def __init__(self, value: Any, above: _Line, below: _Line, points: set[Number]) -> None:
        self.value = value
        self.above = above
        self.below = below
        self.points = points

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __float__, __int__, __round__ = map(_unfollowed, (float, int, round))
    __pow__, __floordiv__, __mod__ = map(_unfollowed, (pow, operator.floordiv, operator.mod))

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __deepcopy__(self, memo: Any) -> "Followed":
        return self
