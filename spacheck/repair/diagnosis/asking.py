"""Asks a target what one bidder would get for another report, in a counterexample's market."""

from dataclasses import dataclass, replace

from spacheck.core.case import Failure
from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.user_rules import admits
from spacheck.core.valuation import BidOutcome
from spacheck.search.runner import Runner


@dataclass(frozen=True)
class Asking:
    runner: Runner
    market: Market
    bidder: int
    seed: int

    def point(self, report: Amount) -> BidOutcome | None:
        """None if the target does not take that market, or fails on it."""
        market = self.market.with_offer(self.bidder, report)
        if not admits(self.runner.declarations, market):
            return None
        answer = self.runner.run(market, self.seed)
        if isinstance(answer, Failure) or answer.payments is None:
            return None
        return self.runner.valuation.outcome_for(market, answer, self.bidder)

    def within(self, market: Market) -> "Asking":
        return replace(self, market=market)
