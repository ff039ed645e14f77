"""Chooses the diagnosis that suits a counterexample, and adds the likeliest lines."""

import contextlib
import time
from collections.abc import Sequence
from dataclasses import replace

from spacheck.core.diagnosis import ABOUT_PRICES, Diagnosis
from spacheck.core.market_files import differs_in_offer_alone
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.repair.diagnosis import lottery, one_number, several
from spacheck.repair.diagnosis.subject import Subject
from spacheck.repair.lines import likeliest_lines
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner

_LINES_TOLD = 3
_HURRIED = "Time ran out while the lines were being weighed, so their order is a rough guess."


def fault_of(runner: Runner, judged: Property, example: Counterexample) -> Diagnosis | None:
    """Whether the payment or the allocation is at fault. None if that could not be checked."""
    if judged.name not in ABOUT_PRICES or not example.bidders or example.failure:
        return None
    subject = Subject(runner, judged, example)
    one_bid = len(subject.party) == 1 and differs_in_offer_alone(
        example.market, example.deviation or example.market, subject.bidder
    )
    is_scalar = runner.valuation.is_scalar and one_bid
    with contextlib.suppress(OutOfBudget, NotForThisTarget):
        if runner.declarations.random == "lottery":
            return lottery.diagnose(subject) if is_scalar else None
        return one_number.diagnose(subject) if is_scalar else several.diagnose(subject)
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
    if not lines:
        return diagnosis
    known = diagnosis or Diagnosis()
    hurried = (_HURRIED,) * (time.monotonic() >= deadline)
    return replace(known, lines=tuple(lines), sentences=known.sentences + hurried)
