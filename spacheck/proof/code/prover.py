"""Proves a target's own code, one market size after another."""

import contextlib
import itertools
import math
import time
from collections.abc import Iterable, Iterator

from spacheck.core.numbers import counted
from spacheck.proof.code.examine import Job
from spacheck.proof.code.findings import Findings
from spacheck.proof.code.pool import Died, OutOfTime, in_order
from spacheck.proof.code.settings import (
    Setting,
    channel_counts,
    only_sampled,
    open_settings,
    plain_settings,
    sampled_settings,
    sizes,
)
from spacheck.proof.code.standings import Ledger
from spacheck.proof.code.weighting import best_weighting
from spacheck.proof.goal import Goal, Standings
from spacheck.targets.python import PythonTarget
from spacheck.targets.signature import takes_seed

_PATHS_IN_A_JOB = 1500
_SAMPLED_PATHS = 10_000  # At one size, unless the goal gives a number of topologies.
_FEWEST_TOPOLOGIES, _MOST_TOPOLOGIES = 2, 60
_FEW_PATHS = 100_000  # Worth covering every topology for, even on the way to a sampled proof...
_DETOUR = 25  # ...for this many seconds at most.
_PATIENCE = 900  # Seconds, where there is no deadline.


def prove_code(target: PythonTarget, goal: Goal) -> Iterator[Standings]:
    """The standings of all the goal's properties, after each finished size and at the end."""
    proof = _Proof(target, goal)
    if reason := proof.obstacle():
        proof.ledger.close_all(reason)
    else:
        yield from proof.climb()
    yield proof.ledger.standings()


