"""Looks for where a lottery's prices leave Myerson's. It only suspects: `myerson` confirms.

It maps one bidder's chances and picks the two bids with the least noise, then samples until the
price is clearly off, or clearly within 5%. Confirming uses seeds that had no part in either step.
Runs share their luck, which saves calls, if the target draws from `random`, from numpy's global
generator or from its `seed`.
"""

import math
import statistics
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Number, absolute, significant
from spacheck.core.one_number import tying_offers
from spacheck.core.user_rules import admits
from spacheck.core.valuation import BidOutcome, mean_point
from spacheck.properties.base import BidProperty
from spacheck.search.myerson import SOUGHT, STRATA, Residual, Unmeasurable, allowance, point_at
from spacheck.search.randomness import lump
from spacheck.search.runner import Runner

_PILOT_SEEDS = 64
_SCREENS = tuple(int(400 * 1.4**k) for k in range(14))  # Samples; up to about 32,000.
_APART = 2**31  # From the seeds on which a case is confirmed.
_LEAST_POWER = 0.006  # With less, confirming would take more samples than it is allowed.


class Span(NamedTuple):
    """Two bids of one bidder, between which to compare its payments with Myerson's."""

    power: float  # The fault that is sought, in standard deviations of one sample.
    case: Case


def clearest_span(
    runner: Runner, judged: BidProperty, market: Market, bidder: int, seed: int
) -> Span | None:
    """From a rough curve of chances. The choice matters: the cost goes as 1 / power^2."""
    bids = _ladder(runner, market, bidder)
    markets = [
        m for bid in bids if admits(runner.declarations, m := market.with_offer(bidder, bid))
    ]
    seeds = [(seed + _APART - 1 - draw) % 2**32 for draw in range(_PILOT_SEEDS)]
    curves = [[point_at(runner, each, bidder, drawn) for each in markets] for drawn in seeds]
    means = [mean_point(column) for column in zip(*curves)]
    errors = [list(_running_errors(judged, curve)) for curve in curves]
    won = [max(point.quantity for point in column) for column in zip(*curves)]
    paid = [max(abs(point.payment) for point in column) for column in zip(*curves)]
    spans = []
    for (i, low), (j, high) in combinations(enumerate(means), 2):
        sought = SOUGHT * abs(high.payment - low.payment) - allowance(judged, markets[j], low, high)
        if sought > 0:
            most = max(won[i], won[j]) or lump(runner, market, bidder)
            stake = float(max(abs(high.bid) * most, paid[i], paid[j]))
            rise = math.sqrt(abs(high.quantity - low.quantity) * most)
            noise = math.hypot(
                statistics.stdev(row[j] - row[i] for row in errors),
                float(high.bid - low.bid) * rise / (STRATA * math.sqrt(6)),  # Sampling the area.
                # So few seeds may miss a draw or two, and a span must not win by that.
                stake * math.sqrt(2 / _PILOT_SEEDS),
            )
            spans.append((sought / noise, high.bid, low.bid))
    if not spans or max(spans)[0] < _LEAST_POWER:
        return None
    power, *ends = max(spans)
    return Span(power, Case.of_lie(market, bidder, ends[0], ends[1], seed)._replace(myerson=True))


def _ladder(runner: Runner, market: Market, bidder: int) -> list[Number]:
    """Doubling through the rivals' offers, and past the numbers in the target's code."""
    offers = runner.valuation.offers
    rival = max(map(absolute, tying_offers(market, bidder)), default=0)
    scale = rival or abs(market.offers[bidder]) or 1
    rungs = [scale * 2.0**k for k in range(-3, 6)]
    rungs += [-rung for rung in rungs if offers.low < 0]
    rungs += [1.5 * mark for mark in offers.landmarks[-4:]]
    if offers.high is not None:
        rungs += [offers.low + (offers.high - offers.low) * k / 4 for k in range(1, 5)]
    ceiling = offers.high if offers.high is not None else max(offers.ceiling(market), 4 * scale)
    return sorted({offers.low, *(offers.clip(min(ceiling, significant(x, 2))) for x in rungs)})


def _running_errors(judged: BidProperty, curve: list[BidOutcome]) -> Iterator[float]:
    """Of Myerson's identity from the lowest bid, by trapezoids. Biased, but it shows the noise."""
    error = 0.0
    yield error
    for low, high in pairwise(curve):
        rise = judged.priced_quantity(high) - judged.priced_quantity(low)
        error += float(high.payment - low.payment - rise * (low.bid + high.bid) / 2)
        yield error


def looks_mispriced(runner: Runner, judged: BidProperty, case: Case) -> bool:
    """Samples until the price is clearly off, or clearly not off by as much as is sought."""
    residual = Residual(runner, judged, case, case.seed + _APART)
    for samples in _SCREENS:
        residual.extend_to(samples)
        if residual.stands_out(3.3):
            return True
        if residual.is_cleared(2.5) and not residual.stands_out(2):
            return False
    return residual.stands_out(2)


def simplified(runner: Runner, judged: BidProperty, case: Case, keeps_terms: bool) -> Case:
    """Each try takes thousands of runs, so there are few: the fewest rivals, with round offers."""
    for market, bidder in _simpler_markets(runner, case, keeps_terms):
        try:
            span = clearest_span(runner, judged, market, bidder, case.seed)
            if span and looks_mispriced(runner, judged, span.case):
                return span.case
        except Unmeasurable:
            continue
    return case


def _simpler_markets(runner: Runner, case: Case, keeps_terms: bool) -> Iterator[tuple[Market, int]]:
    market, bidder, valuation = case.market, case.bidders[0], runner.valuation
    rivals = [i for i in range(market.size) if i != bidder]
    rivals.sort(key=lambda i: market.offers[i] * (1 if market.is_seller(i) else -1))
    for count in sorted({*range(min(4, len(rivals))), len(rivals) // 2, len(rivals)}):
        kept = sorted([bidder, *rivals[:count]])
        part, place = market.select(kept), kept.index(bidder)
        rounded = [valuation.offers.clip(significant(offer, 1)) for offer in part.offers]
        rounded[place] = part.offers[place]
        options = [part] if keeps_terms else [part.with_offers(rounded), part]
        for offers, option in {option.offers: option for option in options}.items():
            if offers != market.offers and admits(runner.declarations, option):
                yield option, place
