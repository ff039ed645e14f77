"""Seeded markets on which the encoding is compared with the mechanism's code."""

import math
import random
from itertools import combinations
from typing import NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.market import default_ids
from spacheck.core.numbers import Number, exact, simplest
from spacheck.core.registry import valuation_for
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.weights import telling_tolerances
from spacheck.proof.realise import realise

# Few and simple, so that scores often tie.
_TOLERANCES = (1, 1, 1, 2, 2, 4, 0.5, 3, 0, -1)


class Sample(NamedTuple):
    market: SpectrumMarket
    infeasible: list[tuple[int, ...]]
    infeasible_with_primary: list[tuple[int, ...]]


class Samples:
    def __init__(self, rules: Mechanism, declarations: Declarations, seed: int) -> None:
        self.draws = random.Random(seed)
        self.fewest_channels = declarations.channels[0]
        self.bids = _bids(declarations, rules.admit.reserve)
        self.telling = telling_tolerances(rules.rank.weight)

    def bid(self) -> Number:
        return self.draws.choice(self.bids)

    def draw(self, most_bidders: int, most_channels: int) -> Sample:
        draws = self.draws
        size = self._up_to(1, most_bidders)
        channels = self._up_to(min(self.fewest_channels, most_channels), most_channels)
        menu = _TOLERANCES if draws.random() < 0.8 else self.telling
        tolerances = [draws.choice(menu) for _ in range(size)]
        density = draws.choice((0.5 / size, 0.3, 0.6, 1))
        pairs = [pair for pair in combinations(range(size), 2) if draws.random() < density]
        # These fail only by their sum, unless one of those pairs is among them.
        infeasible = [*pairs, *self._groups(size, (3, 3, 4), size)]
        limited = self._groups(size, (1, 2, 2, 3), draws.randint(0, size))
        primary = [k for k in range(channels) if draws.random() < 0.35]
        demands = (1, 1, *range(1, channels + 1), *range(1, channels + 2))
        market = SpectrumMarket(
            realise(tolerances, channels, infeasible, primary, limited),
            tuple(self.bid() for _ in range(size)),
            tuple(draws.choice(demands) for _ in range(size)),
            default_ids(size),
        )
        hopeless = [(i,) for i, tolerance in enumerate(tolerances) if tolerance < 0]
        return Sample(market, [*infeasible, *hopeless], limited)

    def _up_to(self, low: int, high: int) -> int:
        return high if self.draws.random() < 0.6 else self.draws.randint(low, high)

    def _groups(self, bidders: int, sizes: tuple[int, ...], count: int) -> list[tuple[int, ...]]:
        drawn = self.draws.choices(sizes, k=count)
        return [tuple(self.draws.sample(range(bidders), size)) for size in drawn if size <= bidders]


def with_demand(market: SpectrumMarket, bidder: int, demand: int) -> SpectrumMarket:
    demands = market.demands
    return market._replace(demands=(*demands[:bidder], demand, *demands[bidder + 1 :]))


def _bids(declarations: Declarations, reserve: Number) -> list[Number]:
    """Allowed bids: the lowest, the reserve, and mostly some above both."""
    low, high = declarations.range
    base = exact(max(low, reserve) if high is None or reserve <= high else low)
    step = max(base / 2, exact(1)) if high is None else (exact(high) - base) / 8
    bids = [exact(low), exact(reserve), *(base + step * n for n in (1, 2, 2, 3, 4, 4, 6, 8))]
    if declarations.money == "integer":
        bids = [exact(whole(bid)) for bid in bids for whole in (math.floor, math.ceil)]
    sent = [simplest(float(bid)) for bid in bids]
    return list(filter(valuation_for(declarations).allows, sent)) or [low]
