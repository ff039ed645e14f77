"""One merged run of the target on a family of markets, and its outcome."""

import functools
from collections.abc import Callable
from typing import Any

from spacheck.core.context_values import fresh
from spacheck.core.outcome import Outcome, Reader, read_amounts, read_entries
from spacheck.core.user_rules import call_rule
from spacheck.proof.code.runner import Runner, read_amount
from spacheck.proof.markets import SymbolicMarket
from spacheck.proof.picks import Pick, chosen
from spacheck.symbolic import wrapped
from spacheck.symbolic.merging import comparing, iteration
from spacheck.symbolic.merging.circuit import TRUE, Circuit, Truth
from spacheck.symbolic.merging.merger import Merger
from spacheck.symbolic.merging.native import Case, adopt, each_case, native
from spacheck.symbolic.merging.values import NOTHING, CannotMerge, Either, Mutable, Row


def _read_each(value: Any, name: str, size: int, amount: Reader) -> tuple[Any, ...]:
    """`read_amounts` without its short cut, which would make every entry a branch."""
    entries = read_entries(value, name, size)
    return tuple([amount(entries[i], f"{name}[{i}]") for i in range(size)])


def _fresh(merger: Merger, value: Any) -> Any:
    """A value of the context, or an attribute, as the target gets it."""
    if type(value) is Row:
        return merger.row(list, [(t, merger.call(fresh, item)) for t, item in value.entries])
    if isinstance(value, Mutable):
        return merger.interpret(fresh, value)
    return adopt(merger, wrapped(fresh(value)))


def new_merger(runner: Runner, family: SymbolicMarket, circuit: Circuit) -> Merger:
    own = {
        fresh: lambda flow, value: flow.cases(value, functools.partial(_fresh, flow)),
        read_amounts: lambda flow, *given: flow.interpret(_read_each, *given),
        read_amount: lambda flow, *given: native(flow, read_amount, given),
        **family.models,
    }
    return Merger(runner.session, runner.guard, circuit, own)


def either_of(merger: Merger, pick: Pick) -> Any:
    truths = merger.circuit.selector(pick.name, len(pick.options))
    choose = functools.partial(either_of, merger)
    return merger.either(zip(truths, chosen(pick.options, choose)))


class MergedRun:
    """Unless `from_source`, the target runs for real on each path, and only the results merge."""

    def __init__(
        self, merger: Merger, runner: Runner, family: SymbolicMarket, *, from_source: bool
    ) -> None:
        self.merger, self.runner, self.family = merger, runner, family
        self.market = family.with_choices(functools.partial(either_of, merger)).market
        well_formed = merger.call(family.is_well_formed, self.market)
        self.admitted = self.well_formed = comparing.truth_of(merger, well_formed)
        if assume := runner.declared.assume:
            rule = functools.partial(call_rule, assume, "`assume`", runner.declared)
            admits = merger.when(self.admitted, self.guarded, rule)
            self.admitted = merger.where(self.admitted, comparing.truth_of, merger, admits)
        run = self._from_source if from_source else lambda: self.guarded(runner.outcome_of)
        outcome = merger.when(self.admitted, lambda: by_field(merger, run()))
        self.outcome: Outcome | None = None if outcome is NOTHING else outcome
        if self.outcome and type(self.outcome.payments) not in (tuple, type(None)):
            raise CannotMerge("it gives payments only in some cases")

    def guarded(self, action: Callable[..., Any], *merged: Any) -> Any:
        """For real and under the guard, on each case of the market and of these values."""

        def run(case: Case) -> Any:
            picked = functools.cache(lambda pick: case.real(either_of(self.merger, pick)))
            market = self.family.with_choices(picked).market
            return self.runner.guard.run(action, market, *map(case.real, merged))

        return each_case(self.merger, run)

    def _from_source(self) -> Any:
        merger, runner = self.merger, self.runner
        inputs = merger.call(runner.domain.inputs, self.market, runner.delivery)
        keywords = merger.call(runner.target.keywords, self.market, 0)
        answer = merger.interpret(type(runner.call).__call__, runner.call, inputs, keywords)
        return merger.call(runner.read_outcome, by_field(merger, answer), self.market, read_amount)

    def at(self, value: Any, holds: Callable[[Truth], bool]) -> Any:
        """A part of the outcome where the truths fall so."""
        if type(value) is Either:
            options = [option for truth, option in value.options if holds(truth)]
            if len(options) != 1:
                raise CannotMerge("a merged value is not one of its options")
            return self.at(options[0], holds)
        if type(value) is Row:
            return tuple(self.at(entry, holds) for truth, entry in value.entries if holds(truth))
        if isinstance(value, tuple):
            return tuple.__new__(type(value), [self.at(item, holds) for item in value])
        return value


def by_field(merger: Merger, value: Any) -> Any:
    """One of several rows of one length becomes one row, each of whose items is one of several."""
    options = merger.options(value)
    kinds = {each.kind if type(each) is Row else type(each) for _, each in options}
    if len(kinds) > 1 or (kind := kinds.pop()) not in (list, tuple, Outcome):
        return merger.narrowed(value)
    rows = [merger.when(t, iteration.entries_of, merger, each) for t, each in options]
    if len(set(map(len, rows))) > 1 or any(t != TRUE for row in rows for t, _ in row):
        return merger.narrowed(value)
    items = [
        by_field(merger, merger.either((t, item) for (t, _), (_, item) in zip(options, column)))
        for column in zip(*rows)
    ]
    if kind is Outcome:
        return Outcome(*items)._replace(set_by=None)
    return merger.row(kind, [(TRUE, item) for item in items])
