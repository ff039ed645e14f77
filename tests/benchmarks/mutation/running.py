"""Takes a selection of mutants through a stage, one process at a time."""

import itertools
import math
import sys
import time
from types import SimpleNamespace

from tests.benchmarks.mutation import diagnosing
from tests.benchmarks.mutation.fixing import is_held_out
from tests.benchmarks.mutation.mutants import digest, fingerprint, mutants_of
from tests.benchmarks.mutation.oracle.calling import HANGS
from tests.benchmarks.mutation.stages import Bench
from tests.benchmarks.mutation.store import Results
from tests.benchmarks.mutation.subjects import subjects

PROVING = ("prover", "merged")
STAGES = ("oracle", "search", "harmless", "hypothesis", *PROVING, "diagnosis", "fix")
# A miss costs these stages their whole budget of calls.
USUAL_SAMPLES = {"merged": 500, "harmless": 100, "hypothesis": 100, "diagnosis": 250, "fix": 100}


def all_mutants(mechanisms=()):
    known = subjects()
    if unknown := set(mechanisms) - set(known):
        sys.exit(f"no mechanism {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    return [each for name in mechanisms or known for each in mutants_of(name, known[name])]


def is_found(row):
    return any(each["confirmed"] for each in row["found"])


def suited(stage, mutants, count=None):
    """A seeded sample of those that a stage is for. It labels few more than it has to."""
    if stage == "oracle":
        return sample(mutants, count)
    if stage == "fix":
        mutants = list(filter(is_held_out, mutants))
    if stage == "diagnosis":
        priced = _labelled(diagnosing.held_out(mutants), count, diagnosing.is_about_prices)
        others = _labelled(
            diagnosing.held_out(mutants),
            math.ceil(diagnosing.OTHERS_FOR_EACH * len(priced)),
            lambda label: label["breaks"] and not diagnosing.is_about_prices(label),
        )
        return sorted(priced + others, key=mutants.index)
    return _labelled(mutants, count, lambda label: bool(label["breaks"]) != (stage == "harmless"))


def _labelled(mutants, count, wanted):
    drawn = count or len(mutants)
    while True:
        labelled = sample(mutants, drawn)
        run_stage("oracle", labelled)
        labels = Results("oracle")
        found = [m for m in labelled if wanted(labels.get(m))]
        if drawn >= len(mutants) or len(found) >= count:
            return sample(found, count)
        drawn = math.ceil(1.05 * drawn * count / max(1, len(found)))


def survivors(mutants):
    """Of the last search of each, whichever version of spacheck made it."""
    results = Results("search")
    return [m for m in mutants if (row := results.latest(m)) and not is_found(row)]


def sample(mutants, count):
    """A larger sample holds each smaller one, so that no work is lost."""
    chosen = set(sorted((m.id for m in mutants), key=digest)[:count])
    return [m for m in mutants if m.id in chosen]


def _require_sound(name, bench, labels):
    original = SimpleNamespace(id=name, key=fingerprint(bench.original))
    if not labels.get(original):
        if breaks := bench.original_breaks():
            sys.exit(f"the oracle fails {name} itself: {breaks}")
        labels.put(original, {"breaks": {}})


def run_stage(stage, mutants, again=False):
    results, labels = Results(stage), Results("oracle")
    waiting = [m for m in mutants if again or not results.get(m)]
    for name, members in itertools.groupby(waiting, key=lambda m: m.mechanism):
        group, began = list(members), time.process_time()
        bench = Bench(group[0].original)
        if stage == "oracle":
            _require_sound(name, bench, labels)
        for mutant in group:
            if stage in PROVING:
                row = bench.prover(mutant, labels.get(mutant)["breaks"], merged=stage == "merged")
            elif stage == "diagnosis":
                row = bench.diagnosis(mutant, labels.get(mutant))
            elif stage == "harmless":
                row = bench.search(mutant, then_check=False)
            elif stage == "search":
                crash = labels.get(mutant)["breaks"].get("valid", {})
                row = bench.search(mutant, hangs=crash.get("why") == HANGS.why)
            else:
                row = getattr(bench, stage)(mutant)
            results.put(mutant, row)
        seconds = time.process_time() - began + sum(results.get(m)["seconds"] for m in group)
        print(f"{stage}: {name}, {len(group)} mutants, {seconds:.1f} s of CPU", flush=True)
