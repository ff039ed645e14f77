"""A row for each rule of `decide()`. Nothing here runs a target."""
# ruff: noqa: E501 - a table reads best with one line to a row.

import ast
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

import spacheck
from spacheck.core.case import Case, Failure
from spacheck.core.evidence import (
    Awaiting,
    Claim,
    Coverage,
    Doubt,
    DoubtKind,
    Estimated,
    Inapplicable,
    Proof,
    Reviewed,
    Searched,
    Source,
    Tried,
    Violation,
)
from spacheck.core.market_files import market_from_json
from spacheck.core.result import Counterexample, Report
from spacheck.core.saved import Origin, Saved
from spacheck.engine.decide import decide
from spacheck.engine.run import ExpectedFailure, ProofBound, Run
from spacheck.targets.target import TargetSpec

MONEY = Claim("truthful", about_money=True, compares_runs=True, needs_repeatable_answers=True)
VALID = Claim("valid")
LOTTERY = replace(MONEY, in_expectation=True)
OWN_TRIALS = replace(MONEY, counts_own_trials=True)
OF_WORTH = Claim("monotone", about_worth=True, compares_runs=True)
NO_STAKE = {"with_worth": 0, "with_payment": 0}
SCOPE = {"bidders": 3, "channels": None, "topologies": None, "subject": "code"}
ORIGIN = Origin("mine")
SIZED = {"most_bidders": 9, "largest_offer": 1234}
CRASH = Failure("exception", "raised IndexError.")
KILLED = Failure("exit", "was killed")

SEARCH, PROOF, CASE = Source("search", origin=ORIGIN), Source("proof"), Source("case")
ON_MARKET = Source("search", "on m.json", replace(ORIGIN, on="abc"))
LARGER = Source("search", "with 2 or more bidders", ORIGIN, beyond="truthful")


def market(buyers, sellers=0):
    offers = {"bids": [1] * buyers, "asks": [1] * sellers}
    return market_from_json({"format": 1, "kind": "plain", **offers})


def example(buyers=2, sellers=0, **more):
    return Counterexample(
        market=market(buyers, sellers), outcome=None, bidders=(), explanation=f"{buyers}", **more
    )


def estimated(**changes):
    return Estimated(
        MONEY,
        source=SEARCH,
        population="2 buyers",
        **{"markets": 900, "chance_of_error": 1e-9, **changes},
    )


def searched(claim=MONEY, source=SEARCH, *, calls=1000, ended_by="calls", seen=None, **more):
    counts = {"markets": 9, "answered": calls, "priced": calls, "pairs": 9, "with_winner": 9}
    reach = {f"{key}_with_lies": (seen or {}).get(key, 0) for key in SIZED}
    coverage = Coverage(
        **counts | {"contested": 9, "with_worth": 9, "with_payment": 9} | reach | (seen or {})
    )
    return Searched(claim, source=source, coverage=coverage, calls=calls, ended_by=ended_by, **more)


def violation(source=SEARCH, buyers=2, sellers=0, claim=MONEY, **more):
    return Violation(claim, example(buyers, sellers, **more), source=source)


def doubt(kind, source=SEARCH, reason=None):
    return Doubt(MONEY, DoubtKind[kind], reason, source=source)


def proof(**changes):
    return Proof(MONEY, source=PROOF, **{"scope": SCOPE, "complete": True} | changes)


def tried(**scope):
    return Tried(MONEY, {"markets": 1, "bidders": 2, **scope}, source=CASE)


def regression(buyers=2, origin=ORIGIN, now=ORIGIN, **more):
    saved = Saved(origin, "truthful", Case(market(buyers)), "float", "old.json")
    return violation(Source("regressions", origin=now, saved=saved), buyers, **more)


def decided(evidence, **request):
    return decide(Run(spec=TargetSpec("mine"), **request), evidence)[0]


def says(result):
    return " ".join([result.reason or "", *result.notes])


