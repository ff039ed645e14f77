"""One setting as a market of symbols, and the real markets that it stands for."""

import functools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from spacheck.core.declarations import Between, Declarations
from spacheck.core.market import Market, default_ids
from spacheck.core.numbers import Number, exact, simplest
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.proof.code.paths import Run
from spacheck.proof.code.radio import AnyNetwork
from spacheck.proof.code.regions import Bound, Region
from spacheck.proof.code.settings import PlainSetting, Setting, is_whole, weighing_attribute
from spacheck.proof.code.symbol import Symbol, amount, poly_for
from spacheck.proof.code.terms import (
    Fact,
    Fits,
    Poly,
    Values,
    Variable,
    constant,
    is_positive,
    poly_of,
    sign,
)
from spacheck.proof.realise import realise


@functools.cache
def _region(
    variables: tuple[Variable, ...], bounds: tuple[Bound, ...], witness: tuple[Fraction, ...]
) -> Region:
    """Settings that differ only in, say, demands share what z3 has found out."""
    return Region(variables, bounds, {v.name: value for v, value in zip(variables, witness)})


@functools.cache
def float_at(poly: Poly, region: Region) -> float:
    return float(poly.at(region.interior))


def _scale(weight: Poly, weighting: int) -> Poly:
    return {0: constant(1), 1: weight.inverse(), -1: weight}[weighting]


class Scene:
    """With a `weighting` of w, the unknown behind a bid is bid x weight ** w.

    The weight is the size of the tolerance, or an attribute. The right choice makes the scores
    that a mechanism compares linear.
    """

    def __init__(self, setting: Setting, declared: Declarations, weighting: int = 0) -> None:
        self.setting = setting
        self.declared = declared
        self._witness: dict[Variable, Fraction] = {}
        self._bounds: list[Bound] = []
        self.tolerances: list[Poly] = []
        self.terms: list[Poly] = []  # Context and attributes that are left open.
        self.unknowns: list[Variable] = []  # One behind each offer.
        self.offers: list[Poly] = []
        self.market = self._build(weighting)
        self.variables = tuple(self._witness)
        self.region = _region(self.variables, tuple(self._bounds), tuple(self._witness.values()))

    def _build(self, weighting: int) -> Market:
        setting = self.setting
        if isinstance(setting, PlainSetting):
            context = {n: self._term(v) for n, v in setting.context.items()}
            rows = {n: tuple(map(self._term, row)) for n, row in setting.attributes.items()}
            weights = rows.get(weighing_attribute(self.declared) or "", [1] * setting.size)
            scales = [_scale(poly_for(weight), weighting) for weight in weights]
            offers = tuple(self._offer(i, scale) for i, scale in enumerate(scales))
            return PlainMarket(offers[: setting.buyers], offers[setting.buyers :], context, rows)
        scales = [constant(1)] * setting.size
        for bidder, side in enumerate(setting.signs):
            size = Variable(f"tolerance{bidder}", positive=True)
            self.tolerances.append(poly_of(size) * constant(side))
            if side:
                self._witness[size] = Fraction(2) ** ((bidder + 1) % 3)
                scales[bidder] = _scale(poly_of(size), weighting)
                self._bounds.append((is_positive(size), True))
        tolerances = [amount(tolerance, float) for tolerance in self.tolerances]
        return SpectrumMarket(
            self._network(tolerances, lambda question: Run.current.group_fits(question)),
            tuple(self._offer(i, scale) for i, scale in enumerate(scales)),
            setting.demands,
            default_ids(setting.size),
        )

    def _network(self, tolerances: list[Any], answer: Callable[[Fits], bool]) -> Any:
        s = self.setting
        assert not isinstance(s, PlainSetting)
        return s.network or AnyNetwork(tolerances, s.signs, s.channels, s.primary_channels, answer)

    def _offer(self, bidder: int, scale: Poly) -> Any:
        variable = Variable(f"offer{bidder}", whole=self.declared.money == "integer")
        self.unknowns.append(variable)
        self.offers.append(self._within(variable, scale, *self.declared.range))
        return amount(self.offers[-1], int if variable.whole else float)

    def _term(self, value: Any) -> Any:
        if not isinstance(value, Between):
            return value
        variable = Variable(f"term{len(self.terms)}", is_whole(value), positive=value.low > 0)
        self.terms.append(self._within(variable, constant(1), value.low, value.high))
        return amount(self.terms[-1], int if variable.whole else float)

    def _within(self, variable: Variable, scale: Poly, low: Number, high: Number | None) -> Poly:
        poly = poly_of(variable) * scale
        start = exact(low)
        span = Fraction(64) if high is None else exact(high) - start
        for excess in [constant(start) - poly] + [poly - constant(start + span)] * (
            high is not None
        ):
            condition = sign(">", excess)
            assert not isinstance(condition, bool)
            self._bounds.append((condition, False))
        # Distinct, uneven and exact in floats.
        value = start + span * Fraction((len(self._witness) * 23 + 11) % 61 + 1, 64)
        if variable.whole:
            value = Fraction(max(math.floor(value), math.ceil(start)))
        known = {v.name: x for v, x in self._witness.items()}
        self._witness[variable] = value / scale.at(known)
        return poly

    def as_offer(self, value: Number) -> Number:
        return int(value) if self.declared.money == "integer" else simplest(float(value))

    def replayed(self, region: Region, answer: Callable[[Fits], bool]) -> Market:
        """At a point inside the region, and where it has no network, with one path's answers."""
        tolerances = [float_at(tolerance, region) for tolerance in self.tolerances]
        offers: list[Number] = [float_at(offer, region) for offer in self.offers]
        if self.declared.money == "integer":
            offers = [int(offer.at(region.interior)) for offer in self.offers]
        return self._at(offers, region.interior, lambda: self._network(tolerances, answer))

    def realised(self, values: Values, facts: Iterable[Fact]) -> Market:
        setting = self.setting

        def network() -> Any:
            assert not isinstance(setting, PlainSetting)
            failing = [c for c, holds in facts if isinstance(c, Fits) and not holds]
            return setting.network or realise(
                [tolerance.at(values) for tolerance in self.tolerances],
                setting.channels,
                [fits.group for fits in failing if not fits.primary],
                setting.primary_channels,
                [fits.group for fits in failing if fits.primary],
            )

        return self._at([self.as_offer(offer.at(values)) for offer in self.offers], values, network)

    def _at(self, offers: list[Number], values: Values, network: Callable[[], Any]) -> Market:
        market = self.market.with_offers(offers)
        if isinstance(market, SpectrumMarket):
            return market._replace(network=network())

        def plain(value: Any) -> Any:
            return value._kind(value._poly.at(values)) if type(value) is Symbol else value

        return market.with_values(
            context={name: plain(value) for name, value in market.context.items()},
            attributes={name: tuple(map(plain, row)) for name, row in market.attributes.items()},
        )
