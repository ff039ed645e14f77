"""The first half of `decide()`: what the facts from one source say of one property."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias, TypeVar

from spacheck.core.evidence import (
    Awaiting,
    Claim,
    Coverage,
    Doubt,
    DoubtKind,
    Estimated,
    Evidence,
    Inapplicable,
    Proof,
    Reviewed,
    Searched,
    Source,
    Tried,
    Violation,
)
from spacheck.core.numbers import counted
from spacheck.core.result import Counterexample, Verdict
from spacheck.core.scope import EstimateScope, NoScope, Scope
from spacheck.engine.decide.logs import log_scope, notes_on_log
from spacheck.engine.decide.notes import (
    notes_on_estimate,
    notes_on_pass,
    notes_on_violation,
    search_scope,
)

# Fewer answered calls than this say too little to be called a pass.
FEWEST_CALLS = 100
# The clock, unlike `--calls`, is nobody's choice of a small search.
FEWEST_CALLS_IF_CUT_SHORT = 400
FEWEST_CALLS_OF_A_LOTTERY = 2000

_REASONS = {
    DoubtKind.UNREPEATABLE: (
        "the same market got different answers, so two runs cannot be compared. If the target "
        "breaks ties or draws at random, declare random=ties or random=lottery; if it keeps state, "
        "reset that in each call"
    ),
    DoubtKind.NOT_AFRESH: (
        "a case broke it during the search, but not in a new process, so the target's answer "
        "depends on earlier calls. Reset its state in each call"
    ),
    DoubtKind.UNREPRODUCED: (
        "one run broke it, but the same market did not do so again. The target may keep state "
        "between calls, which it should reset, or draw at random, which `random` declares"
    ),
    DoubtKind.MORE_THAN_TIES: (
        "its answers vary even where nothing ties. If that is meant, declare random=lottery"
    ),
    DoubtKind.UNCONFIRMED: "time ran out before a suspected fault was confirmed or cleared",
}
# With these, a counterexample may owe everything to chance or to earlier calls.
_DISCREDITING = (DoubtKind.UNREPEATABLE, DoubtKind.NOT_AFRESH)

Fact = TypeVar("Fact", bound=Evidence)
_Verdict: TypeAlias = tuple[Verdict, str | None]


@dataclass(frozen=True)
class Ruling:
    """One source's say in a result."""

    source: Source
    verdict: Verdict
    reason: str | None = None
    scope: Scope = field(default_factory=NoScope)
    calls: int = 0
    example: Counterexample | None = None
    notes: tuple[str, ...] = ()
    misbehaved: bool = False  # It is `unknown` for what the target did, not for want of reach.


def ruling_on(name: str, source: Source, evidence: Sequence[Evidence]) -> Ruling:
    everything = [fact for fact in evidence if fact.source is source]
    facts = [fact for fact in everything if fact.claim.property == name]
    violation, searched = _first(Violation, facts), _first(Searched, facts)
    proof, tried = _first(Proof, facts), _first(Tried, facts)
    estimated, log = _first(Estimated, facts), _first(Reviewed, facts)
    doubts = [fact for fact in facts if isinstance(fact, Doubt)]
    doubt = min(doubts, key=lambda each: each.kind not in _DISCREDITING, default=None)
    # A target that gives no outcome weakens what the source says of every other property.
    crashes = any(isinstance(fact, Violation) and fact.example.failure for fact in everything)

    if inapplicable := _first(Inapplicable, facts):
        verdict: _Verdict = "skipped", inapplicable.reason
    elif doubt and doubt.kind in _DISCREDITING:
        verdict = _doubted(doubt)
    elif violation:  # What the real target does outranks what the solver says of it.
        verdict = "violated", None
    elif searched and _has_no_payments(searched):
        verdict = "skipped", "the target gives no payments; `feasible` and `monotone` need none"
    elif doubt:
        verdict = _doubted(doubt)
    elif proof:
        verdict = _by_proof(proof, crashes)
    elif searched:
        verdict = _by_search(searched, crashes)
    elif estimated:
        verdict = _by_estimate(estimated, _first(Searched, everything))
    elif log:
        verdict = _by_log(log)
    elif _first(Awaiting, facts):
        verdict = "unknown", "it is about a mean, which was not measured"
    else:
        assert tried is not None
        verdict = (
            "passed",
            "this case no longer shows the fault" if "replayed" in tried.scope else None,
        )

    misbehaved = doubt and doubt.kind not in (DoubtKind.UNCONFIRMED, DoubtKind.NOT_JUDGED)
    ruling = Ruling(source, *verdict, misbehaved=bool(misbehaved))
    violation = violation if ruling.verdict == "violated" else None
    if violation:
        notes = notes_on_violation(violation)
        example = (
            violation.example if violation.shrunk else replace(violation.example, shrunk=False)
        )
        ruling = replace(ruling, example=example, calls=violation.calls, notes=notes)
    if log:
        said = notes_on_log(log, passed=ruling.verdict == "passed")
        return replace(ruling, scope=log_scope(log), notes=(*ruling.notes, *said))
    if tried:
        return replace(
            ruling, scope=tried.scope, calls=tried.calls, notes=ruling.notes + tried.notes
        )
    if ruling.verdict == "skipped" or (proof and violation):
        return ruling
    if estimated:
        mean = EstimateScope(
            population=estimated.population,
            markets=estimated.markets,
            seed=estimated.seed,
            chance_of_error=estimated.chance_of_error,
        )
        notes = notes_on_estimate(estimated) if ruling.verdict == "passed" else ()
        return replace(ruling, scope=mean, calls=estimated.calls, notes=notes)
    if proof:
        # What was proved so far is not worth telling once the target has contradicted it.
        voided = doubt or (crashes and proof.complete)
        return replace(ruling, scope=(not voided and proof.scope) or NoScope(), notes=proof.notes)
    if searched:
        invalid = any(isinstance(f, Violation) and f.claim.property == "valid" for f in everything)
        notes = notes_on_pass(searched, invalid) if ruling.verdict == "passed" else ruling.notes
        scope, calls = search_scope(searched, violation), (violation or searched).calls
        return replace(ruling, scope=scope, calls=calls, notes=notes + searched.market_notes)
    return ruling


