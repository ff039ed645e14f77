"""Simpler versions of a market, with the same bidders."""

import contextlib
import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from spacheck.core.conversions import as_measured
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import Number, significant, simplest
from spacheck.core.reading import market_from_json
from spacheck.core.writing import market_to_json
from spacheck.domains.spectrum.measured import Receiver
from spacheck.errors import SpacheckError
from spacheck.search.drawn import Variables, intricacy
from spacheck.search.simplicity import simpler_numbers

# The keys and indices that lead to a part of a market's JSON.
Path = tuple[str | int, ...]
_REMOVED = object()


def _edited(market: SpectrumMarket, changes: dict[Path, Any]) -> Iterator[SpectrumMarket]:
    """Nothing, if the change makes the market unreadable: a power of 0, say."""
    data = market_to_json(market)
    for (*route, last), value in changes.items():
        parent: Any = data
        for step in route:
            parent = parent[step]
        if value is _REMOVED:
            del parent[last]
        else:
            parent[last] = copy.deepcopy(value)
    with contextlib.suppress(SpacheckError):
        edited = market_from_json(data)
        assert isinstance(edited, SpectrumMarket)
        yield edited


def fewer_channels(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    network, count = market.network, market.network.channels
    for kept in dict.fromkeys(
        [
            (0,),
            (count - 1,),
            *(tuple(k for k in range(count) if k != gone) for gone in (count - 1, 0)),
        ]
    ):
        if 0 < len(kept) < count:
            primary = tuple(i for i, k in enumerate(kept) if k in network.primary_channels)
            smaller = replace(network, channels=len(kept), primary_channels=primary)
            lost = count - len(kept)
            clipped = tuple(min(demand, len(kept)) for demand in market.demands)
            lowered = tuple(max(1, demand - lost) for demand in market.demands)
            for demands in dict.fromkeys([clipped, lowered]):
                yield market._replace(network=smaller, demands=demands)
    for i, demand in enumerate(market.demands):
        for less in sorted({1, demand - 1} - {0, demand}):
            yield market._replace(demands=(*market.demands[:i], less, *market.demands[i + 1 :]))


def fewer_parts(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    data = market_to_json(market)
    if "primary" in data:
        yield from _edited(market, {("primary",): _REMOVED})
        for k in range(len(data["primary"]["limits"])):
            yield from _edited(market, {("primary", "limits", k): _REMOVED})
    for i, bidder in enumerate(data["bidders"]):
        for r in range(len(bidder["receivers"]) if len(bidder["receivers"]) > 1 else 0):
            yield from _edited(market, {("bidders", i, "receivers", r): _REMOVED})


def _numbers(value: Any, path: Path = ()) -> Iterator[tuple[Path, Number]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in ("format", "channels", "bid", "demand"):
                yield from _numbers(item, (*path, key))
    elif isinstance(value, int | float):
        yield path, value


def radio_numbers(market: SpectrumMarket) -> list[Path]:
    return [path for path, _ in _numbers(market_to_json(market))]


def rounder_radio(market: SpectrumMarket, path: Path) -> Iterator[SpectrumMarket]:
    number = dict(_numbers(market_to_json(market))).get(path, 0)
    options = simpler_numbers(number, (2, 4) if path == ("path_loss",) else (0, 1, 2, 4, 10))
    # A 1 can part a receiver from its transmitter, or give it a signal.
    for simpler in options or ([1] if number == 0 else []):
        yield from _edited(market, {path: simpler})


def in_round_watts(market: SpectrumMarket) -> Iterator[SpectrumMarket]:
    """The same clashes and ranks in measured form, with no noise and round tolerances."""
    tolerances = market.network.tolerances
    if min(tolerances, default=0) <= 0:
        return
    network, noise = as_measured(market.network), float(market.network.noise)
    scores = [bid * tolerance for bid, tolerance in zip(market.bids, tolerances)]
    by_size = [10 * (1 + sorted(set(tolerances)).index(t)) for t in tolerances]
    for wanted, digits in [(w, d) for d in (1, 2, 9) for w in ([10] * market.size, by_size)]:

        def watts(amount: Number, scale: float, digits: int = digits) -> Number:
            return simplest(
                min(100, significant(amount * scale, digits)) if amount * scale > 0.01 else 0
            )

        def receiver(i: int, old: Receiver, tolerance: int) -> Receiver:
            row = list(old.from_bidders)
            row[i] = row[i] / network.thresholds[i] - noise
            scale = tolerance / tolerances[i]
            return Receiver(tuple(watts(w, scale) for w in row), watts(old.from_primary, scale))

        limits = list(zip(network.limit_exposure, network.max_interference))
        neat = replace(
            network,
            noise=0,
            thresholds=(1,) * market.size,
            receivers=tuple(
                tuple(receiver(i, old, wanted[i]) for old in own)
                for i, own in enumerate(network.receivers)
            ),
            limit_exposure=tuple(
                tuple(watts(w, 10 / (most or 1e-100)) for w in row) for row, most in limits
            ),
            max_interference=(10,) * len(limits),
        )
        ranks = [1 + sorted(set(scores)).index(score) for score in scores]
        yield market._replace(
            network=neat, bids=tuple(round(r * max(wanted) / w) for r, w in zip(ranks, wanted))
        )
        yield market._replace(network=neat)


def value_places(market: PlainMarket, variables: Variables) -> list[Path]:
    rows: list[Path] = [(name, i) for name in variables.attributes for i in range(market.size)]
    return [*((name,) for name in variables.context), *rows]


def simpler_values(market: PlainMarket, variables: Variables, place: Path) -> Iterator[Market]:
    """Only values that the declaration could have drawn."""
    name = str(place[0])
    if len(place) == 1:
        for value in variables.context[name].simplest:
            if intricacy(value) < intricacy(market.context[name]):
                yield market._replace(context={**market.context, name: value})
        return
    i, row = int(place[1]), market.attributes[name]
    for value in variables.attributes[name].simplest:
        if intricacy(value) < intricacy(row[i]):
            changed = (*row[:i], value, *row[i + 1 :])
            yield market._replace(attributes={**market.attributes, name: changed})
