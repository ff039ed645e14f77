"""From what a search found and covered to a verdict for each property."""

from collections.abc import Sequence
from typing import Any, Literal

from spacheck.core.case import Failure
from spacheck.core.evidence import DoubtKind
from spacheck.core.numbers import counted, to_json_number
from spacheck.core.result import Result, Verdict
from spacheck.engine.caveats import search_caveats
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import Property
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.efficient import Efficient
from spacheck.properties.valid import Valid
from spacheck.search.state import Finding, SearchState
from spacheck.targets.target import Target

# Fewer answered calls than this say too little to be called a pass.
_FEWEST_CALLS = 100
_FEWEST_CALLS_IF_CUT_SHORT = 400
_FEWEST_CALLS_OF_A_LOTTERY = 2000

UNREPEATABLE = (
    "the same market got different answers, so two runs cannot be compared. If the target breaks "
    "ties or draws at random, declare random=ties or random=lottery; if it keeps state, reset "
    "that in each call"
)
MORE_THAN_TIES = (
    "its answers vary even where nothing ties. If that is meant, declare random=lottery"
)
UNREPRODUCED = (
    "one run broke it, but the same market did not do so again. The target may keep state between "
    "calls, which it should reset, or draw at random, which `random` declares"
)
_DOUBTS = {
    DoubtKind.MORE_THAN_TIES: MORE_THAN_TIES,
    DoubtKind.UNREPRODUCED: UNREPRODUCED,
    DoubtKind.UNCONFIRMED: "time ran out before a suspected fault was confirmed or cleared",
}


def is_named(judged: Property) -> bool:
    return judged.name in (judged.declarations.claims or ()) or isinstance(judged, Agrees)


def expectation(judged: Property) -> Literal["holds", "any"]:
    claimed = judged.name in judged.declarations.claimed or isinstance(judged, Agrees)
    return "holds" if claimed else "any"


def search_results(
    target: Target,
    properties: Sequence[Property],
    state: SearchState,
    seed: int,
    incident: Failure | None,
) -> tuple[Result, ...]:
    results = []
    for judged in properties:
        verdict, reason = _verdict(judged, state, incident)
        finding = state.findings.get(judged.name) if verdict == "violated" else None
        notes = [] if finding is None else _notes_on(finding)
        if verdict == "passed":
            notes = _notes(judged, state, incident) + search_caveats(target)
        results.append(
            Result(
                target=target.name,
                location=target.location,
                property=judged.name,
                verdict=verdict,
                expected=expectation(judged),
                named=is_named(judged),
                reason=reason,
                scope={} if verdict == "skipped" else _scope(judged, state, seed),
                calls=0 if verdict == "skipped" else finding.calls if finding else state.calls,
                counterexample=finding.example if finding else None,
                notes=tuple(notes),
            )
        )
    return tuple(results)


def _verdict(
    judged: Property, state: SearchState, incident: Failure | None
) -> tuple[Verdict, str | None]:
    if reason := judged.skip_reason():
        return "skipped", reason
    if state.unrepeatable and judged.needs_repeatable_answers:
        return "unknown", UNREPEATABLE
    if judged.name in state.findings:
        return "violated", None
    if judged.about_money and state.coverage.answered and not state.coverage.priced:
        return "skipped", "the target gives no payments; `feasible` and `monotone` need none"
    if state.ended_by is None:
        calls = counted(state.calls, "call")
        return "unknown", f"the search was stopped after {calls}, maybe in one that was stuck"
    if judged.name in state.doubts:
        return "unknown", _DOUBTS[state.doubts[judged.name]]
    if isinstance(judged, Valid) and incident and incident.kind != "timeout":
        return "unknown", f"the target once {incident.message}, but no single market repeats that"
    return _by_coverage(judged, state)


