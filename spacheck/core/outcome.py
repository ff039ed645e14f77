"""Outcomes: who gets what at which price, read from whatever shape a target returns."""

import math
import operator
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, NamedTuple, Self

from spacheck.core.fields import Field
from spacheck.core.files import Unreadable
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import ROUNDING, Amount, Number, parse_number, to_json_number

_TOO_LARGE = 1e300


class Outcome(NamedTuple):
    quantities: tuple[Amount, ...]
    payments: tuple[Amount, ...] | None
    channels: tuple[tuple[int, ...], ...] | None = None
    powers: tuple[Number, ...] | None = None
    set_by: Sequence[Sequence[int]] | None = None  # The rivals whose bids set each price.

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any]
        if self.channels is None:
            data = {"quantities": list(map(to_json_number, self.quantities))}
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


def read_outcome(
    answer: Any, market: Market, amount: Callable[[Any, str], Amount] | None = None
) -> Outcome:
    """Raises ShapeError, which says what was expected. `amount` reads each unusual number."""
    amount = amount or read_number
    size = market.size
    first = "channels" if isinstance(market, SpectrumMarket) else "quantities"
    if isinstance(answer, tuple) and len(answer) == 2:
        (allocation, paid), powers = answer, None
    else:
        allocation, paid, powers = _parts(answer, first)
    payments = None if paid is None else _amounts(paid, "payments", size, amount)
    if not isinstance(market, SpectrumMarket):
        quantities = _amounts(allocation, first, size, amount)
        for bidder, quantity in enumerate(quantities):
            if quantity < -ROUNDING:
                raise ShapeError(f"quantities[{bidder}] is negative: {quantity}")
        return Outcome(quantities, payments)
    count = market.network.channels
    rows = enumerate(_entries(allocation, first, size))
    channels = tuple(
        [() if type(row) is list and not row else _channels(row, i, count) for i, row in rows]
    )
    if powers is not None:
        powers = _amounts(powers, "powers", size, amount)
        if min(powers, default=0) < 0:
            raise ShapeError("powers holds a negative power")
    set_by = answer.set_by if type(answer) is Clearing else None
    return Outcome(tuple(map(len, channels)), payments, channels, powers, set_by)


def read_stored_outcome(field: Field, market: Market) -> Outcome:
    if isinstance(market, SpectrumMarket):
        field.record(["channels", "payments"], ["powers", "format"])
    else:
        field.record(["quantities", "payments"], ["format"])
    try:
        return read_outcome(field.value, market)
    except ShapeError as error:
        field.fail(str(error))


def _parts(answer: Any, first: str) -> tuple[Any, Any, Any]:
    if isinstance(answer, Mapping):
        if first in answer and "payments" in answer:
            return answer[first], answer["payments"], answer.get("powers")
    elif _is_list(answer):
        if len(answer) == 2:
            return answer[0], answer[1], None
        if len(answer) == 3 and first == "channels":
            return answer[0], answer[1], answer[2]
    raise ShapeError(
        f"expected ({first}, payments), each with one entry for each bidder; got {_brief(answer)}"
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _entries(value: Any, name: str, size: int) -> Sequence[Any]:
    if type(value) is not list:
        if not _is_list(value):
            hint = " (spacheck.from_winners reads a dict)" if isinstance(value, Mapping) else ""
            raise ShapeError(
                f"{name} should be a list with one entry for each bidder; got {_brief(value)}{hint}"
            )
        value = value.tolist() if hasattr(value, "tolist") else value
    if len(value) != size:
        raise ShapeError(
            f"{name} should have one entry for each bidder, losers too: "
            f"expected {size}, got {len(value)} in {_brief(value)}"
        )
    entries: Sequence[Any] = value
    return entries


def _amounts(
    value: Any, name: str, size: int, amount: Callable[[Any, str], Amount]
) -> tuple[Amount, ...]:
    entries = _entries(value, name, size)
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
        raise ShapeError(f"{place} should be a number; got {_brief(value)}")
    if isinstance(number, float) and not math.isfinite(number):
        raise ShapeError(f"{place} is {number}, not a finite number")
    if not -_TOO_LARGE < number < _TOO_LARGE:
        raise ShapeError(f"{place} is beyond {_TOO_LARGE:g}")
    return number


def _channels(row: Any, bidder: int, count: int) -> tuple[int, ...]:
    if type(row) is list:
        previous = -1
        for channel in row:
            if type(channel) is not int or not previous < channel < count:
                break
            previous = channel
        else:
            return tuple(row)
    place = f"channels[{bidder}]"
    if not (_is_list(row) or isinstance(row, set | frozenset)):
        raise ShapeError(f"{place} should be a list of channels, empty for none; got {_brief(row)}")
    channels = sorted(_channel_numbers(row, place, count))
    if len(set(channels)) < len(channels):
        raise ShapeError(f"{place} names a channel twice: {_brief(channels)}")
    return tuple(channels)


def _channel_numbers(row: Iterable[Any], place: str, count: int) -> Iterable[int]:
    for entry in row:
        whole = int(entry) if isinstance(entry, float) and entry.is_integer() else entry
        try:
            channel = -1 if isinstance(whole, bool) else operator.index(whole)
        except TypeError:
            channel = -1
        if not 0 <= channel < count:
            raise ShapeError(f"{place} holds {_brief(entry)}; channels count from 0 to {count - 1}")
        yield channel


def _brief(value: Any) -> str:
    return reprlib.repr(value)
