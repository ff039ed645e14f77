"""Finds out, before the long work, what form a target has and whether the engine can run it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from spacheck.core.case import Failure
from spacheck.domains.spectrum.mechanisms.assembled import compilable_rules, rules_of
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.paper.jobs import TARGET_DEFAULTS, as_arrays
from spacheck.paper.markets import Draw, draw
from spacheck.paper.parameters import MOST_BIDDERS, Setting
from spacheck.paper.tracing import Untraceable
from spacheck.targets.fitting import fitted
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target

# Bidders, and their density as a multiple of the study's highest.
_SMALL_SAMPLES = ((12, 1), (12, 4), (12, 16))
_SAMPLES = (*_SMALL_SAMPLES * 4, *((24, 0.25), (24, 1), (24, 4)) * 3, (48, 0.25), (48, 1))
# As many bidders as the study has, but so close that few win and Python has few prices to find.
_FULL_SIZE = (MOST_BIDDERS, 400)
# A limit on some count, if it is above this, may never be reached in the samples.
_COUNTS_REACHED = 12


class Survey(NamedTuple):
    single_minded: bool | None  # None if only its outcomes can tell.
    how: str  # What runs it, and why.
    partial: bool | None = None  # The engine's form, if the engine runs it.


@dataclass(frozen=True)
class SurveyJob(ScenarioJob[Survey]):
    seed: int
    points: tuple[Setting, ...]
    may_compile: bool

    is_resumable = True  # A hang or a crash is left for the study to tell, with its market.

    def run(self, host: Host) -> Snapshot[Survey]:
        (target,) = host.load(self.scenario.spec, defaults=TARGET_DEFAULTS)
        single_minded = _stated_form(target)
        try:
            if not self.may_compile:
                raise Untraceable("compiling is switched off")
            if not isinstance(target, PythonTarget):
                raise Untraceable("a trial call was lost" if host.incident else "it is a program")
            partial, how = self._compiled_form(target)
        except Untraceable as reason:
            return Snapshot((), Survey(single_minded, f"its own code, since {reason}"))
        single_minded = not partial if single_minded is None else single_minded
        return Snapshot((), Survey(single_minded, f"the compiled engine, {how}", partial))

    def _compiled_form(self, target: PythonTarget) -> tuple[bool, str]:
        if rules := compilable_rules(target.function):
            partial = rules.admit.demand == "partial"
            _agreeing_forms(target, list(self._samples(_SMALL_SAMPLES)), [partial])
            return partial, "since it is a Mechanism with SPA's allocation and prices"
        if rules_of(target.function):
            raise Untraceable("its rules differ from SPA's in more than the ranking and a reserve")
        samples = [*self._samples(_SAMPLES), *self._samples([_FULL_SIZE])]
        forms = _agreeing_forms(target, samples, [False, True], traced=True)
        if len(forms) > 1 and self.points[0].demand[1] > 1:
            raise Untraceable("no sample market showed whether it sells part of a demand")
        most = max(point.bidders * point.demand[1] for point in self.points)
        for number in target.constants:
            if number == int(number) and _COUNTS_REACHED < number <= most:
                raise Untraceable(f"the {number} in its code may be a limit that no sample reaches")
        return forms[0], (
            "with the weights that its code gives in each market. Its own code had the same "
            f"outcomes in {len(samples)} sample markets"
        )

    def _samples(self, kinds: Sequence[tuple[int, float]]) -> Iterator[Draw]:
        most = max(point.bidders for point in self.points)
        bands = dict.fromkeys(replace(point, bidders=most) for point in self.points)
        for run, ((size, density), point) in enumerate(zip(kinds, cycle(bands))):
            bidders = min(size, most)
            side = point.side * math.sqrt(bidders / most / density)
            yield draw(replace(point, bidders=bidders, side=side), self.seed, run)


def _stated_form(target: Target) -> bool | None:
    if "valuation" in target.stated:
        return target.declarations.valuation == "single-minded"
    rules = rules_of(target.function) if isinstance(target, PythonTarget) else None
    return None if rules is None else rules.admit.demand == "whole"


def _agreeing_forms(
    target: PythonTarget, samples: Sequence[Draw], forms: list[bool], *, traced: bool = False
) -> list[bool]:
    """Those values of `partial` with which the engine has the target's outcome in every sample."""
    from spacheck.paper.variants import Variant

    priced = False
    for run, drawn in enumerate(samples):
        market, variant = fitted(drawn.market, target, "the study"), Variant(target, drawn, run)
        if traced and run < len(_SMALL_SAMPLES):
            variant.trace_to_the_end()
        if traced and len(variant.entrants) < 2:
            continue  # There is no ranking to read.
        found = {partial: variant.clear(partial) for partial in forms}
        if isinstance(answer := target(market, run), Failure):
            raise Untraceable("it failed in a sample market")
        taken, paid = as_arrays(answer, drawn)
        forms = [
            partial
            for partial, (channels, payments) in found.items()
            if paid is not None
            and answer.powers is None
            and np.array_equal(channels, taken)
            and np.allclose(payments, paid, rtol=1e-9, atol=0)
        ]
        if not forms:
            raise Untraceable("in a sample market, its outcome is not SPA's with its weights")
        priced |= any(answer.payments or ())
    if traced and not priced:
        raise Untraceable("no sample market showed how it prices")
    return forms
