"""Runs a target that may be edited beyond sense: briefly, and only until it first goes wrong."""

import math
import signal
import statistics
import time
from collections.abc import Sequence
from typing import Any

from spacheck.core.case import Answer, Case, Failure
from spacheck.core.market import Market
from spacheck.properties.base import Property, Valid
from spacheck.search.confirming import Confirmer
from spacheck.search.coverage import SizeGuard
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner
from spacheck.search.search import Search
from spacheck.search.sources import MarketSource
from spacheck.search.state import Plan, SearchState
from spacheck.targets.target import WARM_UP, Target

MOST_BIDDERS = 8
_LEAST_PATIENCE, _PATIENCE_WITH_A_HANG = 0.03, 0.1  # Seconds.
_TIMES_THE_USUAL = 200
_TIMED = 50  # Calls.


class Fault(Exception):
    def __init__(self, name: str, case: Case) -> None:
        self.name = name  # Of the property.
        self.case = case


class _TooLong(BaseException):
    """Not an Exception, which the target might catch."""


class Trials(Runner):
    """Each call has a share of CPU time, which a busy machine does not eat into."""

    def __init__(self, target: Target, *, hangs: bool) -> None:
        super().__init__(target)
        self.is_edited = False  # Then any failure is a Fault, and none is waited out.
        self.is_watched = False  # Which makes it much slower.
        self._hangs = int(hangs)
        self._seconds: list[float] = []  # Of the original's first calls.
        self._usual: float | None = None
        self._confirmer = Confirmer(self)
        self._in_a_call = False
        signal.signal(signal.SIGPROF, self._interrupt)

    @property
    def patience(self) -> float:
        timeout = self.declarations.timeout
        if self._usual is None:
            return min(timeout, _PATIENCE_WITH_A_HANG) if self._hangs else timeout * WARM_UP
        patience = max(_LEAST_PATIENCE, _TIMES_THE_USUAL * self._usual)
        if self.is_watched:
            patience *= 2 if self._hangs and not self.is_edited else 20
        return min(timeout, patience if self.is_edited or self._hangs else max(1.0, patience))

    def _interrupt(self, *_: Any) -> None:
        if self._in_a_call:
            self._hangs += not self.is_edited
            raise _TooLong

    def _call(self, target: Target, market: Market, seed: int) -> Answer:
        began, hangs = time.process_time(), self._hangs
        signal.setitimer(signal.ITIMER_PROF, self.patience, _LEAST_PATIENCE)
        try:
            self._in_a_call = True
            answer = super()._call(target, market, seed)
            self._in_a_call = False
        except _TooLong:
            answer = Failure("timeout", "took too long")
        finally:
            self._in_a_call = False
            signal.setitimer(signal.ITIMER_PROF, 0)
        if self.is_edited and type(answer) is Failure:
            raise Fault(Valid.name, Case(market, seed=seed))
        if not (self.is_edited or self.is_watched or self._hangs > hangs or self._seconds[_TIMED:]):
            self._seconds.append(time.process_time() - began)
            self._usual = statistics.median(self._seconds)
        return answer

    def breaks(self, judged: Property, case: Case) -> bool:
        try:
            return self._confirmer.check(judged, case, quick=True) is not None
        except NotForThisTarget:
            return False

    def search(self, source: MarketSource, properties: Sequence[Property], plan: Plan) -> None:
        """Raises the first Fault that it finds, without the time that shrinking takes."""
        state = SearchState(SizeGuard(self.declarations.timeout / 100))

        def stop_at_a_finding(_: bool) -> None:
            for name, finding in state.findings.items():
                raise Fault(name, finding.example.case)

        try:
            Search(self, source, properties, plan, state, stop_at_a_finding).run()
        except OutOfBudget:
            pass
        finally:
            self.deadline = math.inf
