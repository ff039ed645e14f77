"""`audit`: every property that applies, by search and, where that works, by proof."""

from dataclasses import replace
from pathlib import Path

from spacheck.core.result import Report, Result
from spacheck.engine.budget import DEFAULT_CALLS, Budget
from spacheck.engine.checking import OnProgress, search_target
from spacheck.engine.proving import prove_target
from spacheck.targets.target import TargetSpec

# More than for `check`, as more properties share them.
AUDIT_CALLS = 2 * DEFAULT_CALLS
_PROOF_SECONDS = 35.0


def audit_target(
    spec: TargetSpec,
    budget: Budget,
    *,
    bidders: int | None = 4,
    channels: int = 3,
    solver: bool = True,
    save_to: Path | None = None,
    on_progress: OnProgress | None = None,
) -> Report:
    proof_seconds = _PROOF_SECONDS
    if budget.time is None:
        budget = replace(budget, calls=budget.calls or AUDIT_CALLS)
    elif solver:
        proof_seconds = budget.time / 2
        budget = replace(budget, time=proof_seconds)
    report = search_target(
        spec, budget, solver=solver, audit=True, save_to=save_to, on_progress=on_progress
    )
    open_claims = [result.property for result in report.results if result.verdict == "passed"]
    if not solver or not open_claims or report.errors or report.interrupted:
        return report
    proofs = prove_target(
        replace(spec, settings={**spec.settings, "claims": open_claims}),
        bidders,
        channels,
        seed=budget.seed,
        seconds=proof_seconds,
        widen=True,
        save_to=save_to,
        on_progress=on_progress,
    )
    by_name = {result.property: result for result in proofs.results}
    results = tuple(_stronger(result, by_name.get(result.property)) for result in report.results)
    return replace(report, results=results, interrupted=proofs.interrupted)


def _stronger(searched: Result, proof: Result | None) -> Result:
    if searched.verdict != "passed" or proof is None or proof.verdict not in ("proved", "violated"):
        return searched
    return replace(proof, expected=searched.expected, named=searched.named, calls=searched.calls)