def _by_coverage(judged: Property, state: SearchState) -> tuple[Verdict, str | None]:
    coverage = state.coverage
    if state.ended_by == "found":
        return "unknown", "the search ended at the first violation"
    if state.ended_by == "markets" and not state.calls:
        return "vacuous", "no market met the target's declarations and `assume`"
    fewest = _FEWEST_CALLS if state.ended_by == "calls" else _FEWEST_CALLS_IF_CUT_SHORT
    if judged.declarations.random == "lottery" and judged.compares_runs:
        fewest = _FEWEST_CALLS_OF_A_LOTTERY
    if state.has_failed and (coverage.answered < fewest or not coverage.contested):
        return "unknown", "the target failed on too many markets for this to be judged"
    if coverage.answered < fewest:
        advice = {"time": "allow more --time", "calls": "allow more --calls"}
        answered = counted(coverage.answered, "call")
        remedy = advice.get(state.ended_by or "", "loosen `assume`")
        return "unknown", f"it answered only {answered}, and a pass takes {fewest}; {remedy}"
    if judged.about_money and coverage.priced < max(fewest, coverage.answered / 2):
        answers = counted(coverage.answered, "answer")
        return "unknown", f"only {coverage.priced:,} of its {answers} had payments to judge"
    if not isinstance(judged, Valid):
        if not coverage.with_winner:
            markets = counted(coverage.markets, "market")
            return "vacuous", f"nobody won in {markets}; if it takes large offers, declare `range`"
        if not coverage.contested:
            return "vacuous", "nobody competed: no bidder was left out, and no bid changed anything"
        if isinstance(judged, DeviationProperty | Efficient):
            if not coverage.deviations[judged.name]:
                return "vacuous", "the declarations leave no market or deviation to judge it on"
        elif judged.compares_runs and not coverage.pairs:
            return "vacuous", "no bidder could change its bid within `range` and `assume`"
    return "passed", None


def _scope(judged: Property, state: SearchState, seed: int) -> dict[str, Any]:
    coverage, finding = state.coverage, state.findings.get(judged.name)
    return {
        "markets": coverage.markets,
        "bidders": coverage.most_bidders,
        "channels": coverage.most_channels or None,
        "range": [
            None if end is None else to_json_number(end) for end in judged.declarations.range
        ],
        "seed": seed,
        "exhaustive_tiny_markets": coverage.tiny_markets,
        "contested_markets": coverage.contested,
        "lies": coverage.deviations.get(judged.name, coverage.pairs),
        **({"optimum": finding.survey} if finding and finding.survey else {}),
        "situations": dict(sorted(coverage.situations.items(), key=lambda row: (-row[1], row[0]))),
    }


def _notes_on(finding: Finding) -> list[str]:
    notes = [] if finding.shrunk else ["Shrinking was cut short."]
    if survey := finding.survey:
        notes.append(
            f"Against the exact optimum on {survey['markets']} small, hard markets: welfare is "
            f"{survey['mean_welfare']:.1%} on average and {survey['least_welfare']:.1%} at worst; "
            f"winners are {survey['mean_winners']:.1%} and {survey['least_winners']:.1%}."
        )
    return notes


def _notes(judged: Property, state: SearchState, incident: Failure | None) -> list[str]:
    coverage, notes = state.coverage, []
    if isinstance(judged, Efficient):
        notes.append(f"`efficient` is judged on markets of up to {judged.most_bidders} bidders.")
    if coverage.priced < coverage.answered and (judged.about_money or isinstance(judged, Agrees)):
        unpriced = counted(coverage.answered - coverage.priced, "answer")
        notes.append(f"Payments were None, and so not judged, in {unpriced}.")
    if state.ended_by == "time":
        notes.append("Time ended the search, so another machine may cover more or less.")
    if state.guard.stopped_at is not None:
        notes.append(
            f"Calls grew slow, so some markets stopped at {state.guard.stopped_at:,} bidders."
        )
    if Valid.name in state.findings:
        notes.append("The other claims were judged only on markets that the target answers.")
    elif incident:
        notes.append(f"One call {incident.message}, but did not when it was tried again.")
    if judged.compares_runs and judged.about_money and coverage.forgiven:
        notes.append(f"Gains of up to {coverage.forgiven:.2g} were put down to rounding.")
    if state.excused and judged.needs_repeatable_answers:
        suspects = counted(state.excused, "suspected fault")
        notes.append(f"Dismissed {suspects} that only a tie or float rounding had caused.")
    return notes
