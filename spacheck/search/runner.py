"""Calls the target for a search, and keeps it within its budget."""

import contextlib
import math
import statistics
import time
from collections.abc import Callable, Iterator, MutableSequence
from functools import cached_property
from typing import Any

from spacheck.core.case import Answer, Case, Failure, Trial
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.registry import domain_for, valuation_for
from spacheck.core.variables import Variables
from spacheck.search.hard_cases import HardCases
from spacheck.targets.target import Target


class OutOfBudget(Exception):
    """The calls or the time are used up."""


class NotForThisTarget(Exception):
    """The target turned out to read geometry, which the market in hand does not have."""


class Runner:
    def __init__(self, target: Target, reference: Target | None = None) -> None:
        self.use([target, reference] if reference else [target])
        self.declarations = target.declarations
        constants = [number for each in self.targets for number in each.constants]
        self.valuation = valuation_for(self.declarations, constants)
        self.domain = domain_for(self.declarations.kind)
        self.hard_cases: HardCases[Any] = self.domain.part(HardCases)()
        self.counter: MutableSequence[int] = [0]  # Of calls. A supervisor may share it.
        self.call_limit: float = math.inf
        self.deadline = math.inf
        self.times_up = 0  # Calls refused for the clock. Those who catch that need not tell.
        self.exact = False
        self.durations: list[float] = []  # Of answered calls, since it was last emptied.
        self.seconds_lost = 0.0  # To hangs and restarts.
        self.on_failure: Callable[[Failure], None] | None = None
        self.load_beside: Callable[[str], Runner] | None = None
        self._needs_geometry_check = any(not t.declarations.measured for t in self.targets)

    def against(self, name: str) -> "Runner":
        """Within the same budget, with this target as its reference."""
        assert self.load_beside is not None
        pair = self.load_beside(name)
        pair.counter, pair.deadline = self.counter, self.deadline
        return pair

    @cached_property
    def variables(self) -> Variables:
        """What a bidder may claim of its private attributes, even in the user's own market."""
        declared = self.declarations
        private = {name: declared.attributes[name] for name in declared.private}
        return Variables(Declarations(attributes=private), 0)

    def use(self, targets: list[Target]) -> None:
        """The target, and its reference if it has one."""
        self.targets = targets
        self.target = targets[0]
        self.reference = targets[1] if len(targets) > 1 else None

    @property
    def calls(self) -> int:
        return self.counter[0]

    @property
    def reads_measured(self) -> bool:
        return all(target.reads_measured for target in self.targets)

    @property
    def rounds_terms(self) -> bool:
        """Whether a target works out what is feasible by itself, in floats."""
        return not self.exact and any(target.usage.raw_terms for target in self.targets)

    @property
    def is_slow(self) -> bool:
        """Too slow for work that is only nice to have."""
        return bool(self.durations) and statistics.median(self.durations[-9:]) > 0.02

    def run(self, market: Market, seed: int) -> Answer:
        if self.counter[0] >= self.call_limit:
            raise OutOfBudget
        self.counter[0] += 1
        return self._call(self.target, market, seed)

    def run_reference(self, market: Market, seed: int) -> Answer | None:
        return self._call(self.reference, market, seed) if self.reference else None

    def _call(self, target: Target, market: Market, seed: int) -> Answer:
        began = time.monotonic()
        if began > self.deadline:
            self.times_up += 1
            raise OutOfBudget
        if target.setup:
            began += (starting := target.start())  # It says nothing of how slow a call is.
            self.seconds_lost += starting
        answer = target(market, seed, self.exact)
        if self.on_failure and type(answer) is Failure:
            self.on_failure(answer)
        if type(answer) is Failure and answer.costly:
            self.seconds_lost += time.monotonic() - began
        else:
            self.durations.append(time.monotonic() - began)
        if self._needs_geometry_check and market.measured and not target.reads_measured:
            raise NotForThisTarget
        return answer

    def trial(self, case: Case) -> Trial:
        outcome = self.run(case.market, case.seed)
        lying = None if case.deviation is None else self.run(case.deviation, case.seed)
        return Trial(case, outcome, lying, self.run_reference(case.market, case.seed))

    @contextlib.contextmanager
    def within(self, *, calls: float = math.inf, deadline: float = math.inf) -> Iterator[None]:
        """Allows this many more calls. A deadline can only be brought forward."""
        before = self.call_limit, self.deadline
        self.call_limit, self.deadline = self.calls + calls, min(deadline, self.deadline)
        try:
            yield
        finally:
            self.call_limit, self.deadline = before

    @contextlib.contextmanager
    def unlimited(self) -> Iterator[None]:
        """For the few calls that it takes to show what has been found."""
        before = self.call_limit, self.deadline
        self.call_limit = self.deadline = math.inf
        try:
            yield
        finally:
            self.call_limit, self.deadline = before

    def hurry(self, timeout: float | None) -> None:
        for target in self.targets:
            target.hurried_timeout = timeout
