"""Plain markets on symbols."""

import copy
import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Self

from spacheck.core.awards import quantity_of
from spacheck.core.context_values import numbers_in
from spacheck.core.declarations import Between, Declarations, OneOf
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_for, valuation_for
from spacheck.core.report_forms import amounts_in, map_amounts
from spacheck.core.several.schedules import Curve
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.scalar.proof_reports import any_report, forms_covered, rival_awards
from spacheck.proof.drawn import covered
from spacheck.proof.goal import Goal
from spacheck.proof.markets import Family, MarketSpace, SymbolicMarket
from spacheck.proof.picks import Choose, chosen, pick
from spacheck.symbolic import Path, amount, example, poly_for
from spacheck.symbolic.terms import Fact, Values, Variable
from spacheck.targets.python import PythonTarget

# A longer run of whole numbers becomes a symbol. A shorter one keeps the arithmetic linear.
_MAX_LISTED = 24


class SymbolicPlain(SymbolicMarket):
    market: PlainMarket

    def __init__(
        self, *given: Any, size: int, buyers: int, context: Any, attributes: Any, items: int = 0
    ) -> None:
        """`items` is for `any_report`."""
        super().__init__(*given)
        self._valuation, self._items = valuation_for(self.declared), items
        self._unknowns_of: list[list[Variable]] = []
        context = {name: self._term(value) for name, value in context.items()}
        rows = {name: tuple(map(self._term, row)) for name, row in attributes.items()}
        self._weights = rows.get(_weighing_attribute(self.declared) or "", [1] * size)
        offers = tuple(map(self._report, self._weights))
        self.market = PlainMarket(offers[:buyers], offers[buyers:], context, rows)
        if not self._valuation.is_scalar:
            goods = items * self._valuation.has_items
            self.market = self.market.with_valuation(self.declared.valuation, goods)
        self.constants += numbers_in(context)

    def _report(self, weight: Any) -> Any:
        start, name = len(self.unknowns), f"form{len(self._unknowns_of)}"
        new_amount = partial(self.new_offer, poly_for(weight, self.session))
        report = any_report(self._valuation, self._items, name, new_amount)
        self._unknowns_of.append([*self.unknowns[start:], Variable(name)])
        return report

    def _term(self, value: Any) -> Any:
        if not isinstance(value, Between):
            return value
        name = f"term{len(self.terms)}"
        variable = Variable(name, _is_whole(value), positive=value.low > 0, parameter=True)
        self.terms.append(self.within(variable, value.low, value.high))
        return amount(self.terms[-1], int if variable.whole else float, self.session)

    def replayed(self, point: Values, path: Path) -> PlainMarket:
        return self.realised(self.offers_at(point), point, ())

    def realised(self, offers: list[Number], values: Values, facts: Iterable[Fact]) -> PlainMarket:
        amounts, plain = dict(zip(self.offers, offers)), partial(example, values=values)

        def amount_of(offer: Any) -> Number:
            return amounts[poly_for(offer, self.session)]

        market = self.market.with_offers([map_amounts(amount_of, x) for x in self.market.offers])
        return market.with_values(
            context={name: plain(value) for name, value in market.context.items()},
            attributes={name: tuple(map(plain, row)) for name, row in market.attributes.items()},
        )

    def with_choices(self, choose: Choose) -> Self:
        family, market = copy.copy(self), self.market
        rows = {name: chosen(row, choose) for name, row in market.attributes.items()}
        family.market = market.with_offers(chosen(market.offers, choose))._replace(attributes=rows)
        return family

    def is_well_formed(self, market: Market) -> bool:
        flaws = [self._valuation.flaw(market, bidder) for bidder in range(market.size)]
        prices = [amounts_in(x) for x in market.offers if isinstance(self._valuation, Curve)]
        repeats = [a == b for row in prices for a, b in itertools.pairwise(row)]
        return all([flaw is None for flaw in flaws]) and not any(repeats)  # noqa: C419

    def report_unknowns(self, bidder: int) -> list[Variable]:
        return self._unknowns_of[bidder]

    def deviated(self, liars: tuple[int, ...], owners: tuple[int, ...]) -> Self:
        family, offers = copy.copy(self), self.market.offers
        family.offers, family.unknowns = self.offers.copy(), self.unknowns.copy()
        reports = [family._report(self._weights[i]) if i in liars else offers[i] for i in owners]
        family.market = self.market.select(owners).with_offers(reports)
        return family

    def rival_allocation(self, actual: Outcome) -> Any:
        return rival_awards(self._valuation, self.market, self._items, actual)

    def allocated(self, market: Any, awards: Any) -> Outcome:
        if not self._valuation.has_items:
            return Outcome(awards, None)
        return Outcome(tuple(map(quantity_of, awards)), None, awards=awards)


