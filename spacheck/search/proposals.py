"""Deviations to try, for the properties that a sweep along one bid does not cover."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import Number, significant, simplest
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.measured import MeasuredNetwork
from spacheck.domains.spectrum.network import Network
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.manipulations import (
    CollusionProof,
    DemandTruthful,
    FalseNameProof,
    RadioTruthful,
)
from spacheck.properties.structure import Anonymous, RevenueMonotone
from spacheck.search.dice import Dice, T
from spacheck.search.drawn import Variables
from spacheck.search.offers import Offers, tying_offers


@dataclass
class Proposer:
    declarations: Declarations
    offers: Offers
    variables: Variables | None
    dice: Dice
    neat: bool = False  # Small whole numbers, for a reader, in place of those that gain most.

    def propose(self, judged: DeviationProperty, market: Market) -> Case | None:
        return _PROPOSALS[type(judged)](self, market) if market.size else None

    def lie(self, market: Market, bidder: int) -> Number:
        dice, offers, value = self.dice, self.offers, market.offers[bidder]
        level = tying_offers(market, bidder) or [value]
        top = min(offers.ceiling(market), 2 * max(value, *level) + 1)
        if self.neat:
            options = [value, offers.low, significant(top, 1), *[dice.whole(1, 6)] * 2]
        else:
            near = offers.around(min(top, dice.pick(level)))
            options = [value, offers.low, top, *near, significant(dice.between(0, float(top)), 3)]
        return offers.clip(dice.pick(options))

    def with_other_demand(self, market: Market, bidder: int, *, same_too: bool) -> Market:
        if isinstance(market, SpectrumMarket):
            options = [
                d
                for d in range(1, market.network.channels + 1)
                if same_too or d != market.demands[bidder]
            ]
            demand = self.dice.pick(options or [market.demands[bidder] + 1])
            return market._replace(demands=_with(market.demands, bidder, demand))
        name = self.declarations.max_quantity
        if not isinstance(name, str) or name not in market.attributes:
            return market
        row, drawn = market.attributes[name], self.variables.attributes if self.variables else {}
        demand = drawn[name].draw(self.dice) if name in drawn else self.dice.pick(row)
        return market._replace(attributes={**market.attributes, name: _with(row, bidder, demand)})


def _with(row: tuple[T, ...], place: int, entry: T) -> tuple[T, ...]:
    return (*row[:place], entry, *row[place + 1 :])


def _in_place(market: Market, liars: list[int], deviation: Market) -> Case:
    return Case(market, tuple(sorted(liars)), deviation, tuple(range(market.size)))


def _demand(proposer: Proposer, market: Market) -> Case | None:
    liar = proposer.dice.whole(0, market.size - 1)
    changed = proposer.with_other_demand(market, liar, same_too=False)
    name = str(proposer.declarations.max_quantity)
    if (
        isinstance(market, PlainMarket)
        and isinstance(changed, PlainMarket)
        and changed.attributes[name] == market.attributes[name]
    ):
        return None
    if proposer.dice.chance(65):
        changed = changed.with_offer(liar, proposer.lie(market, liar))
    return _in_place(market, [liar], changed)


def _radio(proposer: Proposer, market: Market) -> Case | None:
    assert isinstance(market, SpectrumMarket)
    liar = proposer.dice.whole(0, market.size - 1)
    network = _misreported(proposer.dice, market.network, liar)
    return (
        None
        if network == market.network
        else _in_place(market, [liar], market._replace(network=network))
    )


def _misreported(dice: Dice, network: Network, liar: int) -> Network:
    def scaled(number: Number, factors: list[float]) -> Number:
        return simplest(significant(float(number) * dice.pick(factors), 12))

    subject = dice.pick(["threshold", "threshold", "power", "receivers"])
    if subject == "threshold":
        threshold = scaled(network.thresholds[liar], [0.5, 0.25, 0.1, 0.01, 2, 10])
        return replace(network, thresholds=_with(network.thresholds, liar, threshold))
    if isinstance(network, MeasuredNetwork):
        rows = list(network.receivers)
        rows[liar] = (dice.pick(rows[liar]),)
        return replace(network, receivers=tuple(rows))
    assert isinstance(network, GeometricNetwork)
    stations = list(network.stations)
    own = stations[liar]
    if subject == "power":
        stations[liar] = replace(own, power=scaled(own.power, [2, 10, 0.5]))
    else:
        stations[liar] = replace(own, receivers=(dice.pick([*own.receivers, own.transmitter]),))
    return replace(network, stations=tuple(stations))


def _collusion(proposer: Proposer, market: Market) -> Case | None:
    dice, changed = proposer.dice, market
    group = dice.some(range(market.size), dice.pick([2, 2, 3]))
    for member in group[: dice.whole(1, len(group))]:
        changed = changed.with_offer(member, proposer.lie(changed, member))
    return (
        None
        if len(group) < 2 or changed.offers == market.offers
        else _in_place(market, group, changed)
    )


def _false_names(proposer: Proposer, market: Market) -> Case:
    dice = proposer.dice
    liar, extra = dice.whole(0, market.size - 1), dice.pick([1, 1, 1, 2])
    owners = (*range(liar), *[liar] * extra, *range(liar, market.size))
    changed = market.select(owners)
    if isinstance(changed, SpectrumMarket):
        ids = list(changed.ids)
        for j in range(liar + 1, liar + extra + 1):
            while ids.count(ids[j]) > 1:
                ids[j] += "'"
        changed = changed._replace(ids=tuple(ids))
    shared = proposer.lie(market, liar)
    for j in range(liar, liar + extra + 1):
        changed = changed.with_offer(j, shared if dice.chance(60) else proposer.lie(market, liar))
        changed = proposer.with_other_demand(changed, j, same_too=True)
    return Case(market, (liar,), changed, owners)


def _absence(proposer: Proposer, market: Market) -> Case | None:
    if not market.bids:
        return None
    absent = proposer.dice.whole(0, len(market.bids) - 1)
    owners = tuple(i for i in range(market.size) if i != absent)
    return Case(market, (absent,), market.select(owners), owners)


def _reordering(proposer: Proposer, market: Market) -> Case | None:
    everyone = range(market.size)
    owners = tuple(sorted(proposer.dice.some(everyone, market.size), key=market.is_seller))
    return None if owners == tuple(everyone) else Case(market, (), market.select(owners), owners)


_PROPOSALS: dict[type[DeviationProperty], Callable[[Proposer, Market], Case | None]] = {
    DemandTruthful: _demand,
    RadioTruthful: _radio,
    CollusionProof: _collusion,
    FalseNameProof: _false_names,
    RevenueMonotone: _absence,
    Anonymous: _reordering,
}
