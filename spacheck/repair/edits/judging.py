"""Whether an edited target is worth a full check. The tests that reject most come first."""

import itertools
import time
from collections.abc import Iterator, Sequence
from typing import cast

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.rng import SeededRng
from spacheck.core.user_rules import admits
from spacheck.properties.base import Property
from spacheck.properties.feasible import Feasible
from spacheck.properties.incentives import Monotone
from spacheck.properties.payments import LosersPayNothing
from spacheck.repair.edits.baseline import Sample, broken, is_gutted, is_unchanged, loss, oversold
from spacheck.repair.edits.fairness import weight_of_offers, weight_of_places
from spacheck.repair.edits.trials import MOST_BIDDERS, Fault, Trials
from spacheck.search.sources import MarketSource
from spacheck.search.state import Plan

_SAMPLES, _FURTHER_SAMPLES, _FEWEST_SAMPLES = 100, 1000, 20
_SECONDS_TO_SAMPLE = 3.0
_CALLS_TO_SEARCH, _SECONDS_TO_SEARCH = 2500, 10.0
_PAST_THE_TINY_MARKETS = 10**6
_MOST_GOODS = 64
_OFFERS_CHANGED = 24
_LEAST_WEIGHT_OF_OFFERS, _MORE_WEIGHT_OF_PLACES = 0.15, 0.25