ONE_SOURCE = {
    "a search that covered enough passes": ([searched()], "passed", ""),
    "no meaning outranks all": ([Inapplicable(MONEY, "why", source=SEARCH), searched()], "skipped", "why"),
    "a violation needs no coverage": ([violation(), searched(calls=1, ended_by=None)], "violated", ""),
    "a violation outranks a doubt": ([doubt("UNREPRODUCED"), violation(), searched()], "violated", ""),
    "unrepeatable answers discredit it": ([violation(), doubt("UNREPEATABLE"), searched()], "unknown", "different answers"),
    "so does a fresh process": ([doubt("UNCONFIRMED"), violation(), doubt("NOT_AFRESH")], "unknown", "earlier calls"),
    "a fault that did not repeat": ([searched(), doubt("UNREPRODUCED")], "unknown", "did not do so again"),
    "chance beyond ties": ([searched(), doubt("MORE_THAN_TIES")], "unknown", "random=lottery"),
    "a suspect left open": ([searched(), doubt("UNCONFIRMED")], "unknown", "time ran out"),
    "a doubt's own reason": ([doubt("NOT_JUDGED", reason="late")], "unknown", "late"),
    "no payments": ([searched(seen={"priced": 0})], "skipped", "no payments"),
    "few payments": ([searched(seen={"priced": 499})], "unknown", "only 499 of"),
    "half of the payments": ([searched(seen={"priced": 500})], "passed", "not judged, in 500"),
    "stopped": ([searched(ended_by=None)], "unknown", "stopped after 1,000"),
    "a crash that no market repeats": ([searched(VALID, incident=KILLED)], "unknown", "once was killed"),
    "a time-out that none repeats": ([searched(VALID, incident=Failure("timeout", "took long"))], "passed", "One call took long"),
    "ended by another's violation": ([searched(ended_by="found")], "unknown", "first violation"),
    "no market": ([searched(calls=0, ended_by="markets")], "vacuous", "no market met"),
    "too few markets": ([searched(calls=399, ended_by="markets")], "unknown", "loosen `assume`"),
    "too few calls": ([searched(calls=99)], "unknown", "takes 100; allow more --calls"),
    "just enough calls": ([searched(calls=100)], "passed", ""),
    "too little time": ([searched(calls=399, ended_by="time")], "unknown", "takes 400; allow more --time"),
    "just enough time": ([searched(calls=400, ended_by="time")], "passed", "Time ended"),
    "too few for a lottery": ([searched(LOTTERY, calls=1999)], "unknown", "takes 2000"),
    "crashes hide the contest": ([searched(seen={"contested": 0}), violation(claim=VALID, failure=CRASH)], "unknown", "failed on too many"),
    "crashes are told": ([searched(), violation(claim=VALID, failure=CRASH)], "passed", "markets that the target answers"),
    "nobody won": ([searched(seen={"with_winner": 0})], "vacuous", "nobody won"),
    "`valid` needs no winner": ([searched(VALID, seen={"with_winner": 0})], "passed", ""),
    "nobody competed": ([searched(seen={"contested": 0})], "vacuous", "nobody competed"),
    "nothing was at stake": ([searched(seen=NO_STAKE)], "vacuous", "every payment was 0"),
    "awards are free": ([searched(seen={"with_payment": 0})], "passed", ""),
    "only payments were at stake": ([searched(seen={"with_worth": 0})], "passed", ""),
    "payments do not test a claim about worth": ([searched(OF_WORTH, seen={"with_worth": 0})], "vacuous", "no award was worth"),
    "an allocation needs no stake": ([searched(Claim("feasible"), seen=NO_STAKE)], "passed", ""),
    "no lie": ([searched(seen={"pairs": 0})], "vacuous", "could change its bid"),
    "no deviation": ([searched(OWN_TRIALS)], "vacuous", "no market or deviation"),
    "deviations": ([searched(OWN_TRIALS, seen={"pairs": 0, "deviations": Counter(truthful=1)})], "passed", ""),
    "rounding is told": ([searched(seen={"forgiven": 1e-12})], "passed", "1e-12"),
    "excuses are told": ([searched(excused=2)], "passed", "Dismissed 2"),
    "slowness is told": ([searched(slow_from=7)], "passed", "stopped at 7"),
    "a complete proof": ([proof()], "proved", ""),
    "a thin cross-check leaves it": ([proof(), searched(source=PROOF, calls=5)], "proved", ""),
    "an incomplete proof": ([proof(complete=False, reason="line 3")], "unknown", "line 3"),
    "a proof of nothing": ([proof(scope=None)], "unknown", "time ran out"),
    "an empty proof": ([proof(vacuous=True)], "vacuous", "nobody can win"),
    "an unconfirmed refutation": ([proof(refuted=True)], "unknown", "exact arithmetic"),
    "the target outranks a proof": ([proof(), violation(PROOF)], "violated", ""),
    "a crash voids a proof": ([proof(), violation(PROOF, claim=VALID, failure=CRASH)], "unknown", "fails within"),
    "nothing to prove without payments": ([proof(), searched(source=PROOF, seen={"priced": 0})], "skipped", "no payments"),
    **{f"{kind.value} voids a proof": ([proof(), doubt(kind.name, PROOF, "why")], "unknown", "why") for kind in DoubtKind},
    "a mean that was never measured": ([Awaiting(MONEY, source=SEARCH)], "unknown", "not measured"),
    "a mean within its bound": ([estimated()], "passed", "chance of 1e-09"),
    "a mean beyond it": ([estimated(), violation()], "violated", ""),
    "a mean that only seems beyond it": ([estimated(suspicious=True)], "unknown", "more --calls"),
    "a mean of too few markets": ([estimated(markets=5)], "unknown", "only 5 markets"),
    "a mean of the user's own few": ([estimated(markets=5, chance_of_error=0)], "passed", "of your own"),
    "a mean of an auction that never sells": ([estimated(sold=False)], "vacuous", "nobody won"),
    "a mean with nothing at stake": ([Awaiting(MONEY, source=SEARCH), searched(VALID, seen=NO_STAKE), estimated()], "vacuous", "every payment was 0"),
    "a recorded outcome": ([tried(recorded=True)], "passed", ""),
    "a replayed case": ([tried(replayed="f.json")], "passed", "no longer shows"),
    "shrinking was cut short": ([replace(violation(), shrunk=False), searched()], "violated", "cut short"),
    "so was that of the larger example": ([violation(also=example(3, shrunk=False))], "violated", "cut short"),
    "a replayed case tells it too": ([tried(replayed="f.json"), violation(CASE, shrunk=False)], "violated", "cut short"),
    "a case in doubt": ([tried(), doubt("NOT_JUDGED", CASE, "why")], "unknown", "why"),
}  # fmt: skip


