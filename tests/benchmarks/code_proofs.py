"""Proofs about code: the reference, Vickrey beside CrossHair, and the whole catalogue."""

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
VICKREY = '''
def vickrey(bids):
    order = sorted(range(len(bids)), key=lambda i: -bids[i])
    quantities, payments = [0] * len(bids), [0] * len(bids)
    quantities[order[0]] = 1
    payments[order[0]] = bids[order[1]] if len(bids) > 1 else 0
    return quantities, payments


def first_of_five(a: int, b: int, c: int, d: int, e: int, lie: int) -> bool:
    """
    pre: a >= 0 and b >= 0 and c >= 0 and d >= 0 and e >= 0 and lie >= 0
    post: _
    """
    won, paid = vickrey([a, b, c, d, e])
    won_lying, paid_lying = vickrey([lie, b, c, d, e])
    return a * won[0] - paid[0] >= a * won_lying[0] - paid_lying[0]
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


def proof_row(label, name, bidders):
    target = load_target(TargetSpec(name))
    standings, processor, wall = timed(lambda: prove(target, claims_of(target).values(), bidders))
    assert all(standing.complete for standing in standings.values()), standings
    scope = standings["truthful"].scope
    cells = [label, bidders, scope["channels"] or "", scope["topologies"] or ""]
    return row(*cells, f"{processor:.1f}", f"{wall:.1f}", " ".join(standings["truthful"].notes))


def row(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def table(headings, rows):
    return "\n".join([row(*headings), row(*["---"] * len(headings)), *rows])


def against_crosshair(file):
    crosshair = shutil.which("crosshair", path=f"{Path(sys.executable).parent}:{os.getenv('PATH')}")
    if crosshair is None:
        return "Not measured: install the `bench` extra."

    def run(*command):
        return subprocess.run(command, capture_output=True, text=True, cwd=file.parent, check=True)

    ours = [sys.executable, "-m", "spacheck", "prove", f"{file}:vickrey", "--bidders", "5"]
    ours += ["--claims", "truthful", "--set", "money=integer"]
    done, our_processor, our_wall = timed(lambda: run(*ours))
    assert "proved" in done.stdout
    theirs = [crosshair, "check", str(file), "--report_all", "--per_condition_timeout", "600"]
    done, processor, wall = timed(lambda: run(*theirs))
    assert "Confirmed over all paths" in done.stdout
    rows = [
        row(
            "`spacheck prove`",
            "all 5, in markets of 1 to 5",
            f"{our_processor:.1f}",
            f"{our_wall:.1f}",
        ),
        row("`crosshair check`", "the first of 5", f"{processor:.1f}", f"{wall:.1f}"),
        row("Ratio", "", f"{our_processor / processor:.2f}", f"{our_wall / wall:.2f}"),
    ]
    return table(["Command", "Bidders proved", "Processor s", "Wall s"], rows)


def leads_row(name):
    target = load_target(TargetSpec(name))
    claims = list(claims_of(target).values())
    leads, processor, _ = timed(lambda: list(find_leads(target, claims, 100)))
    return row(f"`{name}`", len(leads), f"{processor:.1f}")


def fault_row(name, broken):
    target = load_target(TargetSpec(name))
    claim = claims_of(target)[broken]
    bidders = 3 if target.declarations.kind == "spectrum" else 4
    standings, processor, _ = timed(lambda: prove(target, [claim], bidders))
    standing = standings[broken]
    if standing.complete:
        verdict = f"holds up to {bidders} bidders; topologies: {standing.scope['topologies']}"
    elif real := [case for case in standing.leads if confirmed(target, claim, case)]:
        verdict = f"refuted with {real[0].market.size}"
    else:
        verdict = f"unknown: {standing.reason}"
    return row(f"`{name}`", f"`{broken}`", verdict, f"{processor:.1f}")


def report() -> str:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "by_hand.py")
        file.write_text(VICKREY)
        proofs = [proof_row(f"`{n}`", n, size) for size in (3, 5) for n in ("spa-s", "spa-m")]
        proofs += [proof_row("Vickrey, by hand", f"{file}:vickrey", size) for size in (6, 7)]
        comparison = against_crosshair(file)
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

Every default claim, for every size up to the one shown, with no deadline.

{table(["Target", "Bidders", "Channels", "Topologies", "Processor s", "Wall s", "Note"], proofs)}

## Beside CrossHair

Truthfulness of the same Vickrey function, with whole-number bids for both tools. Each is timed as
a whole command, start-up included.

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
