"""Decides, by running the real target, whether a suspected case is a counterexample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, cast

from spacheck.core.case import Answer, Case, Failure, Trial
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample
from spacheck.core.user_rules import admits
from spacheck.core.valuation import Valuation
from spacheck.properties.agrees import Agrees, Comparison
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.constraints import Breach
from spacheck.properties.welfare import serve_alike
from spacheck.search import randomness
from spacheck.search.excuses import is_excused
from spacheck.search.myerson import off_myerson
from spacheck.search.runner import Runner
from spacheck.search.whole_ties import varies_off_whole_ties

# A fault that turns on an unseeded coin shows within this many runs, but for bad luck of 1e-9.
_TRIES = 30


class Confirmer:
    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self.excused = 0  # Cases that rounding at a threshold or a tie could explain.
        self.varies_without_ties = False
        scalar = runner.valuation.is_scalar  # Then it is all the same which channels one gets.
        self._same = Agrees(runner.declarations, Comparison("quantities" if scalar else "channels"))

    def check(self, judged: Property, case: Case, *, quick: bool = False) -> Counterexample | None:
        """With `quick`, evidence about a lottery is only good enough to guide shrinking."""
        random = self.runner.declarations.random  # Then one pair of runs may be mere luck.
        case = case._replace(
            myerson=case.myerson and random == "lottery" and judged.needs == "bids"
        )
        if random and isinstance(judged, BidProperty):
            in_the_mean = off_myerson if case.myerson else randomness.in_expectation
            weigh = randomness.despite_ties if random == "ties" else in_the_mean
            if found := weigh(self.runner, judged, case, quick):
                return None if self._excuses(judged, found[0]) else self._built(*found)
            if random == "lottery":
                return None
        if random == "ties" and judged.needs in ("bids", "menu", "deviation"):
            if self.runner.declarations.step:
                return self._in_whole_numbers(judged, case, quick)
            if judged.needs != "deviation" and not quick and self._varies_off_its_ties(case):
                return None
        return self._with_one_seed(judged, case, quick)

    def _with_one_seed(self, judged: Property, case: Case, quick: bool) -> Counterexample | None:
        trial = self.runner.trial(case)
        breach = judged.breach(trial)
        if breach is None or self._excuses(judged, trial):
            return None
        if judged.compares_runs and not self._needs_no_tie(judged, case, quick):
            self.excused += 1
            return None
        return self._built(trial, breach)

    def _in_whole_numbers(self, judged: Property, case: Case, quick: bool) -> Counterexample | None:
        """Whole numbers may tie in ways that no nudge is sure to undo, so a nudge is not enough."""
        example = self._with_one_seed(judged, case, quick)
        if example and judged.needs == "deviation":
            return example
        if example is None and (quick or self.varies_without_ties):
            return None
        if varies_off_whole_ties(self.runner, case, self.differ):
            self.varies_without_ties = True
            return example
        self.excused += example is not None
        return None

    def _needs_no_tie(self, judged: Property, case: Case, quick: bool) -> bool:
        """Whether the breach stands off every tie, if the property or target sets ties aside."""
        declarations = self.runner.declarations
        if not (declarations.random or judged.ties_aside):
            return True
        variants = _untied(case, self.runner.valuation)
        if not variants or not all(judged.breach(self.runner.trial(v)) for v in variants):
            return False
        if not declarations.random:
            return True
        return quick or all(map(self.repeats, variants))

    def _varies_off_its_ties(self, case: Case) -> bool:
        """`random=ties` excuses only ties. A target that varies elsewhere cannot be judged."""
        if not self.varies_without_ties:
            variants = _untied(case, self.runner.valuation)
            self.varies_without_ties = bool(variants) and not any(map(self.repeats, variants))
        return self.varies_without_ties

    def insist(self, judged: Property, case: Case) -> Counterexample | None:
        """`check`, but one run that breaks a property is enough, however seldom it comes."""
        for _ in range(1 if judged.needs_repeatable_answers else self.tries):
            if example := self.check(judged, case):
                return example
        return None

    @property
    def tries(self) -> int:
        return 3 if self.runner.is_slow else _TRIES

    def differ(self, market: Market, first: Answer, second: Answer) -> bool:
        if any(isinstance(answer, Failure) and answer.costly for answer in (first, second)):
            return False  # That is for `valid` to report.
        if self._same.difference(market, first, second) is None:
            return False
        if not (isinstance(first, Outcome) and isinstance(second, Outcome)):
            return True
        return not serve_alike(self.runner.valuation, market, first, second)

    def repeats(self, case: Case) -> bool:
        """Whether the target answers the same each time, with the runs in turn."""
        first = self.runner.trial(case)
        markets = (case.market, case.deviation, case.market)
        for _ in range(self.tries):
            again = self.runner.trial(case)
            for market, before, after in zip(markets, first[1:], again[1:]):
                if market and before and after and self.differ(market, before, after):
                    return False
        return True

    def _excuses(self, judged: Property, trial: Trial) -> bool:
        """Whether rounding or a tie, and no fault, may have caused the breach."""
        runner = self.runner
        if judged.needs == "reference":
            excused = is_excused(runner, cast(Agrees, judged), trial)
        else:
            # A sum on its threshold can fall either way, in the honest and in the lying run.
            on_edge = map(runner.hard_cases.rounding_could_decide, trial.case.markets)
            excused = judged.compares_runs and runner.rounds_terms and any(on_edge)
        self.excused += excused
        return excused

    def _built(self, trial: Trial, breach: Breach, evidence: str | None = None) -> Counterexample:
        arithmetic: Literal["exact", "float"] = "exact" if self.runner.exact else "float"
        return replace(counterexample_from(trial, breach), evidence=evidence, arithmetic=arithmetic)


def counterexample_from(trial: Trial, breach: Breach) -> Counterexample:
    case = trial.case
    outcomes = [answer if isinstance(answer, Outcome) else None for answer in trial[1:]]
    return Counterexample(
        market=case.market,
        outcome=outcomes[0],
        bidders=breach.bidders,
        explanation=breach.explanation,
        deviation=case.deviation,
        deviation_outcome=outcomes[1],
        owners=case.owners,
        reference_outcome=outcomes[2],
        gain=breach.gain,
        accounts=breach.accounts,
        failure=next((answer for answer in trial[1:] if isinstance(answer, Failure)), None),
        myerson=case.myerson,
        seed=case.seed,
    )


def _untied(case: Case, valuation: Valuation) -> list[Case]:
    """Up to two ways to nudge each true bidder by its own amount. Empty if no way works."""
    true, everyone = case.market.offers, range(case.market.size)
    if list(case.market.weights or ()).count(0) > 1:
        return []  # Their scores are 0 whatever they bid.

    def moved(
        market: Market, owners: Sequence[int | None], steps: Sequence[int], sign: int
    ) -> Market:
        reports = (
            valuation.nudge(x, *((x, len(steps)) if i is None else (true[i], steps[i])), sign)
            for x, i in zip(market.offers, owners)
        )
        sides = map(market.is_seller, range(market.size))
        return market.with_offers(list(map(valuation.tidy, reports, sides)))

    cases = []
    for steps in (everyone, everyone[::-1]):
        for sign in (1, -1):
            apart = case._replace(market=moved(case.market, everyone, steps, sign))
            if case.deviation is not None and case.owners is not None:
                apart = apart._replace(deviation=moved(case.deviation, case.owners, steps, sign))
            declared = valuation.declarations
            if all(admits(declared, m) and not valuation.ties_in(m) for m in apart.markets):
                cases.append(apart)
                break
    return cases
