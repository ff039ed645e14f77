"""Chooses the diagnosis that suits a counterexample, and adds the likeliest lines."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.one_number import OneNumber
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.properties.incentives import CriticalPrice, Truthful
from spacheck.properties.payments import Rational
from spacheck.repair.diagnosis import one_number
from spacheck.repair.diagnosis.subject import Subject
from spacheck.repair.lines import likeliest_lines
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner

ABOUT_PRICES = (Truthful.name, Rational.name, CriticalPrice.name)
_LINES_TOLD = 3
_BY_VALUATION: dict[type, Callable[[Subject], Diagnosis | None]] = {
    OneNumber: one_number.diagnose,
}


def fault_of(runner: Runner, judged: Property, example: Counterexample) -> Diagnosis | None:
    """Whether the payment or the allocation is at fault. None if that could not be checked."""
    if judged.name not in ABOUT_PRICES or len(example.bidders) != 1 or example.failure:
        return None
    for kind, diagnose in _BY_VALUATION.items():
        if isinstance(runner.valuation, kind):
            with contextlib.suppress(OutOfBudget, NotForThisTarget):
                return diagnose(Subject(runner, judged, example))
    return None


def with_lines(
    diagnosis: Diagnosis | None,
    runner: Runner,
    judged: Property,
    claims: Sequence[Property],
    example: Counterexample,
    deadline: float,
) -> Diagnosis | None:
    example = replace(example, diagnosis=diagnosis)
    lines = likeliest_lines(runner, judged, claims, example, deadline)[:_LINES_TOLD]
    return replace(diagnosis or Diagnosis(), lines=tuple(lines)) if lines else diagnosis
