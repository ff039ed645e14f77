"""Runs saved counterexamples under today's claims and declarations, not those of their day."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from spacheck.core.declarations import Between, Declarations, OneOf, is_row, is_strategy
from spacheck.core.market import Market, PlainMarket
from spacheck.core.result import Report, Result
from spacheck.core.structures import encode
from spacheck.engine.job import Host, Snapshot
from spacheck.engine.replay_job import Replayed, ReplayJob
from spacheck.errors import SpacheckError
from spacheck.properties.registry import PROPERTIES
from spacheck.search.curve import with_curve
from spacheck.search.offers import Offers
from spacheck.search.runner import Runner
from spacheck.targets.fitting import declared_by, fitted


class Rerun(NamedTuple):
    violations: tuple[Result, ...] = ()
    stale: str | None = None  # Why the case says nothing of today's target.
    damage: str | None = None


@dataclass(frozen=True)
class RegressionJob(ReplayJob):
    """Its state is the properties claimed, and a Rerun for each case that it has got to."""

    on: Market | None = None
    # Cases that were found in `on`. Their context is that market's, whatever is declared.
    found_on: frozenset[str] = frozenset()

    def run(self, host: Host) -> Snapshot:
        defaults = None if self.on is None else declared_by(self.on)
        runner = Runner(*host.load(self.spec, self.reference, defaults, isolated=True))
        claimed = ("agrees",) if self.reference else runner.declarations.claimed
        reruns: tuple[Rerun, ...] = ()
        for replayed in self.cases:
            host.send(Snapshot(Report(), (claimed, reruns)))
            for target in runner.targets:
                target.close()  # Each case gets a process that no other has touched.
            reruns += (self._rerun(runner, replayed, claimed),)
        return Snapshot(Report(), (claimed, reruns))

    def _rerun(self, runner: Runner, replayed: Replayed, claimed: tuple[str, ...]) -> Rerun:
        name = replayed.property
        if name not in claimed:
            known = name in PROPERTIES or name in runner.declarations.properties
            return Rerun(stale=None if known else f"{name!r} is not a property of this target")
        if reason := self._out_of_scope(runner, replayed):
            return Rerun(stale=reason)
        try:
            results = self._replay(runner, replayed)
        except SpacheckError as error:
            return Rerun(damage=str(error))
        violations = tuple(_drawn(runner, r) for r in results if r.verdict == "violated")
        answered = violations or results[0].verdict == "passed"
        return Rerun(violations, None if answered else results[0].reason)

    def _out_of_scope(self, runner: Runner, replayed: Replayed) -> str | None:
        try:
            market = fitted(replayed.case.market, runner.target, "its market")
        except SpacheckError as error:
            return str(error)
        if isinstance(market, PlainMarket) and replayed.source not in self.found_on:
            return _undeclared_value(market, runner.declarations)
        return None


def _drawn(runner: Runner, result: Result) -> Result:
    """A file keeps no bid curve, since that belongs to the code of the day."""
    assert result.counterexample is not None
    offers = Offers(runner.declarations, list(runner.target.constants))
    return replace(result, counterexample=with_curve(runner, offers, result.counterexample))


def _undeclared_value(market: PlainMarket, declarations: Declarations) -> str | None:
    """A fault with last year's reserve is no fault of an auction that can no longer have it."""
    for name, value in market.context.items():
        if name not in declarations.context or not _allows(declarations.context[name], value):
            return f"its context.{name} is not a value that the target now declares"
    for name, row in market.attributes.items():
        declared = declarations.attributes.get(name)
        declared = OneOf(tuple(declared)) if declared is not None and is_row(declared) else declared
        if name not in declarations.attributes or not all(_allows(declared, x) for x in row):
            return f"its attributes.{name} are not values that the target now declares"
    return None


def _allows(declared: Any, value: Any) -> bool:
    if is_strategy(declared):
        return True  # A strategy cannot be asked what it could draw.
    if isinstance(declared, Between):
        whole = isinstance(declared.low, int) and isinstance(declared.high, int)
        number = isinstance(value, int if whole else int | float)
        return number and float(declared.low) <= value <= float(declared.high)
    options = declared.options if isinstance(declared, OneOf) else (declared,)
    return any(encode(option, "", {}) == encode(value, "", {}) for option in options)
