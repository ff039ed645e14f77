"""The tie between the model and the code: both clear the same markets, and must agree.

It evaluates the very formulas that the proofs use, and the facts that they take for granted.

The markets have tied scores, zero and negative tolerances, a primary user, and groups that fail
only by their summed interference. Channels, payments and crashes must all match.
"""

import math
import time
from typing import Any

from spacheck.core.case import Failure
from spacheck.core.market import with_entry
from spacheck.core.numbers import ROUNDING, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.model import samples
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.samples import Sample, Samples, as_model
from spacheck.domains.spectrum.model.terms import Count, every, holds, same
from spacheck.domains.spectrum.model.unknowns import OTHER_DEMAND, Award, Size
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import value_in
from spacheck.targets.python import PythonTarget

_BIDDERS_EACH = 3
_MAX_DRAWS = 200  # For each market compared. Those that rounding could decide are passed over.


class Mismatch(Exception):
    """A check on the model has failed, so nothing that was proved of it counts."""

    def __init__(self, reason: str, crashed_on: SpectrumMarket | None = None) -> None:
        super().__init__(reason)
        self.crashed_on = crashed_on


def _disagreement(difference: str, market: SpectrumMarket, *, crash: bool = False) -> Mismatch:
    size = Size(market.size, market.network.channels)
    reason = f"the model and the code disagree on a market of {size}: {difference}"
    return Mismatch(reason, market if crash else None)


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
        market, weights = sample.market, sample.weights
        if samples.floats_rank_otherwise(market, weights):
            return
        self.markets += 1
        answer = self.target(market, self.goal.seed)
        if isinstance(answer, Failure):
            self._expect_crash(encoding, sample, answer)
            return
        self.someone_won |= any(answer.quantities)
        draws = self.samples.draws
        winners_first = sorted(
            range(market.size), key=lambda i: draws.random() - 0.5 * bool(answer.quantities[i])
        )
        for i in winners_first[:_BIDDERS_EACH]:
            lying = market.with_offer(i, self.samples.bid())
            lying = market if samples.floats_rank_otherwise(lying, weights) else lying
            reports = [lying]
            if len(encoding.awards) > OTHER_DEMAND:
                reports.append(self._with_other_demand(sample, lying, i))
            model = as_model(encoding.unknowns, sample, i, reports[-1])
            if not holds(model, encoding.facts):
                raise _disagreement("the model rules this market out", market)
            runs = [(market, answer), *((run, self.target(run, self.goal.seed)) for run in reports)]
            for award, (run, result) in zip(encoding.awards, runs, strict=True):
                reported = sample._replace(market=run)
                if isinstance(result, Failure):
                    self._expect_crash(encoding, reported, result)
                else:
                    _compare(model, award, run, i, result, samples.ranking_in(self.rules, reported))

    def _with_other_demand(self, sample: Sample, market: SpectrumMarket, i: int) -> SpectrumMarket:
        """Unchanged if that would change the bidder's weight, which the model does not follow."""
        others = [d for d in range(1, market.network.channels + 2) if d != market.demands[i]]
        demands = with_entry(market.demands, i, self.samples.draws.choice(others))
        changed = market._replace(demands=demands)
        return changed if samples.weights_in(self.rules, changed) == sample.weights else market

    def _expect_crash(self, encoding: Encoding, sample: Sample, answer: Failure) -> None:
        market = sample.market
        models = (as_model(encoding.unknowns, sample, i, market) for i in range(market.size))
        if not any(holds(model, encoding.awards[0].crashes) for model in models):
            raise _disagreement(f"the code {answer.message.rstrip('.')}", market, crash=True)


def _compare(
    model: Any, award: Award, market: SpectrumMarket, i: int, outcome: Outcome, ranking: list[int]
) -> None:
    assert outcome.channels is not None
    name, mine = market.name(i), list(outcome.channels[i])
    if holds(model, award.crashes):
        raise _disagreement("the code does not divide by zero, as the rules say it does", market)
    alike = (same(held, k in mine) for k, held in enumerate(award.channels))
    if not holds(model, every(*alike, award.won.equals(Count((True,) * len(mine))))):
        channels = [k for k, held in enumerate(award.channels) if holds(model, held)]
        raise _disagreement(f"{name} gets {channels} in the model and {mine} in the code", market)
    if outcome.payments is None:
        raise _disagreement("the code returns no payments", market)
    modelled, paid = value_in(model, award.payment), outcome.payments[i]
    noise = 1e-12 * float(max(market.bids))  # Amounts may cancel, and leave only rounding.
    if not math.isclose(modelled, paid, rel_tol=ROUNDING, abs_tol=noise):
        amounts = f"{show(modelled)} in the model and {show(paid)} in the code"
        raise _disagreement(f"{name} pays {amounts}", market)
    so_far = ranking[: ranking.index(i) + 1] if i in ranking else []
    groups = {k: [q for q in so_far if k in outcome.channels[q]] for k in mine}
    if holds(model, award.fits) != all(market.network.feasible(g, k) for k, g in groups.items()):
        raise _disagreement(f"the model misjudges whether {name} fits on its channels", market)
