"""All that this benchmark knows of spacheck's insides. The rest uses the public API at most."""

import functools
import os

from spacheck.core.calling import parameter_names
from spacheck.core.declarations import Between, OneOf
from spacheck.core.decorator import declarations_of, undecorated
from spacheck.core.result_json import report_to_json
from spacheck.domains.spectrum.proof import space
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.specs import spec_of
from spacheck.proof import markets, strategy
from spacheck.proof.goal import Goal
from spacheck.properties.registry import claimed_properties
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.loading import load_target
from tests.benchmarks.mutation.oracle.claims import KNOWN
from tests.searching import SEVERAL, search, with_diagnoses

_BEYOND_THE_ORACLE = {"random", "money", "rounding", "channels", "tick", "range"}


def correct_mechanisms():
    """Each one's name, bare function and declarations, as far as the oracle can judge them."""
    for name, entry in CATALOGUE.items():
        if name in SEVERAL or {"market", "asks"} <= parameter_names(entry.function).keys():
            continue
        terms = declared(entry.function)
        if "claims" in terms:
            terms["claims"] = tuple(claim for claim in terms["claims"] if claim in KNOWN)
        if not entry.breaks and not terms.keys() & _BEYOND_THE_ORACLE:
            yield name, undecorated(entry.function), terms


def declared(function):
    """The declarations as a user would write them."""

    def plain(value):
        if isinstance(value, Between):
            return {"between": [value.low, value.high]}
        if isinstance(value, OneOf):
            return {"one_of": list(value.options)}
        return {key: plain(v) for key, v in value.items()} if isinstance(value, dict) else value

    return plain(dict(declarations_of(function)))


def is_mechanism_code(module):
    """Whether a module is part of an auction, and so is to be copied and mutated."""
    return module.startswith("spacheck.") and "mechanisms" in module.split(".")


def faulty_mechanisms():
    """Those that break a claim, as opposed to only differing from their twin."""
    for name, entry in CATALOGUE.items():
        if entry.breaks and entry.breaks != "agrees":
            yield name, undecorated(entry.function), declared(entry.function)


def results_of(report):
    """As in `--json`."""
    return report_to_json(report)["results"]


def first_violation(target):
    """The search of a default check, in this process and without the solver."""
    return results_of(search(target, seed=0, calls=DEFAULT_CALLS, first=True))


@functools.cache
def warm_prover():
    """Before forking, so that no child pays for its imports."""
    list(solver_answers("second-price", ["rational"], 1, 1))


def solver_answers(target, claims, bidders, channels, merged=False):
    """What the code prover says so far of each claim, before any search checks its answer."""
    if merged:  # For good, since this is a process of its own.
        markets._WORTH_MERGING, space._MERGED_SIZES = 1, range(1, 6)
    loaded = load_target(spec_of(target, {}))
    # `valid` goes with every proof, as it does in `spacheck prove --claims`.
    wanted = [p for p in claimed_properties(loaded.declarations) if p.name in ("valid", *claims)]
    goal = Goal(properties=tuple(wanted), bidders=bidders, channels=channels, subject="code")
    for standings in strategy.prove(loaded, goal):
        yield {
            name: {
                "proved": standing.complete,
                "refuted": bool(standing.leads),
                "scope": standing.scope and dict(standing.scope),
                "reason": standing.reason,
            }
            for name, standing in standings.items()
            if name in claims
        }


def diagnosed(target, wanted):
    """The first counterexample of a search, diagnosed; of a `wanted` claim, if it finds one."""
    found = [r for r in search(target, calls=DEFAULT_CALLS, first=True) if r.counterexample]
    if wanted and not any(result.property in wanted for result in found):
        found += [r for r in search(target, calls=1500) if r.counterexample]
    chosen = sorted(found, key=lambda result: result.property not in wanted)[:1]
    began = _cpu()
    results = results_of(with_diagnoses(chosen, target))
    yield {"results": results, "seconds": _cpu() - began}


def _cpu():
    return sum(os.times()[:4])
