"""Covers all markets of one size: by merging their paths where it can, and else by forking."""

import contextlib
import itertools
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial

from spacheck.core.registry import valuation_for
from spacheck.proof.code.examine import Batch
from spacheck.proof.code.merged import MergedBatch
from spacheck.proof.code.pool import Died, OutOfTime, in_order
from spacheck.proof.findings import CodeProgress, Findings
from spacheck.proof.goal import Goal
from spacheck.proof.journal import Step
from spacheck.proof.markets import MarketSpace
from spacheck.proof.resuming import batch_name, batches_so_far, examine_once, note_batch

_PATHS_IN_A_BATCH = 1500
# Up to this many bidders forking may well succeed, so merging gets only so many seconds, or so
# many times those of all smaller sizes.
_FORKABLE, _PATIENCE, _GROWTH = 6, 30, 40
_SMALL, _SMALL_FAMILIES_IN_A_BATCH = 4, 4  # They cost about as much as starting a batch does.


def cover(
    batch: Batch, space: MarketSpace, size: int, found: Findings, progress: CodeProgress
) -> None:
    """Raises OutOfTime, with whatever was found until then."""
    is_scalar = valuation_for(space.declared).is_scalar
    forked = [claim for claim in batch.claims if claim.has_solver_form and is_scalar]
    left, deadline = batch.claims, space.merging_deadline(size)
    if deadline is not None and not progress.unmerged:
        if size <= _FORKABLE and len(forked) == len(left):
            patience = max(_PATIENCE, _GROWTH * progress.seen.seconds)
            deadline = min(deadline, time.monotonic() + patience)
        progress.unmerged = _merge(batch, space, size, found, deadline, from_source=True)
        if not progress.unmerged:
            # Only a claim that z3 could not judge is left, and one path at a time may be easier.
            left = forked = [claim for claim in forked if found.undecided.pop(claim.name, None)]
    if forked:
        forking = replace(batch, claims=forked)
        space.cover(size, partial(_unless_done, _fork, forking, space, size), found, progress)
    if (left := [claim for claim in left if claim not in forked]) and not (
        found.lost or found.crashed
    ):
        merge = partial(
            _merge, replace(batch, claims=left), space, size, found, space.goal.deadline
        )
        if (progress.unmerged or merge(from_source=True)) and (reason := merge(from_source=False)):
            found.undecided |= dict.fromkeys((claim.name for claim in left), reason)


def _merge(
    batch: Batch,
    space: MarketSpace,
    size: int,
    found: Findings,
    deadline: float,
    *,
    from_source: bool,
) -> str | None:
    """Why it could not, in which case it has added nothing."""
    attempt = Findings()
    try:
        _unless_done(partial(_merged, from_source), batch, space, size, attempt, deadline)
    except OutOfTime:
        if time.monotonic() < space.goal.deadline:
            return "merging them took too long"
        found.add(replace(attempt, unmerged=None))
        raise
    if not attempt.unmerged:
        found.add(attempt)
    return attempt.unmerged


def _unless_done(
    batches: Callable[[Batch, MarketSpace, int], Iterable[Batch]],
    batch: Batch,
    space: MarketSpace,
    size: int,
    found: Findings,
    deadline: float,
) -> None:
    """It stops early only once every claim has failed, so a claim left open has seen it all."""

    def work(own: Findings) -> None:
        with contextlib.closing(
            _results(batches(batch, space, size), space.goal, deadline)
        ) as results:
            for result in results:
                own.add(result)
                failed = own.leads.keys() | own.undecided.keys()
                if own.lost or own.unmerged or own.crashed or failed >= set(names):
                    return

    names = [claim.name for claim in batch.claims]
    # The extent is read now, since a space may turn to samples between two calls.
    terms = names, space.extent(size), batch.weighting
    examine_once(space.goal.journal, Step(size, repr(terms)), found, work)


def _fork(batch: Batch, space: MarketSpace, size: int) -> Iterator[Batch]:
    each = max(1, min(200, _PATHS_IN_A_BATCH // max(1, space.paths_in_family(size))))
    for group in map(iter, space.families(size)):
        while families := list(itertools.islice(group, each)):
            yield replace(batch, families=families)


def _merged(from_source: bool, batch: Batch, space: MarketSpace, size: int) -> Iterator[Batch]:
    families = iter(space.merged_families(size))
    each = _SMALL_FAMILIES_IN_A_BATCH if size <= _SMALL and not space.extent(size)[0] else 1
    while some := list(itertools.islice(families, each)):
        yield MergedBatch(**{**vars(batch), "families": some}, from_source=from_source)


def _results(
    batches: Iterable[Batch], goal: Goal, deadline: float
) -> Generator[Findings, None, None]:
    """First the sum of those that the journal has, and then each of the others."""
    earlier, begun, is_merged = batches_so_far(goal.journal), deque[str](), False

    def unfinished() -> Iterator[Batch]:
        nonlocal is_merged
        for number, batch in enumerate(batches):
            is_merged = isinstance(batch, MergedBatch)
            words = [claim.name for claim in batch.claims] + ["merged"] * is_merged
            name = batch_name(number, words, batch.families)
            if name not in earlier.batches:
                begun.append(name)
                yield replace(batch, name=name)

    yield earlier.found
    with contextlib.closing(in_order(unfinished(), goal.workers, deadline)) as results:
        for result in results:
            found = result
            if isinstance(result, Died):
                found = (
                    Findings(unmerged=result.cause) if is_merged else Findings(lost=result.cause)
                )
            note_batch(goal.journal, begun.popleft(), found)
            yield found
