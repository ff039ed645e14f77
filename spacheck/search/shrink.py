"""Shrinks a counterexample: fewest bidders and channels, then small whole numbers."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product

from spacheck.declarations.arguments import admits
from spacheck.markets.market import Market, PlainMarket, SpectrumMarket, default_ids
from spacheck.markets.numbers import Number
from spacheck.properties.base import BidProperty, Property
from spacheck.results.case import Case
from spacheck.results.result import Counterexample
from spacheck.search import edits
from spacheck.search.dice import SeededDice
from spacheck.search.examination import Examination
from spacheck.search.judge import Judge
from spacheck.search.runner import NotForThisTarget, OutOfBudget
from spacheck.search.simplicity import difficulty, lie_effort, offer_effort, rounder, terms_effort
from spacheck.search.sources import Source

_CALLS_FOR_NUMBERS = 8000
_CALLS_FOR_TINY_MARKETS = 800
_SMALL_OFFERS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0)
_HARD_TO_READ = 3.5


class Shrinker:
    def __init__(
        self,
        judge: Judge,
        source: Source,
        judged: Property,
        example: Counterexample,
        *,
        fewest_bidders: int = 0,
        on_progress: Callable[[Counterexample], None] = lambda example: None,
    ) -> None:
        self.best = example
        self._judge = judge
        self._runner = judge.runner
        self._source = source
        self._judged = judged
        self._fewest = fewest_bidders
        self._on_progress = on_progress
        self._lies = isinstance(judged, BidProperty)
        # Searching each candidate afresh is only worth it while a failed try is cheap.
        self._searches = not (example.failure and example.failure.costly)

    def shrink(self, numbers_deadline: float) -> Counterexample:
        """Ends with bidders, so that no one of them can be removed from the result."""
        scale = 8 if self._runner.declarations.random else 1
        with contextlib.suppress(OutOfBudget):
            self._remove_bidders()
            budget = self._runner.within(
                calls=scale * _CALLS_FOR_NUMBERS, deadline=numbers_deadline
            )
            with contextlib.suppress(OutOfBudget), budget:
                before = None
                while before is not self.best:
                    before = self.best
                    self._simplify()
                    self._remove_bidders()
            self._remove_bidders()
            self._rename()
        return self.best

    def _simplify(self) -> None:
        market, variables = self.best.market, self._source.variables
        self._choose_lie()
        if isinstance(market, SpectrumMarket):
            self._simplify_radio()
        self._simplify_offers()
        if isinstance(market, PlainMarket) and variables:
            for place in edits.value_places(market, variables):
                self._take_first(edits.simpler_values(self._plain, variables, place))

    def _simplify_radio(self) -> None:
        while self._take_first(edits.fewer_channels(self._spectrum)):
            pass
        if self._source.keeps_sites:
            return
        while self._take_first(edits.fewer_parts(self._spectrum)):
            pass
        if max(terms_effort(self._spectrum)) > _HARD_TO_READ:
            self._try_tiny_markets()
        if max(terms_effort(self._spectrum)) > _HARD_TO_READ and self._runner.reads_measured:
            self._take_first(edits.in_round_watts(self._spectrum))
        for path in edits.radio_numbers(self._spectrum):
            self._take_first(edits.rounder_radio(self._spectrum, path))

    @property
    def _spectrum(self) -> SpectrumMarket:
        assert isinstance(self.best.market, SpectrumMarket)
        return self.best.market

    @property
    def _plain(self) -> PlainMarket:
        assert isinstance(self.best.market, PlainMarket)
        return self.best.market

    def _remove_bidders(self) -> None:
        while any(map(self._keep_only, _smaller_sets(self.best.market.size))):
            pass

    def _keep_only(self, kept: Sequence[int]) -> bool:
        market = self.best.market.select(kept)
        liars = [kept.index(i) for i in self.best.bidders if i in kept] if self._lies else []
        everyone = range(market.size) if market.size <= 6 else liars
        return market.size >= self._fewest and self._try(market, liars, everyone)

    def _simplify_offers(self) -> None:
        market = self.best.market
        offers, order = market.offers, sorted(set(market.offers))
        ranks = [1 + order.index(offer) for offer in offers]
        wholesale = [ranks, [2 * rank for rank in ranks], [rank - 1 for rank in ranks]]
        wholesale += [[offer / 10**k for offer in offers] for k in (1, 2, 3)]
        self._take_first(
            market.with_offers(list(map(self._source.offers.clip, o))) for o in wholesale
        )
        for i in range(market.size):
            if not (self._lies and i in self.best.bidders):
                options = self._neat_offers([self.best.market.offers[i]])
                self._take_first(self.best.market.with_offer(i, offer) for offer in options)

    def _neat_offers(self, near: Iterable[Number]) -> list[Number]:
        options = [*_SMALL_OFFERS, *(option for number in near for option in rounder(number))]
        return sorted(set(map(self._source.offers.clip, options)), key=offer_effort)

    def _take_first(self, markets: Iterable[Market]) -> bool:
        liars = self.best.bidders if self._lies else ()
        return any(self._try(market, liars, liars) for market in markets)

    def _try(self, market: Market, liars: Sequence[int], swept: Iterable[int]) -> bool:
        """Takes the market if the same lie, or one that a new sweep finds, is still a fault."""
        seed, to_beat = self.best.seed, difficulty(self.best.case)
        if not admits(self._runner.declarations, market):
            return False
        cases = [] if self._lies else [Case(market, seed=seed)]
        for liar in liars:
            lie = (self.best.deviation or self.best.market).offers[self.best.bidders[0]]
            cases.append(Case.of_lie(market, liar, market.offers[liar], lie, seed))
        if any(difficulty(case) < to_beat and self._accept(case) for case in cases):
            return True
        promising = difficulty(Case(market)) < to_beat
        return promising and self._searches and self._search(market, swept, to_beat)

    def _search(self, market: Market, swept: Iterable[int], to_beat: tuple[float, ...]) -> bool:
        for bidder in swept:
            examination = self._examination(market)
            with contextlib.suppress(NotForThisTarget):
                examination.sweep(bidder, SeededDice("shrink"))
            for case in examination.suspects.get(self._judged.name, ())[:1]:
                for neater in self._neatest_lies(case) if self._lies else [case]:
                    if difficulty(neater) < to_beat and self._accept(neater):
                        return True
        return False

    def _examination(self, market: Market) -> Examination:
        return Examination(
            self._runner, self._source.offers, [self._judged], market, self.best.seed
        )

    def _choose_lie(self) -> None:
        to_beat = difficulty(self.best.case)
        if self._lies:
            cases = self._neatest_lies(self.best.case)
            any(difficulty(case) < to_beat and self._accept(case) for case in cases)

    def _neatest_lies(self, case: Case) -> list[Case]:
        """The roundest values and lies that show the fault in this market, then the case itself."""
        assert isinstance(self._judged, BidProperty)
        market, bidder = case.market, case.bidders[0]
        found = [market.offers[bidder], (case.deviation or market).offers[bidder]]
        examination = self._examination(market)
        bids = dict.fromkeys([*self._neat_offers(found), *found])
        points = [point for bid in bids if (point := examination.point(bidder, bid))]
        ranked = []
        for honest, other in product(points, repeat=2):
            if self._judged.breached(market.with_offer(bidder, honest.bid), bidder, honest, other):
                lie = Case.of_lie(market, bidder, honest.bid, other.bid, case.seed)
                margin = self._judged.margin(honest, other, market.is_seller(bidder))
                # Against a random target, a wide margin is what makes the evidence clear.
                clarity = margin if self._runner.declarations.random else 0
                ranked.append(((round(lie_effort(lie), 1), -clarity, lie_effort(lie)), lie))
        return [*(lie for _, lie in sorted(ranked, key=lambda entry: entry[0])[:3]), case]

    def _try_tiny_markets(self) -> None:
        to_beat = difficulty(self.best.case)
        fitting = [t for t in self._source.tiny if self._fewest <= t.market.size <= to_beat[0]]
        last_call = self._runner.calls + _CALLS_FOR_TINY_MARKETS
        for task in fitting if self._searches else ():
            if self._runner.calls < last_call and difficulty(Case(task.market)) < to_beat:
                examination = self._examination(task.market)
                examination.grid(task.grid)
                cases = examination.suspects.get(self._judged.name, ())
                if any(difficulty(case) < to_beat and self._accept(case) for case in cases):
                    return

    def _rename(self) -> None:
        market, deviation = self.best.market, self.best.deviation
        if isinstance(market, SpectrumMarket) and not self._source.keeps_sites:
            ids = default_ids(market.size)
            if ids != market.ids:
                renamed = deviation and deviation._replace(ids=ids)  # type: ignore[call-arg]
                self._accept(
                    self.best.case._replace(market=market._replace(ids=ids), deviation=renamed)
                )

    def _accept(self, case: Case) -> bool:
        markets = [market for market in (case.market, case.deviation) if market is not None]
        if not all(admits(self._runner.declarations, market) for market in markets):
            return False
        try:
            example = self._judge.check(self._judged, case, quick=True)
        except NotForThisTarget:
            return False
        # A hang is a different fault from a crash, and far slower to look into.
        if example is None or (example.failure and example.failure.costly and self._searches):
            return False
        self.best = example
        self._on_progress(example)
        return True


def _smaller_sets(size: int) -> Iterator[Sequence[int]]:
    """Large bites first, then each single bidder; in a small market, each pair too."""
    bite = size // 2
    while bite > 1:
        for start in range(0, size, bite):
            yield [*range(start), *range(start + bite, size)]
        bite //= 2
    for gone in (1, 2) if 2 < size <= 6 else (1,) if size else ():
        yield from combinations(range(size), size - gone)
