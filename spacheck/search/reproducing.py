"""Finds a known fault again in a simpler market: with the same lie, or with a new one."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from spacheck.core.case import Case
from spacheck.core.market import CROWD, Market, with_entry
from spacheck.core.parties import parties_in, party_of
from spacheck.core.rng import SeededRng
from spacheck.core.valuation import Valuation
from spacheck.core.variables import Variables, intricacy
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import DeviationProperty, changed_market, true_bidders
from spacheck.search.deviations import breaches
from spacheck.search.lies import find_lies
from spacheck.search.probe import Probe
from spacheck.search.runner import Runner

_ALL_SWEPT_UP_TO = 6
_PROPOSALS = 60
_TIE = 1.5  # In characters of effort. It makes a reader wonder whether the fault is only there.


def lie_effort(valuation: Valuation, case: Case) -> float:
    """How hard the offers of a case are to check by hand."""
    total = sum(map(valuation.effort, case.market.offers)) + _TIE * valuation.ties_in(case.market)
    if case.deviation is None or case.owners is None:
        return total
    true = case.market.offers
    lies = [x for x, i in zip(case.deviation.offers, case.owners) if i is None or x != true[i]]
    identities = max(0, case.deviation.size - case.market.size)
    ties = 0 if identities else valuation.ties_in(case.deviation)
    for name in valuation.declarations.private:
        said = zip(case.deviation.attributes[name], case.market.attributes[name])
        claims = (intricacy(x) for x, y in said if repr(x) != repr(y))
        total += sum(1 + length + math.log1p(size) / 100 for length, size in claims)
    return (
        total + sum(map(valuation.effort, lies)) + _TIE * ties + 3 * identities + len(case.bidders)
    )


@dataclass
class Reproducer:
    """For a property of one run. `kept` lists the old bidders that the new market has."""

    runner: Runner
    variables: Variables
    judged: Property
    seed: int
    difficulty: Callable[[Case], tuple[float, ...]]

    def probe(self, market: Market) -> Probe:
        return Probe(self.runner, [self.judged], market, self.seed)

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        return [Case(market, seed=self.seed)]

    def searched(self, market: Market, bidders: Sequence[int] | None) -> Iterator[Case]:
        """With `bidders` of None, anyone may be the one at fault."""
        if bidders is None:
            bidders = range(market.size) if market.size <= _ALL_SWEPT_UP_TO else ()
        for bidder in bidders:
            probe = self.probe(market)
            find_lies(probe, bidder, SeededRng("shrink"), None)
            for case in probe.suspects.get(self.judged.name, ())[:1]:
                yield from self.neater(case)
                yield case

    def neater(self, case: Case) -> list[Case]:
        """Other lies in the same market that are easier to read."""
        return []

    def liars(self, case: Case) -> Sequence[int]:
        """Those whose true value is chosen together with their lie."""
        return ()


class _BidReproducer(Reproducer):
    judged: BidProperty

    def liars(self, case: Case) -> Sequence[int]:
        return case.bidders

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        if old.bidders[0] not in kept:
            return []
        liar, lie = kept.index(old.bidders[0]), (old.deviation or old.market).offers[old.bidders[0]]
        return [Case.of_lie(market, liar, market.offers[liar], lie, self.seed)]

    def neater(self, case: Case) -> list[Case]:
        market, bidder = case.market, case.bidders[0]
        found = [market.offers[bidder], (case.deviation or market).offers[bidder]]
        probe = self.probe(market)
        bids = dict.fromkeys([*probe.valuation.neat_reports(found), *found])
        points = [point for bid in bids if (point := probe.point(bidder, bid))]
        ranked = []
        for honest, other in product(points, repeat=2):
            if self.judged.breached(market.with_offer(bidder, honest.bid), bidder, honest, other):
                lie = Case.of_lie(market, bidder, honest.bid, other.bid, self.seed)
                margin = self.judged.margin(honest, other, market.is_seller(bidder))
                # Against a random target, a wide margin is what makes the evidence clear.
                clarity = margin if self.runner.declarations.random else 0
                effort = lie_effort(probe.valuation, lie)
                ranked.append(((round(effort, 1), -clarity, effort), lie))
        return [lie for _, lie in sorted(ranked, key=lambda entry: entry[0])[:3]]


class _MenuReproducer(Reproducer):
    """A rival's report has too many simpler forms to search afresh for each, so the lie is kept."""

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        party = tuple(kept.index(i) for i in old.bidders if i in kept)
        if not party or party != party_of(market, party[0], self.judged.declarations):
            return []
        if old.deviation is None:
            return [Case(market, party, seed=self.seed)]
        lying = _with_lies_of(old.market.select(kept), old.deviation.select(kept), market)
        return [Case(market, party, lying, tuple(range(market.size)), self.seed)]

    def searched(self, market: Market, bidders: Sequence[int] | None) -> Iterator[Case]:
        for party in parties_in(market, self.judged.declarations)[:_ALL_SWEPT_UP_TO]:
            for neat in (True, False) if bidders is None else ():
                probe = self.probe(market)
                find_lies(probe, party[0], SeededRng("shrink"), None, neat=neat)
                yield from probe.suspects.get(self.judged.name, ())[:1]

    def neater(self, case: Case) -> list[Case]:
        if (lying := case.deviation) is None:
            return []
        truth, valuation, options = case.market, self.runner.valuation, []
        for i in case.bidders:
            reports = [truth.offers[i], *valuation.neat_reports([lying.offers[i]])]
            options += [lying.with_offer(i, report) for report in reports]
            for name in self.judged.declarations.private:
                variable = self.runner.variables.attributes.get(name)
                for value in (truth.attributes[name][i], *(variable.simplest if variable else ())):
                    row = with_entry(lying.attributes[name], i, value)
                    options.append(
                        lying.with_values(lying.context, {**lying.attributes, name: row})
                    )
        return sorted((case._replace(deviation=each) for each in options), key=self.difficulty)


