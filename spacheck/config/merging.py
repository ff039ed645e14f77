"""One result for each property, from all that was run for a target."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spacheck.config.configuration import Entry, ExpectedFailure
from spacheck.config.legs import Leg
from spacheck.core.numbers import counted
from spacheck.core.result import Counterexample, Result
from spacheck.core.saved import Saved
from spacheck.core.writing import is_same
from spacheck.engine.findings import with_file

_WORST_FIRST = ("unknown", "vacuous", "proved", "passed", "skipped")


class Finding(NamedTuple):
    result: Result
    leg: Leg
    saved: Saved | None = None  # The file that it was run from.

    @property
    def example(self) -> Counterexample:
        assert self.result.counterexample is not None
        return self.result.counterexample


def is_news(entry: Entry, result: Result) -> bool:
    """Whether it is a violation that no expected failure accounts for."""
    expected, example = entry.expected_failures.get(result.property), result.counterexample
    return example is not None and not (expected and expected.covers(example.market))


def merged(entry: Entry, findings: Sequence[Finding], folder: Path | None) -> tuple[Result, ...]:
    """Saves the counterexamples that it reports, and no others."""
    searched_first = sorted(findings, key=lambda finding: finding.saved is not None)
    results = []
    for name in dict.fromkeys(finding.result.property for finding in searched_first):
        own = [finding for finding in findings if finding.result.property == name]
        results.append(replace(_decided(entry, name, own, folder), target=entry.label))
    return tuple(results)


def _decided(entry: Entry, name: str, findings: list[Finding], folder: Path | None) -> Result:
    expected = entry.expected_failures.get(name)
    violations = [finding for finding in findings if finding.result.counterexample]
    if expected:
        violations += [
            Finding(replace(f.result, counterexample=f.example.also), f.leg)
            for f in violations
            if f.example.also and not expected.covers(f.example.also.market)
        ]
    if news := [finding for finding in violations if is_news(entry, finding.result)]:
        result = _reported(entry, news, folder)
        return replace(result, reason=_beyond(expected)) if expected else result
    if expected is None:
        return _weakest(findings)
    if violations:
        larger = [finding for finding in findings if finding.leg.beyond == name]
        return _as_expected(_reported(entry, violations, folder), expected, larger)
    return _not_seen(entry, _weakest(findings), expected)


def _weakest(findings: Sequence[Finding]) -> Result:
    """A claim stands only as well as its least conclusive search."""
    result, leg, _ = min(findings, key=lambda f: _WORST_FIRST.index(f.result.verdict))
    if result.verdict in ("unknown", "vacuous") and leg.title:
        return replace(result, reason=f"{leg.title}: {result.reason}")
    return replace(result, notes=(*result.notes, *_other_searches(findings)))


def _other_searches(findings: Sequence[Finding]) -> list[str]:
    return [
        f"Also searched {leg.title}: {counted(result.calls, 'call')}."
        for result, leg, _ in findings
        if leg.title and result.verdict == "passed" and leg.beyond in (None, result.property)
    ]


def _beyond(expected: ExpectedFailure) -> str:
    size = counted(expected.bidders or 0, "bidder")
    return f"a new fault: it is expected to fail only with up to {size} ({expected.reason})"


def _as_expected(result: Result, expected: ExpectedFailure, larger: list[Finding]) -> Result:
    doubtful = [f for f in larger if f.result.verdict in ("unknown", "vacuous")]
    if doubtful:
        doubt = _weakest(doubtful)
        reason = f"it fails as expected ({expected.reason}), but {doubt.reason}"
        return replace(doubt, expected="fails", reason=reason)
    notes = _other_searches([finding for finding in larger if not finding.result.counterexample])
    if expected.bidders is None:
        notes = [f"{result.property} may fail in any market, so a new fault in it would not show."]
    return replace(result, expected="fails", reason=expected.reason, notes=tuple(notes))


def _not_seen(entry: Entry, result: Result, expected: ExpectedFailure) -> Result:
    if result.verdict != "passed":
        return replace(result, expected="fails", named=True)
    if not entry.generated:
        return result  # One market need not show a fault that is there.
    reason = (
        f"it is expected to fail ({expected.reason}), but no counterexample was found. "
        "If it is fixed, take it out of expected_failures"
    )
    return replace(result, expected="fails", reason=reason)


def _reported(entry: Entry, violations: list[Finding], folder: Path | None) -> Result:
    """A saved case that still fails is kept, unless a new one is smaller: no files pile up."""

    def preference(finding: Finding) -> tuple[bool, int, bool, bool]:
        found_on = (finding.saved or finding.leg).origin.on
        elsewhere = not entry.generated and found_on != finding.leg.origin.on
        return elsewhere, finding.example.market.size, not _is_filed(finding), not finding.saved

    best = min(violations, key=preference)
    result = best.result
    if best.saved:
        # If the search came to the same case, a second run reports just what the first did.
        again = [f for f in violations if not f.saved and _same_case(f.example, best.example)]
        note = f"The saved counterexample {best.saved.file} still shows the fault."
        result = again[0].result if again else replace(result, notes=(*result.notes, note))
    if best.leg.title and not best.leg.beyond:
        result = replace(result, notes=(*result.notes, f"Found {best.leg.title}."))
    if best.saved and _is_filed(best):
        example = replace(result.counterexample or best.example, file=best.saved.file)
        return replace(result, counterexample=example)
    return result if folder is None else with_file(result, best.leg.origin, folder)


def _is_filed(finding: Finding) -> bool:
    """Whether `replay` of its file would run just what was run now."""
    if finding.saved is None or finding.saved.property != finding.result.property:
        return False
    old, new = finding.saved.origin, finding.leg.origin
    paths = [[Path(place).resolve() for place in origin.import_path] for origin in (old, new)]
    return (old.settings, old.comparison, paths[0]) == (new.settings, new.comparison, paths[1])


def _same_case(first: Counterexample, second: Counterexample) -> bool:
    return is_same(first.market, second.market) and is_same(
        first.deviation or first.market, second.deviation or second.market
    )
