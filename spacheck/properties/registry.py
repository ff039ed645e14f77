"""Every property, by name."""

from spacheck.core.declarations import Declarations
from spacheck.core.registry import domains, valuation_for
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.base import Custom, Property, Valid
from spacheck.properties.clearing.prices import MarketClearing, OnePrice
from spacheck.properties.clearing.priority import BestFirst, FirstCome, ProRata, SellsAll
from spacheck.properties.efficient import Efficient
from spacheck.properties.feasible import AllOrNothing, Feasible
from spacheck.properties.incentives import CriticalPrice, Monotone, Truthful
from spacheck.properties.manipulations import CollusionProof, DemandTruthful, FalseNameProof
from spacheck.properties.menus import (
    MenuRationalInExpectation,
    MenuTruthful,
    RationalForParties,
    WeaklyMonotone,
)
from spacheck.properties.on_average import ON_AVERAGE, KeepsRevenue, LowRegret
from spacheck.properties.payments import (
    BudgetBalanced,
    LosersPayNothing,
    NoSubsidy,
    Rational,
    RationalInExpectation,
)
from spacheck.properties.shill import ShillProof
from spacheck.properties.structure import Anonymous, RevenueMonotone

_CLASSES: list[type[Property]] = [
    Valid,
    Feasible,
    Rational,
    Truthful,
    AllOrNothing,
    Monotone,
    CriticalPrice,
    LosersPayNothing,
    NoSubsidy,
    BudgetBalanced,
    Anonymous,
    Efficient,
    DemandTruthful,
    *(part for domain in domains() for part in domain.parts() if issubclass(part, Property)),
    CollusionProof,
    FalseNameProof,
    RevenueMonotone,
    ShillProof,
    OnePrice,
    MarketClearing,
    BestFirst,
    FirstCome,
    ProRata,
    SellsAll,
    *ON_AVERAGE.values(),
]
PROPERTIES = {each.name: each for each in _CLASSES}


def property_named(name: str, declarations: Declarations) -> Property:
    if name in declarations.properties:
        if name in PROPERTIES or name == "agrees":
            raise SpacheckError(f"`properties`: {name!r} is built in; give yours another name")
        return Custom(declarations, name)
    if name not in PROPERTIES:
        known = [*PROPERTIES, *declarations.properties]
        raise SpacheckError(f"{name!r} is not a property.{suggestion(name, known)}")
    return _form_of(PROPERTIES[name], declarations)(declarations)


def _form_of(judged: type[Property], declared: Declarations) -> type[Property]:
    """A few take another form for a lottery, or where a lie is more than another number."""
    scalar, lottery = valuation_for(declared).is_scalar, declared.random == "lottery"
    if judged is Truthful and (declared.lies_beyond_one_bid or not scalar):
        return MenuTruthful
    if judged is Monotone and not scalar:
        return WeaklyMonotone
    if judged is Rational and (declared.owner or not scalar):
        return MenuRationalInExpectation if lottery else RationalForParties
    return RationalInExpectation if judged is Rational and lottery else judged


def claimed_properties(declarations: Declarations) -> list[Property]:
    return [property_named(name, declarations) for name in declarations.claimed]


def all_properties(declarations: Declarations) -> list[Property]:
    # A bound that nobody has declared is no property of the auction.
    general = [name for name in PROPERTIES if name not in (LowRegret.name, KeepsRevenue.name)]
    names = dict.fromkeys([*general, *declarations.properties, *declarations.claimed])
    return [property_named(name, declarations) for name in names]
