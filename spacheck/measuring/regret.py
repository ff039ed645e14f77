"""The most that a party is seen to gain by a lie, with the market fixed. More may be possible.

A single bid is swept, with calls beside the rivals' offers and around its best point. Lies of
several numbers take a short climb, in every 8th market. A lottery is measured in every 16th, and
gets no quantile.
"""

import statistics
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.one_number import tying_offers
from spacheck.core.outcome import Outcome
from spacheck.core.parties import parties_in
from spacheck.core.rng import Rng
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import BidProperty
from spacheck.properties.incentives import Truthful
from spacheck.properties.menus import MenuProperty
from spacheck.properties.registry import property_named
from spacheck.search.best_lie import BRIEF, best_lie
from spacheck.search.probe import Probe
from spacheck.search.runner import Runner
from spacheck.search.sweep import Sweep

MOST_PARTIES = 4  # Of one market. The mean over a random few is as true as that over all.
_REFINING_CALLS, _CLIMBING_CALLS = 16, 8
_RIVALS = 3
_FRESH_DRAWS = 24


class Regret(NamedTuple):
    gain: float
    lie: Case


class Regrets:
    def __init__(self, runner: Runner, most_parties: int | None = MOST_PARTIES) -> None:
        self.runner, self.most_parties = runner, most_parties
        self.has_left_some_out = False
        judged = property_named(Truthful.name, runner.declarations)
        assert isinstance(judged, BidProperty)
        self.judged = judged
        self.lottery = runner.declarations.random == "lottery"
        # A dear one is measured in only so many of the markets.
        self.every = (8 if isinstance(judged, MenuProperty) else 1) * (16 if self.lottery else 1)

    def of(self, market: Market, outcome: Outcome, seed: int, rng: Rng) -> list[Regret]:
        everyone = parties_in(market, self.runner.declarations)
        parties = rng.some(everyone, self.most_parties or len(everyone))
        self.has_left_some_out |= len(parties) < len(everyone)
        return [self._of_party(Case(market, party, seed=seed), outcome, rng) for party in parties]

    def _of_party(self, honest: Case, outcome: Outcome, rng: Rng) -> Regret:
        judged, market = self.judged, honest.market
        if isinstance(judged, MenuProperty):
            lie = best_lie(self.runner, judged, honest, BRIEF, rng)
            lie = lie._replace(owners=tuple(range(market.size)))
        else:
            lie = self._best_bid(honest, outcome, rng)
        if lie.deviation is None:
            return Regret(0.0, lie)
        # The best of several noisy means is too high, so a lottery's lie is valued on fresh draws.
        draws = range(1000, 1000 + _FRESH_DRAWS) if self.lottery else [0]
        trials = (self.runner.trial(lie._replace(seed=(lie.seed + k) % 2**32)) for k in draws)
        pairs = list(filter(None, map(judged.points, trials)))
        seller = market.is_seller(honest.bidders[0])
        gain = statistics.fmean([float(judged.margin(*pair, seller)) for pair in pairs] or [0])
        rounding = not pairs or abs(gain) <= judged.slack(market, *pairs[0])
        return Regret(0.0 if rounding else gain if self.lottery else max(0.0, gain), lie)

    def _best_bid(self, honest: Case, outcome: Outcome, rng: Rng) -> Case:
        market, (bidder,), valuation = honest.market, honest.bidders, self.runner.valuation
        value, offers, seller = market.offers[bidder], valuation.offers, market.is_seller(bidder)
        sweep = Sweep(partial(Probe(self.runner, [], market, honest.seed).point, bidder), offers)
        if not self.lottery:
            sweep.add(valuation.outcome_for(market, outcome, bidder))
        level = sorted(tying_offers(market, bidder), key=lambda offer: abs(offer - value))
        beside = [bid for offer in level[:_RIVALS] for bid in offers.around(offer)]
        sweep.try_bids([value, offers.low, valuation.overbid(market), *beside])
        if seller and sweep.points and sweep.points[-1].quantity:
            sweep.try_bids([offers.ceiling(market)])
        sweep.refine(4 if self.lottery else _REFINING_CALLS)

        def utility(point: BidOutcome) -> Number:
            number: Number = valuation.utility(value, point, seller)
            return number

        for _ in range(0 if self.lottery else _CLIMBING_CALLS // 2):
            if not sweep.try_bids(_beside_the_best(sweep.points, utility, self.runner)):
                break
        best = max(sweep.points, key=lambda p: (utility(p), p.bid == value), default=None)
        return Case.of_lie(market, bidder, value, best.bid if best else value, honest.seed)


def _beside_the_best(
    points: list[BidOutcome], utility: Callable[[BidOutcome], Number], runner: Runner
) -> list[Number]:
    """Halfway to each neighbour that fares otherwise: a smooth rule has its peak in between."""
    if not points:
        return []
    best = max(range(len(points)), key=lambda k: utility(points[k]))
    peak, offers = points[best], runner.valuation.offers
    others = [p for p in points[max(0, best - 1) : best + 2] if p[1:] != peak[1:]]
    wide = [p for p in others if abs(p.bid - peak.bid) > 1e-4 * abs(peak.bid)]
    return [offers.clip((p.bid + peak.bid) / 2) for p in wide]