def _first(kind: type[Fact], facts: Sequence[Evidence]) -> Fact | None:
    return next((fact for fact in facts if isinstance(fact, kind)), None)


def _doubted(doubt: Doubt) -> _Verdict:
    return "unknown", doubt.reason or _REASONS[doubt.kind]


def _has_no_payments(searched: Searched) -> bool:
    coverage = searched.coverage
    return searched.claim.about_money and coverage.answered > 0 and not coverage.priced


def _by_proof(proof: Proof, crashes: bool) -> _Verdict:
    if proof.refuted:
        return "unknown", (
            "the solver has a counterexample in exact arithmetic, but the target did not show it "
            "when run on floats"
        )
    if proof.vacuous:
        return "vacuous", proof.reason or "nobody can win or compete"
    if not (proof.complete and proof.scope):
        return "unknown", proof.reason or "the time ran out"
    return ("unknown", "the target fails within this scope") if crashes else ("proved", None)


def _by_estimate(estimated: Estimated, beside: Searched | None) -> _Verdict:
    """A mean too near its bound to tell passes, or a correct auction would make a gate flaky."""
    if estimated.suspicious:
        return (
            "unknown",
            f"it seems not to hold, but more --calls are needed to be sure. {estimated.summary}",
        )
    if estimated.chance_of_error and estimated.markets < FEWEST_CALLS:
        return (
            "unknown",
            f"only {counted(estimated.markets, 'market')} could be run; allow more --time",
        )
    if not estimated.sold:
        return "vacuous", "nobody won in any market"
    won = beside and beside.coverage.with_winner
    emptiness = _nothing_at_stake(estimated.claim, beside.coverage) if beside and won else None
    return "vacuous" if emptiness else "passed", emptiness


def _by_log(log: Reviewed) -> _Verdict:
    if not log.with_winner:
        return "vacuous", "nobody won in any outcome"
    if not log.with_occasion:
        return "vacuous", "no outcome puts it to the test"
    if not log.at_stake:
        return "vacuous", "no award was worth anything to its bidder, and every payment was 0"
    return "passed", None


def _by_search(searched: Searched, crashes: bool) -> _Verdict:
    """A search that found nothing has to earn its pass."""
    claim, coverage, ended_by = searched.claim, searched.coverage, searched.ended_by
    if ended_by is None:
        calls = counted(searched.calls, "call")
        return "unknown", f"the search was stopped after {calls}, maybe in one that was stuck"
    # A time-out that does not repeat may be a busy machine's. A crash cannot be.
    if claim.property == "valid" and (lost := searched.incident) and lost.kind != "timeout":
        return "unknown", f"the target once {lost.message}, but no single market repeats that"
    if ended_by == "found":
        return "unknown", "the search ended at the first violation"
    if ended_by == "markets" and not searched.calls:
        return "vacuous", "no market met the target's declarations and `assume`"
    fewest = FEWEST_CALLS if ended_by == "calls" else FEWEST_CALLS_IF_CUT_SHORT
    fewest = FEWEST_CALLS_OF_A_LOTTERY if claim.in_expectation else fewest
    if crashes and (coverage.answered < fewest or not coverage.contested):
        return "unknown", "the target failed on too many markets for this to be judged"
    if coverage.answered < fewest:
        remedy = "loosen `assume`" if ended_by == "markets" else f"allow more --{ended_by}"
        answered = counted(coverage.answered, "call")
        return "unknown", f"it answered only {answered}, and a pass takes {fewest}; {remedy}"
    if claim.about_money and coverage.priced < max(fewest, coverage.answered / 2):
        answers = counted(coverage.answered, "answer")
        return "unknown", f"only {coverage.priced:,} of its {answers} had payments to judge"
    emptiness = None if claim.property == "valid" else _emptiness(claim, coverage)
    return "vacuous" if emptiness else "passed", emptiness


def _emptiness(claim: Claim, coverage: Coverage) -> str | None:
    """An auction that never sells keeps nearly every property, and shows nothing by that."""
    if not coverage.with_winner:
        markets = counted(coverage.markets, "market")
        return f"nobody won in {markets}; if it takes large offers, declare `range`"
    if not coverage.contested:
        return "nobody competed: no bidder was left out, and no bid changed anything"
    if claim.counts_own_trials and not coverage.deviations[claim.property]:
        return "the declarations leave no market or deviation to judge it on"
    if claim.compares_runs and not (claim.counts_own_trials or coverage.pairs):
        return "no bidder could change its bid within `range` and `assume`"
    return _nothing_at_stake(claim, coverage)


def _nothing_at_stake(claim: Claim, coverage: Coverage) -> str | None:
    """Where every utility is 0, no lie gains and no bidder loses, whatever the auction does."""
    if coverage.with_worth:
        return None
    worthless = "no award was worth anything to its bidder"
    advice = "look at `worth`, `valuation` and `range`"
    if claim.about_money and not coverage.with_payment:
        return f"{worthless}, and every payment was 0; {advice}"
    return f"{worthless}; {advice}" if claim.about_worth else None
