"""`prove`, from the supervisor's side."""

import math
import time
from dataclasses import replace
from pathlib import Path

from spacheck.core.result import Report, Result
from spacheck.engine.budget import Budget
from spacheck.engine.campaigns.pools import Venue, cores
from spacheck.engine.campaigns.proofs import prove_on_cluster
from spacheck.engine.checking import OnProgress, Progress
from spacheck.engine.findings import DEPENDS_ON_HISTORY, confirmed_afresh, saved
from spacheck.engine.prove_job import ProveJob
from spacheck.engine.search_job import SearchJob
from spacheck.engine.supervisor import Supervision, run_job, supervise
from spacheck.engine.verdicts import MORE_THAN_TIES, UNREPEATABLE, UNREPRODUCED
from spacheck.errors import SpacheckError
from spacheck.proof.goal import Goal, Subject
from spacheck.targets.target import TargetSpec

MAX_BIDDERS = 200
MAX_CHANNELS = 64
# A short search within the same bounds. It guards the prover, and gives a counterexample for
# code that the solver cannot follow.
_CALLS_TO_CROSS_CHECK = 2000
# Reasons for which that search is `unknown` although it had calls enough.
_SEEN_TO_MISBEHAVE = (UNREPEATABLE, UNREPRODUCED, MORE_THAN_TIES, DEPENDS_ON_HISTORY)


def prove_target(
    spec: TargetSpec,
    bidders: int | None,
    channels: int = 2,
    *,
    subject: Subject | None = None,
    topologies: int | None = None,
    seed: int = 0,
    seconds: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    export: Path | None = None,
    save_to: Path | None = None,
    on_progress: OnProgress | None = None,
    widen: bool = False,
) -> Report:
    """`bidders` of None asks for any number. `widen` does so too, but only if there is a model."""
    _require("the number of bidders", bidders, MAX_BIDDERS)
    _require("the number of channels", channels, MAX_CHANNELS)
    _require("the number of topologies", topologies, 100_000)
    _require("the number of workers", workers, 1024)
    began = time.monotonic()
    plan, deadline = Budget(seed, _CALLS_TO_CROSS_CHECK, seconds).start()
    cap = deadline - began
    until = deadline - min(15.0, 0.25 * cap)
    goal = Goal(
        properties=(),
        bidders=bidders,
        channels=channels,
        topologies=topologies,
        seed=seed,
        workers=workers or cores(),
        deadline=until - min(1.0, 0.05 * cap),
        export=export and _prepared(export),
    )
    whole = ProveJob(spec, goal, subject, widen)

    def on_tick() -> None:
        if on_progress:
            on_progress(Progress(spec.name, 0, math.inf, time.monotonic() - began, cap, ()))

    if scheduler is None:
        proving = Supervision(whole, until)
        interrupted = supervise([proving], on_tick)
        proofs, leads = (
            replace(proving.snapshot.report, interrupted=interrupted),
            proving.snapshot.state,
        )
    else:
        proofs, leads = prove_on_cluster(whole, Venue(workers, scheduler), until, on_tick)
        interrupted = proofs.interrupted
    if interrupted or not proofs.results:
        return proofs if proofs.errors or interrupted else _too_late(spec)
    plan = replace(
        plan, search_until=min(plan.finish_by, time.monotonic() + 10), bounds=(bidders, channels)
    )
    job = SearchJob(spec, plan, leads=leads or ())
    found = confirmed_afresh(run_job(job, deadline).report, job, deadline)
    searched = {result.property: result for result in found.results}
    crashes = "valid" in searched and searched["valid"].verdict == "violated"
    lost = proofs.errors[0] if proofs.errors else None
    results = tuple(
        _combined(proof, searched.get(proof.property), lost, crashes) for proof in proofs.results
    )
    return saved(replace(found, results=results), job, save_to)


def _require(what: str, count: int | None, most: int) -> None:
    if count is not None and (not isinstance(count, int) or not 1 <= count <= most):
        raise SpacheckError(f"{what} must be a whole number from 1 to {most:,}, not {count!r}")


def _prepared(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SpacheckError(f"{folder}: cannot write there: {error.strerror}") from None
    return folder.resolve()


def _too_late(spec: TargetSpec) -> Report:
    reason = "the target had not loaded when the time was up"
    return Report((Result(target=spec.name, property="valid", verdict="unknown", reason=reason),))


def _combined(proof: Result, searched: Result | None, lost: str | None, crashes: bool) -> Result:
    """What the real target does outranks what the solver says of it."""
    if searched and searched.verdict in ("violated", "skipped"):
        return replace(searched, scope={})
    if searched and searched.reason in _SEEN_TO_MISBEHAVE:
        return replace(proof, verdict="unknown", reason=searched.reason, scope={})
    if crashes and proof.verdict == "proved":
        return replace(
            proof, verdict="unknown", reason="the target fails within this scope", scope={}
        )
    if lost and proof.verdict == "unknown":
        return replace(proof, reason=lost)
    return proof
