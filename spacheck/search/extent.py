"""Once a property is known to fail: how badly can it?"""

import contextlib
import statistics
from dataclasses import replace

from spacheck.core.arguments import admits
from spacheck.core.numbers import Number, exact, significant, simplest
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.properties.deviation import NoGain
from spacheck.properties.efficient import Efficient
from spacheck.properties.incentives import Truthful
from spacheck.properties.structure import RevenueMonotone
from spacheck.search.deviating import breaches
from spacheck.search.dice import SeededDice
from spacheck.search.examination import Examination
from spacheck.search.judge import Judge
from spacheck.search.proposals import Proposer
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.sources import Source

_TRIES = 400
_SURVEYED_MARKETS = 300


def with_largest_gain(
    judge: Judge, source: Source, judged: Property, example: Counterexample
) -> Counterexample:
    """In the example's own market. Across markets there is no largest: scale the values."""
    if example.gain is None or judge.runner.declarations.random or judge.runner.is_slow:
        return example
    gains: list[Number] = []
    if isinstance(judged, Truthful) and example.curve:
        best = max(point.utility for point in example.curve)
        gains.append(best - example.accounts[0].utility)
    elif isinstance(judged, NoGain | RevenueMonotone):
        runner = judge.runner
        examination = Examination(runner, source.offers, [], example.market, example.seed)
        proposer = Proposer(
            runner.declarations, source.offers, source.variables, SeededDice("gain")
        )
        with contextlib.suppress(OutOfBudget, NotForThisTarget):
            found = list(breaches(examination, judged, proposer, example.market, _TRIES))
            for case, _ in sorted(found, key=lambda pair: -pair[1])[:1]:
                confirmed = judge.check(judged, case)
                gains += [confirmed.gain] if confirmed and confirmed.gain else []
    else:
        return example
    return replace(example, largest_gain=max([example.gain, *map(_rounded_down, gains)]))


def _rounded_down(gain: Number) -> Number:
    """So that "at least" is true of the digits shown, once rounding in floats is set aside."""
    digits, near = significant(gain, 4), significant(gain, 12)
    return simplest(digits if digits <= near else significant(exact(digits) * exact(0.9994), 4))


def efficiency_survey(
    runner: Runner, source: Source, judged: Efficient, seed: int
) -> dict[str, float]:
    """Welfare and winners as shares of the exact optimum, over small generated markets."""
    welfare: list[float] = []
    winners: list[float] = []
    with contextlib.suppress(OutOfBudget, NotForThisTarget):
        for position in range(0 if runner.is_slow else _SURVEYED_MARKETS):
            dice = SeededDice(seed, "survey", position)
            market = source.task(
                2 * position + 1, dice, lambda _: judged.most_bidders, False
            ).market
            if not (judged.can_judge(market) and admits(runner.declarations, market)):
                continue
            outcome = Examination(runner, source.offers, [], market, seed).observe(
                market, seed % 2**32
            )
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
