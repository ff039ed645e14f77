"""What spacheck's own provers and search say of SPA-S and SPA-M."""

from functools import cache

import spacheck
from properties.paper import showing
from properties.paper.finding import Finding
from spacheck.reporting.phrases import footnotes, proof_extent

AUCTIONS = {"spa-s": "SPA-S", "spa-m": "SPA-M"}


@cache
def audited(target, effort):
    return spacheck.audit(target, calls=effort.calls, solver=False)


@cache
def proofs(target, effort):
    sizes = {"model": ("any", effort.model_channels), "code": (effort.code_bidders, 2)}
    return {
        subject: spacheck.prove(
            target, bidders=bidders, channels=channels, subject=subject, claims="truthful,rational"
        )
        for subject, (bidders, channels) in sizes.items()
    }


def _extent(result):
    if result.verdict == "proved":
        return proof_extent(result.scope)
    if result.verdict == "passed":
        return f"{result.scope['markets']:,} markets of up to {result.scope['bidders']} bidders"
    return result.reason or f"with {result.counterexample.market.size} bidders"


def _shown(label, result):
    example = result.counterexample
    arithmetic = "on exact fractions" if example.arithmetic == "exact" else "in floats"
    return (f"{label}, {arithmetic}:", showing.told(example), *result.notes)


def theorem(effort, target, name):
    """Two proofs and a search. One counterexample outweighs the rest."""
    model, code = (report[name] for report in proofs(target, effort).values())
    results = {
        "z3, on a model of the rules": model,
        "z3, on the Python code": code,
        "Search, on the Python code": audited(target, effort)[name],
    }
    rows = [(method, result.verdict, _extent(result)) for method, result in results.items()]
    table = showing.table(["Method", "Verdict", "Scope"], rows)
    for method, result in results.items():
        if example := result.counterexample:
            evidence = (table, *_shown(method, result))
            return Finding("violated", example.explanation, evidence, (example.market,))
    if model.verdict != "proved":
        return Finding(model.verdict, model.reason, (table,))
    caveats = " ".join(dict.fromkeys(line.rstrip(".") + "." for line in footnotes([model])))
    return Finding("proved", f"For {_extent(model)} (a model of the rules).", (table, caveats))


def stronger_property(effort, name):
    """Both auctions are judged. The first counterexample is shown in full."""
    results = {label: audited(target, effort)[name] for target, label in AUCTIONS.items()}
    summary = "; ".join(f"{label}: {r.verdict}, {_extent(r)}" for label, r in results.items()) + "."
    violated = {label: result for label, result in results.items() if result.counterexample}
    if not violated:
        weakest = max(results.values(), key=lambda result: result.verdict != "passed")
        return Finding(weakest.verdict, summary)
    first, *others = violated.items()
    evidence = [*_shown(*first)]
    for label, result in others:
        evidence.append(" ".join([f"{label}:", result.counterexample.explanation, *result.notes]))
    markets = tuple(result.counterexample.market for result in violated.values())
    return Finding("violated", summary, tuple(evidence), markets)
