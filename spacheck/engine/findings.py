"""What happens to a counterexample before it is reported: one more run, and a file."""

import time
from dataclasses import asdict, replace
from pathlib import Path

from spacheck.core.result import Report, Result
from spacheck.core.saved import Origin, save
from spacheck.engine.replay_job import Replayed, ReplayJob
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import storable
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Comparison
from spacheck.targets.target import TargetSpec

DEPENDS_ON_HISTORY = (
    "a case broke it during the search, but not in a new process, so the target's answer depends "
    "on earlier calls. Reset its state in each call"
)


def confirmed_afresh(report: Report, job: SearchJob, deadline: float) -> Report:
    """A counterexample must not owe anything to the calls that came before it."""
    cases = {
        result.property: Replayed(result.property, example.case, example.arithmetic == "exact")
        for result in report.results
        if (example := result.counterexample)
        # These have been seen in a new process, or over many runs, already.
        and not (example.evidence or example.is_costly)
    }
    if not cases or report.interrupted or time.monotonic() >= deadline:
        return report
    replay = ReplayJob(job.spec, tuple(cases.values()), job.reference, job.comparison)
    again = run_job(replay, deadline).report
    gone = {r.property: r for r in again.results if r.verdict in ("passed", "unknown")}

    def checked(result: Result) -> Result:
        if result.property not in gone or result.property not in cases:
            return result
        reason = gone[result.property].reason
        if gone[result.property].verdict == "passed":
            reason = DEPENDS_ON_HISTORY
        return replace(result, verdict="unknown", reason=reason, counterexample=None)

    results = tuple(map(checked, report.results))
    return replace(report, results=results, interrupted=again.interrupted)


def saved(report: Report, job: SearchJob, folder: Path | None) -> Report:
    if folder is None:
        return report
    origin = origin_of(job.spec, job.reference, job.comparison)
    return replace(report, results=tuple(with_file(r, origin, folder) for r in report.results))


def origin_of(
    spec: TargetSpec, reference: TargetSpec | None = None, comparison: Comparison | None = None
) -> Origin:
    return Origin(
        spec.name,
        storable(spec.settings),
        spec.directory,
        reference.name if reference else None,
        asdict(comparison) if comparison else {},
        spec.import_path,
    )


def with_file(result: Result, origin: Origin, folder: Path) -> Result:
    """A folder that cannot be written to costs the file, and not the verdict."""
    if result.counterexample is None:
        return result
    try:
        file = save(result.counterexample, result.property, origin, folder)
    except SpacheckError as error:
        return replace(result, notes=(*result.notes, f"Not saved: {error}"))
    return replace(result, counterexample=replace(result.counterexample, file=file))
