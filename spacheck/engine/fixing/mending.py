"""Only a check of the edited source, along the usual road, can make an edit a fix."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from spacheck.core.case import Case
from spacheck.core.diagnosis import ABOUT_PRICES
from spacheck.core.result import Counterexample, Report, Result, exit_status_of
from spacheck.core.result_json import RESULTS_FORMAT, result_to_json
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.fixing.job import EditJob, Found, find_edit
from spacheck.engine.record import OnProgress, Progress
from spacheck.engine.road import execute, raising
from spacheck.engine.run import ProofBound, Run
from spacheck.engine.scenarios import scenarios_of
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Valid
from spacheck.repair.edits.patches import Change, Patch, write
from spacheck.search.state import Plan
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.program import PREFIX

DEFAULT_EDITS = 15_000
_CALLS_OF_A_FIRST_LOOK = 3000  # Most faults show at once.
_CALLS_OF_A_RECHECK = 10_000  # Enough for large markets. The edit has passed one search already.
_SECONDS_FOR_EDITS = 120.0
_MOST_FULL_CHECKS = 4
_HOLDING = ("passed", "proved")


@dataclass(frozen=True)
class Mending:
    """What `fix` came to."""

    target: str
    before: Report
    after: Report | None = None  # Of the edited code, if there is a fix.
    changes: tuple[Change, ...] = ()
    tried: int = 0  # Edits.
    keeps_allocation: bool = False  # Whether edits had to.
    out_of_time: bool = False
    began: float = 0.0

    @property
    def is_needed(self) -> bool:
        return bool(_violations(self.before))

    @property
    def patch(self) -> str:
        return Patch(self.changes).text

    @property
    def exit_status(self) -> int:
        if self.after:
            return 0
        return 1 if self.is_needed else _status(self.before)

    def apply(self) -> None:
        """Writes the fix, unless a file has changed since the search for it began."""
        write(self.changes, self.began)

    def to_json(self) -> dict[str, Any]:
        fixes = []
        if self.after:
            results = list(map(result_to_json, self.after))
            patch = {"patch": self.patch, "folder": Patch(self.changes).folder}
            fixes.append({"target": self.target, **patch, "results": results})
        return {
            "format": RESULTS_FORMAT,
            "fixes": fixes,
            "needed": self.is_needed,
            "edits_tried": self.tried,
            "keeps_allocation": self.keeps_allocation,
            "before": list(map(result_to_json, self.before)),
        }


def mend(
    run: Run,
    *,
    edits: int | None = None,
    any_allocation: bool = False,
    on_progress: OnProgress | None = None,
) -> Mending:
    """`edits` is the most to try. A time, given alone, takes the place of its default."""
    if edits is not None and (not isinstance(edits, int) or not 1 <= edits < 2**63):
        raise SpacheckError(f"edits must be a whole number from 1, not {edits!r}")
    edits = edits or (None if run.budget.time else DEFAULT_EDITS)
    name = run.spec.name
    if name.startswith(PREFIX) or name in CATALOGUE:
        what = "a built-in mechanism" if name in CATALOGUE else "a program"
        raise SpacheckError(f"fix edits Python files of your own, and {name} is {what}")
    return _Mender(run, edits, any_allocation, on_progress or (lambda _: None)).mending()


class _Mender:
    def __init__(
        self, run: Run, edits: int | None, any_allocation: bool, on_progress: OnProgress
    ) -> None:
        self._run, self._edits = run, edits
        self._any_allocation, self._on_progress = any_allocation, on_progress
        self._deadline = time.monotonic() + (run.budget.time or math.inf)
        self._tried, self._keeps_allocation, self._out_of_time = 0, False, False

    def mending(self) -> Mending:
        began, before = time.time(), self._first_check(())
        changes, after = self._mended(before, ()) or self._mended_in_two(before) or ((), None)
        outcome = self._tried, self._keeps_allocation, self._out_of_time
        return Mending(
            self._run.label or self._run.spec.name, before, after, changes, *outcome, began
        )

    def _first_check(self, changes: tuple[Change, ...]) -> Report:
        run = replace(_edited(self._run, changes), task="fix", proof=None)
        calls = run.budget.calls or DEFAULT_CALLS
        if calls > _CALLS_OF_A_FIRST_LOOK:
            report = self._executed(replace(run, solver=False), _CALLS_OF_A_FIRST_LOOK, 0.3)
            if _violations(report):
                return report
        return self._executed(run, calls, 0.5)

    def _mended_in_two(self, before: Report) -> tuple[tuple[Change, ...], Report] | None:
        """A crash and a broken claim are often two slips."""
        broken = {result.property for result in _violations(before)}
        if Valid.name not in broken or len(broken) < 2 or self._out_of_time:
            return None
        job = replace(self._job(before, ()), only_crashes=True)
        found = self._found(replace(job, so_far=Found(keeps_allocation=True)))
        if found.best is None:
            return None
        changes = (found.best.change,)
        return self._mended(self._first_check(changes), changes)

    def _mended(
        self, before: Report, earlier: tuple[Change, ...]
    ) -> tuple[tuple[Change, ...], Report] | None:
        job = self._job(before, earlier)
        for attempt in range(1, _MOST_FULL_CHECKS + 1) if job.cases else ():
            found = self._found(job)
            self._keeps_allocation = bool(found.keeps_allocation)
            if found.best is None:
                return None
            changes = _joined(earlier, found.best.change)
            after = self._recheck(changes, before, attempt)
            if _is_mended(before, after):
                return changes, after
            job = replace(
                job,
                cases=(*job.cases, *_cases(after)),
                refused=(*job.refused, found.best.change),
                so_far=Found(keeps_allocation=found.keeps_allocation),
            )
        return None

    def _job(self, before: Report, changes: tuple[Change, ...]) -> EditJob:
        examples = {result.property: result.counterexample for result in _violations(before)}
        diagnoses = {name: each.diagnosis for name, each in examples.items() if each}
        faults = {each.fault for each in diagnoses.values() if each}
        ranked = sorted(
            (rank, line.file, line.line)
            for each in filter(None, diagnoses.values())
            for rank, line in enumerate(each.lines)
        )
        blames_payments = "allocation" not in faults and bool(examples.keys() & ABOUT_PRICES)
        return EditJob(
            scenarios_of(_edited(self._run, changes))[0],
            Plan(self._run.budget.seed),
            cases=tuple(_cases(before)),
            suspects=tuple(dict.fromkeys((file, line) for _, file, line in ranked)),
            only=frozenset(result.property for result in before if result.expected == "holds"),
            most_edits=self._edits,
            hangs=any(each and each.is_costly for each in examples.values()),
            blames_payments=blames_payments and not self._any_allocation,
        )

    def _found(self, job: EditJob) -> Found:
        began = time.monotonic()
        seconds = self._share(0.6) or _SECONDS_FOR_EDITS

        def on_tick() -> None:
            name = f"{self._run.spec.name} (trying edits)"
            self._on_progress(Progress(name, 0, math.inf, time.monotonic() - began, seconds, ()))

        found = find_edit(job, began + seconds, on_tick)
        self._tried += found.tried
        self._out_of_time |= not found.is_over and time.monotonic() >= began + seconds
        return found

    def _recheck(self, changes: tuple[Change, ...], before: Report, attempt: int) -> Report:
        """With a seed that had no part in choosing the edit."""
        run = _edited(self._run, changes)
        budget = replace(run.budget, seed=(run.budget.seed + attempt) % 2**63, fail_fast=True)
        bound = run.proof or (_bound_for(before) if run.generated and run.solver else None)
        run = replace(run, task="recheck", budget=budget, proof=bound)
        return self._executed(run, budget.calls or _CALLS_OF_A_RECHECK, 1, may_fail=True)

    def _executed(self, run: Run, calls: int, share: float, *, may_fail: bool = False) -> Report:
        run = replace(run, budget=replace(run.budget, calls=calls, time=self._share(share)))
        report = execute(run, on_progress=self._on_progress)
        return report if may_fail and not report.interrupted else raising(report)

    def _share(self, share: float) -> float | None:
        """Of the seconds that are left, if they are capped."""
        left = self._deadline - time.monotonic()
        return None if left == math.inf else max(0.01, share * left)


def _violations(report: Report) -> list[Result]:
    return [result for result in report if result.counterexample and result.expected == "holds"]


def _status(report: Report) -> int:
    """An expected failure may come or go."""
    return max((exit_status_of(r) for r in report if r.expected == "holds"), default=3)


def _is_mended(before: Report, after: Report) -> bool:
    """Each claim must hold, but for one that had no meaning before the edit either."""
    meaningless = {result.property for result in before if result.verdict == "skipped"}
    claims = [r for r in after if r.expected == "holds" and r.property not in meaningless]
    return bool(claims) and not after.errors and all(r.verdict in _HOLDING for r in claims)


def _examples(report: Report) -> Iterator[tuple[str, Counterexample]]:
    for result in _violations(report):
        example: Any = result.counterexample
        yield from (
            (result.property, each) for each in (example, example.also, example.worst) if each
        )


def _cases(report: Report) -> Iterator[tuple[str, Case]]:
    return ((name, example.case) for name, example in _examples(report) if name != Agrees.name)


def _bound_for(report: Report) -> ProofBound:
    """As large as is quickly proved, and no smaller than a small counterexample."""
    markets = [example.market for _, example in _examples(report)]
    size, goods = min(market.size for market in markets), max(market.goods for market in markets)
    return ProofBound(min(4, max(size, 2)) if goods else 4, 2)


def _edited(run: Run, changes: tuple[Change, ...]) -> Run:
    return replace(run, spec=replace(run.spec, edited={each.path: each.after for each in changes}))


def _joined(earlier: tuple[Change, ...], change: Change) -> tuple[Change, ...]:
    first = next((each for each in earlier if each.path == change.path), change)
    return *(each for each in earlier if each is not first), change._replace(before=first.before)
