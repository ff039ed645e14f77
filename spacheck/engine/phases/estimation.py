"""Measures the claims that hold on average, which the search has left for it."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from spacheck.core.evidence import Awaiting, Claim, Evidence
from spacheck.core.logs import load_markets
from spacheck.engine.budget import DEFAULT_CALLS
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.record import Progress, Record
from spacheck.engine.run import Run
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.engine.supervisor import run_job
from spacheck.measuring.claims import facts_about
from spacheck.targets.fitting import fitted

_FOR_THE_REPORT = 0.4


def estimation(run: Run, record: Record) -> Iterator[Evidence]:
    awaiting = [fact for fact in record.evidence if isinstance(fact, Awaiting)]
    for position, fact in enumerate(awaiting):
        if record.is_over:
            return
        scenario = next(s for s in record.scenarios if s.origin == fact.source.origin)
        began = time.monotonic()
        left = min(record.deadline - began, run.budget.seconds) / (len(awaiting) - position)
        calls = run.budget.calls or DEFAULT_CALLS
        job = EstimationJob(
            scenario, fact.claim, run.budget.seed, calls, began + 0.9 * left - _FOR_THE_REPORT
        )

        def tell(now: Snapshot[None], began: float = began, left: float = left) -> None:
            seconds = time.monotonic() - began
            record.on_progress(Progress(run.spec.name, now.calls, math.inf, seconds, left, ()))

        yield from record.take(run_job(job, began + left, tell), scenario, fact.source)


@dataclass(frozen=True)
class EstimationJob(ScenarioJob[None]):
    claim: Claim
    seed: int
    calls: int
    deadline: float

    is_resumable = True  # With each call isolated, a hang or a crash is told with its market.

    def run(self, host: Host) -> Snapshot[None]:
        runner, on, log = self.load(host), self.scenario.on, self.scenario.log
        runner.counter, runner.deadline = host.counter, self.deadline
        given = {} if on is None else {"the market given with --on": on}
        if log:  # A mean is over all of them, and not over the search's sample.
            given = load_markets(log.path)
        own = [fitted(market, runner.target, place) for place, market in given.items()]
        return Snapshot(tuple(facts_about(self.claim, runner, self.seed, self.calls, own)))
