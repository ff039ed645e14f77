"""The built-in auctions of several numbers, seed by seed."""

import statistics
import time

from spacheck.engine.budget import DEFAULT_CALLS
from tests.benchmarks.reach import SEEDS
from tests.searching import SEVERAL, search

FULL_SEEDS, FEWER_CALLS = 3, 2000


def timed(name, seed, calls, first):
    began = time.process_time()
    return search(name, seed=seed, calls=calls, first=first), time.process_time() - began


def correct_row(name):
    budgets = [DEFAULT_CALLS if seed < FULL_SEEDS else FEWER_CALLS for seed in SEEDS]
    reports, seconds = zip(*(timed(name, *each, True) for each in zip(SEEDS, budgets)))
    passed = [all(result.verdict == "passed" for result in report) for report in reports]
    full, rest = sum(passed[:FULL_SEEDS]), sum(passed[FULL_SEEDS:])
    return f"| `{name}` | {full} | {rest} | {statistics.median(seconds[:FULL_SEEDS]):.1f} |"


def hunt(name, seed):
    """The result for the broken claim, and the processor time."""
    breaks = SEVERAL[name].breaks
    report, seconds = timed(name, seed, DEFAULT_CALLS, True)
    # Another claim fell first. Going on to the end is slow, so try a short search first.
    for calls in (FEWER_CALLS, DEFAULT_CALLS) if report[breaks].verdict == "unknown" else ():
        if not report[breaks].counterexample:
            report, seconds = timed(name, seed, calls, False)
    return report[breaks], seconds


def faulty_row(name):
    results, seconds = zip(*(hunt(name, seed) for seed in SEEDS))
    calls = [result.calls for result in results if result.counterexample] or [0]
    found = sum(bool(result.counterexample) for result in results)
    cells = SEVERAL[name].breaks, found, f"{statistics.median(calls):,.0f} / {max(calls):,}"
    return f"| `{name}` | {' | '.join(map(str, cells))} | {statistics.median(seconds):.1f} |"


def report():
    correct = "\n".join(correct_row(name) for name, entry in SEVERAL.items() if not entry.breaks)
    faulty = "\n".join(faulty_row(name) for name, entry in SEVERAL.items() if entry.breaks)
    others = len(SEEDS) - FULL_SEEDS
    return f"""# Several numbers

Each [built-in auction](../spacheck/domains/scalar/mechanisms/several) gets the search of a default
check, with {len(SEEDS)} seeds. Times are medians, and leave out start-up and calls made in a child
process.

## Correct auctions

Every claim must be `passed`. To save time, only {FULL_SEEDS} seeds get the default
{DEFAULT_CALLS:,} calls. The other {others} get {FEWER_CALLS:,}, which is too few for large markets
and extreme offers to be tried.

| Auction | Passed, of {FULL_SEEDS} in full | Passed, of {others} short | Processor s, in full |
|---|--:|--:|--:|
{correct}

## Faults

The search stops once the broken claim is `violated` and its counterexample is shrunk. If another
claim falls first, it is run again without stopping, with {FEWER_CALLS:,} calls and then the
default. The search was tuned after these faults were written.
[several_mutation.md](several_mutation.md) has faults that a machine made.

| Auction | Breaks | Found, of {len(SEEDS)} | Calls: median / most | Processor s |
|---|---|--:|--:|--:|
{faulty}
"""
