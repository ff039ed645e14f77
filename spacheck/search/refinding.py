"""Finds a known fault again in a simpler market: with the same lie, or with a new one."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from spacheck.core.case import Case
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import Number
from spacheck.properties.base import BidProperty, Property
from spacheck.properties.deviation import DeviationProperty
from spacheck.search.deviating import breaches
from spacheck.search.dice import SeededDice
from spacheck.search.examination import Examination
from spacheck.search.proposals import Proposer
from spacheck.search.runner import Runner
from spacheck.search.simplicity import difficulty, lie_effort, offer_effort, rounder
from spacheck.search.sources import Source

_SMALL_OFFERS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0)
_ALL_SWEPT_UP_TO = 6
_PROPOSALS = 60


class Refinder:
    """For a property of one run. `kept` lists the old bidders that the new market has."""

    def __init__(self, runner: Runner, source: Source, judged: Property, seed: int) -> None:
        self.runner = runner
        self.source = source
        self.judged = judged
        self.seed = seed

    def examination(self, market: Market) -> Examination:
        return Examination(self.runner, self.source.offers, [self.judged], market, self.seed)

    def neat_offers(self, near: Iterable[Number]) -> list[Number]:
        options = [*_SMALL_OFFERS, *(option for number in near for option in rounder(number))]
        return sorted(set(map(self.source.offers.clip, options)), key=offer_effort)

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        return [Case(market, seed=self.seed)]

    def searched(self, market: Market, bidders: Sequence[int] | None) -> Iterator[Case]:
        """With `bidders` of None, anyone may be the one at fault."""
        if bidders is None:
            bidders = range(market.size) if market.size <= _ALL_SWEPT_UP_TO else ()
        for bidder in bidders:
            examination = self.examination(market)
            examination.sweep(bidder, SeededDice("shrink"))
            for case in examination.suspects.get(self.judged.name, ())[:1]:
                yield from self.neater(case)
                yield case

    def neater(self, case: Case) -> list[Case]:
        """Other lies in the same market that are easier to read."""
        return []

    def liars(self, case: Case) -> Sequence[int]:
        """Those whose true value is chosen together with their lie."""
        return ()


class _BidRefinder(Refinder):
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
        examination = self.examination(market)
        bids = dict.fromkeys([*self.neat_offers(found), *found])
        points = [point for bid in bids if (point := examination.point(bidder, bid))]
        ranked = []
        for honest, other in product(points, repeat=2):
            if self.judged.breached(market.with_offer(bidder, honest.bid), bidder, honest, other):
                lie = Case.of_lie(market, bidder, honest.bid, other.bid, self.seed)
                margin = self.judged.margin(honest, other, market.is_seller(bidder))
                # Against a random target, a wide margin is what makes the evidence clear.
                clarity = margin if self.runner.declarations.random else 0
                ranked.append(((round(lie_effort(lie), 1), -clarity, lie_effort(lie)), lie))
        return [lie for _, lie in sorted(ranked, key=lambda entry: entry[0])[:3]]


class _DeviationRefinder(Refinder):
    judged: DeviationProperty

    def carried_over(self, old: Case, market: Market, kept: Sequence[int]) -> list[Case]:
        assert old.deviation is not None and old.owners is not None
        if market.size == old.market.size or (not set(old.bidders) & set(kept) and old.bidders):
            return []
        staying = [j for j, owner in enumerate(old.owners) if owner in kept]
        owners = tuple(kept.index(old.owners[j]) for j in staying)
        bidders = tuple(kept.index(i) for i in old.bidders if i in kept)
        case = Case(market, bidders, old.deviation.select(staying), owners, self.seed)
        return [case] if self.judged.permits(case) else []

    def searched(self, market: Market, bidders: Sequence[int] | None) -> Iterator[Case]:
        for neat in (True, False) if bidders is None else (True,):
            dice, source = SeededDice("shrink"), self.source
            proposer = Proposer(
                self.runner.declarations, source.offers, source.variables, dice, neat
            )
            found = breaches(self.examination(market), self.judged, proposer, market, _PROPOSALS)
            yield from sorted((case for case, _ in found), key=difficulty)[:3]

    def neater(self, case: Case) -> list[Case]:
        return list(self.searched(case.market, ()))


def refinder_for(runner: Runner, source: Source, judged: Property, seed: int) -> Refinder:
    if isinstance(judged, DeviationProperty):
        return _DeviationRefinder(runner, source, judged, seed)
    kind = _BidRefinder if isinstance(judged, BidProperty) else Refinder
    return kind(runner, source, judged, seed)


def renamed(case: Case, ids: tuple[str, ...]) -> Case:
    market, deviation = case.market, case.deviation
    assert isinstance(market, SpectrumMarket)
    case = case._replace(market=market._replace(ids=ids))
    if isinstance(deviation, SpectrumMarket):
        case = case._replace(deviation=deviation._replace(ids=tuple(case.names_in_deviation)))
    return case
