"""Runs `spacheck fix` as a user would, and has the oracle judge what it proposes."""

import time
from pathlib import Path

import spacheck
from tests.benchmarks.mutation.isolation import isolated
from tests.benchmarks.mutation.mutants import digest
from tests.benchmarks.mutation.oracle import labelling
from tests.benchmarks.mutation.oracle.calling import Invalid, quietly, run
from tests.benchmarks.mutation.subjects import load

_LONG = 900
# Less than the defaults, which would take this benchmark over twice as long.
BRIEFLY = {"solver": False, "calls": 3000, "edits": 5000}


def is_held_out(mutant):
    """By the edit, so that code which mechanisms share puts no edit in both halves."""
    edit = mutant.edit
    return int(digest(edit.function, edit.before, edit.after), 16) % 2 == 1


def fixed(target, **options):
    """Applies the fix, if there is one."""

    def work():
        yield spacheck.fix(target, apply=True, **options).to_json()

    began = time.monotonic()
    ended = isolated(work, _LONG)
    told = ended.value or {"fixes": [], "needed": True, "keeps_allocation": False}
    fix = next(iter(told["fixes"]), {"patch": "", "results": []})
    return {
        "how": ended.how,
        "needed": told["needed"],
        "keeps_allocation": told["keeps_allocation"],
        "edit": [line for line in fix["patch"].splitlines()[2:] if line[0] in "+-"],
        "verdicts": {result["property"]: result["verdict"] for result in fix["results"]},
        "wall": round(time.monotonic() - began, 1),
        "seconds": ended.seconds,
    }


def judged(bench, target, faulty):
    """`target` holds the fix, and `faulty` the mutant."""
    markets, usual = bench.markets, bench.usual

    def work():
        with quietly():
            function, mutant = load(target), load(faulty)
            outcomes = [run(function, market) for market in markets]
            before = []
            for market in markets:
                before.append(run(mutant, market))
                if before.count(labelling.HANGS) > 2:
                    break
            yield {
                "breaks": labelling.label(function, bench.terms, markets, usual),
                "as_original": all(map(_same, outcomes, usual)),
                "allocates_as_mutant": all(map(_allocates_alike, before, outcomes)),
                "sales": [sum(map(_sells, each)) for each in (outcomes, usual)],
            }

    ended = isolated(work, _LONG)
    if ended.how != "finished":
        raise RuntimeError(f"the oracle could not judge {Path(target).parent}: {ended.how}")
    return ended.value


def _sells(outcome):
    return not isinstance(outcome, Invalid) and any(outcome.quantities)


def _allocates_alike(before, after):
    return isinstance(before, Invalid) or (_close(before[0], after[0]) and before[2] == after[2])


def _same(ours, theirs):
    return (
        not isinstance(ours, Invalid)
        and _allocates_alike(ours, theirs)
        and _close(ours[1], theirs[1])
    )


def _close(left, right):
    return all(abs(a - b) <= 1e-9 * max(abs(a), abs(b), 1e-3) for a, b in zip(left, right))
