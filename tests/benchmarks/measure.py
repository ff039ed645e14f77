"""Whether `measure`'s intervals hold the truth, and whether a gate on a mean is steady."""

import resource
import time
from collections import Counter

import spacheck
from tests.measuring import auctions
from tests.measuring.auctions import TRUTH, UNIFORM
from tests.measuring.in_process import judged, measured

SEEDS, RUNS, GATE_SEEDS = range(200), 200, range(20)
GATES = [
    (auctions.half_price, "bayes-truthful", {}, "passed"),
    (auctions.seven_tenths, "bayes-truthful", {}, "violated"),
    (auctions.half_price, "keeps-revenue", {"baseline": f"{auctions.__file__}:vickrey"}, "passed"),
]


def processor_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) + time.process_time()


def means(target):
    began, clock = processor_seconds(), time.monotonic()
    default = spacheck.measure(target, **UNIFORM)
    cost = f"{time.monotonic() - clock:.1f} | {processor_seconds() - began:.1f}"
    small = [measured(target, RUNS, seed, **UNIFORM).means for seed in SEEDS]
    for name, truth in TRUTH[target].items():
        held = sum(abs(each[name].mean - truth) <= each[name].margin for each in small)
        found = f"{default[name].mean:.4f} ± {default[name].margin:.4f}"
        yield f"| `{target.__name__}` | {name} | {truth:.4f} | {found} | {cost} | {held} |"


def gate(target, claim, declared, right):
    results = (judged(target, claim, seed, 30_000, **UNIFORM, **declared) for seed in GATE_SEEDS)
    count = Counter(result.verdict for result in results)[right]
    return f"| `{target.__name__}` | `{claim}` | {right} | {count} |"


def report():
    rows = "\n".join(row for target in TRUTH for row in means(target))
    gates = "\n".join(gate(*each) for each in GATES)
    return f"""# Measure

Two bidders with values uniform on [0, 1], in the auctions of `tests/measuring/auctions.py`. The
default has seed 0. The last column counts the seeds, of {len(SEEDS)} with {RUNS} runs each,
whose 95% interval holds the truth.

| Auction | Measure | Truth | A default measure | Seconds | Processor s | Held |
|---|---|--:|--:|--:|--:|--:|
{rows}

Claims about means, with the default budget. Half the bid earns just what Vickrey does, so that
claim sits on its bound.

| Auction | Claim | Right verdict | Given, of {len(GATE_SEEDS)} seeds |
|---|---|---|--:|
{gates}
"""
