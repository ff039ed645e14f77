"""Fits a market from a file to the target that is to run it."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from spacheck.core.context_values import encode, fresh
from spacheck.core.declarations import Between, Declarations, OneOf, is_drawn, is_row, is_strategy
from spacheck.core.domain import Kind
from spacheck.core.market import Market
from spacheck.core.numbers import show
from spacheck.core.registry import VALUATIONS, domain_of, kinds, valuation_for
from spacheck.core.report_forms import amounts_in
from spacheck.core.user_rules import admits
from spacheck.errors import SpacheckError
from spacheck.targets.target import Target


def declared_by(market: Market) -> dict[str, Any]:
    """What a market says of a target that does not say it itself."""
    kind = domain_of(market).kind_of(market).name
    said = {"kind": kind, "context": dict(market.context), "attributes": dict(market.attributes)}
    return said | {"valuation": market.valuation} if market.valuation else said


def standing_for(markets: Sequence[Market]) -> Market:
    """One to declare for all, with only the values that each holds: its own are no defaults."""
    one = max(markets, key=lambda market: domain_of(market).kind_of(market).sides)
    return one.with_values(
        {name: x for name, x in one.context.items() if all(name in m.context for m in markets)},
        {n: x for n, x in one.attributes.items() if all(n in m.attributes for m in markets)},
    )


def with_valuation_of(declared: Declarations, market: Market, source: str) -> Market:
    """Refuses reports that are not of the declared valuation, and notes it on the market."""
    domain, valuation = domain_of(market), valuation_for(declared)
    if "items" not in domain.declarable:
        return market
    several = not VALUATIONS[declared.valuation].is_scalar
    named = market.valuation or declared.valuation
    if named != declared.valuation and (several or not VALUATIONS[named].is_scalar):
        raise SpacheckError(f"{source}: its valuation is {named!r}, not {declared.valuation!r}")
    items = market.goods or max(map(valuation.items_in, market.offers), default=0)
    items = (market.goods or max(items, domain.goods_bounds(declared)[0])) * valuation.has_items
    market = market.with_valuation(declared.valuation if several else None, items)
    for i in range(market.size):
        if flaw := valuation.flaw(market, i):
            raise SpacheckError(f"{source}: {_place(market, i)}: {flaw}")
    return market


def suits(market: Market, kind: Kind) -> bool:
    """Whether a target of this kind can take the market, in which a side may be empty."""
    if kind.owns_goods and market.size == market.buyers:
        return False
    return kind in domain_of(market).kinds and sum(kind.side_sizes(market)) == market.size


def fitted(market: Market, target: Target, source: str) -> Market:
    """What the market leaves out is filled from fixed declarations and the target's defaults."""
    declared = target.declarations
    has, takes = domain_of(market).kind_of(market), kinds()[declared.kind]
    if not suits(market, takes):
        raise SpacheckError(
            f"{source} has {has.words or f'a {has.name} market'}, "
            f"but {target.name} takes {takes.words or f'{takes.name} markets'}"
        )
    market = with_valuation_of(declared, market, source)
    if valuation_for(declared).is_scalar:
        require_one_bid_each(market, source, target.name)
    amounts = (amount for report in market.offers for amount in amounts_in(report))
    if declared.money == "integer" and any(amount != int(amount) for amount in amounts):
        raise SpacheckError(f"{source} has offers that are not whole, but {target.name} needs them")
    _refuse_negative_offers(market, target, source)
    context, attributes = dict(market.context), dict(market.attributes)
    for section, values in (("context", context), ("attributes", attributes)):
        for name, value in getattr(declared, section).items():
            if name in values:
                continue
            if is_drawn(value) and section == "context":
                value = target.parameter_defaults.get(name, value)
            if section == "attributes" and not is_drawn(value):
                value = tuple(value) if is_row(value) else (value,) * market.size
            if is_drawn(value) or (section == "attributes" and len(value) != market.size):
                near = get_close_matches(name, list(values), n=1)
                typo = f" It has {near[0]!r}." if near else ""
                place = f"{source}: {section}.{name}"
                raise SpacheckError(f"{place}: missing; {target.name} needs it.{typo}")
            values[name] = fresh(value)
    return market.with_values(context, attributes)


def _refuse_negative_offers(market: Market, target: Target, source: str) -> None:
    for i, report in enumerate(market.offers if target.declarations.range[0] >= 0 else ()):
        if (least := min(amounts_in(report), default=0)) < 0:
            raise SpacheckError(
                f"{source}: {_place(market, i)}: must be 0 or more, found {show(least)}. "
                f"If {target.name} takes negative offers, declare a `range` that has them"
            )


def _place(market: Market, i: int) -> str:
    return f"asks[{i - market.buyers}]" if market.is_seller(i) else f"bids[{i}]"


def accepted(market: Market, target: Target, source: str) -> Market:
    """`fitted`, and refused if the target has said that it cannot take it."""
    market = fitted(market, target, source)
    if not admits(target.declarations, market):
        raise SpacheckError(f"{source}: the declarations of {target.name} rule this market out")
    return market


def require_one_bid_each(market: Market, source: str, user: str) -> None:
    for i, bid in enumerate(market.offers):
        if isinstance(bid, tuple):
            raise SpacheckError(
                f"{source}: bidders[{i}].bid: {user} takes one bid, not one for each {market.unit}"
            )


def undeclared_value(market: Market, declarations: Declarations) -> str | None:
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


def has_bid_for_each_good(market: Market) -> bool:
    return bool(market.goods) and not market.valuation and tuple in map(type, market.offers)
