"""From evidence to results. No other code makes a verdict, or changes one.

It is pure: it runs nothing and reads nothing, so each of its rules has a row in a table of tests.
`rules` weighs what each source says by itself, and this module weighs the sources together.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from spacheck.core.evidence import Claim, Diagnosed, Evidence, Source
from spacheck.core.market_files import is_same
from spacheck.core.numbers import counted
from spacheck.core.result import Counterexample, Expectation, Result
from spacheck.engine.decide.notes import CUT_SHORT
from spacheck.engine.decide.rules import Ruling, ruling_on
from spacheck.engine.decide.untried import untried
from spacheck.engine.run import ExpectedFailure, Run
from spacheck.targets.target import TargetSpec

# A claim stands only as well as its least conclusive search. A proof comes only after searches that
# passed, and so has the last word over them.
_WEAKEST_FIRST = ("unknown", "vacuous", "proved", "passed", "skipped")
_UNDECIDED = ("unknown", "vacuous")


def decide(
    run: Run, evidence: Sequence[Evidence], remarks: Sequence[str] = ()
) -> tuple[Result, ...]:
    """One result for each property that there is evidence about; in a replay, for each file."""
    sources = dict.fromkeys(fact.source for fact in evidence)
    if run.task == "replay" and len(sources) > 1:
        by_file = ([fact for fact in evidence if fact.source is source] for source in sources)
        return tuple(result for facts in by_file for result in decide(run, facts, remarks))
    # A search states the claims as the user made them. Other phases narrow or reorder them.
    claims: dict[str, Claim] = {}
    for fact in sorted(evidence, key=lambda fact: fact.source.phase != "search"):
        claims.setdefault(fact.claim.property, fact.claim)
    results = [_result(run, claim, evidence, remarks) for claim in claims.values()]
    results = _without_false_comfort(results)
    asked = [r for r in results if r.expected != "any" and r.property != "valid"]
    if all(result.verdict == "skipped" for result in asked):
        # That it answers is all that was shown, so the skips count as if they had been named.
        return tuple(replace(r, named=True) if r in asked else r for r in results)
    return tuple(results)


def so_far(evidence: Sequence[Evidence]) -> tuple[Result, ...]:
    """What one job's facts come to by themselves, for a phase to choose its next step by."""
    source = Source()
    return decide(Run(spec=TargetSpec("")), [replace(fact, source=source) for fact in evidence])


def _without_false_comfort(results: list[Result]) -> list[Result]:
    """A hint to declare `rounding` would mislead if a larger fault has been found as well."""
    examples = [result.counterexample for result in results if result.counterexample]
    shown = [each for e in examples for each in (e, e.also, e.worst) if each]
    if all(each.is_slight or not each.gain for each in shown):
        return results
    return [
        replace(r, counterexample=replace(r.counterexample, hint=None)) if r.counterexample else r
        for r in results
    ]


def _result(run: Run, claim: Claim, evidence: Sequence[Evidence], remarks: Sequence[str]) -> Result:
    name = claim.property
    sources = dict.fromkeys(fact.source for fact in evidence if fact.claim.property == name)
    rulings = _with_proof_in_its_place(run, [ruling_on(name, each, evidence) for each in sources])
    failure, violations = run.expected_failures.get(name), [r for r in rulings if r.example]
    expected: Expectation = "holds" if claim.claimed else "any"
    named = claim.named

    if news := _unexpected(claim, violations, failure):
        ruling = _reported(run, name, news)
        if failure:
            size = counted(failure.bidders or 0, "bidder")
            reason = (
                f"a new fault: it is expected to fail only with up to {size} ({failure.reason})"
            )
            ruling = replace(ruling, reason=reason)
    elif failure and violations:
        larger = [ruling for ruling in rulings if ruling.source.beyond == name]
        ruling = _as_expected(name, _reported(run, name, violations), failure, larger)
        expected = "fails"
    else:
        ruling = _weakest(name, rulings)
        if failure and ruling.verdict != "passed":
            expected, named = "fails", True
        elif failure and run.generated:  # One market of the user's need not show a known fault.
            reason = (
                f"it is expected to fail ({failure.reason}), but no counterexample was found. "
                "If it is fixed, take it out of expected_failures"
            )
            ruling, expected = replace(ruling, reason=reason), "fails"
    if ruling.verdict == "violated" and claim.unheld:
        note = f"Judged without regard to {'; '.join(claim.unheld)}."
        ruling = replace(ruling, notes=(*ruling.notes, note))
    return Result(
        target=run.label or run.spec.name,
        property=name,
        verdict=ruling.verdict,
        expected=expected,
        named=named,
        reason=ruling.reason,
        scope=ruling.scope,
        calls=ruling.calls,
        counterexample=ruling.example and _diagnosed(ruling.example, name, evidence),
        notes=(*ruling.notes, *remarks),
        location=claim.location,
        untried=untried(claim, ruling, evidence),
    )


def _diagnosed(example: Counterexample, name: str, evidence: Sequence[Evidence]) -> Counterexample:
    facts = (f for f in evidence if isinstance(f, Diagnosed) and f.claim.property == name)
    diagnosis = next((fact.diagnosis for fact in facts if fact.market is example.market), None)
    worst = example.worst and _diagnosed(example.worst, name, evidence)
    return replace(example, diagnosis=diagnosis, worst=worst)


