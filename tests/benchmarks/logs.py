"""What it costs to verify a long log of recorded auctions, and whether the right ones are named."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SPOILT_EVERY = 1000
RULES = ["--set", "supply=units", "--claims", "market-clearing,best-first,sells-all"]


def auction(rng, number, spoilt):
    """A sale of up to 3 units to 4 to 12 bidders, at the best losing bid."""
    bids = [cents / 100 for cents in rng.sample(range(1, 10_000), rng.randint(4, 12))]
    units = rng.randint(1, 3)
    price = sorted(bids, reverse=True)[units]
    quantities = [int(bid > price) for bid in bids]
    payments = [price * won for won in quantities]
    if spoilt:
        payments[bids.index(max(bids))] = round(max(bids) + 1, 2)
    market = {"format": 1, "kind": "plain", "bids": bids, "context": {"units": units}}
    outcome = {"quantities": quantities, "payments": payments}
    return {"id": f"sale-{number}", "market": market, "outcome": outcome}


def write_log(path, count, every):
    rng = random.Random(0)
    with path.open("w") as file:
        for number in range(1, count + 1):
            file.write(json.dumps(auction(rng, number, number % every == 0)) + "\n")


def timed(folder, *words):
    """wait4 counts the processes that this one has waited for too, and their largest memory."""
    began = time.monotonic()
    command = [sys.executable, "-m", "spacheck", *words]
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    usage = os.wait4(child.pid, 0)[2]
    child.wait()
    processor = usage.ru_utime + usage.ru_stime
    return f"{processor:.1f} | {time.monotonic() - began:.1f} | {usage.ru_maxrss / 1024:.0f}"


def row(folder, count, every, *more):
    write_log(folder / "log.jsonl", count, every)
    cost = timed(folder, "verify", "log.jsonl", *RULES, *more, "--json", "results.json")
    results = json.loads((folder / "results.json").read_text())["results"]
    named = {each["id"] for result in results for each in result["scope"]["failures"]}
    spoilt = {f"sale-{number}" for number in range(every, count + 1, every)}
    found = f"{len(spoilt):,} | {len(named & spoilt):,} | {len(named - spoilt)}"
    return f"| {count:,} | {f'`{more[0]} {more[1]}`' if more else ''} | {found} | {cost} |"


def report():
    cases = [
        (10_000, SPOILT_EVERY),
        (100_000, SPOILT_EVERY),
        (10_000, SPOILT_EVERY, "--as", "k-plus-first-price"),
        (10_000, 1),
    ]
    with tempfile.TemporaryDirectory() as folder:
        rows = "\n".join(row(Path(folder), *case) for case in cases)
    return f"""# Logs of recorded auctions

`spacheck verify log.jsonl {" ".join(RULES)} --json results.json`,
once for each row, with its start-up. Each line is a seeded sale of up to 3 units to 4 to 12
bidders. In a spoilt one, a winner pays more than its bid. Memory is the peak of the largest
process. It grows with the failures that are named, up to 100,000 of them, and not with the log.
Seconds exceed processor time where other work shared the machine.

| Auctions | Also | Spoilt | Named | Wrongly named | Processor s | Seconds | Peak MiB |
|--:|---|--:|--:|--:|--:|--:|--:|
{rows}
"""
