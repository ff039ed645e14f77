"""How hard a case is to check by hand."""

import functools
import math
from collections.abc import Iterator
from typing import Any

from spacheck.core.case import Case
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import Number, significant, simplest
from spacheck.core.structures import numbers_in
from spacheck.core.writing import market_to_json
from spacheck.domains.spectrum.geometric import GeometricNetwork

# A tie, a bid of zero or a link of no length makes a reader wonder if the fault is only there.
_TIE = 1.5
_ZERO_OFFER = 0.7
_SAME_PLACE = 0.5
_NO_ROOM = 3.0  # For a tolerance or a limit of zero.


@functools.lru_cache(maxsize=4096)
def effort(number: Number) -> float:
    """About the number of characters, and a little more for a larger number."""
    if not math.isfinite(number):
        return 3
    text = str(simplest(number))
    digits = (text.rstrip("0") or "0") if text.isdigit() else text
    size = math.log1p(abs(float(number))) / 100
    return len(digits) + 0.4 * (len(text) - len(digits)) + size


def offer_effort(offer: Number) -> float:
    return effort(offer) + _ZERO_OFFER * (offer == 0)


def rounder(number: Number) -> Iterator[Number]:
    """Roundings of a number to ever more digits, down and up."""
    if number:
        magnitude = math.floor(math.log10(abs(float(number))))
        for digits in (1, 2, 3, 4, 6, 8, 11):
            unit = 10.0 ** (magnitude - digits + 1)
            for whole in sorted({math.floor(number / unit), math.ceil(number / unit)}):
                yield simplest(significant(whole * unit, digits + 1))


def simpler_numbers(number: Number, small: tuple[int, ...] = (0, 1, 2, 4, 10)) -> list[Number]:
    options = dict.fromkeys([*small, *rounder(number)])
    return [option for option in options if effort(option) < effort(number)]


def ties_in(market: Market) -> int:
    ranks: Any = market.offers
    if isinstance(market, SpectrumMarket):
        ranks = [bid * tolerance for bid, tolerance in zip(ranks, market.network.tolerances)]
    return len(ranks) - len({significant(rank, 9) for rank in ranks})


def lie_effort(case: Case) -> float:
    """The part of a case's effort that its offers make up."""
    total = sum(map(offer_effort, case.market.offers)) + _TIE * ties_in(case.market)
    if case.deviation is None or case.owners is None:
        return total
    true = case.market.offers
    lies = [x for x, owner in zip(case.deviation.offers, case.owners) if x != true[owner]]
    identities = max(0, case.deviation.size - case.market.size)
    ties = 0 if identities else ties_in(case.deviation)
    return total + sum(map(offer_effort, lies)) + _TIE * ties + 3 * identities + len(case.bidders)


def terms_effort(market: Market) -> list[float]:
    """For each number in a market other than its offers."""
    data = market_to_json(market.with_offers([0] * market.size))
    efforts = list(map(effort, numbers_in(data)))
    if isinstance(market, SpectrumMarket) and isinstance(market.network, GeometricNetwork):
        stations = market.network.stations
        efforts += [_SAME_PLACE for station in stations if station.transmitter in station.receivers]
    if isinstance(market, SpectrumMarket):
        network = market.network
        efforts += [
            _NO_ROOM for room in (*network.tolerances, *network.max_interference) if room <= 0
        ]
    return efforts


def difficulty(case: Case) -> tuple[float, ...]:
    """Fewest bidders first, then fewest channels, then fewest and smallest numbers."""
    market = case.market
    channels = market.network.channels if isinstance(market, SpectrumMarket) else 0
    return market.size, channels, round(sum(terms_effort(market)) + lie_effort(case), 6)
