"""What a run has learnt so far. Each phase reads it, and the road adds what the phase yields."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

from spacheck.core.evidence import Evidence, Source, Violation
from spacheck.core.result import Result
from spacheck.engine.decide import decide
from spacheck.engine.job import Snapshot
from spacheck.engine.regressions import Regressions
from spacheck.engine.run import Run
from spacheck.engine.scenarios import Scenario


class Progress(NamedTuple):
    target: str
    calls: int
    call_limit: float
    seconds: float  # Since the start.
    search_seconds: float  # The most that the search may take.
    violated: tuple[str, ...]
    unit: str = "call"  # What `calls` counts.
    stage: str = ""  # Where work that counts no calls has got to.


OnProgress: TypeAlias = Callable[[Progress], None]


@dataclass
class Record:
    run: Run
    regressions: Regressions
    on_progress: OnProgress
    deadline: float = math.inf
    scenarios: list[Scenario] = field(default_factory=list)
    evidence: list[Evidence] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # For each of the run's results.
    errors: list[str] = field(default_factory=list)
    interrupted: bool = False
    unloadable: bool = False

    @property
    def results(self) -> tuple[Result, ...]:
        return decide(self.run, self.evidence, self.remarks)

    @property
    def is_over(self) -> bool:
        """Whether whatever is left of the run should be left out."""
        if self.interrupted or self.unloadable:
            return True
        failing = (result.counterexample and result.expected != "fails" for result in self.results)
        return self.run.budget.fail_fast and any(failing)

    def violation_behind(self, result: Result) -> Violation:
        assert result.counterexample is not None
        return next(
            fact
            for fact in self.evidence
            if isinstance(fact, Violation) and fact.claim.property == result.property
            for each in (fact.example, fact.example.also)
            if each and each.market is result.counterexample.market
        )

    def take(self, snapshot: Snapshot[Any], scenario: Scenario, source: Source) -> list[Evidence]:
        """Notes how a job ended, and gives its evidence as that of the source."""
        self.interrupted |= snapshot.interrupted
        self.errors += map(self.placed, snapshot.errors)
        # With a reference or a market, the fault may lie there, and other scenarios can still run.
        self.unloadable |= bool(snapshot.errors) and not scenario.reference and not scenario.on
        return [replace(fact, source=source) for fact in snapshot.evidence]

    def placed(self, error: str) -> str:
        return f"{self.run.place}: {error}" if self.run.place else error


Phase: TypeAlias = Callable[[Run, Record], Iterator[Evidence]]
