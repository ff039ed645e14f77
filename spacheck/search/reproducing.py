"""Finds a known fault again in a simpler market: with the same lie, or with a new one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from spacheck.core.case import Case
from spacheck.core.market import CROWD, Market
from spacheck.core.rng import SeededRng
from spacheck.core.valuation import Valuation
from spacheck.core.variables import Variables
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import DeviationProperty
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
    lies = [x for x, owner in zip(case.deviation.offers, case.owners) if x != true[owner]]
    identities = max(0, case.deviation.size - case.market.size)
    ties = 0 if identities else valuation.ties_in(case.deviation)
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
            find_lies(probe.valuation, probe, bidder, SeededRng("shrink"), None)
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


class _DeviationReproducer(Reproducer):
    judged: DeviationProperty

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        assert old.deviation is not None and old.owners is not None
        places = {bidder: place for place, bidder in enumerate(kept)}
        if old.bidders and not places.keys() & old.bidders:
            return []
        staying = [j for j, owner in enumerate(old.owners) if owner in places]
        owners = tuple(places[old.owners[j]] for j in staying)
        bidders = tuple(places[i] for i in old.bidders if i in places)
        changed = old.deviation.select(staying)
        if market.size == old.market.size:
            if market.size < CROWD:
                return []  # A new search finds a neater one.
            rows = zip(changed.offers, owners)
            lies = [x if x != old.market.offers[i] else market.offers[i] for x, i in rows]
            changed = market.select(owners).with_offers(lies)
        case = Case(market, bidders, changed, owners, self.seed)
        return [case] if self.judged.permits(case) else []

    def searched(self, market: Market, bidders: Sequence[int] | None) -> Iterator[Case]:
        for neat in (True, False) if bidders is None else (True,):
            proposer = Proposer(self.runner.valuation, self.variables, SeededRng("shrink"), neat)
            found = breaches(self.probe(market), self.judged, proposer, market, _PROPOSALS)
            yield from sorted((case for case, _ in found), key=self.difficulty)[:3]

    def neater(self, case: Case) -> list[Case]:
        return list(self.searched(case.market, ()))


# By what a property needs. Any other is judged on one market, which `Reproducer` itself serves.
REPRODUCERS = {"bids": _BidReproducer, "deviation": _DeviationReproducer}
