"""Means and the claims about them, without a worker."""

import contextlib

from spacheck.core.evidence import Claim
from spacheck.core.result import Report
from spacheck.engine.decide import decide
from spacheck.engine.job import Host
from spacheck.engine.measurement import SampleJob
from spacheck.engine.phases.estimation import EstimationJob
from spacheck.engine.run import Run
from spacheck.engine.scenarios import Scenario
from spacheck.engine.specs import spec_of
from spacheck.measuring.sampling import Sample
from spacheck.measuring.summary import Sampled, summarised


def measured(target, runs=300, seed=0, **declared):
    job = SampleJob(Scenario(spec_of(target, declared)), 0, seed, range(runs))
    with contextlib.closing(Host()) as host:
        batch = job.run(host).product
    samples = {run: Sample(*row) for run, row in batch["samples"]}
    sampled = Sampled("it", samples, batch["left_out"], declared.get("random") == "lottery")
    return summarised(sampled, sampled)


def judged(target, claim, seed=0, calls=6000, on=None, **declared):
    spec = spec_of(target, declared)
    job = EstimationJob(Scenario(spec, on), Claim(claim), seed, calls, float("inf"))
    with contextlib.closing(Host()) as host:
        return Report(decide(Run(spec=spec), job.run(host).evidence))[claim]
