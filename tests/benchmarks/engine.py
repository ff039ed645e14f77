"""The compiled engine against the printed algorithms, and its growth with the market."""

import multiprocessing
import platform
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial as bind
from pathlib import Path

import numba
import numpy as np

from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.mechanisms.fast.warming import warm
from tests.benchmarks import engine_baseline
from tests.benchmarks.engine_markets import as_market, paper_market

# By the number of bidders: how many markets, and how many rounds.
SAMPLES = {100: (10, 3), 500: (10, 3), 1000: (10, 2), 4000: (3, 2)}
GROWTH = 720, 7200, 72_000
MECHANISMS = {"SPA-S": False, "SPA-M": True}
CONTENDERS = (
    bind(engine_baseline.clear, tuned=False),
    bind(engine_baseline.clear, tuned=True),
    fast.clear_arrays,
)

REPORT = """\
# The compiled engine

Written by `python -m tests.benchmarks engine` on one core of: {machine}. The machine was \
shared with other work, so times are higher, and vary more, than on an idle one.

Markets are like those of the paper's Section VI: a square of 100 km, links of 1 to 5 km, demands \
of 1 to 3, 10 channels of which the primary uses 5, and one limit at the primary's receiver.

## Speed

Each time is CPU time for one market, from arrays of positions and bids to channels and payments. \
**Building the gain arrays is counted for all three.** Compiling is not. A time is the mean over \
seeded markets of the best of a few rounds, in which the three take turns. On every \
market their channels were equal, and their payments agreed to a relative 1e-9.

Both baselines are in `tests/benchmarks/engine_baseline.py`, compiled with the engine's options.

- **As printed** is Algorithms 1 to 4 with a running interference sum for each member of a \
channel, and an early exit from each feasibility test.
- **Tuned** keeps a running sum for every bidder, in a vectorised loop, and leaves Algorithm 4 as \
soon as the price is known.

| Bidders | Mechanism | Markets, rounds | As printed, ms | Tuned, ms | Engine, ms | \
Against printed | Against tuned |
|--:|---|--:|--:|--:|--:|--:|--:|
{speed}

## Growth

The square grows with the market, at 1,000 bidders to 10,000 km². Each row is one run of `clear` \
on one seeded market, in a new process. The peak is that of the whole process, Python and numba \
included. The rise is how much of it came with building the market and clearing it.

| Bidders | Mechanism | Winners | CPU time, s | Peak memory, MB | Rise, MB |
|--:|---|--:|--:|--:|--:|
{growth}
"""


def report() -> str:
    speed = [_speed(size, name) for size in SAMPLES for name in MECHANISMS]
    growth = [_in_new_process(size, name) for size in GROWTH for name in MECHANISMS]
    return REPORT.format(
        machine=_machine(),
        speed="\n".join(speed),
        growth="\n".join(growth),
    )


def _timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def _speed(size, name):
    count, rounds = SAMPLES[size]
    markets = [paper_market(size, seed) for seed in range(count)]
    seconds = np.zeros((rounds, count, len(CONTENDERS)))
    for turn, index in np.ndindex(rounds, count):
        runs = [_timed(clear, *markets[index], partial=MECHANISMS[name]) for clear in CONTENDERS]
        seconds[turn, index], outcomes = zip(*runs)
        for channels, payments in outcomes[:-1]:
            np.testing.assert_array_equal(channels, outcomes[-1].channels)
            np.testing.assert_allclose(payments, outcomes[-1].payments, rtol=1e-9)
    printed, tuned, engine = 1000 * seconds.min(axis=0).mean(axis=0)
    times = f"{count}, {rounds} | {printed:.1f} | {tuned:.1f} | {engine:.2f}"
    return f"| {size:,} | {name} | {times} | {printed / engine:.1f}x | {tuned / engine:.1f}x |"


def _in_new_process(size, name):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_growth, size, name).result()


def _growth(size, name):
    warm(large=True)
    before = _peak_bytes()
    market = as_market(*paper_market(size, 0, side=100_000 * (size / 1000) ** 0.5))
    seconds, outcome = _timed(fast.clear, market, partial=MECHANISMS[name])
    winners, peak = sum(map(bool, outcome.quantities)), _peak_bytes()
    memory = f"{peak / 1e6:,.0f} | {(peak - before) / 1e6:,.0f}"
    return f"| {size:,} | {name} | {winners:,} | {seconds:.2f} | {memory} |"


def _peak_bytes():
    # On Linux, ru_maxrss would start from the size of the parent process.
    if peak := _linux_fact("self/status", "VmHWM"):
        return 1024 * int(peak.split()[0])
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _machine():
    processor = _linux_fact("cpuinfo", "model name") or platform.machine()
    return f"{processor}, Python {platform.python_version()}, numba {numba.__version__}"


def _linux_fact(file, key):
    path = Path("/proc", file)
    lines = path.read_text().splitlines() if path.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith(key)), None)
