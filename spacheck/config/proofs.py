"""The proof that a configuration asks for. Falling short of its bound is never a pass."""

from collections.abc import Sequence
from dataclasses import replace

from spacheck.config.configuration import Entry, ProofBound
from spacheck.config.description import claiming
from spacheck.core.numbers import counted
from spacheck.core.result import Report, Result
from spacheck.engine.campaigns.pools import Venue
from spacheck.engine.checking import OnProgress
from spacheck.engine.proving import prove_target
from spacheck.properties.agrees import Agrees


def claims_to_prove(entry: Entry, searched: Sequence[Result]) -> list[str]:
    """Those that are asked for, and that every search passed."""
    assert entry.proof is not None
    settled = {r.property for r in searched if r.verdict not in ("passed", "skipped")}
    passed = dict.fromkeys(r.property for r in searched if r.verdict == "passed")
    excluded = {*settled, *entry.expected_failures, Agrees.name}
    return [n for n in passed if n not in excluded and n in (entry.proof.claims or passed)]


def prove_claims(
    entry: Entry,
    claims: Sequence[str],
    seconds: float | None,
    on_progress: OnProgress | None,
    venue: Venue,
) -> Report:
    bound = entry.proof
    assert bound is not None
    report = prove_target(
        claiming(entry.spec, *claims),
        bound.bidders,
        bound.channels,
        seed=entry.seed,
        seconds=seconds,
        workers=venue.workers,
        scheduler=venue.scheduler,
        on_progress=on_progress,
    )
    results = [r for r in report.results if r.property in claims or r.counterexample]
    # With no time to load the target, the prover has nothing to say of some claims.
    reason = "the proof did not start"
    results += [
        Result(target=entry.spec.name, property=name, verdict="unknown", reason=reason)
        for name in claims
        if all(result.property != name for result in results)
    ]
    return replace(report, results=tuple(_against(bound, result) for result in results))


def _against(bound: ProofBound, result: Result) -> Result:
    if result.verdict not in ("unknown", "vacuous"):
        return result
    size = "any number of bidders"
    if bound.bidders is not None:
        size = f"up to {counted(bound.bidders, 'bidder')}"
    reason = f"the search passed, but the proof for {size} was not reached: {result.reason}"
    return replace(result, reason=reason)
