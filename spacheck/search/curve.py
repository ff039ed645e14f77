"""Adds to a counterexample how the bidder concerned fares at other bids, for a chart."""

import contextlib
from dataclasses import replace
from functools import partial

from spacheck.core.market_files import differs_in_offer_alone
from spacheck.core.numbers import significant
from spacheck.core.one_number import OneNumber, tying_offers
from spacheck.core.result import Counterexample, CurvePoint
from spacheck.search.probe import Probe
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.sweep import Sweep

_POINTS = 24


def with_curve(runner: Runner, example: Counterexample) -> Counterexample:
    if len(example.bidders) != 1 or example.failure or runner.declarations.random or runner.is_slow:
        return example
    if not isinstance(runner.valuation, OneNumber):
        return example  # It has no one axis.
    offers = runner.valuation.offers
    market, bidder, deviation = example.market, example.bidders[0], example.deviation
    value = market.offers[bidder]
    marks = [value]
    if deviation is not None:
        if not differs_in_offer_alone(market, deviation, bidder):
            return example
        marks.append(deviation.offers[bidder])
    top = 1.25 * max([*marks, *(x for x in tying_offers(market, bidder) if x < 5 * max(marks))])
    evenly = [significant((top or 1) * k / _POINTS, 6) for k in range(_POINTS + 1)]
    probe = Probe(runner, [], market, example.seed)
    sweep = Sweep(partial(probe.point, bidder), offers)
    with contextlib.suppress(OutOfBudget, NotForThisTarget):
        sweep.try_bids([*marks, *map(offers.clip, evenly)])
        sweep.refine(2 * _POINTS)
    seller, utility = market.is_seller(bidder), runner.valuation.utility
    curve = (
        CurvePoint(p.bid, p.quantity, p.payment, utility(value, p, seller)) for p in sweep.points
    )
    return replace(example, curve=tuple(curve))