def _with_lies_of(truth: Market, lying: Market, market: Market) -> Market:
    """`market`, changed as `truth` is in `lying`. All three have the same bidders."""

    def changed(*rows: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(new if repr(x) == repr(y) else y for x, y, new in zip(*rows))

    attributes = {
        name: changed(truth.attributes[name], lying.attributes[name], row)
        for name, row in market.attributes.items()
    }
    offers = changed(truth.offers, lying.offers, market.offers)
    return market.with_offers(offers).with_values(market.context, attributes)


class _DeviationReproducer(Reproducer):
    judged: DeviationProperty

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        assert old.deviation is not None and old.owners is not None
        places: dict[int | None, int] = {bidder: place for place, bidder in enumerate(kept)}
        if old.bidders and not places.keys() & old.bidders:
            return []
        staying = [j for j, owner in enumerate(old.owners) if owner is None or owner in places]
        owners = tuple(places.get(old.owners[j]) for j in staying)
        bidders = tuple(places[i] for i in old.bidders if i in places)
        changed = old.deviation.select(staying)
        if market.size == old.market.size:
            if market.size < CROWD and self.runner.valuation.is_scalar:
                return []  # A new search finds a neater one.
            if None in owners:
                rows = zip(changed.offers, owners)
                changed = changed.with_offers(
                    [x if i is None else market.offers[i] for x, i in rows]
                )
            else:
                behind = true_bidders(old)
                changed = _with_lies_of(old.market.select(behind), changed, market.select(behind))
        case = Case(market, bidders, changed, owners, self.seed)
        return [case] if self.judged.permits(case) else []

    def searched(self, market: Market, bidders: Sequence[int] | None) -> Iterator[Case]:
        # Several numbers have too many simpler forms to search afresh for each.
        for neat in (True, False) if bidders is None else (True,) * self.runner.valuation.is_scalar:
            proposer = Proposer(self.runner.valuation, self.variables, SeededRng("shrink"), neat)
            found = breaches(self.probe(market), self.judged, proposer, market, _PROPOSALS)
            yield from sorted((case for case, _ in found), key=self.difficulty)[:3]

    def neater(self, case: Case) -> list[Case]:
        valuation, changed = self.runner.valuation, changed_market(case)
        if valuation.is_scalar:
            return list(self.searched(case.market, ()))
        cases = (
            case._replace(deviation=changed.with_offer(j, report))
            for j, owner in enumerate(case.owners or ())
            if owner is None or owner in case.bidders
            for report in valuation.neat_reports([changed.offers[j]])
        )
        return sorted(filter(self.judged.permits, cases), key=self.difficulty)


# By what a property needs. Any other is judged on one market, which `Reproducer` itself serves.
REPRODUCERS = {"bids": _BidReproducer, "menu": _MenuReproducer, "deviation": _DeviationReproducer}
