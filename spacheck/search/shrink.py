"""Shrinks a counterexample: fewest bidders and channels, then small whole numbers."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from spacheck.core.arguments import admits
from spacheck.core.case import Case
from spacheck.core.market import Market, PlainMarket, SpectrumMarket, default_ids
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.search import edits
from spacheck.search.dice import SeededDice
from spacheck.search.judge import Judge
from spacheck.search.refinding import refinder_for, renamed
from spacheck.search.runner import NotForThisTarget, OutOfBudget
from spacheck.search.simplicity import difficulty, terms_effort
from spacheck.search.sources import Source

_CALLS_FOR_NUMBERS = 8000
_CALLS_FOR_OTHER_MARKETS = 1500
_HARD_TO_READ = 3.5
_TOO_MANY_TO_READ = 24  # Bidders. Round numbers would not help.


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
        self._refinder = refinder_for(judge.runner, source, judged, example.seed)
        # Searching each candidate afresh is only worth it while a failed try is cheap.
        self._searches = not example.is_costly

    def shrink(self, numbers_deadline: float) -> Counterexample:
        """Ends with bidders, so that no one of them can be removed from the result."""
        scale = 8 if self._runner.declarations.random else 1
        with contextlib.suppress(OutOfBudget):
            self._remove_bidders()
            while self._within(
                _CALLS_FOR_OTHER_MARKETS, numbers_deadline, self._try_smaller_markets
            ):
                self._remove_bidders()
            readable = self.best.market.size <= _TOO_MANY_TO_READ
            calls = scale * _CALLS_FOR_NUMBERS * readable
            if self._within(calls, numbers_deadline, self._simplify_fully):
                self._remove_bidders()
            market = self.best.market
            if isinstance(market, SpectrumMarket) and not self._source.keeps_sites:
                self._accept(renamed(self.best.case, default_ids(market.size)))
        return self.best

    def _within(self, calls: int, deadline: float, step: Callable[[], object]) -> bool:
        """Says whether the step made the example simpler."""
        before = self.best
        with contextlib.suppress(OutOfBudget), self._runner.within(calls=calls, deadline=deadline):
            step()
        return self.best is not before

    def _simplify_fully(self) -> None:
        before = None
        while before is not self.best:
            before = self.best
            self._take_simpler(self._refinder.neater(self.best.case))
            if isinstance(self.best.market, SpectrumMarket):
                self._simplify_radio()
            self._simplify_offers()
            self._simplify_values()
            self._remove_bidders()

    def _simplify_radio(self) -> None:
        while self._take_first(edits.fewer_channels(self._spectrum)):
            pass
        if self._source.keeps_sites:
            return
        while self._take_first(edits.fewer_parts(self._spectrum)):
            pass
        if max(terms_effort(self._spectrum)) > _HARD_TO_READ and self._runner.reads_measured:
            self._take_first(edits.in_round_watts(self._spectrum))
        if max(terms_effort(self._spectrum)) > _HARD_TO_READ:
            self._try_tiny_markets()
        for path in edits.radio_numbers(self._spectrum):
            self._take_first(edits.rounder_radio(self._spectrum, path))

    def _simplify_offers(self) -> None:
        market, clip = self.best.market, self._source.offers.clip
        offers, order = market.offers, sorted(set(market.offers))
        ranks = [1 + order.index(offer) for offer in offers]
        wholesale = [ranks, [2 * rank for rank in ranks], [rank - 1 for rank in ranks]]
        wholesale += [[offer / 10**k for offer in offers] for k in (1, 2, 3)]
        self._take_first(market.with_offers(list(map(clip, row))) for row in wholesale)
        for i in range(market.size):
            if i not in self._refinder.liars(self.best.case):
                options = self._refinder.neat_offers([self.best.market.offers[i]])
                self._take_first(self.best.market.with_offer(i, offer) for offer in options)

    def _simplify_values(self) -> None:
        market, variables = self.best.market, self._source.variables
        if isinstance(market, PlainMarket) and variables:
            for place in edits.value_places(market, variables):
                assert isinstance(self.best.market, PlainMarket)
                self._take_first(edits.simpler_values(self.best.market, variables, place))

    @property
    def _spectrum(self) -> SpectrumMarket:
        assert isinstance(self.best.market, SpectrumMarket)
        return self.best.market

    def _remove_bidders(self) -> None:
        while any(map(self._keep_only, _smaller_sets(self.best.market.size))):
            pass

    def _keep_only(self, kept: Sequence[int]) -> bool:
        return len(kept) >= self._fewest and self._try(self.best.market.select(kept), kept, None)

    def _take_first(self, markets: Iterable[Market]) -> bool:
        everyone, liars = range(self.best.market.size), self._refinder.liars(self.best.case)
        return any(self._try(market, everyone, liars) for market in markets)

    def _try(self, market: Market, kept: Sequence[int], swept: Sequence[int] | None) -> bool:
        """Takes the market if the same lie, or one that a new search finds, is still a fault."""
        if not admits(self._runner.declarations, market):
            return False
        if self._take_simpler(self._refinder.carried_over(self.best.case, market, kept)):
            return True
        promising = self._searches and difficulty(Case(market)) < difficulty(self.best.case)
        return promising and self._take_simpler(self._refinder.searched(market, swept))

    def _try_smaller_markets(self) -> None:
        """No bidder can go from this market, but another one may need fewer."""
        size = self.best.market.size - 1
        if not self._searches or self._source.keeps_sites or not max(2, self._fewest) <= size <= 4:
            return
        for position in range(1, _CALLS_FOR_OTHER_MARKETS, 2):
            dice = SeededDice("smaller", position)
            task = self._source.task(position, dice, lambda _: size, self._runner.reads_measured)
            fits = task.market.size == size and admits(self._runner.declarations, task.market)
            if fits and self._take_simpler(self._refinder.searched(task.market, None)):
                return

    def _try_tiny_markets(self) -> None:
        to_beat = difficulty(self.best.case)
        last_call = self._runner.calls + _CALLS_FOR_OTHER_MARKETS // 2
        for task in self._source.tiny if self._searches else ():
            simpler = task.market.size >= self._fewest and difficulty(Case(task.market)) < to_beat
            if simpler and self._runner.calls < last_call:
                examination = self._refinder.examination(task.market)
                examination.grid(task.grid)
                if self._take_simpler(examination.suspects.get(self._judged.name, ())):
                    return

    def _take_simpler(self, cases: Iterable[Case]) -> bool:
        to_beat = difficulty(self.best.case)
        try:
            return any(difficulty(case) < to_beat and self._accept(case) for case in cases)
        except NotForThisTarget:
            return False

    def _accept(self, case: Case) -> bool:
        markets = [market for market in (case.market, case.deviation) if market is not None]
        if not all(admits(self._runner.declarations, market) for market in markets):
            return False
        example = self._judge.check(self._judged, case, quick=True)
        # A hang is a different fault from a crash, and far slower to look into.
        if example is None or (example.is_costly and self._searches):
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