class PlainSpace(MarketSpace):
    def __init__(self, target: PythonTarget, goal: Goal) -> None:
        super().__init__(target, goal)
        self._valuation = valuation = valuation_for(self.declared)
        self._items = [0]
        if not valuation.is_scalar:
            low, high = (
                domain_for(self.declared.kind).goods_bounds(self.declared)
                if valuation.has_items
                else self.declared.items
            )
            wanted = goal.channels or low
            most = max(low, min(wanted, high or wanted))
            self._items = list(range(low, most + 1)) if valuation.has_items else [most]
            self.assumptions = (forms_covered(valuation, most),)

    def merged_families(self, size: int) -> Iterable[Family]:
        return self._families(size, merged=True)

    def merging_deadline(self, size: int) -> float | None:
        return super().merging_deadline(size) if self._valuation.is_scalar else self.goal.deadline

    def families(self, size: int) -> list[Iterator[Family]]:
        return [self._families(size)]

    def weighted_family(self) -> Family | None:
        size = max(2, self.declared.bidders[0]) * self.kind.sides
        return next(self._families(size), None) if _weighing_attribute(self.declared) else None

    def _families(self, size: int, *, merged: bool = False) -> Iterator[Family]:
        declared, rows = self.declared, self.rows
        low, high = declared.bidders
        allowed = range(low, (size if high is None else high) + 1)
        splits = {"bids": [size], "asks": [0]}.get(
            declared.kind, [buyers for buyers in allowed if size - buyers in allowed]
        )
        drawn = {name: value for name, value in declared.attributes.items() if name not in rows}
        columns = [_options(value) for value in declared.context.values()]
        each_bidders = [tuple(_options(value)) for value in drawn.values() for _ in range(size)]
        columns += [[pick(f"trait{k}", o)] if merged else o for k, o in enumerate(each_bidders)]
        listed = range(min(map(len, rows.values()), default=size))
        for buyers, present in itertools.product(splits, itertools.combinations(listed, size)):
            for values in map(iter, itertools.product(*columns)):
                context = {name: next(values) for name in declared.context}
                each = {name: tuple(itertools.islice(values, size)) for name in drawn}
                each |= {name: tuple(row[i] for i in present) for name, row in rows.items()}
                family = partial(
                    SymbolicPlain, size=size, buyers=buyers, context=context, attributes=each
                )
                yield from (partial(family, items=items) for items in self._items)


def _is_whole(interval: Between) -> bool:
    return type(interval.low) is int and type(interval.high) is int


def _weighing_attribute(declared: Declarations) -> str | None:
    """The first attribute that is any positive real number. Bids are often ranked by one."""
    values = ((name, covered(value)) for name, value in declared.attributes.items())
    intervals = [(n, v) for n, v in values if isinstance(v, Between)]
    return next((name for name, v in intervals if v.low > 0 and not _is_whole(v)), None)


def _options(value: Any) -> Iterable[Any]:
    value = covered(value)
    if isinstance(value, OneOf):
        return value.options
    if isinstance(value, Between) and _is_whole(value) and value.high - value.low < _MAX_LISTED:
        return range(int(value.low), int(value.high) + 1)
    return [value]
