"""The last line of a project's check."""

from collections import Counter

from spacheck.core.numbers import counted
from spacheck.core.result import Report, Result

_ENDINGS = {
    0: "The gate passes",
    1: "The gate fails",
    2: "The gate fails, as not everything could be checked",
    3: "The gate fails, as not every claim has an answer",
    130: "The gate was interrupted",
}


def summary(report: Report, targets: int) -> str:
    counts = Counter(map(_standing, report.results))
    parts = [f"{count} {standing}" for standing, count in counts.items()]
    parts += [counted(len(report.errors), "error")] * bool(report.errors)
    tally = ", ".join(parts) or "nothing was checked"
    return f"{_ENDINGS[report.exit_status]}. {counted(targets, 'target')}: {tally}."


def _standing(result: Result) -> str:
    expected = {"violated": "failing as expected", "passed": "no longer failing"}
    known = result.expected == "fails" and result.verdict in expected
    return expected[result.verdict] if known else result.verdict
