"""Tries small edits in memory, to see what each changes, and how far it goes towards a mend.

Coverage alone cannot tell apart the lines that every call runs, which is most of an auction.
"""

import contextlib
import time
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from spacheck.core.outcome import Outcome
from spacheck.errors import SpacheckError
from spacheck.repair.edits.source import Edit
from spacheck.repair.edits.swapping import Swapper
from spacheck.repair.lines.checks import CRASH, Check, Finding
from spacheck.repair.lines.confinement import TooLong, within_cpu
from spacheck.repair.lines.slips import Slip
from spacheck.search.runner import NotForThisTarget, Runner

Part: TypeAlias = Literal["payment", "allocation"]

_MISSES = 2.5  # An edit is dropped once it has lost this many points,
_DEAF = 6  # or if no report has mattered in this many checks where one used to.
_LEAST_CPU = 0.03
_TROUBLES = (TooLong, SpacheckError, NotForThisTarget, ArithmeticError, MemoryError)


class Baseline(NamedTuple):
    """A check, and what the target as it stands makes of it."""

    check: Check
    finding: Finding
    seconds: float


class Effect(NamedTuple):
    """Of undoing one slip. Each figure is a share, from 0 to 1."""

    slip: Slip
    changes: Part | None  # In the counterexample. "payment" if it changes nothing else.
    passed: float = 0  # Of the checks.
    unchanged: float = 0  # Of the outcomes in which there was nothing to mend.
    alive: float = 0  # Of the trade that there was. An auction that never sells passes every check.


def baseline(runner: Runner, check: Check, expected: float) -> Baseline:
    """`expected` is about how many seconds it should take."""
    began, finding = time.monotonic(), Finding(CRASH)
    with contextlib.suppress(*_TROUBLES), within_cpu(_LEAST_CPU + 5 * expected):
        finding = check.run(runner)
    return Baseline(check, finding, min(expected, time.monotonic() - began))


def rerun(runner: Runner, before: Baseline) -> Finding:
    return baseline(runner, before.check, before.seconds).finding


def effect_of(
    slip: Slip, swapper: Swapper, runner: Runner, name: str, suite: Sequence[Baseline]
) -> Effect:
    """The first check of the suite is the counterexample, and `name` the property it breaks."""
    findings: list[Finding] = []
    text = slip.unit.text(Edit(*slip.span, slip.text))
    with contextlib.suppress(SyntaxError, ValueError), swapper.swapped(slip.unit, text):
        findings = list(_findings(runner, name, suite))
    if not findings:
        return Effect(slip, None)
    pairs = list(zip((each.finding for each in suite), findings))
    passed = sum(_points(name, *pair) for pair in pairs) / len(suite)
    sound = [
        not part_changed(old.outcomes, new.outcomes) and bool(new.outcomes)
        for old, new in pairs
        if not old.broken
    ]
    was, now = (sum(map(_trade, side)) for side in zip(*pairs))
    return Effect(
        slip,
        part_changed(pairs[0][0].outcomes, pairs[0][1].outcomes),
        passed,
        (sum(sound) + 1) / (len(sound) + 1),
        min(1, (now + 1) / (was + 1)),
    )


def part_changed(before: Sequence[Outcome], after: Sequence[Outcome]) -> Part | None:
    pairs = list(zip(before, after))
    if any(old.allocation != new.allocation for old, new in pairs):
        return "allocation"
    return "payment" if any(old.payments != new.payments for old, new in pairs) else None


def _findings(runner: Runner, name: str, suite: Sequence[Baseline]) -> Iterator[Finding]:
    lost, deaf = 0.0, 0
    for position, before in enumerate(suite):
        yield (finding := rerun(runner, before))
        points = _points(name, before.finding, finding)
        lost += 1 - points
        deaf = -len(suite) if finding.responsive else deaf + before.finding.responsive
        if lost >= _MISSES or deaf >= _DEAF or (position == 0 and not points):
            return


def _points(name: str, before: Finding, after: Finding) -> float:
    """A target may have a second fault, so mending one of them counts for nearly all."""
    if name in after.broken or (after.broken == CRASH != before.broken):
        return 0
    return 1 if not after.broken else 0.95 if after.broken <= before.broken else 0.5


def _trade(finding: Finding) -> int:
    """Each winner and each payer counts."""
    signs = (bool(x) for outcome in finding.outcomes[:1] for row in outcome[:2] for x in row or ())
    return finding.responsive + sum(signs)