@pytest.mark.parametrize(("evidence", "verdict", "words"), ONE_SOURCE.values(), ids=ONE_SOURCE)
def test_one_source(evidence, verdict, words):
    result = decided(evidence)
    assert result.verdict == verdict and words in says(result)
    assert (result.counterexample is not None) == (verdict == "violated")


GATE = {"proof": ProofBound(3)}
AUDIT = GATE | {"task": "audit"}
KNOWN = {"expected_failures": {"truthful": ExpectedFailure("known")}}
IF_ALONE = {"expected_failures": {"truthful": ExpectedFailure("known", 1)}}
TWO_SIDED = replace(MONEY, kind="double")

# The request, the evidence, and then the verdict, the exit status and what is said.
SEVERAL = {
    "all searches pass": ({}, [searched(), searched(source=ON_MARKET)], "passed", 0, "Also searched on m.json"),
    "the weakest search decides": ({}, [searched(), searched(source=ON_MARKET, calls=5)], "unknown", 3, "on m.json: it answered"),
    "a violation anywhere": ({}, [searched(calls=5), violation(ON_MARKET)], "violated", 1, "Found on m.json."),
    "a saved case still fails": ({}, [regression(), searched()], "violated", 1, "old.json still shows"),
    "a saved case was not run": ({}, [doubt("NOT_JUDGED", Source("regressions"), "not run"), searched()], "unknown", 3, "not run"),
    "a configured proof": (GATE, [searched(), proof()], "proved", 0, ""),
    "short of a configured proof": (GATE, [searched(), proof(complete=False)], "unknown", 3, "up to 3 bidders was not reached"),
    "an audit's proof": (AUDIT, [searched(), proof()], "proved", 0, ""),
    "short of an audit's proof": (AUDIT, [searched(), proof(complete=False)], "passed", 0, ""),
    "an audit's proof runs out of time": (AUDIT, [searched(), proof(), doubt("UNCONFIRMED", PROOF)], "passed", 0, ""),
    "an audit's proof sees misbehaviour": (AUDIT, [searched(), proof(), doubt("UNREPRODUCED", PROOF)], "unknown", 3, "did not do so again"),
    "an audit's proof finds a fault": (AUDIT, [searched(), proof(), violation(PROOF)], "violated", 1, ""),
    "what is not claimed fails nothing": (AUDIT, [searched(replace(MONEY, claimed=False)), proof(), violation(PROOF)], "violated", 0, ""),
    "skipped by default": ({}, [Inapplicable(MONEY, "why", source=SEARCH), searched(Claim("feasible"))], "skipped", 0, "why"),
    "skipped, with only `valid` left": ({}, [Inapplicable(MONEY, "why", source=SEARCH), searched(VALID)], "skipped", 3, "why"),
    "`valid` was all that was asked": ({}, [searched(VALID)], "passed", 0, ""),
    "skipped, though named": ({}, [Inapplicable(replace(MONEY, named=True), "why")], "skipped", 3, "why"),
    "fails as expected": (KNOWN, [violation()], "violated", 0, "a new fault in it would not show"),
    "as expected, but not shrunk": (KNOWN, [violation(shrunk=False)], "violated", 0, "cut short"),
    "no longer fails": (KNOWN, [searched()], "passed", 1, "take it out of expected_failures"),
    "need not fail on one market": (KNOWN | {"generated": False}, [searched()], "passed", 0, ""),
    "an expected failure is skipped": (KNOWN, [Inapplicable(MONEY, "why")], "skipped", 3, "why"),
    "fails only where expected": (IF_ALONE, [violation(buyers=1), searched(source=LARGER)], "violated", 0, "Also searched with 2"),
    "fails in a larger market": (IF_ALONE, [violation(buyers=1), violation(LARGER)], "violated", 1, "a new fault"),
    "comes with a larger example": (IF_ALONE, [violation(buyers=1, also=example(3))], "violated", 1, "a new fault"),
    "larger markets went unjudged": (IF_ALONE, [violation(buyers=1), searched(source=LARGER, calls=5)], "unknown", 3, "fails as expected (known), but"),
    "the smaller side counts": (IF_ALONE, [violation(buyers=3, sellers=1, claim=TWO_SIDED)], "violated", 0, "known"),
}  # fmt: skip


