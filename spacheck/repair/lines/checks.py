"""Small tests of a target, each a handful of calls, on which it and its edits are compared."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from spacheck.core.case import Answer, Case, Failure, Trial
from spacheck.core.market import Market
from spacheck.core.one_number import tying_offers
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.properties.base import BidProperty, Property, Valid
from spacheck.search.menu import Menu
from spacheck.search.probe import Probe
from spacheck.search.runner import Runner
from spacheck.search.sources import GeneratedMarkets
from spacheck.search.sweep import Sweep

CRASH = frozenset([Valid.name])
_SWEEP_CALLS = 6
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
        if any(old.allocation != new.allocation for old, new in zip(self.first, outcomes)):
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
    """One market, with one bidder at a few reports, and on either side of its price."""

    claims: Sequence[Property]
    market: Market
    bidder: int
    lies: Sequence[Market]
    seed: int

    def run(self, runner: Runner) -> Finding:
        probe = Probe(runner, self.claims, self.market, self.seed)
        probe.lottery = False  # Of a lottery, only what each run must keep is among the claims.
        before, runner.on_failure = runner.on_failure, _stop
        try:
            outcome = probe.observe(self.market, self.seed)
            if outcome and probe.valuation.is_scalar:
                self._sweep(probe, outcome)
            if outcome and probe.wants_menus:
                self._explore(probe, outcome)
        except _Crashed:
            return Finding(CRASH)
        finally:
            runner.on_failure = before
        responsive = len({each[self.bidder] for each in probe.allocations}) > 1
        return Finding(frozenset(probe.suspects), (outcome,) if outcome else (), responsive)

    def _sweep(self, probe: Probe, outcome: Outcome) -> None:
        market, bidder, offers = self.market, self.bidder, probe.valuation.offers
        sweep = Sweep(partial(probe.point, bidder), offers)
        sweep.add(probe.valuation.outcome_for(market, outcome, bidder))
        levels = [x for x in (*market.offers, *tying_offers(market, bidder)) if x > 0] or [1]
        sweep.try_bids(offers.clip(x) for x in (min(levels) / 7, 3 * max(levels)))
        sweep.try_bids(lie.offers[bidder] for lie in self.lies)
        sweep.refine(_SWEEP_CALLS)
        probe.compare(market, bidder, sweep.points)

    def _explore(self, probe: Probe, outcome: Outcome) -> None:
        menu = Menu(probe, self.bidder)
        menu.add(self.market, outcome)
        for lie in self.lies:
            menu.ask(lie)
        menu.explore(SeededRng("menu"))
        probe.compare_lots(menu.lots)


def _stop(failure: Failure) -> None:
    raise _Crashed


def checks_for(
    runner: Runner, judged: Property, claims: Sequence[Property], example: Counterexample
) -> Iterator[Check]:
    """The counterexample itself comes first."""
    if runner.declarations.random == "lottery":
        if isinstance(judged, BidProperty):
            yield MeanCheck(judged, example)
            return
        claims = [each for each in claims if not each.compares_runs]
    # Evidence against random ties rests on many seeds, of which the saved one need not show it.
    seeds = range(example.seed, example.seed + (_DRAWS if example.evidence else 1))
    cases = [CaseCheck(judged, example.case._replace(seed=seed % 2**32)) for seed in seeds]
    yield next((each for each in cases[:-1] if each.run(runner).broken), cases[-1])
    yield from (CaseCheck(judged, each.case) for each in (example.also, example.worst) if each)
    if judged.needs not in ("deviation", "optimum"):
        claims = [each for each in claims if each.needs in ("outcome", "bids", "menu")]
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
            market = market.with_offers(runner.valuation.reports_for(market, rng))
        elif turn:
            market = source.generate(rng, lambda _: _MOST_BIDDERS, False)
            market = market if market.size <= 2 * _MOST_BIDDERS else case.market
        if not (market.size and admits(runner.declarations, market)):
            yield CaseCheck(judged, case)
        elif judged.needs == "reference":
            yield CaseCheck(judged, Case(market, seed=case.seed))
        else:
            liar = bidder if market is case.market else rng.whole(0, market.size - 1)
            lies = case.markets[1:] if turn == 0 else ()
            yield BidderCheck(claims, market, liar, lies, case.seed)
