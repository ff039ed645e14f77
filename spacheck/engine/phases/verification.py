"""Judges a recorded outcome, or each one in a log."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from spacheck.core.evidence import Evidence, Source
from spacheck.core.fields import Field
from spacheck.core.logs import left_unread, pairs_in
from spacheck.core.market import Market
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.phases.recorded import AgainstReference, OnItsOwn, Verifier
from spacheck.engine.phases.tally import Tally
from spacheck.engine.record import Progress, Record
from spacheck.engine.run import Log, Run
from spacheck.engine.scenario_job import ScenarioJob
from spacheck.engine.scenarios import Scenario, scenarios_of
from spacheck.engine.supervisor import run_job

_TELL_EVERY = 0.1
_PUBLISH_EVERY = 2.0

_Recorded = tuple[Market, Field] | Log
_Errors = tuple[str, ...]  # Of the records that could not be judged.


def verification(run: Run, record: Record) -> Iterator[Evidence]:
    recorded = run.recorded
    assert recorded is not None
    scenario, began = scenarios_of(run)[-1], time.monotonic()
    # Counting comes first, as lines that do not pair would give alarms on sound outcomes.
    total = sum(1 for _ in pairs_in(*recorded)) if isinstance(recorded, Log) else 1

    def tell(done: int) -> None:
        seconds = time.monotonic() - began
        record.on_progress(Progress(run.spec.name, done, total, seconds, math.inf, (), "record"))

    if scenario.reference:
        cleared_by = Scenario(scenario.reference, comparison=scenario.comparison)
        job = VerifyJob(cleared_by, recorded, total, run.budget.seed)
        snapshot = run_job(job, on_tick=lambda now: tell(now.calls))
    else:
        snapshot = _judged(OnItsOwn(run.spec.settings), recorded, total, lambda t: tell(t.seen))
    record.errors += snapshot.product or ()
    if isinstance(recorded, Log) and (others := left_unread(recorded.markets)):
        more = f" and {len(others) - 3:,} more" * (len(others) > 3)
        record.remarks.append(f"Not read, being no JSON file: {', '.join(others[:3])}{more}.")
    yield from record.take(snapshot, scenario, Source("case"))


def _judged(
    verifier: Verifier, recorded: _Recorded, total: int, tell: Callable[[Tally], None]
) -> Snapshot[_Errors]:
    if not isinstance(recorded, Log):
        return Snapshot(verifier(*recorded, "the market")[1])
    tally, due, interrupted = Tally(total), 0.0, False
    try:
        for pair in pairs_in(*recorded):
            tally.add(pair, verifier)
            if tally.is_hopeless:
                break
            if time.monotonic() > due:
                tell(tally)
                due = time.monotonic() + _TELL_EVERY
    except KeyboardInterrupt:
        interrupted = True
    return Snapshot(tally.evidence(), tally.errors(), interrupted=interrupted)


@dataclass(frozen=True)
class VerifyJob(ScenarioJob[_Errors]):
    """The scenario's target is the reference."""

    recorded: _Recorded
    total: int
    seed: int

    def run(self, host: Host) -> Snapshot[_Errors]:
        published = time.monotonic()

        def tell(tally: Tally) -> None:
            nonlocal published
            host.counter[0] = tally.seen
            if time.monotonic() > published + _PUBLISH_EVERY:
                host.send(Snapshot(tally.evidence(), tally.errors()))
                published = time.monotonic()

        verifier = AgainstReference(host, self.scenario, self.seed)
        return _judged(verifier, self.recorded, self.total, tell)
