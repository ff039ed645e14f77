"""The states of several searches as the state of one."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import reduce
from operator import add

from spacheck.core.evidence import Coverage
from spacheck.search.state import Finding, SearchState

# A search that ends so would have ended there with any budget.
EARLY_ENDINGS = ("found", "markets")
_GREATEST = ("most_bidders", "most_channels", "forgiven")


def merged(states: Sequence[SearchState]) -> SearchState:
    """In the order of the pieces. Whatever casts doubt in one of them casts doubt on the whole."""
    findings: dict[str, Finding] = {}
    calls = 0
    for state in states:
        for name, finding in state.findings.items():
            findings.setdefault(name, replace(finding, calls=calls + finding.calls))
        calls += state.calls
    stops = [state.guard.stopped_at for state in states if state.guard.stopped_at is not None]
    endings = [state.ended_by for state in states]
    return replace(
        states[0],
        guard=replace(states[0].guard, stopped_at=min(stops, default=None)),
        calls=calls,
        spent=sum(state.spent for state in states),
        coverage=_total([state.coverage for state in states]),
        findings=findings,
        doubts={name: why for state in reversed(states) for name, why in state.doubts.items()},
        unrepeatable=any(state.unrepeatable for state in states),
        excused=sum(state.excused for state in states),
        reads_geometry=any(state.reads_geometry for state in states),
        ended_by=min(endings, key=[None, *EARLY_ENDINGS, "time", "calls"].index),
    )


def _total(coverages: Sequence[Coverage]) -> Coverage:
    columns = {f.name: [getattr(each, f.name) for each in coverages] for f in fields(Coverage)}
    return Coverage(
        **{name: max(c) if name in _GREATEST else reduce(add, c) for name, c in columns.items()}
    )
