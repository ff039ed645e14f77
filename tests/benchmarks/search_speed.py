"""What the search and its supervision cost, and how long whole commands take."""

import json
import os
import pickle
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import spacheck
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.mechanisms import spa_m, spa_s
from tests.searching import search

ROUNDS = 3
SLOW = """
import time
def auction(bids):
    time.sleep({seconds})
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    return won, [x * [0, *sorted(bids)][-2] for x in won]
"""


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def markets_searched(mechanism):
    markets = []

    def recording(market):
        markets.append(market._market)
        return mechanism(market)

    search(recording, calls=DEFAULT_CALLS, measured=True)
    return pickle.dumps(markets)


def rate_row(name, mechanism):
    recorded = markets_searched(mechanism)
    rounds = []
    for _ in range(ROUNDS):
        markets = pickle.loads(recorded)  # Fresh, as the search gets them: nothing is worked out.
        bare = timed(lambda: [None for m in markets if not mechanism(SpectrumView(m))])[0]  # noqa: B023
        alone = timed(lambda: search(name, calls=DEFAULT_CALLS))[0]
        supervised = timed(lambda: spacheck.check(name, solver=False))[0]
        rounds.append((bare, alone, supervised))
    bare, alone, supervised = map(statistics.median, zip(*rounds))
    rates = " | ".join(f"{DEFAULT_CALLS / seconds:,.0f}" for seconds in (bare, alone, supervised))
    return f"| `{name}` | {rates} | {bare / supervised:.2f} | {alone / supervised:.2f} |"


def cheap_row(name):
    rounds = [
        (
            timed(lambda: search(name, calls=DEFAULT_CALLS))[0],
            timed(lambda: spacheck.check(name, solver=False))[0],
        )
        for _ in range(ROUNDS)
    ]
    alone, supervised = map(statistics.median, zip(*rounds))
    rates = f"{DEFAULT_CALLS / alone:,.0f} | {DEFAULT_CALLS / supervised:,.0f}"
    return f"| `{name}` | | {rates} | | {alone / supervised:.2f} |"


def start(folder, *words):
    command = [sys.executable, "-P", "-m", "spacheck", *words]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def command_row(folder, *words, label=""):
    with_json = [*words, "--json", "-"] if words[0] in ("check", "audit") else words
    began, process = time.perf_counter(), start(folder, *with_json)
    out = process.communicate()[0]
    seconds, remark = time.perf_counter() - began, ""
    if words[0] == "check":
        result = next(r for r in json.loads(out)["results"] if r["property"] == "truthful")
        scope = result["scope"]
        remark = f"{result['verdict']}; {result['calls']:,} calls; up to {scope['bidders']} bidders"
    command = f"`spacheck {' '.join(words)}`{label}"
    return f"| {command} | {seconds:.2f} | {process.returncode} | {remark} |"


def command_rows(folder):
    yield command_row(folder, "--help")
    yield command_row(folder, "check", "spa-s")
    yield command_row(folder, "check", "spa-m")
    yield command_row(folder, "audit", "spa-s", "spa-m")
    data = Path(os.environ.get("SPACHECK_DATA", Path(__file__).parents[3] / "shared" / "data"))
    for market, sites, *options in (
        ("los-angeles.json", "cbrs-los-angeles.csv"),
        ("us-tv.json", "us-tv-transmitters.csv", "--coordinates", "packed-dms-west"),
    ):
        if (data / sites).exists():
            start(folder, "import", str(data / sites), "-o", market, *options).communicate()
            yield command_row(folder, "check", "spa-s", "--on", market)
            yield command_row(
                folder, "check", "spa-s-no-reallocation", "--on", market, "--fail-fast"
            )
    for seconds in (0.05, 2):
        Path(folder, "slow.py").write_text(SLOW.format(seconds=seconds))
        yield command_row(folder, "check", "slow.py:auction", label=f", {seconds} s a call")


def report():
    with tempfile.TemporaryDirectory() as folder:
        commands = "\n".join(command_rows(folder))
    return f"""# Speed of the search

## Calls a second

Medians of {ROUNDS} rounds of {DEFAULT_CALLS:,} calls, by the wall clock. The bare loop builds each
view and calls the function, on the very markets that the search makes. Unsupervised is the whole
search in one process. Supervised is `spacheck.check` without the solver, and includes starting
its worker. The last two columns are the supervised rate as a share of the other two.

| Target | Bare loop | Unsupervised | Supervised | Of bare | Of unsupervised |
|---|--:|--:|--:|--:|--:|
{rate_row("spa-s", spa_s)}
{rate_row("spa-m", spa_m)}
{cheap_row("second-price")}

## Whole commands

One run each, with default options. The last column is the result for `truthful`.

| Command | Seconds | Exit | Result |
|---|--:|--:|---|
{commands}
"""
