"""How often and how soon each catalogue fault is found, beside a plain Hypothesis test."""

import contextlib
import math
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.search.state import Plan
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec
from tests.benchmarks import clearing_rules, reach
from tests.benchmarks.plain_hypothesis import Stop, seconds_to_find
from tests.searching import ONE_NUMBER, search

SEEDS = range(20)
# Other reports put these families through the same seeds.
_ELSEWHERE = {*reach.TWINS, *clearing_rules.TWINS, "trust"}
ENTRIES = {n: entry for n, entry in ONE_NUMBER.items() if (entry.twin or n) not in _ELSEWHERE}


def spacheck_finds(entry, seed):
    """CPU seconds and calls until the fault is confirmed, or None."""
    found = []

    def watch(message):
        if isinstance(message, Snapshot) and entry.breaks in message.search.findings:
            found.append((time.process_time() - began, message.search.findings[entry.breaks].calls))
            raise Stop

    twin = TargetSpec(entry.twin) if entry.breaks == "agrees" else None
    spec = TargetSpec(entry.name, {} if twin else {"claims": entry.breaks})
    began = time.process_time()
    with contextlib.suppress(Stop):
        SearchJob(Scenario(spec, reference=twin), Plan(seed, DEFAULT_CALLS)).run(Host(send=watch))
    return found[0] if found else None


def correct_row(name):
    began = time.process_time()
    reports = [search(name, seed=seed, calls=DEFAULT_CALLS) for seed in SEEDS]
    return name, sum(report.ok for report in reports), (time.process_time() - began) / len(SEEDS)


def comparable(entry):
    """The correct mechanism whose search sets the plain test's time."""
    spectrum = load_target(TargetSpec(entry.name)).declarations.kind == "spectrum"
    return entry.twin or ("spa-s" if spectrum else "second-price")


def faulty_row(task):
    name, allowed = task
    entry = ENTRIES[name]
    seconds_to_find(entry, 0, 0)  # Neither side should pay for imports and first-use caches.
    ours = [found for seed in SEEDS if (found := spacheck_finds(entry, seed))]
    plain = [t for seed in SEEDS if (t := seconds_to_find(entry, seed, allowed)) is not None]

    def median(times):
        return statistics.median([*times, *[math.inf] * (len(SEEDS) - len(times))])

    row = {"name": name, "breaks": entry.breaks, "allowed": allowed}
    row |= {"ours": len(ours), "our_time": median([seconds for seconds, _ in ours])}
    row |= {"most_calls": max((calls for _, calls in ours), default=0)}
    row |= {"plain": len(plain), "plain_time": median(plain)}
    return row | {"ratio": min(row["plain_time"], allowed) / row["our_time"]}


def line(row):
    missed = math.isinf(row["plain_time"])
    plain_time = f"> {1000 * row['allowed']:.0f}" if missed else f"{1000 * row['plain_time']:.0f}"
    return (
        f"| `{row['name']}` | {row['breaks']} | {row['ours']} | {1000 * row['our_time']:.1f} "
        f"| {row['most_calls']:,} | {row['plain']} | {plain_time} "
        f"| {'> ' * missed}{row['ratio']:.1f}x |"
    )


def report():
    with ProcessPoolExecutor() as pool:
        correct = list(pool.map(correct_row, [n for n, e in ENTRIES.items() if not e.breaks]))
        full_search = {name: seconds for name, _, seconds in correct}
        tasks = [
            (name, full_search[comparable(entry)])
            for name, entry in ENTRIES.items()
            if entry.breaks
        ]
        rows = sorted(pool.map(faulty_row, tasks), key=lambda r: (r["plain"], -r["plain_time"]))
    hardest = rows[: math.ceil(len(rows) / 3)]
    seeds = len(SEEDS)
    searches = seeds * len(correct)
    ratios = [row["ratio"] for row in hardest]
    faults = "\n".join(map(line, rows))
    passes = "\n".join(f"| `{name}` | {ok} | {seconds:.1f} |" for name, ok, seconds in correct)
    return f"""# Detection

- spacheck finds {sum(r["ours"] == seeds for r in rows)} of {len(rows)} faults in all {seeds} seeds.
  The plain test finds {sum(r["plain"] == seeds for r in rows)}.
- It finds {sum(r["ours"] >= r["plain"] for r in rows)} of them at least as often as the plain test.
- On the {len(hardest)} that the plain test finds hardest, it is at least
  {statistics.median(ratios):.0f}x sooner at the median. The least of those is {min(ratios):.1f}x.
- {len(correct)} correct mechanisms pass {sum(ok for _, ok, _ in correct)} of {searches} searches.

## Method

spacheck searches with its default {DEFAULT_CALLS:,} calls, without the solver. The plain test
(`tests/benchmarks/plain_hypothesis.py`) draws each number of a market of up to 12 bidders
independently, tries one random lie, and judges by the same definitions. It gets the CPU time that
spacheck's whole search takes on the fault's correct twin.

Times are medians of CPU time until the first confirmed counterexample, before shrinking, in one
process. Where the plain test misses in half the seeds or more, its time counts as that limit, so
the ratio is a lower bound. Rows run from hardest to easiest for the plain test: fewest finds, then
longest time.

The catalogue was written together with the search. These figures show that it finds these kinds
of fault, and not how it does on others. Other families are in [reach](reach.md),
[clearing_rules](clearing_rules.md), [spectrum](spectrum.md) and [several](several.md).

## Faults

| Mechanism | Breaks | Found | ms | Most calls | Plain: found | Plain: ms | Sooner |
|---|---|--:|--:|--:|--:|--:|--:|
{faults}

## Correct mechanisms

| Mechanism | Seeds passed | CPU seconds for a search |
|---|--:|--:|
{passes}
"""
