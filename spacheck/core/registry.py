"""Finds the kinds of market, and the valuations. Nothing else in the core names either."""

import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.declared_worth import with_declared_worth
from spacheck.core.domain import Domain, Kind
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.one_number import MultiMinded, SingleMinded
from spacheck.core.several.bundles import Xor
from spacheck.core.several.items import Additive, UnitDemand
from spacheck.core.several.schedules import Curve, Marginal
from spacheck.core.valuation import Valuation

VALUATIONS: dict[str, type[Valuation]] = {
    "single-minded": SingleMinded,
    "multi-minded": MultiMinded,
    "additive": Additive,
    "unit-demand": UnitDemand,
    "marginal": Marginal,
    "curve": Curve,
    "xor": Xor,
}


@cache
def domains() -> tuple[Domain[Any], ...]:
    package = importlib.import_module("spacheck.domains")
    found = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    unsorted = (importlib.import_module(module.name).DOMAIN for module in found)
    return tuple(sorted(unsorted, key=lambda domain: domain.order))


@cache
def kinds() -> dict[str, Kind]:
    return {kind.name: kind for domain in domains() for kind in domain.kinds}


@cache
def domain_for(kind: str) -> Domain[Any]:
    """The one that serves targets of this declared kind."""
    return next(domain for domain in domains() if kinds()[kind] in domain.kinds)


def domain_of(market: Market) -> Domain[Any]:
    return next(domain for domain in domains() if isinstance(market, domain.market_type))


def valuation_type(declarations: Declarations) -> type[Valuation]:
    """What a report is. A declared `worth` is left aside."""
    own = domain_for(declarations.kind).own_valuation(declarations)
    return own or VALUATIONS[declarations.valuation]


def valuation_for(declarations: Declarations, constants: Iterable[Number] = ()) -> Valuation:
    """`constants` are numbers from the target's code, near which reports are worth trying."""
    valuation = valuation_type(declarations)
    valuation = with_declared_worth(valuation) if declarations.worth else valuation
    return valuation(declarations, constants)
