"""Faults that need a large market, an extreme offer, a rare branch or many runs, seed by seed."""

import statistics
import time
from concurrent.futures import ProcessPoolExecutor

from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.targets.catalogue import CATALOGUE
from tests.searching import search

SEEDS = range(20)
TWINS = (
    *("second-price-book", "second-price-fixed-point", "second-price-ticks"),
    *("second-price-review", "lottery", "random-ties"),
)
METHOD = f"""\
Each mechanism gets the search of a default check, without the solver, with {len(SEEDS)} seeds. It
stops once the broken claim is `violated`, which is the right verdict. For a correct twin, every
claim must be `passed`. Times are medians, and leave out calls made in a child process."""


def trial(name, seed):
    """Whether the verdict is right, the size of the counterexample, and the processor time."""
    breaks, began = CATALOGUE[name].breaks, time.process_time()
    report = search(name, seed=seed, calls=DEFAULT_CALLS, first=True)
    if breaks and report[breaks].verdict == "unknown":  # Another claim fell first.
        report = search(name, seed=seed, calls=DEFAULT_CALLS)
    example = breaks and report[breaks].counterexample
    right = bool(example) if breaks else all(result.verdict == "passed" for result in report)
    return right, example and example.market.size, time.process_time() - began


def row(name):
    rights, sizes, seconds = zip(*(trial(name, seed) for seed in SEEDS))
    shown = ", ".join(f"{size:,}" for size in sorted(set(filter(None, sizes))))
    cells = CATALOGUE[name].breaks or "nothing", sum(rights), shown
    return f"| `{name}` | {' | '.join(map(str, cells))} | {statistics.median(seconds):.1f} |"


def table(twins):
    """These correct mechanisms, each with its faulty variants."""
    names = [n for twin in twins for n, entry in CATALOGUE.items() if twin in (n, entry.twin)]
    with ProcessPoolExecutor() as pool:
        rows = "\n".join(pool.map(row, names))
    headings = f"| Mechanism | Breaks | Right, of {len(SEEDS)} | Bidders shown | Processor s |"
    return f"{headings}\n|---|---|--:|--:|--:|\n{rows}"


def report():
    return f"""# Reach

{METHOD}

These faults were written with the search. [mutation.md](mutation.md) has some that were not.

{table(TWINS)}
"""
