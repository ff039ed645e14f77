"""What is said of a log of recorded outcomes."""

from collections.abc import Iterator

from spacheck.core.evidence import Reviewed
from spacheck.core.numbers import counted
from spacheck.core.scope import CaseScope

_SHOWN = 10


def log_scope(log: Reviewed) -> CaseScope:
    return CaseScope(
        markets=log.judged,
        bidders=log.bidders,
        recorded=True,
        records=log.records,
        failed=log.failed,
        failures=list(log.failures),
    )


def notes_on_log(log: Reviewed, *, passed: bool) -> Iterator[str]:
    name = log.claim.property
    if log.failed:
        names = [
            each["place"] + f" ({each['id']})" * bool(each["id"]) for each in log.failures[:_SHOWN]
        ]
        listed = "them all" if len(log.failures) == log.failed else f"{len(log.failures):,}"
        more = f", and {log.failed - _SHOWN:,} more; --json lists {listed}"
        yield f"{name} fails in {', '.join(names)}{more * (log.failed > _SHOWN)}."
    if passed and log.with_occasion < log.judged:
        yield f"{name} was put to the test in {counted(log.with_occasion, 'outcome')}."
    if not passed:  # A pass has these under what was not tried.
        yield from (f"Not judged: {phrase}." for phrase in left_out_of(log))
    for note, count in log.notes.items():
        yield f"In {counted(count, 'outcome')}: {note}"


def left_out_of(log: Reviewed) -> Iterator[str]:
    if log.without_outcome:
        yield f"{counted(log.without_outcome, 'market')} with no recorded outcome"
    for reason, count in log.left_out.items():
        yield f"{log.claim.property} in {counted(count, 'record')} ({reason})"
