"""Small tests of a target, each a handful of calls, on which it and its edits are compared."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spacheck.core.case import Answer, Case, Trial
from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.one_number import OneNumber, tying_offers
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.user_rules import admits
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import BidProperty, Property, Valid
from spacheck.search.runner import Runner
from spacheck.search.sources import GeneratedMarkets
from spacheck.search.sweep import Sweep

CRASH = frozenset([Valid.name])
_SWEEP_CALLS = 6
_OTHER_REPORTS = 4
_MOST_BIDDERS = 6
_DRAWS = 40


class Finding(NamedTuple):
    broken: frozenset[str]  # Properties.
    outcomes: tuple[Outcome, ...] = ()  # That of the market as it stands comes first.
    responsive: bool = False  # What the bidder gets depends on its report.


class Check(ABC):
    @abstractmethod
    def run(self, runner: Runner) -> Finding: ...


@dataclass
class CaseCheck(Check):
    """One case, just as it is."""

    judged: Property
    case: Case
    reference: Answer | None = None  # Asked once, as an edit may reach code that both share.

    def run(self, runner: Runner) -> Finding:
        market, seed = self.case.market, self.case.seed
        self.reference = self.reference or runner.run_reference(market, seed)
        answers = [runner.run(each, seed) for each in self.case.markets]
        outcomes = tuple(answer for answer in answers if isinstance(answer, Outcome))
        if not self.reference and len(outcomes) < len(answers):
            return Finding(CRASH)
        lying = answers[1] if answers[1:] else None
        breach = self.judged.breach(Trial(self.case, answers[0], lying, self.reference))
        return Finding(frozenset([self.judged.name] * bool(breach)), outcomes)


@dataclass
class MeanCheck(Check):
    """A lottery's counterexample. On the same seeds, luck cancels out of what an edit changes."""

    judged: BidProperty
    example: Counterexample
    first: tuple[Outcome, ...] = ()  # Of the target as it stands.

    def run(self, runner: Runner) -> Finding:
        case, outcomes = self.example.case, []
        for draw, market in itertools.product(range(_DRAWS), case.markets):
            if not isinstance(answer := runner.run(market, (case.seed + draw) % 2**32), Outcome):
                return Finding(CRASH)
            outcomes.append(answer)
        self.first = self.first or tuple(outcomes)
        return Finding(frozenset([self.judged.name] * self._fails(outcomes)), tuple(outcomes))

    def _fails(self, outcomes: list[Outcome]) -> bool:
        """Unless the chances are as they were, and the price has come most of the way."""
        told, case = self.example.diagnosis, self.example.case
        if not (told and told.charged and told.should_be is not None):
            return True
        if any(old.quantities != new.quantities for old, new in zip(self.first, outcomes)):
            return True
        runs = slice(int(told.run == "deviation"), None, len(case.markets))
        was, now = (
            sum(each.payments[case.bidders[0]] for each in side[runs] if each.payments)
            for side in (self.first, outcomes)
        )
        charged, right = float(told.charged), float(told.should_be)
        price = charged * float(now / was) if was else charged
        return abs(price - right) > abs(charged - right) / 2


class _Crashed(Exception):
    pass


@dataclass
class BidderCheck(Check):
    """One market, with one bidder at several reports, and on either side of its price."""

    claims: Sequence[Property]
    market: Market
    bidder: int
    reports: Sequence[Amount]
    seed: int

    def run(self, runner: Runner) -> Finding:
        runs: list[Trial] = []

        def measure(report: Amount) -> BidOutcome | None:
            market = self.market.with_offer(self.bidder, report)
            if runner.declarations.assume and not admits(runner.declarations, market):
                return None
            if not isinstance(answer := runner.run(market, self.seed), Outcome):
                raise _Crashed
            runs.append(Trial(Case(market, seed=self.seed), answer))
            return runner.valuation.outcome_for(market, answer, self.bidder)

        reports = [self.market.offers[self.bidder], *self.reports]
        try:
            if isinstance(runner.valuation, OneNumber):
                sweep = Sweep(measure, runner.valuation.offers)
                sweep.try_bids(reports)
                sweep.refine(_SWEEP_CALLS)
                points = list(runner.valuation.extremes(sweep.points))
            else:
                points = list(filter(None, map(measure, reports)))
        except _Crashed:
            return Finding(CRASH)
        broken = (each.name for each in self.claims if self._breaks(each, runs, points))
        outcomes = tuple(run.outcome for run in runs[:1] if isinstance(run.outcome, Outcome))
        responsive = any(point.quantity != points[0].quantity for point in points)
        return Finding(frozenset(broken), outcomes, responsive)

    def _breaks(self, judged: Property, runs: list[Trial], points: list[BidOutcome]) -> bool:
        if isinstance(judged, BidProperty):
            pairs = itertools.product(points, repeat=2)
            return any(judged.breached(self.market, self.bidder, *pair) for pair in pairs)
        return judged.needs == "outcome" and any(map(judged.breach, runs[:3]))


def checks_for(
    runner: Runner, judged: Property, claims: Sequence[Property], example: Counterexample
) -> Iterator[Check]:
    """The counterexample itself comes first."""
    if runner.declarations.random == "lottery":
        if isinstance(judged, BidProperty):
            yield MeanCheck(judged, example)
            return
        claims = [each for each in claims if not each.compares_runs]
    yield CaseCheck(judged, example.case)
    yield from (CaseCheck(judged, each.case) for each in (example.also, example.worst) if each)
    if judged.needs not in ("deviation", "optimum"):
        yield from _checks_around(runner, judged, claims, example.case)


def _checks_around(
    runner: Runner, judged: Property, claims: Sequence[Property], case: Case
) -> Iterator[Check]:
    """Without end: the case's own market, and then in turn its variations and new markets."""
    rng = SeededRng("lines")
    source = runner.domain.part(GeneratedMarkets)(runner.valuation, 0)
    bidder = case.bidders[0] if case.bidders else 0
    for turn in itertools.count():
        market = case.market
        if turn % 3 == 1:
            market = market.with_offers(runner.valuation.draw(rng, market.size))
        elif turn:
            market = source.generate(rng, lambda _: _MOST_BIDDERS, False)
            market = market if market.size <= 2 * _MOST_BIDDERS else case.market
        if not (market.size and admits(runner.declarations, market)):
            yield CaseCheck(judged, case)
        elif judged.needs == "reference":
            yield CaseCheck(judged, Case(market, seed=case.seed))
        else:
            liar = bidder if market is case.market else rng.whole(0, market.size - 1)
            reports = _reports(runner, market, liar, rng)
            if turn == 0 and case.deviation and judged.needs == "bids":
                reports.append(case.deviation.offers[liar])
            yield BidderCheck(claims, market, liar, reports, case.seed)


def _reports(runner: Runner, market: Market, bidder: int, rng: Rng) -> list[Amount]:
    valuation = runner.valuation
    if not isinstance(valuation, OneNumber):
        return [valuation.lie(market, bidder, rng, neat=False) for _ in range(_OTHER_REPORTS)]
    levels = [x for x in (*market.offers, *tying_offers(market, bidder)) if x > 0] or [1]
    return [valuation.offers.clip(x) for x in (min(levels) / 7, 3 * max(levels))]
