"""Call markets and sales that break their clearing rules, seed by seed, and a proof of one."""

import time

import spacheck
from spacheck.targets.catalogue import CATALOGUE
from tests.benchmarks.reach import METHOD, table

TWINS = ("call-market", "call-market-lots", "call-market-unlimited", "pay-as-bid")


def proof_row(sizes, a_side):
    began = time.monotonic()
    declared = {"bidders": (1, a_side), "attributes": {"sizes": {"one_of": sizes}}}
    target = spacheck.auction(CATALOGUE["call-market"].function, **declared)
    report = spacheck.prove(target, bidders=2 * a_side, time=900)
    verdicts = ", ".join(sorted({result.verdict for result in report}))
    shown = " or ".join(map(str, sizes))
    return f"| {a_side} | {shown} | {verdicts} | {time.monotonic() - began:.0f} |"


def report():
    proofs = "\n".join(proof_row(*each) for each in (([1], 3), ([1, 2], 2)))
    return f"""# Clearing rules

{METHOD} The faults were written with the rules.

{table(TWINS)}

## Proofs

All the claims of `call-market`, for offers from -500 to 4,000.

| Orders on a side, at most | Each order's size | Verdicts | Seconds |
|--:|---|---|--:|
{proofs}
"""
