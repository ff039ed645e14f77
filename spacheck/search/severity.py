"""Once a property is known to fail: how badly can it, and at which other bids?"""

import contextlib
import statistics
from dataclasses import replace
from functools import partial
from typing import cast

from spacheck.core.market_files import differs_in_offer_alone
from spacheck.core.numbers import Number, exact, significant, simplest
from spacheck.core.one_number import tying_offers
from spacheck.core.result import Counterexample, CurvePoint
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.properties.base import Property
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.efficient import Efficient
from spacheck.properties.menus import MenuProperty
from spacheck.search.best_lie import best_lie
from spacheck.search.confirming import Confirmer
from spacheck.search.deviations import breaches
from spacheck.search.probe import Probe
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.sources import MarketSource
from spacheck.search.sweep import Sweep

_TRIES = 400
_POINTS = 24  # Of a bid curve, before its steps are refined.
_SURVEYED_MARKETS = 300


def with_largest_gain(
    confirmer: Confirmer, source: MarketSource, judged: Property, example: Counterexample
) -> Counterexample:
    """In the example's own market. Across markets there is no largest: scale the values."""
    if example.gain is None or confirmer.runner.declarations.random or confirmer.runner.is_slow:
        return example
    gains: list[Number] = []
    if judged.largest_gain_from == "curve" and example.curve:
        best = max(point.utility for point in example.curve)
        gains.append(best - example.accounts[0].utility)
    elif judged.largest_gain_from == "menu":
        lie = best_lie(confirmer.runner, cast(MenuProperty, judged), example.case)
        with contextlib.suppress(OutOfBudget, NotForThisTarget):
            confirmed = confirmer.check(judged, lie)
            if confirmed and confirmed.gain and _rounded_down(confirmed.gain) > example.gain:
                gains.append(confirmed.gain)
                example = replace(example, best_deviation=lie.deviation)
    elif judged.largest_gain_from == "proposals":
        runner = confirmer.runner
        probe = Probe(runner, [], example.market, example.seed)
        proposer = Proposer(runner.valuation, source.variables, SeededRng("gain"))
        with contextlib.suppress(OutOfBudget, NotForThisTarget):
            deviating = cast(DeviationProperty, judged)
            found = list(breaches(probe, deviating, proposer, example.market, _TRIES))
            for case, _ in sorted(found, key=lambda pair: -pair[1])[:1]:
                confirmed = confirmer.check(judged, case)
                gains += [confirmed.gain] if confirmed and confirmed.gain else []
    else:
        return example
    return replace(example, largest_gain=max([example.gain or 0, *map(_rounded_down, gains)]))


def _rounded_down(gain: Number) -> Number:
    """So that "at least" is true of the digits shown, once rounding in floats is set aside."""
    digits, near = significant(gain, 4), significant(gain, 12)
    return simplest(digits if digits <= near else significant(exact(digits) * exact(0.9994), 4))


def efficiency_survey(
    runner: Runner, source: MarketSource, judged: Efficient, seed: int
) -> dict[str, float]:
    """Welfare and winners as shares of the exact optimum, over small generated markets."""
    welfare: list[float] = []
    winners: list[float] = []
    most, surveyable = judged.most_bidders, runner.valuation.is_scalar and not runner.is_slow
    with contextlib.suppress(OutOfBudget, NotForThisTarget):
        for position in range(_SURVEYED_MARKETS * surveyable):
            rng = SeededRng(seed, "survey", position)
            market = source.candidate(2 * position + 1, rng, lambda _: most, False).market
            if not (judged.can_judge(market) and admits(runner.declarations, market)):
                continue
            outcome = Probe(runner, [], market, seed).observe(market, seed % 2**32)
            for merit, shares in ((judged.welfare, welfare), (judged.winners, winners)):
                if outcome and (best := merit(market, judged.best(market, outcome, merit))) > 0:
                    shares.append(float(merit(market, outcome) / best))
    if not welfare:
        return {}
    return {
        "markets": len(welfare),
        "mean_welfare": statistics.fmean(welfare),
        "least_welfare": min(welfare),
        "mean_winners": statistics.fmean(winners),
        "least_winners": min(winners),
    }


def with_curve(runner: Runner, example: Counterexample) -> Counterexample:
    if len(example.bidders) != 1 or example.failure or runner.declarations.random or runner.is_slow:
        return example
    if not runner.valuation.is_scalar or runner.declarations.owner:
        return example  # It has no one axis.
    offers = runner.valuation.offers
    market, bidder, deviation = example.market, example.bidders[0], example.deviation
    value = market.offers[bidder]
    marks = [value]
    if deviation is not None:
        if not differs_in_offer_alone(market, deviation, bidder):
            return example
        marks.append(deviation.offers[bidder])
    reach = 5 * max(map(abs, marks))
    shown = [0, *marks, *(x for x in tying_offers(market, bidder) if abs(x) < reach)]
    bottom, top = 1.25 * min(shown), 1.25 * max(shown)
    evenly = [
        significant(bottom + (top - bottom or 1) * k / _POINTS, 6) for k in range(_POINTS + 1)
    ]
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
