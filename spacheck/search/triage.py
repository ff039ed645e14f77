"""Takes a suspected case to a confirmed, shrunk finding."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

from spacheck.core.case import Case
from spacheck.core.evidence import DoubtKind
from spacheck.core.result import Counterexample
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.efficient import Efficient
from spacheck.search.confirming import Confirmer
from spacheck.search.mispricing import simplified
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.severity import efficiency_survey, with_curve, with_largest_gain
from spacheck.search.shrink import Shrinker
from spacheck.search.slight import forgiving, with_hint
from spacheck.search.sources import MarketSource
from spacheck.search.state import Finding, Plan, SearchState
from spacheck.search.valuation_hint import with_likely_valuation

# For rounder numbers. Bidders are removed for as long as there is time at all.
_SECONDS_TO_POLISH = 40.0
_SECONDS_TO_POLISH_A_CRASH = 5.0


@dataclass
class Triage:
    runner: Runner
    source: MarketSource
    plan: Plan
    state: SearchState
    publish: Callable[[bool], None]  # Is told whether the news is urgent.

    def __post_init__(self) -> None:
        self.confirmer = Confirmer(self.runner)
        self._forgiving: dict[str, Property] = {}

    def beyond_rounding(self, judged: Property) -> Property | None:
        """What is still to be sought of a property whose only known fault is slight."""
        finding = self.state.findings.get(judged.name)
        if not (finding and finding.example.is_slight) or finding.example.worst:
            return None
        if judged.name not in self._forgiving:
            self._forgiving[judged.name] = forgiving(judged)
        return self._forgiving[judged.name]

    def investigate(self, judged: Property, case: Case) -> bool:
        """Says whether the case was a counterexample."""
        state, before = self.state, self.runner.calls
        try:
            example = self._confirm(judged, case)
        except OutOfBudget:
            state.doubts.setdefault(judged.name, DoubtKind.UNCONFIRMED)
            return False
        except NotForThisTarget:
            example = None
        if example is None:
            state.count(self.runner.calls - before)
            return False
        if finding := state.findings.get(judged.name):
            if judged is self._forgiving.get(judged.name):
                rough = replace(example, shrunk=False)  # It stands if the worker is stopped.
                finding.example = replace(finding.example, worst=rough)
                finding.example = replace(finding.example, worst=self._shrunk(judged, example))
            else:
                larger = self._shrunk(judged, example, fewest_bidders=2)
                finding.example = replace(finding.example, also=larger)
        else:
            state.findings[judged.name] = Finding(example, state.calls)
            self.publish(True)
            self.finish(judged)
        self.publish(True)
        return True

    def _confirm(self, judged: Property, case: Case) -> Counterexample | None:
        """A suspect that is neither confirmed nor excused leaves a doubt, which forbids a pass."""
        excused = self.confirmer.excused
        example = self.confirmer.insist(judged, case)
        if self.confirmer.varies_without_ties:
            self.state.doubts[judged.name] = DoubtKind.MORE_THAN_TIES
        if example is None and self.confirmer.excused > excused:
            self.state.excused += 1
            return None
        if judged.needs_repeatable_answers:
            if self.runner.declarations.random or (example and example.is_costly):
                return example
            if not self.confirmer.repeats(case):
                self.state.unrepeatable = True
                return None
        if example is None:
            self.state.doubts[judged.name] = DoubtKind.UNREPRODUCED
        return example

    def finish(self, judged: Property) -> None:
        """Shrinks a finding, and adds what a report shows beside it."""
        finding = self.state.findings[judged.name]

        def keep(example: Counterexample) -> None:
            if self._is_final(example):
                finding.example = example
                self.publish(False)

        found = finding.example
        example = self._shrunk(judged, found, on_progress=keep)
        finding.example, finding.shrunk = example, example.shrunk
        example = with_hint(with_curve(self.runner, example), self.runner.declarations)
        example = with_likely_valuation(self.runner, example)
        example = replace(example, also=found.also, worst=found.worst)
        finding.example = with_largest_gain(self.confirmer, self.source, judged, example)
        if found.gain and not found.is_slight and (lenient := self.beyond_rounding(judged)):
            self.investigate(lenient, found.case)  # Shrinking has turned it into a slight one.
        if judged.needs == "optimum":
            efficient = cast(Efficient, judged)
            finding.survey = efficiency_survey(self.runner, self.source, efficient, self.plan.seed)

    def _is_final(self, example: Counterexample) -> bool:
        """Whether a step of shrinking stands by itself: not on haste, nor on few samples."""
        return not (self.runner.declarations.random or example.is_costly)

    def _shrunk(
        self,
        judged: Property,
        example: Counterexample,
        fewest_bidders: int = 0,
        on_progress: Callable[[Counterexample], None] = lambda example: None,
    ) -> Counterexample:
        before = self.runner.times_up
        best = self._smallest(judged, example, fewest_bidders, on_progress)
        shrunk = self.runner.times_up == before
        return replace(self._in_exact_arithmetic(judged, best), shrunk=shrunk)

    def _smallest(
        self,
        judged: Property,
        example: Counterexample,
        fewest_bidders: int,
        on_progress: Callable[[Counterexample], None],
    ) -> Counterexample:
        runner, now = self.runner, time.monotonic()
        if example.myerson:
            return self._with_fewer_rivals(cast(BidProperty, judged), example)
        if example.failure and example.failure.kind == "timeout":
            runner.hurry(self._hurried_timeout())
        seconds = _SECONDS_TO_POLISH_A_CRASH if example.is_costly else _SECONDS_TO_POLISH
        shrinker: Shrinker[Any] = runner.domain.part(Shrinker)(
            self.confirmer, self.source, judged, example, fewest_bidders, on_progress
        )
        best = shrinker.shrink(now + min(seconds, (self.plan.finish_by - now) / 3))
        if best is not example and not self._is_final(best):
            return self._without_haste(judged, best.case) or example
        return best

    def _with_fewer_rivals(self, judged: BidProperty, example: Counterexample) -> Counterexample:
        case = example.case
        with contextlib.suppress(OutOfBudget, NotForThisTarget):
            simpler = simplified(self.runner, judged, case, self.source.keeps_terms)
            if simpler is not case:
                return self.confirmer.check(judged, simpler) or example
        return example

    def _hurried_timeout(self) -> float:
        """Once one hang is known, no verdict rests on waiting out the others."""
        usual = [t for times in self.state.guard.seconds.values() for t in times.values()]
        return min(self.runner.declarations.timeout, max(0.25, 20 * max(usual, default=0)))

    def _without_haste(self, judged: Property, case: Case) -> Counterexample | None:
        hurried = self.runner.target.hurried_timeout
        self.runner.hurry(None)
        try:
            return self.confirmer.insist(judged, case)
        except OutOfBudget:
            return None
        finally:
            self.runner.hurry(hurried)

    def _in_exact_arithmetic(self, judged: Property, example: Counterexample) -> Counterexample:
        """The same case on fractions, where the target can run on them and the fault remains."""
        if example.failure or not all(target.declarations.exact for target in self.runner.targets):
            return example
        self.runner.exact = True
        with contextlib.suppress(OutOfBudget):
            example = self.confirmer.check(judged, example.case) or example
        self.runner.exact = False
        return example
