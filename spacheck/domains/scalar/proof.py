"""Plain markets on symbols."""

import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from spacheck.core.context_values import numbers_in
from spacheck.core.declarations import Between, Declarations, OneOf
from spacheck.core.numbers import Number
from spacheck.domains.scalar.market import PlainMarket
from spacheck.proof.drawn import covered
from spacheck.proof.markets import Family, MarketSpace, SymbolicMarket
from spacheck.symbolic import Path, amount, example, poly_for
from spacheck.symbolic.terms import Fact, Values, Variable

# A longer run of whole numbers becomes a symbol. A shorter one keeps the arithmetic linear.
_MAX_LISTED = 24


class SymbolicPlain(SymbolicMarket):
    market: PlainMarket

    def __init__(self, *given: Any, size: int, buyers: int, context: Any, attributes: Any) -> None:
        super().__init__(*given)
        context = {name: self._term(value) for name, value in context.items()}
        rows = {name: tuple(map(self._term, row)) for name, row in attributes.items()}
        weights = rows.get(_weighing_attribute(self.declared) or "", [1] * size)
        offers = tuple(self.new_offer(poly_for(weight, self.session)) for weight in weights)
        self.market = PlainMarket(offers[:buyers], offers[buyers:], context, rows)
        self.constants += numbers_in(context)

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
        market, plain = self.market.with_offers(offers), partial(example, values=values)
        return market.with_values(
            context={name: plain(value) for name, value in market.context.items()},
            attributes={name: tuple(map(plain, row)) for name, row in market.attributes.items()},
        )


class PlainSpace(MarketSpace):
    def families(self, size: int) -> list[Iterator[Family]]:
        return [self._families(size)]

    def weighted_family(self) -> Family | None:
        size = max(2, self.declared.bidders[0]) * self.kind.sides
        return next(self._families(size), None) if _weighing_attribute(self.declared) else None

    def _families(self, size: int) -> Iterator[Family]:
        declared, rows = self.declared, self.rows
        low, high = declared.bidders
        allowed = range(low, (size if high is None else high) + 1)
        splits = {"bids": [size], "asks": [0]}.get(
            declared.kind, [buyers for buyers in allowed if size - buyers in allowed]
        )
        drawn = {name: value for name, value in declared.attributes.items() if name not in rows}
        columns = [_options(value) for value in declared.context.values()]
        columns += [_options(value) for value in drawn.values() for _ in range(size)]
        listed = range(min(map(len, rows.values()), default=size))
        for buyers, present in itertools.product(splits, itertools.combinations(listed, size)):
            for values in map(iter, itertools.product(*columns)):
                context = {name: next(values) for name in declared.context}
                each = {name: tuple(itertools.islice(values, size)) for name in drawn}
                each |= {name: tuple(row[i] for i in present) for name, row in rows.items()}
                yield partial(
                    SymbolicPlain, size=size, buyers=buyers, context=context, attributes=each
                )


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
