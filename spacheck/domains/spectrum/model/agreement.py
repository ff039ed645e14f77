"""The tie between the model and the code: both clear the same markets, and must agree.

It evaluates the very formulas that the proofs use, and the facts that they take for granted.
"""

import math
import time
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from spacheck.core.case import Failure
from spacheck.core.numbers import ROUNDING, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.samples import (
    Sample,
    Samples,
    as_model,
    floats_rank_otherwise,
    ranking_in,
    weights_in,
    with_demand,
)
from spacheck.domains.spectrum.model.sizes import Size
from spacheck.domains.spectrum.model.terms import Count, every, holds, same
from spacheck.domains.spectrum.model.unknowns import OTHER_DEMAND, Award
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import value_in
from spacheck.targets.python import PythonTarget

_BIDDERS_EACH = 3
_MAX_DRAWS = 200  # For each market compared. Those that rounding could decide are passed over.


class Mismatch(Exception):
    def __init__(self, difference: str, market: SpectrumMarket, *, crash: bool = False) -> None:
        size = Size(market.size, market.network.channels)
        super().__init__(f"the model and the code disagree on a market of {size}: {difference}")
        self.crashed_on = market if crash else None


class Agreement:
    def __init__(self, target: PythonTarget, rules: Mechanism, goal: Goal) -> None:
        self.target = target
        self.rules = rules
        self.goal = goal
        self.samples = Samples(rules, target.declarations, goal.seed)
        self.markets = 0
        self.someone_won = False

    def check(self, encoding: Encoding, markets: int) -> bool:
        """Raises Mismatch. False if it could not compare that many markets."""
        unknowns, wanted = encoding.unknowns, self.markets + markets
        for _ in range(_MAX_DRAWS * markets):
            if self.markets == wanted or time.monotonic() > self.goal.deadline:
                break
            self._check_market(encoding, self.samples.draw(unknowns.size, len(unknowns.channels)))
        return self.markets == wanted

    def _check_market(self, encoding: Encoding, sample: Sample) -> None:
        market = sample.market
        weights = weights_in(self.rules, market)
        if floats_rank_otherwise(market, weights):
            return
        self.markets += 1
        answer = self.target(market, self.goal.seed)
        if isinstance(answer, Failure):
            self._expect_crash(encoding, sample, weights, answer)
            return
        self.someone_won |= any(answer.quantities)
        draws = self.samples.draws
        winners_first = sorted(
            range(market.size), key=lambda i: draws.random() - 0.5 * bool(answer.quantities[i])
        )
        for i in winners_first[:_BIDDERS_EACH]:
            lying = market.with_offer(i, self.samples.bid())
            lying = market if floats_rank_otherwise(lying, weights) else lying
            reports = [lying]
            if len(encoding.awards) > OTHER_DEMAND:
                reports.append(self._with_other_demand(lying, i, weights))
            model = as_model(encoding.unknowns, sample, weights, i, reports[-1])
            if not holds(model, encoding.facts):
                raise Mismatch("the model rules this market out", market)
            runs = [(market, answer), *((run, self.target(run, self.goal.seed)) for run in reports)]
            for award, (run, result) in zip(encoding.awards, runs, strict=True):
                if isinstance(result, Failure):
                    self._expect_crash(encoding, sample._replace(market=run), weights, result)
                else:
                    _compare(model, award, run, i, result, ranking_in(self.rules, run, weights))

    def _with_other_demand(
        self, market: SpectrumMarket, i: int, weights: Mapping[int, Fraction]
    ) -> SpectrumMarket:
        """Unchanged if that would change the bidder's weight, which the model does not follow."""
        others = [d for d in range(1, market.network.channels + 2) if d != market.demands[i]]
        changed = with_demand(market, i, self.samples.draws.choice(others))
        return changed if weights_in(self.rules, changed) == weights else market

    def _expect_crash(
        self, encoding: Encoding, sample: Sample, weights: Mapping[int, Fraction], answer: Failure
    ) -> None:
        models = (
            as_model(encoding.unknowns, sample, weights, i, sample.market)
            for i in range(sample.market.size)
        )
        if not any(holds(model, encoding.awards[0].crashes) for model in models):
            raise Mismatch(f"the code {answer.message.rstrip('.')}", sample.market, crash=True)


def _compare(
    model: Any, award: Award, market: SpectrumMarket, i: int, outcome: Outcome, ranking: list[int]
) -> None:
    assert outcome.channels is not None
    name, mine = market.name(i), list(outcome.channels[i])
    if holds(model, award.crashes):
        raise Mismatch("the code does not divide by zero, as the rules say it does", market)
    alike = (same(held, k in mine) for k, held in enumerate(award.channels))
    if not holds(model, every(*alike, award.won.equals(Count((True,) * len(mine))))):
        channels = [k for k, held in enumerate(award.channels) if holds(model, held)]
        raise Mismatch(f"{name} gets {channels} in the model and {mine} in the code", market)
    if outcome.payments is None:
        raise Mismatch("the code returns no payments", market)
    modelled, paid = value_in(model, award.payment), outcome.payments[i]
    noise = 1e-12 * float(max(market.bids))  # Amounts may cancel, and leave only rounding.
    if not math.isclose(modelled, paid, rel_tol=ROUNDING, abs_tol=noise):
        amounts = f"{show(modelled)} in the model and {show(paid)} in the code"
        raise Mismatch(f"{name} pays {amounts}", market)
    so_far = ranking[: ranking.index(i) + 1] if i in ranking else []
    groups = {k: [q for q in so_far if k in outcome.channels[q]] for k in mine}
    if holds(model, award.fits) != all(market.network.feasible(g, k) for k, g in groups.items()):
        raise Mismatch(f"the model misjudges whether {name} fits on its channels", market)
