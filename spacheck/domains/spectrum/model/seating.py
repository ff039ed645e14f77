"""A concrete market in the model's terms."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import z3

from spacheck.core.numbers import exact
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import Profile
from spacheck.domains.spectrum.model.samples import Sample
from spacheck.domains.spectrum.model.stage import Stage
from spacheck.domains.spectrum.model.terms import Count, formula
from spacheck.domains.spectrum.model.weights import weigh
from spacheck.proof.solver import real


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


def ranking_in(
    rules: Mechanism, market: SpectrumMarket, weights: Mapping[int, Fraction]
) -> list[int]:
    """Only a proposal: the model's own facts say whether it is the right order."""
    reserve, refused = exact(rules.admit.reserve), rules.admit.at_reserve == "refused"
    bids = list(map(exact, market.bids))
    sign = -1 if rules.rank.order == "descending" else 1
    tie = 1 if rules.rank.ties == "earlier" else -1
    entrants = [i for i in weights if bids[i] > reserve or (bids[i] == reserve and not refused)]
    return sorted(entrants, key=lambda i: (sign * bids[i] * weights[i], tie * i))


def as_model(
    stage: Stage, sample: Sample, weights: Mapping[int, Fraction], i: int, lying: SpectrumMarket
) -> Any:
    """A value for every unknown: this market, as bidder i sees it, and its report in `lying`."""
    market, bidder, model = sample.market, stage.bidder, z3.Model()

    def put(unknown: Any, value: Any) -> None:
        if type(unknown) is not bool:
            constant = formula(value) if type(value) is bool else real(value)
            z3.Z3_add_const_interp(model.ctx.ref(), model.model, unknown.decl().ast, constant.ast)

    def put_count(count: Count, value: int) -> None:
        for u, step in enumerate(count.steps, 1):
            put(step, value >= u)

    rivals = [q for q in ranking_in(stage.rules, market, weights) if q != i]
    seats = {**{q: seat for seat, q in enumerate(rivals)}, i: stage.me}
    for rival, q in zip(stage.rivals, rivals):
        put(rival.score, exact(market.bids[q]) * weights[q] / (weights.get(i) or 1))
        put(rival.bid, market.bids[q])
        put_count(rival.demand, market.demands[q])
    for seat, rival in enumerate(stage.rivals):
        put(rival.enters, seat < len(rivals))
    for q, seat in seats.items():
        put(stage.places[seat], q)
    put(bidder.eligible, i in weights)
    put(bidder.weightless, weights.get(i) == 0)
    put_count(bidder.demand, market.demands[i])
    put_count(bidder.false_demand, lying.demands[i])
    for unknown, bid in zip(bidder.bids, (market.bids[i], lying.bids[i])):
        put(unknown, bid)
    for k in stage.channels:
        put(stage.exists[k], k < market.network.channels)
        put(stage.primary[k], k in market.network.primary_channels)

    def seated(groups: Iterable[Sequence[int]]) -> list[list[int]]:
        return [[seats[q] for q in group] for group in groups if all(q in seats for q in group)]

    stage.radio.interpret(model, seated(sample.infeasible), seated(sample.infeasible_with_primary))
    return model
