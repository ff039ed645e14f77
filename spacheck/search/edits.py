"""Simpler versions of a market, with the same bidders and offers."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any, cast

from spacheck.core.market import M, Market, with_entry
from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.numbers import Number
from spacheck.core.round_numbers import effort, rounder
from spacheck.core.variables import Variable, intricacy
from spacheck.errors import SpacheckError

# The keys and indices that lead to a part of a market's JSON.
Route = tuple[str | int, ...]
REMOVED = object()


def edited(market: M, route: Route, value: Any) -> Iterator[M]:
    """Nothing, if the change makes the market unreadable: a power of 0, say."""
    parent: Any = (data := market_to_json(market))
    for step in route[:-1]:
        parent = parent[step]
    if value is REMOVED:
        del parent[route[-1]]
    else:
        parent[route[-1]] = value
    with contextlib.suppress(SpacheckError):
        yield cast(M, market_from_json(data))


def terms_of(market: Market, fixed: Sequence[str]) -> dict[Route, Number]:
    """The numbers in a market's file, but for offers, declared values, and these keys."""

    def numbers(value: Any, route: Route) -> Iterator[tuple[Route, Number]]:
        if isinstance(value, dict | list):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                if key not in ("format", "context", "attributes", *fixed):
                    yield from numbers(item, (*route, key))
        elif isinstance(value, int | float):
            yield route, value

    return dict(numbers(market_to_json(market, money=str), ()))


def rounder_term(market: M, route: Route, small: Sequence[int]) -> Iterator[M]:
    number = terms_of(market, ()).get(route, 0)
    options = [x for x in dict.fromkeys([*small, *rounder(number)]) if effort(x) < effort(number)]
    # A 1 may make a market less degenerate, as by parting a receiver from its transmitter.
    for simpler in options or ([1] if number == 0 else []):
        yield from edited(market, route, simpler)


def simpler_context(market: M, name: str, variable: Variable) -> Iterator[M]:
    """Only values that the declaration could have drawn."""
    for value in variable.simplest:
        if intricacy(value) < intricacy(market.context[name]):
            yield market.with_values({**market.context, name: value}, market.attributes)


def simpler_attribute(market: M, name: str, variable: Variable, bidder: int) -> Iterator[M]:
    row = market.attributes[name]
    for value in variable.simplest:
        if intricacy(value) < intricacy(row[bidder]):
            changed = {**market.attributes, name: with_entry(row, bidder, value)}
            yield market.with_values(market.context, changed)