class Judge:
    def __init__(
        self,
        trials: Trials,
        source: MarketSource,
        properties: Sequence[Property],
        seed: int,
        smallest: Market,
    ) -> None:
        """`smallest` is of the counterexamples."""
        self.keeps_allocation = False
        self.later: Sequence[Property] = ()  # Claims left to a second edit. No payment may change.
        self.faults: list[Fault] = []
        self._trials, self._source, self._seed = trials, source, seed
        self._claims = list(properties)
        self._markets = self._draw(smallest)
        self.samples = self._sampled(_SAMPLES)
        answers = [sample.answer for sample in self.samples]
        self._weight_of_places = weight_of_places(trials, self.samples, answers)
        self._further: list[Sample] | None = None
        self._order = list(self.samples)
        # A fee or a subsidy for all keeps an auction truthful, but is nobody's idea of a repair.
        self._tacit: list[Property] = [LosersPayNothing(trials.declarations)]
        self._required = self._claims + [
            each
            for each in self._tacit
            if not any(broken([each], s.case, s.answer) for s in self.samples)
        ]
        self._by_name = {each.name: each for each in self._required}

    def _draw(self, smallest: Market) -> Iterator[tuple[Market, int]]:
        for position in range(_PAST_THE_TINY_MARKETS, _PAST_THE_TINY_MARKETS + 20_000):
            rng = SeededRng(self._seed, "fix", position)
            market = self._source.candidate(position, rng, lambda _: MOST_BIDDERS, False).market
            # A fault that takes many bidders is in code that the usual samples say nothing about.
            if smallest.size >= MOST_BIDDERS and position % 2:
                market = self._with_other_offers(smallest, rng)
            if admits(self._trials.declarations, market):
                yield market, rng.whole(0, 2**31 - 1)

    def _with_other_offers(self, market: Market, rng: SeededRng) -> Market:
        for _ in range(_OFFERS_CHANGED):
            i = rng.whole(0, market.size - 1)
            market = market.with_offer(i, self._trials.valuation.lie(market, i, rng, neat=False))
        return market

    def _sampled(self, count: int) -> list[Sample]:
        samples: list[Sample] = []
        until = time.process_time() + _SECONDS_TO_SAMPLE
        for market, seed in itertools.islice(self._markets, count):
            samples.append(self._sample(market, seed))
            if len(samples) >= _FEWEST_SAMPLES and time.process_time() > until:
                break
        return samples

    def _sample(self, market: Market, seed: int) -> Sample:
        answer = self._trials.run(market, seed)
        faults = broken(self._claims, Case(market, seed=seed), answer)
        return Sample(market, seed, answer, all(each.about_money for each in faults))

    # With the original in place.

    def learn(self, name: str, case: Case) -> None:
        if name in self._by_name:
            self.faults.insert(0, Fault(name, case))
            self._order[:0] = [self._sample(market, case.seed) for market in case.markets]

    def failing_cases(self) -> list[Case]:
        known = [f.case for f in self.faults if self._trials.breaks(self._by_name[f.name], f.case)]
        return known + [s.case for s in self.samples if broken(self._claims, s.case, s.answer)]

    def allocation_is_sound(self) -> bool:
        """A price may be wrong in one market, and the allocation in another."""
        of_allocation = [p for p in self._claims if not p.about_money and p.needs != "call"]
        monotone = Monotone(self._trials.declarations)
        try:
            self._search(of_allocation + [monotone] * (not monotone.skip_reason()))
        except Fault as fault:
            self.learn(fault.name, fault.case)
            return False
        return True

    def sample_further(self) -> None:
        if self._further is None:
            self._further = self._sampled(_FURTHER_SAMPLES) if self.keeps_allocation else []

    def is_intact(self) -> bool:
        """Whether the original still answers as it did, or an edit has spoilt what it keeps."""
        sample = next((each for each in self.samples if each.is_sound), None)
        return sample is None or sample.is_kept_by(self._trials.run(sample.market, sample.seed))

    # With an edit in place.

    def loss(self) -> float | None:
        """None if the edit is no repair."""
        try:
            for place, fault in enumerate(self.faults):
                if self._shows(fault):
                    self.faults.insert(0, self.faults.pop(place))
                    return None
            outcomes = self._outcomes(self._order)
            if outcomes is None:
                return None
            listed = [outcomes[id(sample)] for sample in self.samples]
            if is_gutted(self.samples, listed) or (unfair := self._unfairness(listed)) is None:
                return None
            postponed = self._breaks_later_claims()
        except Fault:
            return None
        rude = any(broken(self._tacit, s.case, o) for s, o in zip(self.samples, listed))
        # With no limit declared, the original is the only sign of how much there is to sell.
        excess = 0 if Feasible.name in self._by_name else oversold(self.samples, listed)
        return loss(self.samples, listed) + 10 * excess + 3 * rude + 6 * unfair + 4 * postponed

    def survives_a_search(self) -> bool:
        try:
            if self._outcomes(self._further or [], self._order) is None:
                return False
            self._search(self._required)
        except Fault as fault:
            self.faults.insert(0, fault)
            return False
        return True

    def _shows(self, fault: Fault) -> bool:
        try:
            return self._trials.breaks(self._by_name[fault.name], fault.case)
        except Fault:
            return True

    def _outcomes(
        self, samples: list[Sample], first: list[Sample] | None = None
    ) -> dict[int, Outcome] | None:
        """None if one is wrong. That sample then goes to the front of `first`."""
        outcomes = {}
        for place, sample in enumerate(samples):
            try:
                outcome = cast(Outcome, self._trials.run(sample.market, sample.seed))
                is_right = not broken(self._required, sample.case, outcome)
            except Fault:
                is_right = False
            if is_right and self.keeps_allocation:
                is_right = sample.is_kept_by(outcome, payments_too=bool(self.later))
            if not is_right:
                (samples if first is None else first).insert(0, samples.pop(place))
                return None
            outcomes[id(sample)] = outcome
        return outcomes

    def _breaks_later_claims(self) -> bool:
        """In markets where the original crashed, and so where this edit decides what happens."""
        crashed = [s for s in self.samples if not isinstance(s.answer, Outcome) and s.market.size]
        rng = SeededRng(self._seed, "lies")
        for market, seed, *_ in (3 * crashed)[:_FEWEST_SAMPLES] if self.later else ():
            i = rng.whole(0, market.size - 1)
            lie = self._trials.valuation.lie(market, i, rng, neat=False)
            case = Case.of_lie(market, i, market.offers[i], lie, seed)
            if any(self._trials.breaks(each, case) for each in self.later):
                return True
        return False

    def _unfairness(self, outcomes: list[Outcome]) -> float | None:
        """How much more a bidder's place counts than it did. None if that is too much."""
        if is_unchanged(self.samples, outcomes):
            return 0
        offers = weight_of_offers(self._trials, self.samples, outcomes)
        places = weight_of_places(self._trials, self.samples, outcomes) or 0
        more = max(0, places - (self._weight_of_places or 0))
        if offers is not None and offers < _LEAST_WEIGHT_OF_OFFERS:
            return None
        is_known = self._weight_of_places is not None
        return None if is_known and more > _MORE_WEIGHT_OF_PLACES else more

    def _search(self, properties: list[Property]) -> None:
        until = time.monotonic() + _SECONDS_TO_SEARCH
        plan = Plan(self._seed, _CALLS_TO_SEARCH, until, until + 5, True, (None, _MOST_GOODS))
        self._trials.search(self._source, properties, plan)
