"""Notes the sizes and batches in which every claim holds, so that no run need repeat them.

Whatever showed a lead or a gap is examined afresh. This module does not import z3.
"""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from spacheck.proof.findings import Findings
from spacheck.proof.journal import Journal, Step


@dataclass
class Entry:
    found: Findings = field(default_factory=Findings)
    batches: set[str] = field(default_factory=set)  # Those that `found` is the sum of.
    whole: bool = False  # It is of all the step's markets.


def examine_once(
    journal: Journal, step: Step, found: Findings, work: Callable[[Findings], None]
) -> None:
    """Adds the step's findings to `found`, even if `work` runs out of time."""
    if (earlier := journal.entries.get(step)) and earlier.whole:
        found.add(earlier.found)
        return
    journal.step, own = step, Findings()
    journal.tell(urgent=True)
    try:
        work(own)
    finally:
        journal.step = None
        found.add(own)
    if own.is_clear:
        journal.entries[step] = Entry(own, whole=True)


def batches_so_far(journal: Journal) -> Entry:
    """Of the step at work."""
    return (journal.step and journal.entries.get(journal.step)) or Entry()


def note_batch(journal: Journal, name: str, found: Findings) -> None:
    if journal.step and found.is_clear:
        entry = journal.entries.setdefault(journal.step, Entry())
        entry.found.add(found)
        entry.batches.add(name)
        journal.tell(urgent=False)


def batch_name(number: int, claims: Iterable[str], families: Iterable[object]) -> str:
    """By content too, so that no batch passes for another if the markets are dealt differently."""
    shown = [*claims, *(getattr(family, "keywords", family) for family in families)]
    return f"{number}:{hashlib.sha256(ascii(shown).encode()).hexdigest()[:16]}"
