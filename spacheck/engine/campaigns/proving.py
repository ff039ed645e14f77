"""A long proof's journal as a checkpoint.

The prover forks, so by the rules of `checkpoints` it also rests on every file around the target.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from spacheck.core.market import Market
from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.numbers import counted
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER, Checkpoints
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.inputs import Inputs
from spacheck.engine.job import Snapshot
from spacheck.engine.search_job import Leads
from spacheck.engine.supervisor import run_job
from spacheck.proof.findings import Findings
from spacheck.proof.goal import Goal
from spacheck.proof.journal import Journal, Step
from spacheck.proof.resuming import Entry

_SAVE_EVERY = 3.0  # Seconds. A quicker proof writes nothing.
_log = logging.getLogger("spacheck")


class Attempt(NamedTuple):
    """What a prover has beside its evidence."""

    leads: Leads = ()
    aimed: tuple[Market, ...] = ()  # At float rounding, for the search that follows.
    at_work: int | None = None  # The number of bidders.
    finished: tuple[tuple[Step, Entry], ...] = ()
    out_of_time: bool = False


class ProofCheckpoint:
    def __init__(self, job: PortableJob[Attempt]) -> None:
        """The job must be free of what may differ when it is run again: deadline and workers."""
        self._job = job
        self._checkpoints = Checkpoints(DEFAULT_FOLDER, job.key, job.specs)
        self._saved: Attempt | None = None
        self._inherited = Inputs({})  # What the resumed parts rest on. This run may not read it.
        self._due = time.monotonic() + _SAVE_EVERY

    def run(
        self, goal: Goal, deadline: float, on_tick: Callable[[Snapshot[Attempt]], None]
    ) -> Snapshot[Attempt]:
        def tick(snapshot: Snapshot[Attempt]) -> None:
            if time.monotonic() >= self._due:
                self._save(snapshot)
            on_tick(snapshot)

        job = replace(self._job, changes={"goal": replace(goal, journal=self._load())})
        proofs = run_job(replace(job, watches_forks=True), deadline, tick)
        if _was_cut_short(proofs):
            self._save(proofs)
        return proofs

    def close(self, proofs: Snapshot[Attempt], checked: Snapshot[None]) -> None:
        """Only now is the result safe."""
        if checked.interrupted or checked.errors:
            self._save(proofs)
        elif not _was_cut_short(proofs):
            self._checkpoints.remove()

    def _load(self) -> Journal:
        stored = self._checkpoints.load(self._job)
        rows: Any = stored.product if stored else ()
        entries = dict(map(_entry_from, rows))
        if entries and stored and stored.inputs:
            self._inherited = stored.inputs
            whole = max((step.size for step, entry in entries.items() if entry.whole), default=0)
            parts = [f"up to {counted(whole, 'bidder')}"] * bool(whole)
            if size := max((step.size for step in entries if step.size > whole), default=0):
                parts.append(f"part of the markets of {counted(size, 'bidder')}")
            _log.warning(f"spacheck: resuming a proof that has finished {' and '.join(parts)}")
        return Journal(entries)

    def _save(self, snapshot: Snapshot[Attempt]) -> None:
        attempt = snapshot.product
        if attempt and attempt.finished and snapshot.inputs and attempt is not self._saved:
            rows = [_as_data(*each) for each in attempt.finished]
            piece: Snapshot[Any] = Snapshot(
                product=rows, inputs=self._inherited.joined(snapshot.inputs)
            )
            self._checkpoints.save(self._job, piece)
            self._saved, self._due = attempt, time.monotonic() + _SAVE_EVERY


def _was_cut_short(proofs: Snapshot[Attempt]) -> bool:
    return not proofs.finished or bool(proofs.product and proofs.product.out_of_time)


def _as_data(step: Step, entry: Entry) -> list[Any]:
    found = vars(replace(entry.found, aimed=[]))
    sets = {name: sorted(value) for name, value in found.items() if isinstance(value, set)}
    aimed = [market_to_json(market) for market in entry.found.aimed]
    rest = {name: value for name, value in found.items() if name not in sets}
    return [list(step), rest, sets, aimed, sorted(entry.batches), entry.whole]


def _entry_from(row: list[Any]) -> tuple[Step, Entry]:
    step, rest, sets, aimed, batches, whole = row
    found = Findings(**rest | {name: set(items) for name, items in sets.items()})
    found.aimed = list(map(market_from_json, aimed))
    return Step(*step), Entry(found, set(batches), whole)