def _with_proof_in_its_place(run: Run, rulings: list[Ruling]) -> list[Ruling]:
    """Falling short of a configured proof is never a pass. An audit only tries for one."""
    searches = [ruling for ruling in rulings if ruling.source.phase != "proof"]
    if not searches or len(searches) == len(rulings) or run.proof is None:
        return rulings
    proof = next(ruling for ruling in rulings if ruling.source.phase == "proof")
    if run.only_tries_a_proof:
        tells = proof.verdict in ("proved", "violated") or proof.misbehaved
        return [*searches, replace(proof, calls=searches[0].calls)] if tells else searches
    if proof.verdict in _UNDECIDED:
        most = run.proof.bidders
        size = "any number of bidders" if most is None else f"up to {counted(most, 'bidder')}"
        size += " and any number of channels" * (run.proof.channels is None)
        reason = f"the search passed, but the proof for {size} was not reached: {proof.reason}"
        proof = replace(proof, reason=reason)
    return [*searches, proof]


def _unexpected(
    claim: Claim, violations: list[Ruling], failure: ExpectedFailure | None
) -> list[Ruling]:
    """A known fault in a tiny market may come with a larger example, which is then news."""
    if failure is None:
        return violations
    larger = [replace(each, example=each.example and each.example.also) for each in violations]
    return [
        ruling
        for ruling in violations + larger
        if ruling.example and not failure.covers(ruling.example.market, claim.kind)
    ]


def _weakest(name: str, rulings: list[Ruling]) -> Ruling:
    ruling = min(rulings, key=lambda each: _WEAKEST_FIRST.index(each.verdict))
    if ruling.verdict in _UNDECIDED and ruling.source.title:
        return replace(ruling, reason=f"{ruling.source.title}: {ruling.reason}")
    return replace(ruling, notes=(*ruling.notes, *_other_searches(name, rulings)))


def _other_searches(name: str, rulings: list[Ruling]) -> tuple[str, ...]:
    return tuple(
        f"Also searched {ruling.source.title}: {counted(ruling.calls, 'call')}."
        for ruling in rulings
        if ruling.source.title
        and ruling.verdict == "passed"
        and ruling.source.beyond in (None, name)
    )


def _as_expected(
    name: str, ruling: Ruling, failure: ExpectedFailure, larger: list[Ruling]
) -> Ruling:
    """A fault that is expected in small markets must not hide that larger ones went unjudged."""
    if undecided := [each for each in larger if each.verdict in _UNDECIDED]:
        doubt = _weakest(name, undecided)
        return replace(doubt, reason=f"it fails as expected ({failure.reason}), but {doubt.reason}")
    notes = _other_searches(name, larger)
    if failure.bidders is None:
        notes = (f"{name} may fail in any market, so a new fault in it would not show.",)
    if CUT_SHORT in ruling.notes:
        notes += (CUT_SHORT,)
    return replace(ruling, reason=failure.reason, notes=notes)


def _reported(run: Run, name: str, violations: list[Ruling]) -> Ruling:
    """A saved case that still fails is kept, so that no files pile up.

    A new one takes its place if it is smaller, or was shrunk to the end where that was not.
    """

    def preference(ruling: Ruling) -> tuple[bool, int, bool, bool, bool]:
        source = ruling.source
        assert ruling.example is not None
        # Whoever asks about one market wants an example from it.
        elsewhere = source.saved and source.origin and source.saved.origin.on != source.origin.on
        fresh = source.saved is None
        size, rough = ruling.example.market.size, not ruling.example.shrunk
        unfiled = not _is_filed(name, source)
        return bool(elsewhere and not run.generated), size, rough, unfiled, fresh

    best = ruling = min(violations, key=preference)
    source, saved = best.source, best.source.saved
    if saved:
        # If the search came to the same case, a second run reports just what the first did.
        again = (r for r in violations if not r.source.saved and _same_case(r, best))
        note = f"The saved counterexample {saved.file} still shows the fault."
        ruling = next(again, replace(best, notes=(*best.notes, note)))
    ruling = _with_worst(ruling, violations)
    if source.title and not source.beyond:
        ruling = replace(ruling, notes=(*ruling.notes, f"Found {source.title}."))
    if saved and ruling.example and _is_filed(name, source):
        return replace(ruling, example=replace(ruling.example, file=saved.file))
    return ruling


def _with_worst(ruling: Ruling, violations: list[Ruling]) -> Ruling:
    """Whichever source a slight fault comes from, it must not hide what the others found."""
    example = ruling.example
    if example is None or not example.is_slight:
        return ruling
    examples = [each.example for each in violations if each.example]
    gross = (e for each in examples for e in (each, each.worst) if e and not e.is_slight)
    worst = max(gross, key=lambda each: each.gain or 0, default=None)
    hint = next((each.hint for each in examples if each.hint), None)
    return replace(ruling, example=replace(example, worst=worst, hint=hint))


def _is_filed(name: str, source: Source) -> bool:
    """Whether `replay` of the source's file would run just what was run now."""
    if source.saved is None or source.origin is None or source.saved.property != name:
        return False
    how_it_runs = attrgetter("settings", "comparison", "import_path")
    return bool(how_it_runs(source.saved.origin) == how_it_runs(source.origin))


def _same_case(first: Ruling, second: Ruling) -> bool:
    one, other = first.example, second.example
    assert one is not None and other is not None
    return is_same(one.market, other.market) and is_same(
        one.deviation or one.market, other.deviation or other.market
    )
