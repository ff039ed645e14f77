"""Seeded markets on which the encoding is compared with the code, and their values in the model."""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import z3

from spacheck.core.declarations import Declarations
from spacheck.core.market import default_ids
from spacheck.core.numbers import Number, exact, simplest
from spacheck.core.registry import valuation_for
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import Profile
from spacheck.domains.spectrum.model.terms import Count, formula
from spacheck.domains.spectrum.model.unknowns import Unknowns
from spacheck.domains.spectrum.model.weights import tolerances_to_try, weigh
from spacheck.domains.spectrum.realise import realise
from spacheck.symbolic.solver import real

# Few and simple, so that scores often tie.
_TOLERANCES = (1, 1, 1, 2, 2, 4, 0.5, 3, 0, -1)


class Sample(NamedTuple):
    market: SpectrumMarket
    weights: Mapping[int, Fraction]  # As `weights_in` gives them.
    infeasible: list[tuple[int, ...]]
    beside_primary: list[tuple[int, ...]]  # Further groups that fail on the primary's channels.


class Samples:
    def __init__(self, rules: Mechanism, declarations: Declarations, seed: int) -> None:
        self.draws = random.Random(seed)
        self.fewest_channels = declarations.channels[0]
        self.bids = _bids(declarations, rules.admit.reserve)
        self.rules = rules
        self.rare_tolerances = tolerances_to_try(rules.rank.weight)

    def bid(self) -> Number:
        return self.draws.choice(self.bids)

    def draw(self, most_bidders: int, most_channels: int) -> Sample:
        draws = self.draws
        size = self._up_to(1, most_bidders)
        channels = self._up_to(min(self.fewest_channels, most_channels), most_channels)
        menu = _TOLERANCES if draws.random() < 0.8 else self.rare_tolerances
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
        return Sample(market, weights_in(self.rules, market), [*infeasible, *hopeless], limited)

    def _up_to(self, low: int, high: int) -> int:
        return high if self.draws.random() < 0.6 else self.draws.randint(low, high)

    def _groups(self, bidders: int, sizes: tuple[int, ...], count: int) -> list[tuple[int, ...]]:
        drawn = self.draws.choices(sizes, k=count)
        return [tuple(self.draws.sample(range(bidders), size)) for size in drawn if size <= bidders]


def _bids(declarations: Declarations, reserve: Number) -> list[Number]:
    """Allowed bids: the lowest, the reserve, and mostly some above both."""
    low, high = declarations.range
    base = exact(max(low, reserve) if high is None or reserve <= high else low)
    step = max(base / 2, exact(1)) if high is None else (exact(high) - base) / 8
    bids = [exact(low), exact(reserve), *(base + step * n for n in (1, 2, 2, 3, 4, 4, 6, 8))]
    if tick := exact(declarations.step):
        bids = [tick * whole(bid / tick) for bid in bids for whole in (math.floor, math.ceil)]
    sent = [simplest(float(bid)) for bid in bids]
    return list(filter(valuation_for(declarations).allows, sent)) or [low]


def weights_in(rules: Mechanism, market: SpectrumMarket) -> dict[int, Fraction]:
    """Of those whose tolerance and weight are not negative."""
    network = market.network
    weights = {
        i: weigh(rules.rank.weight, Profile(i, tolerance, market.demands[i], network.channels))
        for i, tolerance in enumerate(network.tolerances)
        if tolerance >= 0
    }
    return {i: weight for i, weight in weights.items() if weight >= 0}


def floats_rank_otherwise(market: SpectrumMarket, weights: Mapping[int, Fraction]) -> bool:
    """The model's arithmetic is exact, so a tie that rounding makes or breaks is no mismatch."""
    scores = [(exact(market.bids[i]) * w, market.bids[i] * float(w)) for i, w in weights.items()]
    return any(
        (a[0] < b[0], a[0] > b[0]) != (a[1] < b[1], a[1] > b[1]) for a, b in combinations(scores, 2)
    )


def ranking_in(rules: Mechanism, sample: Sample) -> list[int]:
    """Only a proposal: the model's own facts say whether it is the right order."""
    reserve, refused = exact(rules.admit.reserve), rules.admit.at_reserve == "refused"
    bids, weights = list(map(exact, sample.market.bids)), sample.weights
    sign = -1 if rules.rank.order == "descending" else 1
    tie = 1 if rules.rank.ties == "earlier" else -1
    entrants = [i for i in weights if bids[i] > reserve or (bids[i] == reserve and not refused)]
    return sorted(entrants, key=lambda i: (sign * bids[i] * weights[i], tie * i))


def as_model(unknowns: Unknowns, sample: Sample, i: int, lying: SpectrumMarket) -> Any:
    """A value for every unknown: this market, as bidder i sees it, and its report in `lying`."""
    market, weights, bidder, model = sample.market, sample.weights, unknowns.bidder, z3.Model()

    def put(unknown: Any, value: Any) -> None:
        if type(unknown) is not bool:
            constant = formula(value) if type(value) is bool else real(value)
            z3.Z3_add_const_interp(model.ctx.ref(), model.model, unknown.decl().ast, constant.ast)

    def put_count(count: Count, value: int) -> None:
        for u, step in enumerate(count.steps, 1):
            put(step, value >= u)

    rivals = [q for q in ranking_in(unknowns.rules, sample) if q != i]
    seats = {**{q: seat for seat, q in enumerate(rivals)}, i: unknowns.me}
    for rival, q in zip(unknowns.rivals, rivals):
        put(rival.score, exact(market.bids[q]) * weights[q] / (weights.get(i) or 1))
        put(rival.bid, market.bids[q])
        put_count(rival.demand, market.demands[q])
    for seat, rival in enumerate(unknowns.rivals):
        put(rival.enters, seat < len(rivals))
    for q, seat in seats.items():
        put(unknowns.places[seat], q)
    put(bidder.eligible, i in weights)
    put(bidder.weightless, weights.get(i) == 0)
    put_count(bidder.demand, market.demands[i])
    put_count(bidder.false_demand, lying.demands[i])
    for unknown, bid in zip(bidder.bids, (market.bids[i], lying.bids[i])):
        put(unknown, bid)
    for k in unknowns.channels:
        put(unknowns.exists[k], k < market.network.channels)
        put(unknowns.primary[k], k in market.network.primary_channels)

    def seated(groups: Iterable[Sequence[int]]) -> list[list[int]]:
        return [[seats[q] for q in group] for group in groups if all(q in seats for q in group)]

    unknowns.radio.interpret(model, seated(sample.infeasible), seated(sample.beside_primary))
    return model
