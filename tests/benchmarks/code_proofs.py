"""Proofs about code: how far they reach, beside CrossHair, and on the whole catalogue."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from spacheck.core.case import Trial
from spacheck.core.decorator import declarations_of
from spacheck.proof.code import find_leads, prove_code
from spacheck.proof.goal import Goal
from spacheck.properties.registry import claimed_properties
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec
from tests.searching import ONE_NUMBER

WORKERS = 2
LARGE = Path(__file__).with_name("large_auctions.py")
SECONDS = 120  # For each command.
SECONDS_FOR_A_FAULT = 30
CROSSHAIRS_SECONDS = 300
CODE = ("--subject", "code")
SIZES = [
    ("Vickrey with a reserve, by `sorted`", f"{LARGE}:by_sorted", 20),
    ("The same, by `max` and `index`", f"{LARGE}:by_max_and_index", 20),
    ("The same, by numpy's `argsort`", f"{LARGE}:by_numpy", 20),
    ("The same, by `heapq`", f"{LARGE}:by_a_heap", 15),
    ("The same, by a loop with `if`", f"{LARGE}:by_a_loop", 12),
    ("2, 3 or 5 units", f"{LARGE}:k_units", 10),
    ("`mcafee`", "mcafee", 10),
    ("`item-by-item`, 3 items", "item-by-item", 4, "--items", 3),
    ("`assignment-vcg`, 2 items", "assignment-vcg", 3),
    *((f"`{name}`, 2 channels", name, n, *CODE) for n in (3, 4) for name in ("spa-s", "spa-m")),
    ("`spa-s`, 3 channels", "spa-s", 5, "--channels", 3, *CODE),
]
VICKREY = '''
def vickrey(bids):
    order = sorted(range(len(bids)), key=lambda i: -bids[i])
    quantities, payments = [0] * len(bids), [0] * len(bids)
    quantities[order[0]] = 1
    payments[order[0]] = bids[order[1]] if len(bids) > 1 else 0
    return quantities, payments


def first_bidder(value: int, lie: int, {parameters}) -> bool:
    """
    pre: value >= 0 and lie >= 0 and {in_range}
    post: _
    """
    won, paid = vickrey([value, {rivals}])
    won_lying, paid_lying = vickrey([lie, {rivals}])
    return value * won[0] - paid[0] >= value * won_lying[0] - paid_lying[0]
'''


def timed(work):
    """The result, then processor and wall seconds. Child processes count."""
    processor, wall = sum(os.times()[:4]), time.monotonic()
    result = work()
    return result, sum(os.times()[:4]) - processor, time.monotonic() - wall


def claims_of(target):
    claims = claimed_properties(target.declarations)
    return {claim.name: claim for claim in claims if not claim.skip_reason()}


def prove(target, claims, bidders, **options):
    goal = Goal(properties=tuple(claims), bidders=bidders, workers=WORKERS, **options)
    return list(prove_code(target, goal))[-1]


def confirmed(target, claim, case):
    deviation = case.deviation and target(case.deviation, 0)
    return bool(claim.breach(Trial(case, target(case.market, 0), deviation)))


def proof_row(label, target, bidders, *options):
    command = [sys.executable, "-m", "spacheck", "prove", target, "--bidders", bidders, *options]
    command += ["--claims", "truthful,rational", "--workers", WORKERS, "--time", SECONDS]
    with tempfile.TemporaryDirectory() as folder:
        command = [*map(str, command), "--json", "-"]
        done, processor, wall = timed(
            lambda: subprocess.run(command, capture_output=True, cwd=folder)
        )
    results = json.loads(done.stdout)["results"]
    verdicts = {result["verdict"] for result in results}
    scope = min((result["scope"] for result in results), key=lambda each: each.get("bidders", 0))
    reached = scope.get("bidders"), scope.get("topologies") or ""
    return row(label, bidders, ", ".join(verdicts), *reached, f"{wall:.1f}", f"{processor:.1f}")


def row(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def table(headings, rows):
    return "\n".join([row(*headings), row(*["---"] * len(headings)), *rows])


def crosshairs_seconds(crosshair, file, bidders):
    """On the clock, less those of an empty file. None if it does not finish."""
    rivals = [f"rival{i}" for i in range(1, bidders)]
    parts = {"rivals": ", ".join(rivals), "parameters": ", ".join(f"{r}: int" for r in rivals)}

    def run(source):
        file.write_text(source)
        command = [crosshair, "check", file, "--report_all", "--per_condition_timeout", "900"]
        return subprocess.run(command, capture_output=True, text=True, timeout=CROSSHAIRS_SECONDS)

    start_up = timed(lambda: run(""))[2]
    source = VICKREY.format(**parts, in_range=" and ".join(f"{r} >= 0" for r in rivals))
    try:
        done, _, wall = timed(lambda: run(source))
    except subprocess.TimeoutExpired:
        return None
    assert "Confirmed over all paths" in done.stdout
    return wall - start_up


def our_seconds(file, fewest, bidders):
    """The median of five, on the clock, with the target and z3 loaded."""
    target = load_target(
        TargetSpec(f"{file}:vickrey", {"money": "integer", "bidders": [fewest, None]})
    )
    claims = [claims_of(target)["truthful"]]
    runs = [timed(lambda: prove(target, claims, bidders)) for _ in range(5)]
    assert all(standings["truthful"].complete for standings, *_ in runs)
    return sorted(wall for *_, wall in runs)[2]


def against_crosshair(file):
    crosshair = shutil.which("crosshair", path=f"{Path(sys.executable).parent}:{os.getenv('PATH')}")
    if crosshair is None:
        return "Not measured: install the `bench` extra."
    rows, bidders = [], 5
    while theirs := crosshairs_seconds(crosshair, file, bidders):
        ours = [our_seconds(file, fewest, bidders) for fewest in (bidders, 1)]
        rows.append(row(bidders, f"{theirs:.1f}", *(f"{s:.2f} ({theirs / s:.0f}x)" for s in ours)))
        bidders += 1
    rows.append(row(bidders, f"over {CROSSHAIRS_SECONDS}", "", ""))
    return table(["Bidders", "CrossHair", "spacheck, that size", "and every smaller one"], rows)


def leads_row(name):
    target = load_target(TargetSpec(name))
    claims = list(claims_of(target).values())
    leads, processor, _ = timed(lambda: list(find_leads(target, claims, 100)))
    return row(f"`{name}`", len(leads), f"{processor:.1f}")


def fault_row(name, broken):
    target = load_target(TargetSpec(name))
    claim = claims_of(target)[broken]
    bidders = 3 if target.declarations.kind == "spectrum" else 4
    deadline = time.monotonic() + SECONDS_FOR_A_FAULT
    standings, processor, _ = timed(lambda: prove(target, [claim], bidders, deadline=deadline))
    standing = standings[broken]
    if standing.complete:
        verdict = f"holds up to {bidders} bidders; topologies: {standing.scope['topologies']}"
    elif real := [case for case in standing.leads if confirmed(target, claim, case)]:
        verdict = f"refuted with {real[0].market.size}"
    else:
        verdict = f"unknown: {standing.reason}"
    return row(f"`{name}`", f"`{broken}`", verdict, f"{processor:.1f}")


def report() -> str:
    proofs = [proof_row(*size) for size in SIZES]
    with tempfile.TemporaryDirectory() as folder:
        comparison = against_crosshair(Path(folder, "vickrey.py"))
    leads = map(leads_row, ["spa-s", "spa-m", "second-price", "spa-s-next-price"])
    faults = [
        fault_row(n, e.breaks)
        for n, e in ONE_NUMBER.items()
        if e.breaks not in (None, "agrees") and "random" not in declarations_of(e.function)
    ]
    return f"""# Proofs about code

Processor seconds include child processes. Wall seconds are with {WORKERS} workers, and grow with
whatever else the machine runs: its load average was {os.getloadavg()[2]:.1f} over the last 15
minutes of this run.

## Proofs

`spacheck prove --claims truthful,rational --time {SECONDS}`, as a whole command: start-up, every
size up to the one asked for, and the search that follows. The auctions that are not built in are in
`tests/benchmarks/large_auctions.py`.

{table(["Target", "Bidders", "Verdict", "Proved to", "Topologies", "Wall s", "CPU s"], proofs)}

## Beside CrossHair

Truthfulness of the same Vickrey function, with whole-number bids for both tools, in seconds on the
clock without start-up. CrossHair proves it for the first bidder, on one core, and spacheck for
each bidder. The search that follows a proof is left out.

{comparison}

## The solver's share of a `check`

`find_leads` at the default effort.

{table(["Target", "Leads", "Processor s"], leads)}

## Faulty variants

The claim that each one breaks, up to 3 bidders and 2 channels in a spectrum market and 4 bidders in
a plain one. "Refuted" means that the real target confirmed a lead with that many bidders. A variant
that holds here needs a larger market to fail.

{table(["Variant", "Claim", "Result", "Processor s"], faults)}
"""