@pytest.mark.parametrize(
    ("run", "evidence", "verdict", "status", "words"), SEVERAL.values(), ids=SEVERAL
)
def test_several_sources(run, evidence, verdict, status, words):
    result = decided(evidence, **run)
    assert (result.verdict, Report((result,)).exit_status) == (verdict, status)
    assert words in says(result)


OTHER_SETTINGS = replace(ORIGIN, settings={"rounding": 1})
ON_ONE = {"generated": False}

# The request, the evidence, and then the size and the file of the example that is reported.
REPORTED = {
    "the saved one is kept": ({}, [regression(3), violation(buyers=3)], 3, "old.json"),
    "unless a new one is smaller": ({}, [regression(3), violation(buyers=2)], 2, None),
    "or shrunk to the end": ({}, [regression(3, shrunk=False), violation(buyers=3)], 3, None),
    "which a rough new one is not": ({}, [regression(3, shrunk=False), violation(buyers=3, shrunk=False)], 3, "old.json"),
    "or its file would replay otherwise": ({}, [regression(3, OTHER_SETTINGS)], 3, None),
    "or it is from another market": (ON_ONE, [regression(2, now=ON_MARKET.origin), violation(ON_MARKET, 5)], 5, None),
}  # fmt: skip


@pytest.mark.parametrize(("run", "evidence", "size", "file"), REPORTED.values(), ids=REPORTED)
def test_which_example_is_reported(run, evidence, size, file):
    reported = decided(evidence, **run).counterexample
    assert (reported.market.size, reported.file) == (size, file)


BOUNDED = replace(MONEY, most_bidders=9, untried=("lies about size",))
UNTRIED = {
    "sizes": ([searched(seen=SIZED | {"most_channels": 2})], ["more than 9 bidders", "more than 2 channels", "offers above 1,240"]),
    "nobody lied in the largest": ([searched(seen=SIZED | {"most_bidders_with_lies": 4, "largest_offer_with_lies": 7})], ["more than 4 bidders", "offers above 7"]),
    "`valid` needs no lie": ([searched(VALID, seen=SIZED | {"most_bidders_with_lies": 4})], ["more than 9 bidders", "offers above 1,240"]),
    "declared bounds were reached": ([searched(BOUNDED, seen=SIZED, range=[0, 1234])], ["lies about size"]),
    "another search went further": ([searched(seen=SIZED), searched(source=ON_MARKET, seen={"most_bidders": 2048, "largest_offer": 2**64})], ["more than 2,048 bidders", "offers above 1.85e+19"]),
    "lines": ([searched(BOUNDED, seen=SIZED | {"unreached": {"a.py": (3, 4, 5, 9, 11)}}, range=[0, 5]), searched(source=ON_MARKET, seen={"unreached": {"a.py": (3, 4, 5, 9)}})], ["lies about size", "lines 3-5, 9 of a.py, which never ran"]),
    "the solver": ([searched(BOUNDED, seen=SIZED, range=[0, 5], no_solver="the solver (it crashed)")], ["lies about size", "the solver (it crashed)"]),
    "a proof": ([proof()], ["more than 3 bidders", "rounding and overflow in floats"]),
    "a model's proof": ([proof(scope={"bidders": "any", "channels": 2, "topologies": 5, "subject": "model"})], ["more than 2 channels", "topologies other than the 5 sampled", "the code itself, but for a comparison on sample markets", "rounding and overflow in floats"]),
    "one case": ([tried(recorded=True)], ["any other market"]),
    "no pass": ([searched(BOUNDED, calls=5)], []),
}  # fmt: skip


