"""Every topology at once, for a target that reads no geometry, and lists of gains only in sum."""

import functools
import itertools
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from spacheck.core.market import Market, default_ids
from spacheck.core.numbers import Number
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.proof import gains
from spacheck.domains.spectrum.proof.gains import Gains, Row
from spacheck.domains.spectrum.proof.networks import network_at
from spacheck.domains.spectrum.realise import realise
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.proof.markets import SymbolicMarket
from spacheck.symbolic import INSPECTED, Path, StandIn, amount, lose, to_float
from spacheck.symbolic.loose import parameter
from spacheck.symbolic.series import SOURCES, Series
from spacheck.symbolic.terms import Condition, Fact, Poly, Sign, Values, constant

_INDEX_TYPES = frozenset({int, np.int64})
_NAMED = "bidders are named A, B, C and so on"
SIGNS = (1, 0, -1)  # Of a tolerance.
NOT_NEGATIVE = 2  # In place of a sign: a path tells 0 from the rest only if the target does.
SOURCES.update({"received", "from_primary", "at_limits", "limits"})


def subsets(count: int) -> list[tuple[int, ...]]:
    """Of so many bidders or channels, smallest first."""
    sizes = range(count + 1)
    return [each for size in sizes for each in itertools.combinations(range(count), size)]


class Fits(NamedTuple):
    """The proposition that a group can share a free channel, or one of the primary's."""

    group: frozenset[int]
    primary: bool

    @property
    def text(self) -> str:
        return "_".join(["fits_primary" if self.primary else "fits", *map(str, sorted(self.group))])

    def implies(self, other: "Fits") -> bool:
        return other.group <= self.group and other.primary <= self.primary


class Topologies(NamedTuple):
    """All the networks that agree on these."""

    signs: tuple[int, ...]  # Of the tolerances.
    channels: int
    primary_channels: tuple[int, ...]


@functools.cache
def _question(networks: Topologies, group: frozenset[int], channel: int) -> Fits | bool | None:
    """Physics settles some answers. The rest are free, but a part of what fits must fit."""
    if not _INDEX_TYPES.issuperset(map(type, [channel, *group])):
        return None  # Only a real network can say what comes of this.
    signs, channels, primary_channels = networks
    if channel not in range(channels):
        raise IndexError(f"no channel {channel!r}: they count from 0 to {channels - 1}")
    for bidder in group:
        if bidder not in range(len(signs)):
            raise IndexError(f"no bidder {bidder!r}: they count from 0 to {len(signs) - 1}")
    if any(signs[bidder] < 0 for bidder in group):
        return False
    primary = channel in primary_channels
    return len(group) <= (not primary) or Fits(frozenset(map(int, group)), primary)


class AnyNetwork(StandIn):
    def __init__(self, owner: "SymbolicSpectrum", tolerances: list[Any], answer: Any) -> None:
        self._owner, self._networks, self._answer = owner, owner.network, answer
        self.tolerances = tolerances
        self.size = len(tolerances)
        self.point: Values | None = None  # Of a replay.
        self._rows: dict[Row, Any] = {}
        _, self.channels, self.primary_channels = self._networks

    def feasible(self, group: Iterable[int], channel: int) -> Any:
        question = _question(self._networks, frozenset(group), channel)
        if question is None:
            raise self._owner.give_up()
        return question if question is True or question is False else self._answer(question)

    @property
    def noise(self) -> Any:
        return self._number(gains.NOISE)

    @property
    def thresholds(self) -> list[Any]:
        return [self._number(gains.threshold(i)) for i in range(self.size)]

    def power(self, bidder: int) -> Any:
        return self._number(gains.power(bidder))

    def received(self, source: int | None, bidder: int, precise: bool = False) -> Any:
        source = None if source is None else self._bidder(source)
        return self._row(Row(source, self._bidder(bidder)))

    def at_limits(self, source: int, precise: bool = False) -> Any:
        return self._row(Row(self._bidder(source), None))

    @property
    def max_interference(self) -> Any:
        return self._row(Row(None, None))

    def _bidder(self, index: Any) -> int:
        if type(index) not in _INDEX_TYPES or index not in range(self.size):
            raise self._owner.give_up()
        return int(index)

    def _number(self, poly: Poly) -> Any:
        owner = self._owner
        if not owner.open_gains:
            raise owner.give_up()
        owner.overstated = True
        if self.point is None:
            return amount(poly, int if poly.whole else float, owner.session)
        return float(poly.at(self.point))

    def _row(self, row: Row) -> Any:
        if row not in self._rows:
            self._rows[row] = self._new_row(row)
        return self._rows[row]

    def _new_row(self, row: Row) -> Any:
        owner, has_limits = self._owner, self._number(gains.HAS_LIMITS)
        if self.point is not None:
            return owner.gains.in_floats(row, self.point)
        return Series(
            functools.cache(lambda name: self._number(owner.gains.summary(row, name))),
            lambda: row.bidder is None and has_limits == 0,
            owner.give_up,
        )

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name) if name.startswith("__") else self._owner.give_up()

    def __repr__(self) -> str:
        raise self._owner.give_up()


