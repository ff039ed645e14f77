"""A long search as a campaign: its pieces, and their evidence as that of one search."""

import contextlib
import hashlib
import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from operator import add

from spacheck.core.evidence import Coverage, Doubt, Ending, Evidence, Searched, Violation
from spacheck.engine.budget import DEFAULT_CALLS, Budget, Workers
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER, Checkpoints
from spacheck.engine.campaigns.portable import PortableJob
from spacheck.engine.job import Snapshot
from spacheck.engine.search_job import SearchJob
from spacheck.search.state import Plan

PIECE_CALLS = DEFAULT_CALLS
# With a shorter time as the budget, starting more processes would use much of it.
_WORTH_SPLITTING = 4.0
_WORTH_STARTING = 0.5  # Seconds left.
# A search that ends so would have ended there with any budget.
_EARLY_ENDINGS = ("found", "markets")
_GREATEST = (
    "most_bidders_with_lies",
    "largest_offer_with_lies",
    "most_bidders",
    "most_channels",
    "forgiven",
    "largest_offer",
)


def is_long(budget: Budget, workers: Workers) -> bool:
    brief = budget.calls is None and budget.seconds < _WORTH_SPLITTING
    return workers.scheduler is not None or (budget.call_limit > PIECE_CALLS and not brief)


@contextlib.contextmanager
def in_pieces(
    job: SearchJob,
    workers: Workers,
    deadline: float,
    on_tick: Callable[[int, Sequence[Evidence]], None],
) -> Iterator[Snapshot[None]]:
    """The checkpoints stay until the block has ended, as confirming what was found may not."""
    # Without the budget, so that a run with another one can use the same checkpoints.
    timeless = replace(job.plan, calls=PIECE_CALLS, search_until=math.inf, finish_by=math.inf)
    portable = PortableJob.of(replace(job, plan=timeless))
    campaign: Campaign[None] = Campaign(
        workers,
        Checkpoints(DEFAULT_FOLDER, portable.key, portable.specs),
        deadline=(job.plan.finish_by + deadline) / 2,
        is_last=lambda piece: _ending(piece) in _EARLY_ENDINGS,
        is_final=_is_final,
    )

    def tick() -> None:
        pieces = campaign.pieces.values()
        on_tick(sum(each.calls for each in pieces), [f for each in pieces for f in each.evidence])

    campaign.run(_pieces(portable, job.plan), tick)
    begun = [piece for piece in campaign.pieces.values() if piece.finished or piece.calls]
    evidence = merged([piece.evidence for piece in begun])
    stopped = campaign.interrupted or bool(campaign.errors)
    yield Snapshot(
        tuple(_as_a_whole(fact, job.plan, stopped) for fact in evidence),
        calls=sum(piece.calls for piece in begun),
        errors=campaign.errors,
        interrupted=campaign.interrupted,
    )
    campaign.complete()


def seed_of_piece(seed: int, number: int) -> int:
    """The first piece is the default search, so a longer one finds whatever that finds."""
    digest = hashlib.sha256(f"{seed} {number}".encode()).digest()
    return int.from_bytes(digest[:8]) >> 1 if number else seed


def _pieces(job: PortableJob[None], plan: Plan) -> Iterator[PortableJob[None]]:
    for number in itertools.count():
        calls = min(PIECE_CALLS, plan.calls - number * PIECE_CALLS)
        if calls <= 0 or (number and time.monotonic() > plan.search_until - _WORTH_STARTING):
            return
        own = replace(plan, seed=seed_of_piece(plan.seed, number), calls=calls)
        yield job.varied(f"{number} {calls}", plan=own, tiny_markets=number == 0)


def _ending(piece: Snapshot[None]) -> Ending | None:
    return next((fact.ended_by for fact in piece.evidence if isinstance(fact, Searched)), None)


def _is_final(piece: Snapshot[None]) -> bool:
    shrunk = all(fact.shrunk for fact in piece.evidence if isinstance(fact, Violation))
    return shrunk and _ending(piece) in ("calls", "found")


def _as_a_whole(fact: Evidence, plan: Plan, stopped: bool) -> Evidence:
    """Pieces that each made all their calls may still be fewer than were asked for."""
    if not isinstance(fact, Searched):
        return fact
    cut_short = fact.ended_by == "calls" and fact.spent < plan.calls
    ended_by = None if stopped else "time" if cut_short else fact.ended_by
    return replace(fact, ended_by=ended_by, seed=plan.seed)


def merged(pieces: Sequence[Sequence[Evidence]]) -> list[Evidence]:
    """The earliest piece's counterexample stands. A doubt in any of them stays a doubt."""
    first: dict[tuple[str, object], Evidence] = {}
    sums: dict[str, Searched] = {}
    for evidence in pieces:
        earlier_calls = max((searched.calls for searched in sums.values()), default=0)
        for fact in evidence:
            name = fact.claim.property
            if isinstance(fact, Searched):
                sums[name] = _sum(sums[name], fact) if name in sums else fact
                continue
            if isinstance(fact, Violation):
                fact = replace(fact, calls=earlier_calls + fact.calls)
            key = name, fact.kind if isinstance(fact, Doubt) else type(fact)
            first[key] = _with_worst_of(first.setdefault(key, fact), fact)
    return [*sums.values(), *first.values()]


def _unreached_by_both(one: Searched, other: Searched) -> dict[str, tuple[int, ...]]:
    mine, theirs = one.coverage.unreached, other.coverage.unreached
    if not (one.calls and other.calls):
        return mine if one.calls else theirs  # A piece that made no call knows nothing.
    both = {file: tuple(n for n in mine[file] if n in theirs.get(file, ())) for file in mine}
    return {file: lines for file, lines in both.items() if lines}


def _with_worst_of(kept: Evidence, later: Evidence) -> Evidence:
    if isinstance(kept, Violation) and isinstance(later, Violation) and kept.example.is_slight:
        gross = later.example.worst if later.example.is_slight else later.example
        return replace(kept, example=replace(kept.example, worst=kept.example.worst or gross))
    return kept


def _sum(one: Searched, other: Searched) -> Searched:
    counts = {
        field.name: (max if field.name in _GREATEST else add)(
            getattr(one.coverage, field.name), getattr(other.coverage, field.name)
        )
        for field in fields(Coverage)
        if field.name != "unreached"
    }
    incidents = filter(None, (one.incident, other.incident))
    least_complete_first = [None, *_EARLY_ENDINGS, "time", "calls"]
    return replace(
        one,
        coverage=Coverage(**counts, unreached=_unreached_by_both(one, other)),
        calls=one.calls + other.calls,
        spent=one.spent + other.spent,
        ended_by=min(one.ended_by, other.ended_by, key=least_complete_first.index),
        excused=one.excused + other.excused,
        slow_from=min(filter(None, (one.slow_from, other.slow_from)), default=None),
        reached=tuple(dict.fromkeys(one.reached + other.reached)),
        limits=one.limits or other.limits,
        incident=min(incidents, key=lambda failure: failure.kind == "timeout", default=None),
    )
