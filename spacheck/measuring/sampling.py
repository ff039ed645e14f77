"""One target's numbers on each market of a population."""

import hashlib
import math
from typing import NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING
from spacheck.core.outcome import Outcome
from spacheck.core.rng import SeededRng
from spacheck.measuring.calls import UNREPEATABLE, is_luck, outcome_of, revenue_of, seed_of_run
from spacheck.measuring.population import Population
from spacheck.measuring.regret import MOST_PARTIES, Regrets
from spacheck.properties.efficient import Efficient
from spacheck.properties.feasible import Feasible
from spacheck.search.runner import Runner

_UNPRICED = "the target gives no payments"
_TOO_LARGE = "the optimum of a market this large is not known"
_CUT = "`range` or `assume` rules out a part of the prior, so those values were drawn again."
_PARTIES_IN_ALL = 32  # For a few markets that each run once, where luck does not even out.


class Sample(NamedTuple):
    """What one run gave. NaN stands for what could not be measured."""

    market: str  # A digest, to tell whether two targets really had the same one.
    revenue: float
    welfare: float
    optimum: float
    winners: int
    regrets: list[float]  # Of some parties, or of none.
    feasible: bool


class Sampler:
    def __init__(self, runner: Runner, population: Population) -> None:
        self.runner, self.population = runner, population
        parties = _PARTIES_IN_ALL // len(population.own) if population.is_finite else 0
        self._regrets = Regrets(runner, max(MOST_PARTIES, parties))
        self._efficient = Efficient(runner.declarations)
        self._feasible = Feasible(runner.declarations)
        self.left_out: dict[str, str] = {}
        if reason := self._efficient.skip_reason():
            self.left_out["efficiency"] = reason

    @property
    def notes(self) -> list[str]:
        notes = [_CUT] * self.population.redrawn
        if self.population.is_finite and self._regrets.has_left_some_out:
            notes.append(
                f"In a market of more than {self._regrets.most_parties} bidders, regret is that of "
                "so many, drawn at random. The mean over all may be higher or lower."
            )
        return notes

    def sample(self, run: int) -> Sample:
        market, seed = self.population.market(run), seed_of_run(self.population.seed, run)
        outcome = outcome_of(self.runner, market, seed)
        if outcome.payments is None:
            self.left_out |= dict.fromkeys(("revenue", "regret"), _UNPRICED)
        feasible = self._feasible.skip_reason() or not self._feasible.first_breached(
            market, outcome
        )
        return Sample(
            hashlib.sha256(repr(market.offers).encode()).hexdigest()[:6],
            math.nan if outcome.payments is None else float(revenue_of(market, outcome)),
            float(self._efficient.welfare(market, outcome)),
            self._optimum(market, outcome),
            sum(quantity > ROUNDING for quantity in outcome.quantities),
            self._gains(run, market, outcome, seed),
            bool(feasible),
        )

    def _optimum(self, market: Market, outcome: Outcome) -> float:
        if "efficiency" not in self.left_out:
            if best := self._efficient.optimum(market, outcome):
                return float(self._efficient.welfare(market, best))
            self.left_out["efficiency"] = _TOO_LARGE
        return math.nan

    def _gains(self, run: int, market: Market, outcome: Outcome, seed: int) -> list[float]:
        # The user's markets come round in turn, and each must be due as often as any other.
        turn = sum(divmod(run, len(self.population.own) or 1))
        due = turn % self._regrets.every == 0 or self.population.is_finite
        if "regret" in self.left_out or not due:
            return []
        if is_luck(self.runner, market, outcome, seed):
            self.left_out["regret"] = UNREPEATABLE
            return []
        rng = SeededRng(self.population.seed, "regret", run)
        return [regret.gain for regret in self._regrets.of(market, outcome, seed, rng)]
