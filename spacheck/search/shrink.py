"""Shrinks a counterexample: fewest bidders and goods, then small whole numbers."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Generic, cast

from spacheck.core.case import Case
from spacheck.core.context_values import numbers_in
from spacheck.core.market import CROWD, M, Market, default_ids
from spacheck.core.market_files import market_to_json
from spacheck.core.result import Counterexample
from spacheck.core.rng import SeededRng
from spacheck.core.round_numbers import effort
from spacheck.core.user_rules import admits
from spacheck.properties.base import Property
from spacheck.properties.menus import MenuProperty
from spacheck.search import edits
from spacheck.search.best_lie import best_lie
from spacheck.search.confirming import Confirmer
from spacheck.search.crowd_shrinking import crowd_effort, plainer_crowds, smaller_crowds
from spacheck.search.reproducing import REPRODUCERS, Reproducer, lie_effort
from spacheck.search.runner import NotForThisTarget, OutOfBudget
from spacheck.search.sources import MarketSource

_CALLS_FOR_NUMBERS = 8000
_CALLS_FOR_OTHER_MARKETS = 1500
_CALLS_FOR_A_CROWD = 400
_PLAIN_MARKETS = 25


@dataclass
class Shrinker(Generic[M]):
    """A domain may override `simplify_terms` and `terms_effort`.

    Every step is confirmed on the real target, so a poor edit costs calls and never a verdict.
    """

    confirmer: Confirmer
    source: MarketSource
    judged: Property
    best: Counterexample
    fewest_bidders: int
    on_progress: Callable[[Counterexample], None]

    def __post_init__(self) -> None:
        self.runner = self.confirmer.runner
        self._reproducer = REPRODUCERS.get(self.judged.needs, Reproducer)(
            self.runner, self.source.variables, self.judged, self.best.seed, self.difficulty
        )
        # Searching each candidate afresh is only worth it while a failed try is cheap.
        self._searches = not self.best.is_costly

    @property
    def market(self) -> M:
        return cast(M, self.best.market)

    def simplify_terms(self) -> None:
        if not self.source.keeps_terms:
            self.round_terms()

    def round_terms(self, fixed: Sequence[str] = (), **small: Sequence[int]) -> None:
        """Each number in the market's file. `small` gives, by key, other values to try first."""
        for route in edits.terms_of(self.market, fixed):
            first = small.get(str(route[-1]), (0, 1, 2, 4, 10))
            self.take_first(edits.rounder_term(self.market, route, first))

    def terms_effort(self, market: M) -> list[float]:
        """How hard each number in a market is to read, other than its offers."""
        return list(map(effort, numbers_in(market_to_json(market.with_offers([0] * market.size)))))

    def difficulty(self, case: Case) -> tuple[float, ...]:
        """Each step must lower it, so shrinking ends. A bidder fewer outweighs any ugly number."""
        if case.market.size >= CROWD:
            total = crowd_effort(case, self.runner.valuation)
            return case.market.size, case.market.goods, round(total, 6)
        terms = sum(self.terms_effort(cast(M, case.market)))
        numbers = round(terms + lie_effort(self.runner.valuation, case), 6)
        return case.market.size, case.market.goods, numbers

    def shrink(self, deadline: float) -> Counterexample:
        """Bidders go first, as that makes every later try cheaper; and last, so none is spare.

        The deadline is for everything else.
        """
        scale = 8 if self.runner.declarations.random else 1  # Each try then takes many runs.
        with contextlib.suppress(OutOfBudget):
            if self.best.is_slight and self._searches:
                self._within(_CALLS_FOR_OTHER_MARKETS, deadline, self._widen_gain)
            self._remove_bidders()
            while self._within(_CALLS_FOR_OTHER_MARKETS, deadline, self._try_smaller_markets):
                self._remove_bidders()
            if self._is_intricate:
                self._within(_CALLS_FOR_OTHER_MARKETS, deadline, self.simplify_terms)
                self._within(_CALLS_FOR_OTHER_MARKETS, deadline, self._try_plain_reports)
            if self._within(_CALLS_FOR_A_CROWD, deadline, self._simplify_crowd):
                self._remove_bidders()
            calls = scale * _CALLS_FOR_NUMBERS * (self.market.size < CROWD)
            if self._within(calls, deadline, self._simplify_fully):
                self._remove_bidders()
            self._rename_bidders()
        return self.best

    @property
    def _is_intricate(self) -> bool:
        """Whether a lie is kept as other numbers change, and not sought afresh each time."""
        several = self.judged.needs == "menu" or not self.runner.valuation.is_scalar
        return several and self._searches and self.market.size < CROWD

    def _widen_gain(self) -> None:
        """It was found just beside a step, where any change would lose it."""
        if self.judged.largest_gain_from == "menu" and not self.runner.declarations.random:
            self._accept(best_lie(self.runner, cast(MenuProperty, self.judged), self.best.case))

    def _try_plain_reports(self) -> None:
        """A lie that was found beside a step seldom survives rounding, so this starts afresh."""
        for turn in range(0 if self.source.keeps_terms else _PLAIN_MARKETS):
            reports = self.runner.valuation.plain_reports(self.market, SeededRng("plain", turn))
            market = self.market.with_offers(reports)
            if admits(self.runner.declarations, market):
                self._take_simpler(self._reproducer.searched(market, None))

    def _rename_bidders(self) -> None:
        """Through the target, as it may read their names."""
        case = self.best.case._replace(market=self.market.with_names(default_ids(self.market.size)))
        if case.market is not self.market and not self.source.keeps_terms:
            changed = case.deviation and case.deviation.with_names(case.names_in_deviation)
            self._accept(case._replace(deviation=changed))

    def _within(self, calls: int, deadline: float, step: Callable[[], object]) -> bool:
        """Says whether the step made the example simpler."""
        before = self.best
        with contextlib.suppress(OutOfBudget), self.runner.within(calls=calls, deadline=deadline):
            step()
        return self.best is not before

    def _simplify_fully(self) -> None:
        before = None
        while before is not self.best:
            before = self.best
            self._take_simpler(self._reproducer.neater(self.best.case))
            self.simplify_terms()
            self._simplify_offers()
            self._simplify_values()
            self._remove_bidders()

    def _simplify_crowd(self) -> None:
        valuation, liars = self.runner.valuation, self._reproducer.liars
        if self.source.keeps_terms or self.market.size < CROWD:
            return
        while self.take_first(plainer_crowds(self.market, valuation, liars(self.best.case))):
            pass
        self._take_simpler(self._reproducer.neater(self.best.case))

    def _simplify_offers(self) -> None:
        market, valuation, case = self.market, self.runner.valuation, self.best.case
        if self._is_intricate and (lying := case.deviation):
            rows = valuation.neat_profiles(market.offers + lying.offers)
            self._take_simpler(
                case._replace(
                    market=market.with_offers(row[: market.size]),
                    deviation=lying.with_offers(row[market.size :]),
                )
                for row in rows
            )
        self.take_first(map(market.with_offers, valuation.neat_profiles(market.offers)))
        for i in range(market.size):
            if i not in self._reproducer.liars(self.best.case):
                options = valuation.neat_reports([self.market.offers[i]])
                self.take_first(self.market.with_offer(i, offer) for offer in options)

    def _simplify_values(self) -> None:
        variables = self.source.variables
        for name, variable in variables.context.items():
            self.take_first(edits.simpler_context(self.market, name, variable))
        for (name, variable), i in product(variables.attributes.items(), range(self.market.size)):
            self.take_first(edits.simpler_attribute(self.market, name, variable, i))

    def _remove_bidders(self) -> None:
        while any(map(self._keep_only, self._smaller_sets())):
            pass

    def _smaller_sets(self) -> Iterator[Sequence[int]]:
        # The user's own bidders are all different, so none can stand for its neighbours.
        if self.market.size > 4 * CROWD and not self.source.keeps_terms:
            return smaller_crowds(self.market)
        return _smaller_sets(self.market.size)

    def _keep_only(self, kept: Sequence[int]) -> bool:
        return len(kept) >= self.fewest_bidders and self._try(self.market.select(kept), kept, None)

    def take_first(self, markets: Iterable[Market]) -> bool:
        everyone, liars = range(self.market.size), self._reproducer.liars(self.best.case)
        return any(self._try(market, everyone, liars) for market in markets)

    def take_edit(self, edit: Callable[[Market], Market]) -> bool:
        """For an edit that a lie must undergo too, such as the loss of an item."""
        case = self.best.case
        case = case._replace(
            market=edit(case.market), deviation=case.deviation and edit(case.deviation)
        )
        if self.judged.objection(case) is None and self._take_simpler([case]):
            return True
        searches = self._searches and admits(self.runner.declarations, case.market)
        return searches and self._take_simpler(self._reproducer.searched(case.market, None))

    def _try(self, market: Market, kept: Sequence[int], swept: Sequence[int] | None) -> bool:
        """Takes the market if the same lie, or one that a new search finds, is still a fault."""
        if not admits(self.runner.declarations, market):
            return False
        if self._take_simpler(self._reproducer.carried_over(self.best.case, market, kept)):
            return True
        if market.size >= CROWD and not self.source.keeps_terms:
            return False
        promising = self._searches and self.difficulty(Case(market)) < self.difficulty(
            self.best.case
        )
        return promising and self._take_simpler(self._reproducer.searched(market, swept))

    def _try_smaller_markets(self) -> None:
        """No bidder can go from this market, but another one may need fewer."""
        size = self.market.size - 1
        if (
            not self._searches
            or self.source.keeps_terms
            or not max(2, self.fewest_bidders) <= size <= 4
        ):
            return
        for position in range(1, _CALLS_FOR_OTHER_MARKETS, 2):
            rng = SeededRng("smaller", position)
            candidate = self.source.candidate(
                position, rng, lambda _: size, self.runner.reads_measured
            )
            fits = candidate.market.size == size and admits(
                self.runner.declarations, candidate.market
            )
            if fits and self._take_simpler(self._reproducer.searched(candidate.market, None)):
                return

    def try_tiny_markets(self) -> None:
        to_beat = self.difficulty(self.best.case)
        last_call = self.runner.calls + _CALLS_FOR_OTHER_MARKETS // 2
        for candidate in self.source.tiny if self._searches else ():
            simpler = (
                candidate.market.size >= self.fewest_bidders
                and self.difficulty(Case(candidate.market)) < to_beat
            )
            if simpler and self.runner.calls < last_call:
                probe = self._reproducer.probe(candidate.market)
                probe.grid(candidate.grid)
                if self._take_simpler(probe.suspects.get(self.judged.name, ())):
                    return

    def _take_simpler(self, cases: Iterable[Case]) -> bool:
        to_beat = self.difficulty(self.best.case)
        try:
            return any(self.difficulty(case) < to_beat and self._accept(case) for case in cases)
        except NotForThisTarget:
            return False

    def _accept(self, case: Case) -> bool:
        if not all(admits(self.runner.declarations, market) for market in case.markets):
            return False
        example = self.confirmer.check(self.judged, case, quick=True)
        # A hang is a different fault from a crash, and far slower to look into.
        if example is None or (example.is_costly and self._searches):
            return False
        # In a smooth rule, the roundest numbers tend to show the faintest gain.
        if self._is_intricate and example.is_slight and not self.best.is_slight:
            return False
        self.best = example
        self.on_progress(example)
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
