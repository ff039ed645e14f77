"""Large markets, for the caps, buffers and books that production code has.

The sizes are 17, 33, 65 and so on; n and n + 1 for whole numbers in the target's code; and the most
that `bidders` allows. The offers are a crowd of equal or evenly spread ones, with the best last,
first or in the middle; spectrum bidders stand in cliques. Each market gets one run, and lies beside
the quoted price, in a child process that can be ended without harm.

Slowness and lack of memory or stack are limits here, and never faults. Work is counted in lines of
Python where it can be, so that the machine does not change where the search stops.
"""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from spacheck.core.market import Market
from spacheck.core.report_forms import highest
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.user_rules import admits
from spacheck.search.isolation import AtItsLimit, admits_within, impatient, steps_for
from spacheck.search.probe import Probe
from spacheck.search.runner import Runner
from spacheck.search.sources import GeneratedMarkets
from spacheck.search.state import SearchState

# Each is one more than a power of two, and so overflows a buffer of that size.
_DOUBLINGS = tuple(2**k + 1 for k in range(4, 13))
_LARGEST = 20_000
_SUGGESTIONS = 6
# Work, in lines of Python. A large size that the code itself names is worth more.
_STEPS_FOR_A_CALL = 400_000
_STEPS_FOR_A_NAMED_SIZE = 2_000_000
_STEPS_IF_CHEAP = 50_000
_BIDDERS_FOR_A_SIZE = 5000  # Over all its markets.
_CALLS_FOR_A_MARKET = 5
_MARKETS_FOR_A_SIZE = (2, 8)
# The clock is for what cannot be counted: programs, and compiled libraries.
_SLOW_CALL = 0.25
_SECONDS = 10.0

_WHY = {
    "steps": "the next size took too many steps",
    "time": "calls grew slow by the clock, so another machine may go further",
    "memory": "the next size ran out of memory or stack",
}


@dataclass
class Sizes:
    runner: Runner
    source: GeneratedMarkets
    state: SearchState
    seed: int
    # Probes a market and these of its bidders, and says whether the search goes on.
    visit: Callable[[Market, Sequence[int], Rng], bool]

    def climb(self) -> None:
        named, self._until = self._named_sizes(), time.monotonic() + _SECONDS
        self._answered = 0  # The largest count on a side.
        self._steps = 0  # For a call at that count.
        limit, too_much_at = None, 0
        for count in sorted({*named, *_DOUBLINGS}):
            # Beyond a size that took too many steps, only a named one nearby is worth more.
            beyond = too_much_at and (count not in named or count > 4 * too_much_at)
            if beyond or not self._allows(count):
                continue
            steps = (
                _STEPS_FOR_A_NAMED_SIZE if count in named and count >= 100 else _STEPS_FOR_A_CALL
            )
            try:
                if not self._try_size(count, steps):
                    return
            except AtItsLimit as reached:
                limit, too_much_at = reached.what, count
                if limit != "steps" or count in named:
                    break
        if limit:
            largest = self.state.coverage.most_bidders
            self.state.limits.append(f"Markets stopped at {largest:,} bidders: {_WHY[limit]}.")
        self._look_for_a_cap()

    def _named_sizes(self) -> set[int]:
        """A number in the code may be a cap, a buffer's length or where another rule sets in."""
        numbers = [x for target in self.runner.targets for x in target.constants]
        counts = [x for x in numbers if type(x) is int and 13 <= x <= _LARGEST][:_SUGGESTIONS]
        declared = (self.runner.declarations.bidders[1], self.source.variables.most_bidders)
        most = [count for count in declared if count and 13 < count <= _LARGEST]
        return {*counts, *(count + 1 for count in counts), *most}

    def _allows(self, count: int) -> bool:
        low, high = self.runner.declarations.bidders
        return low <= count <= min(high or count, self.source.variables.most_bidders or count)

    def _try_size(self, count: int, most_steps: int) -> bool:
        runner, (fewest, most) = self.runner, _MARKETS_FOR_A_SIZE
        markets, durations = None, []
        for turn in range(most):
            if markets is not None and turn >= markets:
                break
            rng = SeededRng(self.seed, "size", count, turn)
            # The later turns move on with the size, as the largest sizes get only a few.
            style = turn and 1 + (turn + count.bit_length()) % (most - 1)
            market = self.source.crowded(rng, count, style)
            if market is None or not admits_within(runner, market, most_steps):
                continue
            if markets is None:
                # Work grows at least in step with the size, so the answer may be known already.
                if self._answered > 100 and self._steps * count > most_steps * self._answered:
                    raise AtItsLimit("steps")
                steps = self._steps = steps_for(runner, market, most_steps)
                # One coarse step, as Python versions count a little differently.
                affordable = _BIDDERS_FOR_A_SIZE // market.size if steps < _STEPS_IF_CHEAP else 0
                markets = turn + max(fewest, affordable)
            began = time.monotonic()
            findings = len(self.state.findings)
            if not self.visit(market, _worth_lying(market, self.runner, rng), rng):
                return False
            if self.state.has_failed and findings < len(self.state.findings):
                return False  # Larger markets would only fail again.
            if findings < len(self.state.findings):
                self._until += time.monotonic() - began  # Shrinking is not the target's slowness.
            self._answered, durations = count, runner.durations[:_CALLS_FOR_A_MARKET]
            if time.monotonic() > self._until:
                raise AtItsLimit("time")
        if durations and statistics.median(durations) > _SLOW_CALL:
            raise AtItsLimit("time")
        return True

    def _look_for_a_cap(self) -> None:
        """An auction that ignores late bidders is still truthful, but its owner should know."""
        low, high = max(3, self.runner.declarations.bidders[0]), self._answered
        if self.state.findings or self.runner.declarations.random or high <= low:
            return
        try:
            with impatient(self.runner):
                if not self._drops_the_last(high) or self._drops_the_last(low):
                    return
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (low, middle) if self._drops_the_last(middle) else (middle, high)
        except AtItsLimit:
            return
        self.state.limits.append(
            f"With {high:,} bidders on a side, the best offer loses if it comes last, and wins if "
            "it comes first. To make that a fault, claim `efficient` or `anonymous`; if the cap is "
            f"meant, declare bidders={self.runner.declarations.bidders[0]}..{low}."
        )

    def _drops_the_last(self, count: int) -> bool:
        market = self.source.crowded(SeededRng(self.seed, "cap"), count, 0)
        if market is None:
            return False
        last = count - 1
        moved = market.select([last, *range(last), *range(count, market.size)])
        if not all(admits(self.runner.declarations, each) for each in (market, moved)):
            return False
        late, early = (Probe(self.runner, [], m, 0).observe(m, 0) for m in (market, moved))
        self.state.count(2)
        return bool(late and early and early.quantities[0] and not late.quantities[last])


def _worth_lying(market: Market, runner: Runner, rng: Rng) -> list[int]:
    """One of those whose offer stands out. Judging a random target's lies takes many runs."""
    random = runner.declarations.random
    if random == "lottery" or (random and runner.valuation.ties_in(market)):
        return []
    sides = [range(market.buyers), range(market.size - 1, market.buyers - 1, -1)]
    side = max(sides, key=len) if len(sides[0]) != len(sides[1]) else rng.pick(sides)
    ranks = (
        runner.valuation.ranks(market) if market.size < 100 else list(map(highest, market.offers))
    )
    best = sorted(side, key=ranks.__getitem__, reverse=not market.is_seller(side[0]))
    return best[:2] if market.size < 100 else [best[rng.chance(30)]]
