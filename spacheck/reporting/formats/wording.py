"""What every format says of a result, of a whole report, and of where a file is."""

import io
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

from spacheck.core.result import Report, Result, exit_status_of
from spacheck.reporting.phrases import Tone, label, remark_on, small_print, tone_of

INTERRUPTED = "Interrupted. The report holds only what was found until then."

_HEADLINES: dict[int, tuple[Tone, str]] = {
    0: ("good", "Every claim is as expected"),
    1: ("bad", "A claim is violated"),
    2: ("bad", "spacheck could not do the whole job"),
    3: ("undecided", "Nothing is violated, but a claim is undecided"),
    130: ("undecided", "Interrupted"),
}


class Headline(NamedTuple):
    tone: Tone
    text: str
    tally: str


def remark(result: Result) -> str:
    if result.counterexample is None:
        return remark_on(result)
    reason = f" ({result.reason})" if result.reason else ""
    return result.counterexample.explanation + reason


def footnotes(results: Iterable[Result]) -> list[str]:
    return list(dict.fromkeys(line for result in results for line in small_print(result)))


def headline(report: Report) -> Headline:
    status, results = report.exit_status, report.results
    tone, text = _HEADLINES[status]
    if status == 1 and not any(r.verdict == "violated" and exit_status_of(r) for r in results):
        text = "An expected failure no longer fails"
    if status == 0 and all(result.expected == "any" for result in results):
        tone, text = "neutral", "Nothing was claimed" if results else "Nothing was checked"
    elif status == 0 and "good" not in map(tone_of, results):
        tone = "neutral"
    counts = [f"{words}: {count:,}" for words, count in Counter(map(label, results)).items()]
    return Headline(tone, text, " · ".join([*counts, f"exit status {status}"]))


def by_target(results: Sequence[Result]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.target, []).append(result)
    return groups


def with_examples(results: Sequence[Result]) -> list[Result]:
    """Those that have a counterexample, with the ones that fail the gate first."""
    return sorted((r for r in results if r.counterexample), key=lambda r: not exit_status_of(r))


def text_console() -> Console:
    """For `capture()`: it draws the same whatever the terminal and the environment are."""
    return Console(
        file=io.StringIO(),
        width=100,
        height=25,
        color_system=None,
        force_terminal=False,
        force_jupyter=False,
        legacy_windows=False,
        markup=False,
        emoji=False,
        highlight=False,
    )


def repository_root() -> Path:
    """The checkout that holds the working folder; outside any, that folder."""
    here = Path.cwd().resolve()
    return next((folder for folder in (here, *here.parents) if (folder / ".git").exists()), here)


def within(root: Path, file: str | Path) -> Path:
    """Relative to the root if the file is under it, and otherwise absolute."""
    path = Path(file).resolve()
    return path.relative_to(root) if path.is_relative_to(root) else path