def _private(name: str) -> Any:
    """An attribute of the view that holds something else under proof, so only we may touch it."""

    def members(view: Any) -> Any:
        if not sys._getframe(2).f_globals.get("__name__", "").startswith("spacheck.domains."):
            lose(f"it uses `.{name}` of the market, which is private")
        return vars(view)

    return property(
        lambda view: members(view)[name], lambda view, value: members(view).update({name: value})
    )


def _fresh(row: Any, number: Callable[[Any], Any] = lambda x: x) -> Any:
    return row if type(row) is Series else list(map(number, row))


class SymbolView(SpectrumView, StandIn):
    """The `market` argument, with symbols for bids."""

    _market: "_WithSymbols" = _private("_market")
    _use = _private("_use")
    _integer_bids = _private("_integer_bids")

    def __init__(self, market: "_WithSymbols", *conversions: Any, **options: Any) -> None:
        super().__init__(market._replace(bids=()))
        self._market = market
        self.bids = list(market.bids)
        self.number = to_float

    @property
    def ids(self) -> list[str]:
        self._market.owner.assumptions.add(_NAMED)
        return super().ids

    @property
    def limits(self) -> Any:
        return _fresh(self._market.network.max_interference, float)

    def received(self, source: int, bidder: int) -> Any:
        return _fresh(self._market.network.received(source, bidder, False))

    def from_primary(self, bidder: int) -> Any:
        return _fresh(self._market.network.received(None, bidder, False))

    def at_limits(self, source: int) -> Any:
        return _fresh(self._market.network.at_limits(source, False))

    def to_json(self) -> dict[str, Any]:
        market = self._market
        if type(market.owner.network) is Topologies:
            raise market.owner.give_up()
        market.owner.assumptions.add(_NAMED)
        data = SpectrumView(market.with_offers([0] * market.size)).to_json()
        for bidder, bid in zip(data["bidders"], market.bids):
            bidder["bid"] = bid
        if market.asks:
            data["asks"] = list(market.asks)
        return data

    def __repr__(self) -> str:
        self._market.owner.session.path.lose(INSPECTED)
        return super().__repr__()


class _WithSymbols(SpectrumMarket):
    owner: "SymbolicSpectrum"
    view_type = SymbolView


class SymbolicSpectrum(SymbolicMarket):
    market: _WithSymbols
    open_gains = False  # If not, a look at a gain calls for a sample.

    def __init__(
        self, *given: Any, demands: tuple[int, ...], network: Any, sellers: int = 0
    ) -> None:
        """On one network, or on `Topologies`. A bid's weight is the size of its tolerance."""
        super().__init__(*given)
        self.network = network
        weights = [constant(1)] * len(demands)
        for i, side in enumerate(network.signs if type(network) is Topologies else ()):
            if side == NOT_NEGATIVE:
                self.scales.append(parameter(f"tolerance{i}"))
                continue
            if side:
                weights[i] = self.positive(f"tolerance{i}", Fraction(2) ** ((i + 1) % 3))
            self.scales.append(weights[i] * constant(side))
        tolerances = [amount(tolerance, float, self.session) for tolerance in self.scales]
        self.gains = Gains(self.scales)
        radio = self._radio(tolerances, lambda fits: self.session.path.choose(fits))
        bids = tuple(map(self.new_offer, weights))
        asks = tuple(self.new_offer(constant(1)) for _ in range(sellers))
        self.market = _WithSymbols(radio, bids, demands, default_ids(len(demands)), asks)
        self.market.owner = self

    def _radio(self, tolerances: list[Any], answer: Callable[[Fits], bool]) -> Any:
        unknown = type(self.network) is Topologies
        return AnyNetwork(self, tolerances, answer) if unknown else self.network

    def give_up(self) -> BaseException:
        self.needs_sample = True
        return self.session.path.abandon("it reads geometry, or gains one by one")

    def is_contest(self, condition: Condition) -> bool:
        if isinstance(condition, Sign) and condition.poly.is_loose:
            return not condition.poly.is_parameter
        return not isinstance(condition, Fits) or len(condition.group) > 1

    def replayed(self, point: Values, path: Path) -> SpectrumMarket:
        # A new question can only come off the path, and that is noticed anyway.
        tolerances = [self.float_at(tolerance, point) for tolerance in self.scales]
        radio = self._radio(tolerances, lambda fits: path.propositions.get(fits, True))
        if type(radio) is AnyNetwork:
            radio.point = point
        return self._plain(radio, self.offers_at(point))

    def realised(self, offers: list[Number], values: Values, facts: Iterable[Fact]) -> Market:
        network = self.network
        if type(network) is Topologies:
            failing = [c for c, holds in facts if isinstance(c, Fits) and not holds]
            free, shared = ([f.group for f in failing if f.primary == p] for p in (False, True))
            tolerances = [tolerance.at(values) for tolerance in self.scales]
            network = realise(tolerances, network.channels, free, network.primary_channels, shared)
            if self.overstated:
                network = network_at(self.gains, values, network)
        return self._plain(network, offers)

    def _plain(self, network: Any, offers: list[Number]) -> SpectrumMarket:
        return SpectrumMarket(network, *self.market[1:]).with_offers(offers)


class OpenSpectrum(SymbolicSpectrum):
    """With the gains left open too."""

    open_gains = True