@pytest.mark.parametrize(("evidence", "phrases"), UNTRIED.values(), ids=UNTRIED)
def test_what_was_not_tried(evidence, phrases):
    assert list(decided(evidence).untried) == phrases


SLIGHT = {"gain": 0.002, "hint": "rounding"}

# The evidence, and then the gain of the larger fault shown with the first result, and its hint.
SLIGHT_FAULTS = {
    "alone, it has its hint": ([violation(**SLIGHT)], None, "rounding"),
    "not beside a larger one": ([violation(**SLIGHT, worst=example(gain=5))], 5, None),
    "nor one of another property": ([violation(**SLIGHT), violation(claim=Claim("rational"), gain=5)], None, None),
    "a saved one hides no new one": ([regression(gain=0.002), violation(buyers=3, gain=5)], 5, None),
    "nor what that came with": ([regression(1, gain=0.002), violation(**SLIGHT, worst=example(gain=5))], 5, None),
    "and takes the search's hint": ([regression(1, gain=0.002), violation(**SLIGHT)], None, "rounding"),
}  # fmt: skip


@pytest.mark.parametrize(("evidence", "gain", "hint"), SLIGHT_FAULTS.values(), ids=SLIGHT_FAULTS)
def test_a_slight_fault(evidence, gain, hint):
    reported = decided(evidence).counterexample
    assert (reported.worst and reported.worst.gain, reported.hint) == (gain, hint)


def test_a_scope_is_shown_only_while_it_stands():
    assert decided([proof(complete=False)]).scope == SCOPE
    assert decided([proof(), doubt("UNREPRODUCED", PROOF)]).scope == {}
    assert decided([proof(), violation(PROOF)]).scope == {}


def test_results_come_in_the_order_of_the_search_with_the_remarks():
    evidence = [regression(), searched(VALID), searched()]
    results = decide(Run(spec=TargetSpec("mine"), label="ours"), evidence, ["A remark."])
    assert [(r.target, r.property, r.notes[-1]) for r in results] == [
        ("ours", "valid", "A remark."),
        ("ours", "truthful", "A remark."),
    ]


def test_no_other_code_makes_a_verdict_or_changes_one():
    package = Path(spacheck.__file__).parent
    makers = {
        file.relative_to(package).parent.as_posix()
        for file in package.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Call)
        and (
            getattr(node.func, "id", None) in ("Result", "Ruling")
            or (
                getattr(node.func, "id", None) == "replace"
                and {"verdict", "expected"} & {keyword.arg for keyword in node.keywords}
            )
        )
    }
    assert makers == {"engine/decide"}


@pytest.mark.parametrize(
    ("changes", "beside", "verdict"),
    [
        ({}, [], "passed"),
        ({"with_winner": 0}, [], "vacuous"),
        ({"with_occasion": 0}, [], "vacuous"),
        ({"at_stake": False}, [], "vacuous"),
        ({}, [Doubt(MONEY, DoubtKind.NOT_JUDGED, "unread", source=CASE)], "unknown"),
        ({"with_winner": 0}, [Violation(MONEY, example(), source=CASE)], "violated"),
    ],
)
def test_a_log(changes, beside, verdict):
    counts = {"records": 9, "judged": 9, "with_winner": 9, "with_occasion": 9} | changes
    facts = [Reviewed(MONEY, source=CASE, **counts), *beside]
    (result,) = decide(Run(spec=TargetSpec("log"), task="verify"), facts)
    assert (result.verdict, result.scope["records"]) == (verdict, 9)
