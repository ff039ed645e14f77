"""Outcomes: who gets what at which price, read from whatever shape a target returns."""

import math
import reprlib
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, NamedTuple, Self

from spacheck.core.awards import award_to_json
from spacheck.core.files import Unreadable
from spacheck.core.numbers import Amount, Number, parse_number, to_json_number

_TOO_LARGE = 1e300
_BELOW_ZERO = 1e-6  # A solver keeps its bounds only to about this much.

Reader = Callable[[Any, str], Amount]  # Takes an entry of an answer, and its place for errors.


class Outcome(NamedTuple):
    quantities: tuple[Amount, ...]
    payments: tuple[Amount, ...] | None
    channels: tuple[tuple[int, ...], ...] | None = None  # Each buyer's goods, if distinct.
    powers: tuple[Number, ...] | None = None
    set_by: Sequence[Sequence[int]] | None = None  # The rivals whose bids set each price.
    awards: tuple[Amount, ...] | None = None  # Where they are more than `quantities`, their totals.

    @property
    def allocation(self) -> tuple[Any, ...]:
        return self.awards or self.channels or self.quantities, self.powers

    def award(self, bidder: int) -> Amount:
        return (self.awards or self.quantities)[bidder]

    def reordered(self, places: Sequence[int]) -> "Outcome":
        """Each bidder i gets what bidder `places[i]` has here. Buyers stay before sellers."""

        def moved(row: Sequence[Any] | None) -> Any:
            return row and tuple(row[place] for place in places if place < len(row))

        channels, buyers = moved(self.channels), len(self.channels or ())
        if channels and (owners := places[len(channels) :]):  # A channel goes with its seller.
            number = {place - buyers: k for k, place in enumerate(owners)}
            channels = tuple(tuple(sorted(number[k] for k in own)) for own in channels)
        rows = moved(self.quantities), moved(self.payments), channels, moved(self.powers)
        return Outcome(*rows, awards=moved(self.awards))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any]
        if self.channels is None:
            data = {"quantities": list(map(award_to_json, self.awards or self.quantities))}
        else:
            data = {"channels": list(map(list, self.channels))}
        paid = self.payments
        data["payments"] = None if paid is None else list(map(to_json_number, paid))
        if self.powers is not None:
            data["powers"] = list(map(to_json_number, self.powers))
        return data


class Clearing(tuple[list[list[int]], list[Amount]]):
    """A (channels, payments) pair that also knows which rivals set each price."""

    set_by: list[list[int]]

    @classmethod
    def of(cls, channels: list[list[int]], payments: list[Amount], set_by: list[list[int]]) -> Self:
        clearing = cls((channels, payments))
        clearing.set_by = set_by
        return clearing


class ShapeError(ValueError):
    """An answer that is not an outcome of its market."""


def split_answer(
    answer: Any, keys: Sequence[str], size: int, amount: Reader
) -> tuple[Any, tuple[Amount, ...] | None, Any]:
    """The awards as they came, the payments read, and the optional third part as it came."""
    if (type(answer) is tuple or is_list(answer)) and 2 <= len(answer) <= len(keys):
        awards, paid, extra = answer[0], answer[1], answer[2] if len(answer) > 2 else None
    elif isinstance(answer, Mapping) and keys[0] in answer and keys[1] in answer:
        awards, paid = answer[keys[0]], answer[keys[1]]
        extra = answer.get(keys[2]) if len(keys) > 2 else None
    else:
        wanted = f"({keys[0]}, payments), each with one entry for each bidder"
        raise ShapeError(f"expected {wanted}; got {reprlib.repr(answer)}")
    return awards, None if paid is None else read_amounts(paid, "payments", size, amount), extra


def is_list(value: Any) -> bool:
    return isinstance(value, (tuple, list, range)) or getattr(value, "ndim", 0) > 0


def read_entries(value: Any, name: str, size: int) -> Sequence[Any]:
    if type(value) is not list:
        if not is_list(value):
            hint = " (spacheck.from_winners reads a dict)" if isinstance(value, Mapping) else ""
            wanted = "a list with one entry for each bidder"
            raise ShapeError(f"{name} should be {wanted}; got {reprlib.repr(value)}{hint}")
        value = value.tolist() if hasattr(value, "tolist") else value
    if len(value) != size:
        raise ShapeError(
            f"{name} should have one entry for each bidder, losers too: "
            f"expected {size}, got {len(value)} in {reprlib.repr(value)}"
        )
    entries: Sequence[Any] = value
    return entries


def read_amounts(value: Any, name: str, size: int, amount: Reader) -> tuple[Amount, ...]:
    usual = type(value) is list and len(value) == size
    entries = value if usual else read_entries(value, name, size)
    for entry in entries:
        if not ((type(entry) is float or type(entry) is int) and -_TOO_LARGE < entry < _TOO_LARGE):
            return tuple(amount(entry, f"{name}[{i}]") for i, entry in enumerate(entries))
    return tuple(entries)


def read_number(value: Any, place: str) -> Number:
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, Unreadable):
        raise ShapeError(f"{place}: {value.cause}")
    number: Number
    if isinstance(value, str | Decimal):
        try:
            number = parse_number(str(value))
        except ValueError as error:
            raise ShapeError(f"{place}: {error}") from None
    elif isinstance(value, Integral):
        number = int(value)
    elif isinstance(value, Rational):
        number = Fraction(value)
    elif isinstance(value, Real):
        number = float(value)
    else:
        raise ShapeError(f"{place} should be a number; got {reprlib.repr(value)}")
    if isinstance(number, float) and not math.isfinite(number):
        raise ShapeError(f"{place} is {number}, not a finite number")
    if not -_TOO_LARGE < number < _TOO_LARGE:
        raise ShapeError(f"{place} is beyond {_TOO_LARGE:g}")
    return number


def read_quantity(value: Any, place: str, amount: Reader) -> Amount:
    quantity = amount(value, place)
    if quantity < -_BELOW_ZERO:
        raise ShapeError(f"{place} is negative: {quantity}")
    return quantity


def winners_of(outcome: Outcome) -> tuple[int, ...]:
    return tuple(i for i, quantity in enumerate(outcome.quantities) if quantity)
