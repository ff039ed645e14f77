"""Adds to a counterexample how the bidder concerned fares at other bids, for a chart."""

import contextlib
from dataclasses import replace
from functools import partial

from spacheck.core.numbers import significant
from spacheck.core.result import Counterexample, CurvePoint
from spacheck.core.writing import is_same
from spacheck.properties.utility import utility
from spacheck.search.examination import Examination
from spacheck.search.offers import Offers, tying_offers
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.sweep import Sweep

_POINTS = 24


def with_curve(runner: Runner, offers: Offers, example: Counterexample) -> Counterexample:
    if len(example.bidders) != 1 or example.failure or runner.declarations.random or runner.is_slow:
        return example
    market, bidder, deviation = example.market, example.bidders[0], example.deviation
    value = market.offers[bidder]
    marks = [value]
    if deviation is not None:
        if deviation.size != market.size or not is_same(
            deviation.with_offer(bidder, value), market
        ):
            return example  # The lie is about more than the bid.
        marks.append(deviation.offers[bidder])
    top = 1.25 * max([*marks, *(x for x in tying_offers(market, bidder) if x < 5 * max(marks))])
    evenly = [significant((top or 1) * k / _POINTS, 6) for k in range(_POINTS + 1)]
    examination = Examination(runner, offers, [], market, example.seed)
    sweep = Sweep(partial(examination.point, bidder), offers)
    with contextlib.suppress(OutOfBudget, NotForThisTarget):
        sweep.probe([*marks, *map(offers.clip, evenly)])
        sweep.refine(2 * _POINTS)
    seller = market.is_seller(bidder)
    curve = (
        CurvePoint(p.bid, p.quantity, p.payment, utility(value, p, seller)) for p in sweep.points
    )
    return replace(example, curve=tuple(curve))
