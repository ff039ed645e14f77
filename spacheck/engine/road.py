"""Takes each run through the phases of its task, decides, and saves what is to be reported."""

import math
import time
from dataclasses import replace

from spacheck.core.result import Report, Result
from spacheck.core.saved import save
from spacheck.engine.budget import share_of
from spacheck.engine.phases.diagnosis import diagnosis
from spacheck.engine.phases.estimation import estimation
from spacheck.engine.phases.planning import planning
from spacheck.engine.phases.proof import proof
from spacheck.engine.phases.regressions import regressions
from spacheck.engine.phases.replay import replay
from spacheck.engine.phases.search import search
from spacheck.engine.phases.verification import verification
from spacheck.engine.record import OnProgress, Phase, Record
from spacheck.engine.regressions import Regressions
from spacheck.engine.run import Run, Task
from spacheck.errors import SpacheckError

PHASES: dict[Task, tuple[Phase, ...]] = {
    "check": (planning, regressions, search, estimation, proof, diagnosis),
    "diff": (planning, search, diagnosis),
    "audit": (planning, search, estimation, proof, diagnosis),
    "prove": (proof, diagnosis),
    "replay": (replay, diagnosis),
    "verify": (verification,),
    # `spacheck fix` checks a target, and then an edited copy. Neither saves a counterexample.
    "fix": (planning, regressions, search, estimation, diagnosis),
    "recheck": (planning, regressions, search, estimation, proof),
}


def execute(
    *runs: Run, seconds: float | None = None, on_progress: OnProgress | None = None
) -> Report:
    """`seconds` caps the runs together, in place of each one's own time."""
    # Read first, so that no run takes what an earlier one has just found for a regression.
    folders = {run.save_to if regressions in PHASES[run.task] else None for run in runs}
    saved = {folder: Regressions.read(folder) for folder in folders | {None}}
    deadline = time.monotonic() + (seconds or math.inf)
    reports: list[Report] = []
    for position, run in enumerate(runs):
        if share := share_of(deadline, len(runs) - position):
            run = replace(run, budget=replace(run.budget, time=share))
        record = Record(run, saved.get(run.save_to, saved[None]), on_progress or (lambda _: None))
        reports.append(_report(run, record))
        if record.interrupted:
            break
    report = Report.joined(reports)
    return replace(report, errors=tuple(dict.fromkeys(report.errors)))


def _report(run: Run, record: Record) -> Report:
    """An error or Ctrl-C ends the run, and what it has found until then is still reported."""
    record.deadline = time.monotonic() + (run.budget.time or math.inf)
    record.errors += record.regressions.errors_for(run.spec)
    try:
        for phase in PHASES[run.task]:
            for fact in phase(run, record):
                record.evidence.append(fact)
    except SpacheckError as error:
        record.errors.append(str(error))
    except KeyboardInterrupt:
        record.interrupted = True
    results = tuple(_with_file(result, record) for result in record.results)
    return Report(results, tuple(record.errors), record.interrupted)


def _with_file(result: Result, record: Record) -> Result:
    """Only a counterexample that is reported is saved, so that no files pile up."""
    example, folder = result.counterexample, record.run.save_to
    if example is None or example.file or folder is None or record.run.task in ("fix", "recheck"):
        return result
    origin = record.violation_behind(result).source.origin
    assert origin is not None
    try:
        file = save(example, result.property, origin, folder)
    except SpacheckError as error:  # That costs the file, and not the verdict.
        return replace(result, notes=(*result.notes, f"Not saved: {error}"))
    return replace(result, counterexample=replace(example, file=file))


def raising(report: Report) -> Report:
    """In a program, what could not be done is an exception, as is Ctrl-C."""
    if report.interrupted:
        raise KeyboardInterrupt
    if report.errors:
        raise SpacheckError("\n".join(report.errors))
    return report
