"""Reads who gets which channels, from whatever shape a target returns."""

import operator
import reprlib
from collections.abc import Iterable
from typing import Any

from spacheck.core.numbers import counted
from spacheck.core.outcome import (
    Clearing,
    Outcome,
    Reader,
    ShapeError,
    is_list,
    read_amounts,
    read_entries,
    read_number,
    split_answer,
)
from spacheck.domains.spectrum.market import SpectrumMarket

OUTCOME_KEYS = ("channels", "payments", "powers")


def read_channels(answer: Any, market: SpectrumMarket, amount: Reader = read_number) -> Outcome:
    if not market.asks:
        return _read(answer, market, amount)
    try:
        outcome = _read(answer, market, amount)
    except ShapeError as error:
        if "one entry for each bidder" not in str(error):
            raise
        sides = f"{counted(market.buyers, 'buyer')} and {counted(len(market.asks), 'seller')}"
        rule = "buyers alone have channel lists, and sellers' payments follow the buyers'"
        raise ShapeError(f"{error}. Of the {sides}, {rule}") from None
    return with_sales(market, outcome)


def with_sales(market: SpectrumMarket, outcome: Outcome) -> Outcome:
    """Adds the sellers' quantities: each has sold its channel if any buyer is on it."""
    used = groups_of(outcome)
    sold = tuple(int(channel in used) for channel in range(len(market.asks)))
    return outcome._replace(quantities=outcome.quantities + sold)


def _read(answer: Any, market: SpectrumMarket, amount: Reader) -> Outcome:
    size, count = len(market.bids), market.network.channels
    awards, payments, powers = split_answer(answer, OUTCOME_KEYS, size + len(market.asks), amount)
    rows = enumerate(read_entries(awards, "channels", size))
    channels = tuple(
        [() if type(row) is list and not row else _channels(row, i, count) for i, row in rows]
    )
    if powers is not None:
        powers = read_amounts(powers, "powers", size, amount)
        if min(powers, default=0) < 0:
            raise ShapeError("powers holds a negative power")
    set_by = answer.set_by if type(answer) is Clearing else None
    return Outcome(tuple(map(len, channels)), payments, channels, powers, set_by)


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
    if not (is_list(row) or isinstance(row, set | frozenset)):
        raise ShapeError(
            f"{place} should be a list of channels, empty for none; got {reprlib.repr(row)}"
        )
    channels = sorted(_channel_numbers(row, place, count))
    if len(set(channels)) < len(channels):
        raise ShapeError(f"{place} names a channel twice: {reprlib.repr(channels)}")
    return tuple(channels)


def _channel_numbers(row: Iterable[Any], place: str, count: int) -> Iterable[int]:
    for entry in row:
        whole = int(entry) if isinstance(entry, float) and entry.is_integer() else entry
        try:
            channel = -1 if isinstance(whole, bool) else operator.index(whole)
        except TypeError:
            channel = -1
        if not 0 <= channel < count:
            raise ShapeError(
                f"{place} holds {reprlib.repr(entry)}; channels count from 0 to {count - 1}"
            )
        yield channel


def groups_of(outcome: Outcome) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = {}
    for bidder, channels in enumerate(outcome.channels or ()):
        for channel in channels:
            groups.setdefault(channel, []).append(bidder)
    return groups
