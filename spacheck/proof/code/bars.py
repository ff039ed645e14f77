"""What a margin must exceed to count, and what a proof must own up to having assumed."""

from collections.abc import Iterable
from fractions import Fraction

from spacheck.core.numbers import exact
from spacheck.proof.markets import SymbolicMarket
from spacheck.properties.base import Property
from spacheck.symbolic import ASSUMED_LIMIT
from spacheck.symbolic.terms import Poly, constant

_FLOAT_NOISE = Fraction(1, 10**14)
_CLEAR_GAIN = Fraction(1, 10**6)


def no_overflow(family: SymbolicMarket) -> str:
    low, high = family.declared.range
    limit = max(low, ASSUMED_LIMIT) if high is None else high
    shown = f"{int(limit) if limit == int(limit) else float(limit):,}"
    return f"offers are at most {shown}, as numpy's 64-bit integers may overflow beyond that"


def _sizes(family: SymbolicMarket, offers: Iterable[Poly]) -> list[Poly]:
    """At least that of each offer, which may be below 0."""
    floor = constant(2 * exact(min(0, family.declared.range[0])))
    return [offer - floor for offer in offers]


def float_noise(family: SymbolicMarket, claim: Property, offers: Iterable[Poly]) -> Poly:
    """What a constant such as 1 / 3 can add to a margin. Far below what a search forgives."""
    if not claim.about_money:
        return constant(1000 * _FLOAT_NOISE)
    largest = max((abs(x) for x in family.constants if abs(x) < 1e12), default=0)
    fixed = constant(1000 * exact(claim.valuation.offers.unit) + exact(largest))
    return sum(_sizes(family, offers), fixed) * constant(_FLOAT_NOISE)


def clear_gain(family: SymbolicMarket, claim: Property, offers: Iterable[Poly]) -> Poly:
    """One that a search would not take for rounding."""
    sizes = _sizes(family, offers) if claim.about_money else ()
    return sum(sizes, constant(1)) * constant(_CLEAR_GAIN)
