"""`check` and `diff` with a long budget."""

import contextlib
import hashlib
import itertools
import math
import pickle
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from spacheck.core.market import Market
from spacheck.core.result import Report, Result
from spacheck.engine.budget import DEFAULT_CALLS, Budget
from spacheck.engine.campaigns.campaign import Campaign
from spacheck.engine.campaigns.checkpoints import DEFAULT_FOLDER, Checkpoints
from spacheck.engine.campaigns.merging import EARLY_ENDINGS, merged
from spacheck.engine.campaigns.piece import Attempt, Part, Piece
from spacheck.engine.campaigns.pools import Venue
from spacheck.engine.campaigns.search_jobs import SearchPiece, VerdictJob
from spacheck.engine.checking import OnProgress, Progress, concluded, search_target, solving_for
from spacheck.engine.search_job import SearchJob
from spacheck.engine.supervisor import Supervision
from spacheck.properties.agrees import Comparison
from spacheck.search.state import SearchState
from spacheck.targets.target import TargetSpec

PIECE_CALLS = DEFAULT_CALLS
# With a shorter time as the budget, starting more processes would use much of it.
_WORTH_SPLITTING = 4.0
_WORTH_STARTING = 0.5  # Seconds left.
_VERDICTS_AFTER_CTRL_C = 2.0


def search_campaign(
    spec: TargetSpec,
    budget: Budget,
    *,
    on: Market | None = None,
    reference: TargetSpec | None = None,
    comparison: Comparison | None = None,
    solver: bool = True,
    audit: bool = False,
    save_to: Path | None = None,
    on_progress: OnProgress | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoints: Path | None = DEFAULT_FOLDER,
) -> Report:
    """As `search_target`, which it is for a budget of one piece on this machine."""
    venue = Venue(workers, scheduler)
    brief = budget.calls is None and budget.seconds < _WORTH_SPLITTING
    if scheduler is None and (budget.call_limit <= PIECE_CALLS or brief):
        return search_target(
            spec,
            budget,
            on=on,
            reference=reference,
            comparison=comparison,
            solver=solver,
            audit=audit,
            save_to=save_to,
            on_progress=on_progress,
        )
    plan, deadline = budget.start()
    job = SearchJob(spec, plan, on, reference, comparison, audit=audit)
    solving = solving_for(job) if solver else []
    search = _LongSearch(job, deadline, venue, checkpoints, on_progress)
    report, state = search.run(solving)
    report = concluded(report, state, job, solving, budget, deadline, save_to)
    search.campaign.interrupted |= report.interrupted
    search.campaign.complete()
    return report


def seed_of_piece(seed: int, number: int) -> int:
    """The first piece is the default search, so a longer one finds whatever that finds."""
    digest = hashlib.sha256(f"{seed} {number}".encode()).digest()
    return int.from_bytes(digest[:8]) >> 1 if number else seed


class _LongSearch:
    def __init__(
        self,
        job: SearchJob,
        deadline: float,
        venue: Venue,
        home: Path | None,
        on_progress: OnProgress | None,
    ) -> None:
        self._job, self._deadline, self._on_progress = job, deadline, on_progress
        self._began = time.monotonic()
        self._beside: list[Supervision] = []
        # Without the budget, so that a run with another one can use the same checkpoints.
        timeless = replace(job.plan, calls=PIECE_CALLS, search_until=math.inf, finish_by=math.inf)
        self._terms = vars(replace(job, plan=timeless))
        self._piece = Piece.of(SearchPiece(**self._terms))
        self.campaign = Campaign(
            venue,
            Checkpoints(home, self._piece.key, self._piece.targets),
            deadline=(job.plan.finish_by + deadline) / 2,
            is_last=lambda part: part.state.ended_by in EARLY_ENDINGS,
            is_final=_is_final,
            on_tick=self._tick,
        )

    def run(self, solving: Sequence[Supervision]) -> tuple[Report, SearchState | None]:
        campaign, report, state = self.campaign, Report(), None
        with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
            letter = Path(folder, "state")
            judge = Attempt(Piece.of(VerdictJob(**self._terms, letter=str(letter))))
            self._beside = [judge, *solving]
            for supervision in self._beside:
                stack.callback(supervision.stop)
                supervision.start()
            campaign.run(self._pieces())
            if parts := [part for part in campaign.parts.values() if _has_begun(part)]:
                state = self._merged(parts)
                incidents = [part.incident for part in parts if part.incident]
                incident = min(incidents, key=lambda i: i.kind == "timeout", default=None)
                letter.with_suffix(".draft").write_bytes(pickle.dumps((state, incident)))
                letter.with_suffix(".draft").replace(letter)
                self._wait_for([judge])
                report = judge.part.report if judge.finished else _gravest(parts, state)
                if not campaign.interrupted and any(r.verdict == "passed" for r in report.results):
                    self._wait_for(solving)
        return replace(report, errors=campaign.errors, interrupted=campaign.interrupted), state

    def _pieces(self) -> Iterator[Piece]:
        plan = self._job.plan
        for number in itertools.count():
            calls = min(PIECE_CALLS, plan.calls - number * PIECE_CALLS)
            if calls <= 0 or (number and time.monotonic() > plan.search_until - _WORTH_STARTING):
                return
            own = replace(plan, seed=seed_of_piece(plan.seed, number), calls=calls)
            yield self._piece.varied(f"{number} {calls}", plan=own, first=number == 0)

    def _merged(self, parts: Sequence[Part]) -> SearchState:
        state, campaign = merged([part.state for part in parts]), self.campaign
        if campaign.interrupted or campaign.errors:
            state.ended_by = None
        elif state.ended_by == "calls" and state.spent < self._job.plan.calls:
            state.ended_by = "time"
        return state

    def _wait_for(self, supervisions: Sequence[Supervision]) -> None:
        grace = _VERDICTS_AFTER_CTRL_C if self.campaign.interrupted else math.inf
        until = min(self._deadline, time.monotonic() + grace)
        try:
            while any(s.connection for s in supervisions) and time.monotonic() < until:
                time.sleep(0.005)
                self._tick()
        except KeyboardInterrupt:
            self.campaign.interrupted = True

    def _tick(self) -> None:
        for supervision in self._beside:
            if supervision.connection:
                supervision.step()
        if self._on_progress:
            job, parts = self._job, self.campaign.parts.values()
            results = [result for part in parts for result in part.report.results]
            violated = tuple(dict.fromkeys(r.property for r in results if r.verdict == "violated"))
            seconds, limit = time.monotonic() - self._began, job.plan.search_until - self._began
            calls = sum(part.calls for part in parts)
            self._on_progress(
                Progress(job.spec.name, calls, job.plan.calls, seconds, limit, violated)
            )


def _has_begun(part: Part) -> bool:
    return part.state is not None and bool(part.finished or part.calls or part.state.calls)


def _is_final(part: Part) -> bool:
    shrunk = all(finding.shrunk for finding in part.state.findings.values())
    return shrunk and part.state.ended_by in ("calls", "found")


def _gravest(parts: Sequence[Part], state: SearchState) -> Report:
    """If time leaves no verdict on the whole, each property gets the gravest from any piece."""
    order = ["violated", "unknown", "vacuous", "passed", "skipped"]

    def gravest(results: Sequence[Result]) -> Result:
        result = min(results, key=lambda r: order.index(r.verdict))
        if state.ended_by is None and result.verdict == "passed":
            return replace(result, verdict="unknown", reason="the search was stopped", notes=())
        return result

    return Report(tuple(map(gravest, zip(*(part.report.results for part in parts)))))
