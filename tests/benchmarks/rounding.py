"""Faults that only floats have: how many `prove` calls proved, with and without aimed markets."""

import contextlib
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from spacheck.engine.decide import so_far
from spacheck.engine.job import Host
from spacheck.engine.phases.proof import CALLS_TO_CROSS_CHECK, ProveJob
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.paper.tables import Sheet
from spacheck.proof.goal import Goal
from spacheck.search.state import Plan
from tests.benchmarks.study import markdown

BIDDERS, SEEDS = 3, range(5)
PRELUDE = """
import math
from spacheck import auction

between = lambda *ends: {"between": list(ends)}
one_of = lambda *options: {"one_of": list(options)}

def top_two(scores):
    order = sorted(range(len(scores)), key=lambda i: -scores[i])
    return order[0], scores[order[1]] if len(scores) > 1 else 0

def award(bids, winner, price):
    everyone = range(len(bids))
    return [int(i == winner) for i in everyone], [price if i == winner else 0 for i in everyone]

"""


def sources(kind):
    parts = (Path(__file__).parent / "float_faults.txt").read_text().split("### ")[1:]
    titled = (part.split("\n", 1) for part in parts)
    return {t.split(": ", 1)[1]: PRELUDE + text for t, text in titled if t.startswith(kind)}


def in_process(job):
    with contextlib.closing(Host()) as host:
        return job.run(host)


def verdict(evidence):
    verdicts = {result.verdict for result in so_far(evidence)}
    return next(each for each in ("violated", "unknown", "vacuous", "proved") if each in verdicts)


def trial(file, seed, bidders=BIDDERS, calls=CALLS_TO_CROSS_CHECK):
    """The verdict without and with the aimed markets, and the CPU seconds of trying them."""
    scenario = Scenario(spec_of(f"{file}:sale", {}))
    proofs = in_process(ProveJob(scenario, Goal(properties=(), bidders=bidders, seed=seed)))
    search = SearchJob(scenario, Plan(seed, calls, bounds=(bidders, 2)), proofs.product.leads)
    verdicts, seconds = [], []
    for aimed in ((), proofs.product.aimed):
        began = time.process_time()
        verdicts.append(
            verdict(proofs.evidence + in_process(replace(search, aimed=aimed)).evidence)
        )
        seconds.append(time.process_time() - began)
    return *verdicts, seconds[1] - seconds[0]


def trials(kind, folder):
    for number, (title, source) in enumerate(sources(kind).items()):
        (file := Path(folder, f"{kind}{number}.py")).write_text(source)
        yield title, *zip(*(trial(file, seed) for seed in SEEDS))


def tally(verdicts):
    return ", ".join(f"{verdicts.count(each)} {each}" for each in sorted(set(verdicts)))


def report():
    with tempfile.TemporaryDirectory() as folder:
        faults, correct = list(trials("fault", folder)), list(trials("correct", folder))
        late = list(trials("late", folder))
    unseen = [sum(row[k].count("proved") for row in late) for k in (1, 2)]
    before, after = (sum(row[k].count("proved") for row in faults) for k in (1, 2))
    alarms = sum(verdict != "proved" for row in correct for verdict in row[2])
    columns = ["Auction", "without aimed markets", "with them"]
    costs = [[t, tally(a), tally(b), f"{sum(s) / len(s):.2f}"] for t, a, b, s in correct]
    return "\n\n".join(
        [
            "# Faults that only floats have",
            f"{len(faults)} auctions are right in real numbers and wrong in floats. Each is put to "
            f"`prove` for {BIDDERS} bidders, with {len(SEEDS)} seeds. Of those "
            f"{len(faults) * len(SEEDS)} runs, {before} end in `proved` if only the usual search "
            f"follows the proof, and {after} with the markets aimed at rounding. Of "
            f"{len(correct) * len(SEEDS)} runs on correct auctions, {alarms} are not proved.",
            "The auctions, in `tests/benchmarks/float_faults.txt`, are model-written, and were "
            f"known while the aim was tuned. Of {len(late)} more faults that were written after "
            f"that, {unseen[0]} of {len(late) * len(SEEDS)} runs are proved without the aimed "
            f"markets, and {unseen[1]} with them.",
            *(
                markdown(Sheet(title, columns, [[t, tally(a), tally(b)] for t, a, b, _ in rows]))
                for title, rows in (("Faulty", faults), ("Faulty, written later", late))
            ),
            markdown(Sheet("Correct", [*columns, "CPU seconds added to the search"], costs)),
        ]
    )
