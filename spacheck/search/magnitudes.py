"""Offers at which machine numbers overflow, and very small ones.

Correct code has limits here too: 1e9 for infinity, an epsilon, a 64-bit array. So unless the
declarations promise such offers, only a gross fault counts, and a refusal is only mentioned.

- Whole offers below 2^63 or within a declared `range`: any fault counts.
- Real offers that are tiny or within a declared `range`: a crash or a gross fault counts.
- Other whole offers, and other real ones up to 2^56: only a gross fault counts, and not a price
  that looks like a stand-in for infinity.
- Beyond that, everything is a note. So is a call that does not end, and a crash where one offer is
  2^50 times another. A pass then lists those offers as not tried.

A gross fault is an infeasible allocation, or a gain or loss above both 0.0001 and a thousandth of
the largest offer. A round number from 1e7 in the code (1e17 for whole money) may stand for
infinity, so with no upper `range` real offers stay below a hundredth of it, and whole ones above
that are judged like those above 2^63.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from spacheck.core.market import Market
from spacheck.core.numbers import Number, absolute, is_round
from spacheck.core.report_forms import amounts_in
from spacheck.core.result import Counterexample
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.user_rules import admits
from spacheck.properties.base import Property, RunProperty
from spacheck.search.isolation import AtItsLimit, steps_for
from spacheck.search.runner import Runner
from spacheck.search.sources import GeneratedMarkets
from spacheck.search.state import SearchState

# Each limit and its square root, and between them sizes that a weight or a scale takes past one.
_WHOLE = (46_341, 2**16, 2**24, 94_906_266, 2**31, 3_037_000_500, 2**32, 2**40, 2**48, 2**53)
_WHOLE_TOP = (2**57, 2**60, 2**62, 2**63, 2**64)
_REAL = (2**25, 2**31, 2**32, 2**44, 2**53, 2**63, 2**64)
_ONLY_IF_DECLARED = (2**96, 2**127, 2**128, 2**255)
_SMALL = (1e-4, 1e-7, 1e-10, 1e-13, 1e-17)
_MOST_BIDDERS = 4
_STEPS_FOR_A_CALL = 400_000
_ROOM_FOR_SUMS = 100
_GROSS = 1e-3  # As a share of the largest offer.
_ABOVE_EPSILONS = 1e-4
_ABSORBED = 2**50
_BEYOND_FLOATS = 2**56  # From here on, solvers and libraries take a float for infinite.

Counts = Callable[[Property, Counterexample], bool]


@dataclass
class Magnitudes:
    runner: Runner
    source: GeneratedMarkets
    state: SearchState
    seed: int
    # Probes a market and these of its bidders, and says whether the search goes on.
    visit: Callable[[Market, Sequence[int], Rng, Counts], bool]

    def climb(self) -> None:
        offers = self.runner.valuation.offers
        self._integer, self._declared = offers.integer, offers.high is not None
        large: tuple[int, ...] = (*_WHOLE, *_WHOLE_TOP) if offers.integer else _REAL
        large += _ONLY_IF_DECLARED if self._declared else ()
        self._sentinel = self._least_sentinel()
        top = math.inf if offers.high is None else offers.high
        if offers.integer:  # Among whole numbers, 10^18 may as well be a scale or a threshold.
            large += (int(self._sentinel),) if self._sentinel < math.inf else ()
        elif offers.high is None:
            top = self._sentinel / _ROOM_FOR_SUMS
        small = [] if offers.step else [x for x in _SMALL if offers.low < x < top]
        if self._try_pivots([x for x in sorted(large) if offers.low < x <= top]):
            self._try_pivots(small)

    def _try_pivots(self, pivots: Sequence[Number]) -> bool:
        """Says whether the search goes on."""
        coverage, limits = self.state.coverage, self.state.limits
        self._refusal: str | None = None
        self._let_off: str | None = None  # A claim whose fault is above the slack, but not gross.
        reach = coverage.largest_offer, coverage.largest_offer_with_lies
        for pivot in pivots:
            let_off_before, goes_on = self._let_off, True
            try:
                goes_on = self._try_pivot(pivot)
            except AtItsLimit as reached:
                self._refusal = f"took too much {reached.what.replace('steps', 'work')}."
            if self._refusal or self._let_off:  # A pass must not claim such offers as covered.
                coverage.largest_offer, coverage.largest_offer_with_lies = reach
            reach = coverage.largest_offer, coverage.largest_offer_with_lies
            if self._refusal:
                limits.append(
                    f"With offers near {pivot:.2g} the target {self._refusal} That is taken "
                    "for a limit, not a fault; `range` says which offers it must handle."
                )
            elif self._let_off and not let_off_before:
                limits.append(
                    f"With offers near {pivot:.2g}, `{self._let_off}` is off by an amount that "
                    "rounding can explain. Such offers count as untried; to judge them, declare "
                    "a `range` with them."
                )
            if self._refusal or not goes_on:
                return goes_on
        return True

    def _least_sentinel(self) -> Number:
        """A large round number in the code, which may stand for infinity."""
        least = 1e17 if self._integer else 1e7
        numbers = (x for target in self.runner.targets for x in target.constants)
        return min((x for x in numbers if x >= least and is_round(x)), default=math.inf)

    def _try_pivot(self, pivot: Number) -> bool:
        runner = self.runner
        for turn, (market, bidders, rng) in enumerate(self._markets(pivot)):
            if turn == 0:
                steps_for(runner, market, _STEPS_FOR_A_CALL)
            lottery = runner.declarations.random == "lottery"
            if not self.visit(market, () if lottery else bidders, rng, self._counts):
                return False
            if self._refusal:
                break
        return True

    def _markets(self, pivot: Number) -> Iterator[tuple[Market, Sequence[int], Rng]]:
        runner = self.runner
        most = max(_MOST_BIDDERS, self.source.kind.size_bounds(runner.declarations)[0])
        # Where no constant can be read, several such floats at once might all pass a sentinel.
        readable = all(target.watch for target in runner.targets)
        together = self._integer or self._declared or pivot < 1 or readable
        for turn in range(8 if self._integer else 3):
            rng = SeededRng(self.seed, "magnitude", str(pivot), turn)
            markets = (self.source.generate(rng, lambda _: most, False) for _ in range(5))
            market = next((each for each in markets if each.size > 1), None)
            if market is None:
                continue
            bidder = rng.whole(0, market.size - 1)
            # All of them or one alone, widely or closely, and last beside tiny ones, for a ratio.
            pivots: dict[int, Number] = dict.fromkeys(range(market.size * (turn % 4 == 3)), 2)
            extreme = range(market.size) if together and turn % 2 == 0 else [bidder]
            for i, amount in (pivots | dict.fromkeys(extreme, pivot)).items():
                level = runner.valuation.near(amount, rng, closely=turn % 4 > 1)
                market = market.with_offer(i, runner.valuation.at_level(market.offers[i], level))
            if admits(runner.declarations, market):
                others = rng.some([i for i in range(market.size) if i != bidder], self._integer)
                yield market, [bidder, *others], rng

    def _counts(self, judged: Property, example: Counterexample) -> bool:
        largest = max(map(self.runner.valuation.magnitude, example.case.markets))
        fits = largest < min(2**63, self._sentinel / _ROOM_FOR_SUMS)
        # A solver works in floats, whatever it is sent.
        exact = self._integer and not self.runner.valuation.allows_for_solvers
        if self._integer and (self._declared or (fits and exact)):
            return True
        promised = self._declared or largest < 10**7
        if example.failure:
            # A sum drops an offer so far below another, and a correct formula may then divide by 0.
            least = min(filter(None, _amounts(example.market)), default=largest)
            promised &= self._declared or largest < _ABSORBED * least
            if not promised:
                self._refusal = example.failure.message
            return promised
        if not _is_gross(judged, example, largest):
            if largest >= 10**7:
                self._let_off = self._let_off or judged.name
            return False
        if not promised and _pays_a_sentinel(example):
            self._refusal = "paid or charged what looks like a stand-in for infinity."
        elif not (promised or exact) and largest > _BEYOND_FLOATS:
            self._refusal = f"broke `{judged.name}`."
        else:
            return True
        return False


def _amounts(market: Market) -> list[Number]:
    return [absolute(amount) for report in market.offers for amount in amounts_in(report)]


def _is_gross(judged: Property, example: Counterexample, largest: Number) -> bool:
    """Whether neither an epsilon nor the rounding of large floats can explain it."""
    if example.gain is not None:
        amount = example.gain
    elif judged.needs == "bids" and not judged.about_money and example.deviation:
        bidder = example.bidders[0]
        amount = abs(example.market.offers[bidder] - example.deviation.offers[bidder])
    else:
        return isinstance(judged, RunProperty) and judged.ignores_amounts
    return bool(amount > max(_GROSS * largest, _ABOVE_EPSILONS))


def _pays_a_sentinel(example: Counterexample) -> bool:
    offers = {offer for market in example.case.markets for offer in _amounts(market)}
    for outcome in filter(None, (example.outcome, example.deviation_outcome)):
        for quantity, payment in zip(outcome.quantities, outcome.payments or ()):
            price = abs(payment / quantity) if quantity else 0
            if not price or price in offers:
                continue
            # The stand-in may also have been taken off an offer, to put that out of the running.
            gaps = (abs(offer - price) for offer in offers if offer > price)
            if any(gap >= 1e7 and is_round(gap) for gap in gaps):
                return True
            if price >= 1e7 and (
                is_round(price) or math.isclose(price, 2 ** round(math.log2(price)))
            ):
                return True
    return False