class _Proof:
    def __init__(self, target: PythonTarget, goal: Goal) -> None:
        self.target = target
        self.goal = goal
        self.declared = declared = target.declarations
        self.ledger = Ledger(declared, goal)
        self.spectrum = declared.kind == "spectrum"
        most = 2 * (declared.bidders[1] or 0) if goal.bidders is None else goal.bidders
        self.sizes = sizes(declared, most)
        self.channels = channel_counts(declared, goal.channels)
        self.sampled = self.spectrum and (goal.topologies is not None or not target.reads_measured)
        self.weighting = 0

    def obstacle(self) -> str | None:
        declared = self.declared
        if self.goal.bidders is None and declared.bidders[1] is None:
            return "code can be proved only up to a given number of bidders"
        if not self.sizes or (self.spectrum and not self.channels):
            return "the declared `bidders` and `channels` allow no market this small"
        if self.spectrum and self.goal.topologies is not None and self.goal.topologies < 1:
            return "a proof needs at least one topology"
        if names := only_sampled(declared):
            return (
                f"`{names[0]}` is drawn from a Hypothesis strategy, which can only be sampled; "
                "declare it with `between` or `one_of`"
            )
        if takes_seed(self.target.function, declared):
            return "it takes a `seed`, and randomness is not modelled; fix the seed in `context`"
        return None

    def climb(self) -> Iterator[Standings]:
        ledger, size = self.ledger, self.sizes[0]
        found = Findings()
        try:
            if not self.sampled:
                self.weighting = best_weighting(self.target, self.goal.deadline)
            for size in self.sizes:
                if not ledger.open:
                    return
                found = Findings()
                if self.spectrum and not self.sampled:
                    found = self._on_every_topology(size)
                if not self.spectrum or self.sampled:
                    self._examine(size, found, self.goal.deadline)
                ledger.close_failed(size, found)
                if ledger.open:
                    channels = self.channels[-1] if self.spectrum else None
                    ledger.advance(size, channels, self._topologies(size), found)
                if size != self.sizes[-1]:
                    yield ledger.standings()
        except OutOfTime:
            ledger.close_failed(size, found)
            ledger.close_all(f"the time ran out at {counted(size, 'bidder')}")
        ledger.complete()

    def _topologies(self, size: int) -> int | str | None:
        if not self.sampled:
            return "all" if self.spectrum else None
        paths = math.factorial(size) * sum(count**size for count in self.channels)
        affordable = min(_MOST_TOPOLOGIES, max(_FEWEST_TOPOLOGIES, _SAMPLED_PATHS // paths))
        return self.goal.topologies or affordable

    def _on_every_topology(self, size: int) -> Findings:
        """Where that fails, it turns to sampled topologies, and keeps only the leads."""
        found, reason = Findings(), "there are too many for the time"
        with contextlib.suppress(OutOfTime):
            self._examine(size, found, self._deadline_for_every_topology(size))
            if (obstacle := _beyond_solver(found)) is None:
                return found
            reason = obstacle
        self.sampled = True
        note = f"Topologies are sampled from {counted(size, 'bidder')} on: {reason}."
        if size > self.sizes[0]:
            note = f"Every topology is covered up to {counted(size - 1, 'bidder')}. {note}"
        self.ledger.notes.append(note)
        return Findings(leads={} if found.concrete_may_help else found.leads)

    def _deadline_for_every_topology(self, size: int) -> float:
        """Most of the time if the goal is then within reach, and otherwise a little or none."""
        now, seen = time.monotonic(), self.ledger.seen
        remaining = _PATIENCE if self.goal.deadline == math.inf else self.goal.deadline - now
        ahead = [_open_paths(n, self.channels[-1]) for n in range(size, self.sizes[-1] + 1)]
        pace = min(seen.seconds / seen.paths, 0.001) if seen.paths else 0.001
        if sum(ahead) * pace <= remaining * max(1, self.goal.workers):
            return now + 0.9 * remaining
        if ahead[0] > _FEW_PATHS:
            raise OutOfTime
        return now + min(_DETOUR, remaining / 2)

    def _settings(self, size: int) -> Iterator[Iterable[Setting]]:
        if not self.spectrum:
            yield plain_settings(self.declared, size)
        for channels in self.channels if self.spectrum else ():
            count = self._topologies(size)
            if isinstance(count, int):
                yield sampled_settings(size, channels, self.goal.seed, count)
            else:
                yield open_settings(size, channels)

    def _examine(self, size: int, found: Findings, deadline: float) -> None:
        judges = list(self.ledger.open)
        each = math.factorial(size) * (size**2 if self.spectrum and not self.sampled else 1)
        jobs = (
            Job(
                target=self.target,
                properties=judges,
                settings=batch,
                weighting=self.weighting,
                workers=self.goal.workers,
                export=self.goal.export,
            )
            for settings in self._settings(size)
            for batch in _batches(settings, max(1, min(200, _PATHS_IN_A_JOB // max(1, each))))
        )
        with contextlib.closing(in_order(jobs, self.goal.workers, deadline)) as results:
            for result in results:
                found.add(Findings(lost=result.cause) if isinstance(result, Died) else result)
                hopeless = [j for j in judges if j.name in found.leads or j.name in found.undecided]
                if found.lost or found.crashed or len(hopeless) == len(judges):
                    return


def _beyond_solver(found: Findings) -> str | None:
    """Why every topology cannot be covered, though some might."""
    if found.needs_network:
        return "the target reads gains or geometry"
    if found.undecided and not found.leads:
        return "z3 could not decide it with the tolerances left open"
    return found.lost if found.concrete_may_help else None


def _open_paths(size: int, channels: int) -> float:
    """A rough count: orders, demands, signs, the primary's channels and answers to `feasible`."""
    if size > 6 or channels > 16:
        return math.inf
    answers = {3: 1.5, 4: 5, 5: 130, 6: 10**5}.get(size, 1) * (size**2 if channels > 1 else 1)
    return float(math.factorial(size) * (2 * channels) ** size * 2**channels * answers)


def _batches(settings: Iterable[Setting], size: int) -> Iterator[list[Setting]]:
    source = iter(settings)
    while batch := list(itertools.islice(source, size)):
        yield batch
