"""The search for an edit, in a worker. An edit that takes the worker down costs only a new one."""

import gc
import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from spacheck.core.case import Case
from spacheck.engine.job import Host, Loaded, Snapshot
from spacheck.engine.search_job import SearchJob
from spacheck.engine.supervisor import run_job
from spacheck.errors import SpacheckError
from spacheck.properties.base import Valid
from spacheck.properties.incentives import Monotone
from spacheck.repair.edits.finding import Finder, Proposal
from spacheck.repair.edits.judging import Judge
from spacheck.repair.edits.patches import Change
from spacheck.repair.edits.side_effects import SideEffects
from spacheck.repair.edits.trials import Trials

_MOST_WORKERS = 20
_CHECK_STATE_EVERY, _COLLECT_EVERY = 25, 100  # Edits.


@dataclass(frozen=True)
class Found:
    best: Proposal | None = None
    tried: int = 0
    keeps_allocation: bool | None = None  # Once that is settled.
    is_over: bool = False


@dataclass(frozen=True, kw_only=True)
class EditJob(SearchJob):
    cases: tuple[tuple[str, Case], ...]  # Each with the property that it breaks.
    suspects: tuple[tuple[str, int], ...] = ()
    only: frozenset[str] = frozenset()  # The claims to mend.
    blames_payments: bool = False  # Then the allocation stays, unless it is found faulty as well.
    most_edits: int | None = None
    hangs: bool = False
    only_crashes: bool = False  # The other claims are left to a second edit.
    refused: tuple[Change, ...] = ()  # By a full check.
    so_far: Found = Found()

    is_resumable = False

    def run(self, host: Host) -> Snapshot[Found]:  # type: ignore[override]
        trials = Trials(self.load(host, at_home=True).target, hangs=self.hangs)
        declared, effects = trials.declarations, SideEffects()
        # The worker's own timer ends most hangs, and that one counts only CPU time.
        host.send(Loaded(4 * declared.timeout, declared.memory))
        claims = {each.name: each for each in [Monotone(declared), *self.properties(declared)]}
        wanted = [p for name, p in claims.items() if name in self.only and not p.skip_reason()]
        later = [each for each in wanted if self.only_crashes and each.name != Valid.name]
        wanted = [each for each in wanted if each not in later]
        smallest = min((case.market for _, case in self.cases), key=lambda market: market.size)
        judge = Judge(trials, self._source(trials), wanted, self.plan.seed, smallest)
        for name, case in self.cases:
            judge.learn(name, case)
        found = self.so_far
        if found.keeps_allocation is None:
            keeps = self.blames_payments and judge.allocation_is_sound()
            found = replace(found, keeps_allocation=keeps)
        judge.keeps_allocation = bool(found.keeps_allocation)
        judge.later = [each for each in later if each.needs in ("outcome", "bids")]
        finder, keeps_no_state = Finder(trials, judge, effects), judge.is_intact()
        edits = enumerate(finder.candidates(self.suspects), 1)
        host.send(Snapshot(product=found))
        host.send(Loaded(max(2.0, 4 * trials.patience), declared.memory))
        gc.disable()  # A pause for it, within a call, would look like a hang.
        best, number = found.best, found.tried
        for number, candidate in itertools.islice(edits, found.tried, self.most_edits):
            host.counter[0] = number
            if best and best.is_final_at(number, candidate.cost):
                break
            if better := finder.proposal(number, candidate, best, self.refused):
                best = better
                host.send(Snapshot(product=replace(found, best=best)))
            if number % _COLLECT_EVERY == 0:
                gc.collect(1)
            if keeps_no_state and number % _CHECK_STATE_EVERY == 0 and not judge.is_intact():
                return Snapshot(product=replace(found, best=best))
        return Snapshot(product=replace(found, best=best, tried=number, is_over=True))


def find_edit(job: EditJob, deadline: float, on_tick: Callable[[], None]) -> Found:
    found = job.so_far
    for _ in range(_MOST_WORKERS):
        snapshot: Snapshot[Found] = run_job(
            replace(job, so_far=found),  # type: ignore[arg-type]
            deadline,
            lambda _: on_tick(),
        )
        if snapshot.interrupted:
            raise KeyboardInterrupt
        if snapshot.errors and "spacheck itself failed" in snapshot.errors[0]:
            raise SpacheckError(snapshot.errors[0])
        if snapshot.product is None:
            break
        found = replace(snapshot.product, tried=max(found.tried, snapshot.calls))
        if found.is_over or time.monotonic() >= deadline:
            break
    return found
