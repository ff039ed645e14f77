"""Fits a market from a file to the target that is to run it."""

from difflib import get_close_matches
from typing import Any

from spacheck.core.declarations import (
    Between,
    Declarations,
    Kind,
    OneOf,
    is_drawn,
    is_row,
    is_strategy,
)
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.structures import encode, fresh
from spacheck.errors import SpacheckError
from spacheck.targets.target import Target

_TAKES: dict[Kind, str] = {
    "spectrum": "spectrum markets",
    "bids": "bids only",
    "asks": "asks only",
    "double": "bids and asks",
}


def declared_by(market: Market) -> dict[str, Any]:
    """What a market says of a target that does not say it itself."""
    if isinstance(market, SpectrumMarket):
        return {"kind": "spectrum"}
    kind = "double" if market.bids and market.asks else "asks" if market.asks else "bids"
    return {"kind": kind, "context": dict(market.context), "attributes": dict(market.attributes)}


def fitted(market: Market, target: Target, source: str) -> Market:
    """What the market leaves out is filled from fixed declarations and the target's defaults."""
    declared = target.declarations
    kind = declared_by(market)["kind"]
    plain = isinstance(market, PlainMarket) and declared.kind != "spectrum"
    if kind != declared.kind and not (plain and (declared.kind == "double" or not market.size)):
        raise SpacheckError(
            f"{source} has {_TAKES[kind].replace('spectrum markets', 'a spectrum market')}, "
            f"but {target.name} takes {_TAKES[declared.kind]}"
        )
    if isinstance(market, SpectrumMarket) and market.heterogeneous:
        if declared.heterogeneous:
            return market
        require_one_bid_each(market, source, target.name)
    if declared.money == "integer" and any(offer != int(offer) for offer in market.offers):
        raise SpacheckError(f"{source} has offers that are not whole, but {target.name} needs them")
    if isinstance(market, SpectrumMarket):
        return market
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
    return market._replace(context=context, attributes=attributes)


def require_one_bid_each(market: SpectrumMarket, source: str, user: str) -> None:
    for i, bid in enumerate(market.bids):
        if isinstance(bid, tuple):
            raise SpacheckError(
                f"{source}: bidders[{i}].bid: {user} takes one bid, not one for each channel"
            )


def undeclared_value(market: Market, declarations: Declarations) -> str | None:
    """A fault with last year's reserve is no fault of an auction that can no longer have it."""
    if not isinstance(market, PlainMarket):
        return None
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
