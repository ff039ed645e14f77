"""What a study of one's own ranking weight costs, beside a study of the built-in SPA-S."""

import copy
import time

import numpy as np

from spacheck.domains.spectrum.view import SpectrumView
from spacheck.mechanisms import Mechanism, Rank, spa_s
from spacheck.paper.files import target_rows
from spacheck.paper.markets import draw
from spacheck.paper.running import run_study
from spacheck.paper.tables import Sheet
from tests.benchmarks.study import cpu_seconds, markdown

RUNS = 200
AIM = 2


def weight(bidder):
    return bidder.tolerance**0.5


assembled = Mechanism(Rank(weight=weight))


def function(market):
    market = copy.copy(market)
    market.tolerances = [t**0.5 if t >= 0 else t for t in market.tolerances]
    return spa_s(market)


TARGETS = {
    "The built-in `spa-s`": "spa-s",
    "`Mechanism(Rank(weight=...))`": f"{__name__}:assembled",
    "A function, whose weights are traced": f"{__name__}:function",
}


def timed(target, runs):
    used = cpu_seconds()
    study = run_study(target, only=True, runs=runs, workers=1, checkpoints=None)
    return study, cpu_seconds() - used


def in_python(study):
    """Run 0 at the base point, by the variant's own code."""
    base, (name,) = study.design.base, study.targets
    began = time.process_time()
    channels, payments = assembled(SpectrumView(draw(base, study.seed, 0).market))
    seconds = time.process_time() - began
    found = [study.values(base, name, measure)[0] for measure in ("utilization", "revenue")]
    np.testing.assert_allclose(
        found, [sum(map(len, channels)) / base.channels, sum(payments)], 1e-9
    )
    return seconds


def report():
    timed("spa-s", 1)  # So that none of them pays for compiling.
    studies, costs = zip(*(timed(target, RUNS) for target in TARGETS.values()))
    for study in studies[1:]:
        assert all(row["compiled_markets"] == row["markets"] for row in target_rows(study))
    first, second = (study.everywhere(*study.targets, "revenue") for study in studies[1:])
    np.testing.assert_allclose(first, second, 1e-9)
    rows = [[name, f"{cost:.1f}", f"{cost / costs[0]:.2f}"] for name, cost in zip(TARGETS, costs)]
    worst = max(costs[1:]) / costs[0]
    return "\n\n".join(
        [
            "# A study of one's own weight",
            f"Ranking by bid x the square root of the tolerance takes at most {worst:.2f} times "
            f"the CPU time of the built-in SPA-S. The aim is at most {AIM}.",
            f"Each row is `run_study(TARGET, only=True, runs={RUNS}, workers=1)` at the paper's "
            f"{len(studies[0].design.points)} points, with the engine already compiled. The time "
            "is that of all its processes, with their start and the trial on sample markets. "
            "No tables or plots are made.",
            markdown(Sheet("CPU time", ["Target", "seconds", "ratio"], rows)),
            f"The two variants had the same revenue in all {len(first):,} markets. Plain Python "
            f"took {in_python(studies[1]):.1f} CPU seconds for one market of 500 bidders, and had "
            "the engine's utilization and revenue.",
        ]
    )
