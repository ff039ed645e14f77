"""Each claim's own margins, on the outcome of a merged run."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.outcome import Outcome
from spacheck.proof.code.merged_replay import picked
from spacheck.proof.code.merged_run import MergedRun, either_of
from spacheck.proof.markets import SymbolicMarket
from spacheck.proof.picks import chosen
from spacheck.properties.base import BidProperty, Property, RunProperty
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.efficient import Efficient
from spacheck.symbolic.merging.circuit import Truth
from spacheck.symbolic.merging.iteration import entries_of
from spacheck.symbolic.merging.renaming import Renaming
from spacheck.symbolic.merging.values import UNBOUND, Entry
from spacheck.symbolic.terms import Fact, Poly, Values


class Posed(NamedTuple):
    """The claim is broken just where the premise holds and one of the margins is positive."""

    premise: Truth
    margins: Sequence[Entry]
    offers: list[Poly]  # True and false.
    case_at: Callable[[Values, Sequence[Fact]], Case]
    unspecified: Truth  # Where real code need not do as the solver says.


def market_at(family: SymbolicMarket, values: Values, facts: Iterable[Fact]) -> Market:
    return family.with_choices(functools.partial(picked, values)).market_at(values, facts)


def _run_margins(claim: RunProperty, market: Market, outcome: Outcome) -> list[Any]:
    return [margin for margin, _ in claim.margins(market, outcome)]


def _bid_margins(
    claim: BidProperty, bidder: int, markets: Sequence[Market], outcomes: Sequence[Outcome]
) -> Sequence[Any]:
    honest, other = (claim.point(m, o, (bidder,)) for m, o in zip(markets, outcomes))
    seller = markets[0].is_seller(bidder)
    return claim.margins(honest, other, seller) if claim.premise(honest, other, seller) > 0 else ()


def _shortfall(claim: Efficient, market: Market, actual: Outcome, rival: Outcome) -> list[Any]:
    return [claim.shortfall(market, actual, rival)]


def _gain(claim: DeviationProperty, case: Case, outcome: Outcome, changed: Outcome) -> list[Any]:
    return [claim.margin(case, outcome, changed)]


def _margins(run: MergedRun, premise: Truth, action: Any, *given: Any) -> Sequence[Entry]:
    merger = run.merger
    found = merger.when(premise, lambda: entries_of(merger, action(*given)))
    return found if type(found) is list else ()


def of_one_run(run: MergedRun, claim: Property) -> Posed:
    merger, family = run.merger, run.family
    judge: Any = _run_margins
    given = [run.outcome]
    if isinstance(claim, Efficient) and run.outcome:
        choose = functools.partial(either_of, merger)
        rival = chosen(family.rival_allocation(run.outcome), choose)
        judge, given = _shortfall, [run.outcome, merger.call(family.allocated, run.market, rival)]
    else:
        assert isinstance(claim, RunProperty)  # Any other shape would be proved unseen.
    if run.runner.rule_of(claim):

        def by_rule(*given: Any) -> tuple[Any, ...]:
            return tuple(judge(claim, *given))

        margins = _margins(run, run.admitted, run.guarded, by_rule, *given)
    else:
        margins = _margins(run, run.admitted, merger.interpret, judge, claim, run.market, *given)
    return Posed(
        run.admitted,
        margins,
        family.offers,
        lambda *at: Case(market_at(family, *at)),
        merger.circuit.unspecified,
    )


def _of_liars(outcome: Any, liars: tuple[int, ...], renamed: Renaming) -> Outcome:
    """What the others get is left out, as it is most of the work."""

    def part(row: Any) -> Any:
        if type(row) is not tuple:
            return renamed(row)
        return tuple(renamed(entry) if i in liars else UNBOUND for i, entry in enumerate(row))

    return Outcome(*map(part, outcome))


def of_lies(run: MergedRun, claim: Property, liars: tuple[int, ...]) -> Posed:
    """The same run serves for the lie, with the liars' unknowns renamed."""
    merger, family, owners = run.merger, run.family, tuple(range(run.market.size))
    renamed = Renaming(merger, [unknown for i in liars for unknown in family.report_unknowns(i)])
    changed = merger.call(run.market.with_offers, renamed(run.market.offers))
    premise = merger.all_of(run.admitted, renamed.truth(run.admitted), renamed.bounds)
    outcomes = run.outcome, _of_liars(run.outcome, liars, renamed)
    if isinstance(claim, BidProperty):
        question: Any = _bid_margins, claim, liars[0], (run.market, changed), outcomes
    else:
        question = _gain, claim, Case(run.market, liars, changed, owners), *outcomes

    def case_at(values: Values, facts: Sequence[Fact]) -> Case:
        lies = {
            old.name: values[new.name] for old, new in renamed.new.items() if new.name in values
        }
        market = market_at(family, values, facts)
        lying = market.with_offers(market_at(family, {**values, **lies}, facts).offers)
        if isinstance(claim, BidProperty):
            return Case.of_lie(market, liars[0], market.offers[liars[0]], lying.offers[liars[0]], 0)
        return Case(market, liars, lying, owners)

    unspecified = merger.any_of(
        merger.circuit.unspecified, renamed.truth(merger.circuit.unspecified)
    )
    offers = list(dict.fromkeys([*family.offers, *map(renamed.poly, family.offers)]))
    return Posed(
        premise, _margins(run, premise, merger.interpret, *question), offers, case_at, unspecified
    )


def of_two_runs(
    run: MergedRun,
    other: MergedRun,
    claim: Property,
    liars: tuple[int, ...],
    owners: tuple[int, ...],
) -> Posed:
    merger, case = run.merger, Case(run.market, liars, other.market, owners)
    premise = merger.all_of(run.admitted, other.admitted)
    margins = _margins(
        run, premise, merger.interpret, _gain, claim, case, run.outcome, other.outcome
    )

    def case_at(*at: Any) -> Case:
        return Case(market_at(run.family, *at), liars, market_at(other.family, *at), owners)

    offers = list(dict.fromkeys([*run.family.offers, *other.family.offers]))
    return Posed(premise, margins, offers, case_at, merger.circuit.unspecified)


def liars_in(claim: Property, size: int) -> Iterator[tuple[int, ...]]:
    """Those who change their reports and stay who they are."""
    if isinstance(claim, BidProperty):
        yield from ((bidder,) for bidder in range(size))
    elif isinstance(claim, DeviationProperty):
        yield from (liars for liars, owners in claim.shapes(size) if len(owners) == size)
