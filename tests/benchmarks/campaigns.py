"""How much sooner two workers finish than one."""

import statistics
import tempfile
import time

import psutil

import spacheck
from spacheck.paper.files import study_to_json
from tests.campaigns.loopback import loopback_cluster

CALLS, RUNS, ROUNDS = 120_000, 100, 3
GOAL = 1.7


def search(**venue):
    return spacheck.check("spa-m", calls=CALLS, solver=False, **venue)


def study(runs=RUNS, **venue):
    return study_to_json(spacheck.run_study(runs=runs, sensitivity=False, **venue))


def row(name, work, rounds, **venue):
    seconds, results = {1: [], 2: []}, []
    for _ in range(rounds):
        for workers, times in seconds.items():
            began = time.monotonic()
            results.append(work(workers=workers, **venue))
            times.append(time.monotonic() - began)
    one, two = map(statistics.median, seconds.values())
    same = "yes" if all(result == results[0] for result in results) else "**no**"
    ratio = f"{one / two:.2f}" + " (below the goal)" * (one / two < GOAL)
    return f"| {name} | {rounds} | {one:.1f} | {two:.1f} | {ratio} | {same} |"


def report(rounds=ROUNDS):
    load = psutil.cpu_percent(interval=2)
    study(runs=1)  # Compiles.
    checking = f"`check spa-m --calls {CALLS} --no-solver`"
    rows = [
        row(checking, search, rounds),
        row(f"`study --runs {RUNS} --no-sensitivity`", study, 1),
    ]
    with tempfile.TemporaryDirectory() as folder, loopback_cluster(2, folder) as (client, _):
        rows.append(row(f"{checking}, on Dask", search, 1, scheduler=client.scheduler.address))
    busy = " **Other work shared the machine, so the ratios mean little.**" * (load > 20)
    return "\n".join(
        [
            "# Campaigns",
            "",
            "The same work with one worker and with two, in turns. Times are median wall seconds, "
            "from the call to the result, with the start of every process. The Dask scheduler and "
            f"its two workers are on loopback. The goal is a throughput ratio of {GOAL}.",
            "",
            f"Beforehand, the cores were {load:.0f}% busy.{busy}",
            "",
            "| Work | Rounds | One worker | Two workers | Throughput ratio | Same result |",
            "|---|--:|--:|--:|--:|---|",
            *rows,
        ]
    )
