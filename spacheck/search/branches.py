"""Keeps the markets that reach new lines of the target, and varies them to reach further.

One call in twelve is traced. A market that reaches a new statement has its bids swept. While a
branch beside that statement has not been taken, the market is varied: an offer, a declared value,
or a bidder more or fewer. Several conditions in one statement give no guidance.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from spacheck.core.market import Market, default_ids, with_entry
from spacheck.core.rng import Rng
from spacheck.search.sources import Candidate, MarketSource, SizeLimit
from spacheck.targets.lines import LineWatch
from spacheck.targets.statements import Line
from spacheck.targets.target import Target

# A branch that this many variations have not taken is probably a check for bad input.
_TRIES_FOR_A_BRANCH = 2000
_MOST_BIDDERS = 13
_MOST_SWEPT = 8
_CALLS_BEFORE_VARYING = 1500
_SHARE_FOR_VARIATIONS = 0.2
_VARIATIONS_IN_A_ROW = 25


@dataclass
class Seed:
    """The first market to run some lines."""

    market: Market
    lines: list[Line]
    tries: int = 0


@dataclass
class Corpus:
    seeds: list[Seed] = field(default_factory=list)
    unswept: list[Market] = field(default_factory=list)  # A new line may hold a fault.
    calls: int = 0  # Spent on variations.

    def add(self, market: Market, lines: list[Line]) -> None:
        self.seeds.append(Seed(market, lines))
        self.unswept.append(market)

    def candidates(
        self,
        watch: LineWatch,
        source: MarketSource,
        calls: int,
        latest: Market | None,
        limit: SizeLimit,
        rng: Rng,
    ) -> Iterator[Candidate]:
        """A market that has reached new lines, to sweep; or variations of one that came close."""
        if calls < _CALLS_BEFORE_VARYING:
            self.unswept.clear()  # Lines that are reached so soon are reached again and again.
        elif self.unswept:
            market = self.unswept.pop()
            yield Candidate(market, liars=range(min(market.size, _MOST_SWEPT)))
        elif self.calls < _SHARE_FOR_VARIATIONS * calls and (seed := self._next_seed(watch)):
            seed.tries += _VARIATIONS_IN_A_ROW
            self.calls += _VARIATIONS_IN_A_ROW
            # The seed may be of the wrong size or shape altogether, so start afresh at times.
            start = seed.market if rng.chance(70) else latest or seed.market
            for _ in range(_VARIATIONS_IN_A_ROW):
                if not self.unswept:
                    yield Candidate(_varied(start, source, rng, limit(start.goods)), sweeps=False)

    def _next_seed(self, watch: LineWatch) -> Seed | None:
        """The least tried of those that came to a branch which no market has taken."""
        unsampled = watch.unsampled

        def is_close(seed: Seed) -> bool:
            # The newest has gone deepest. What it returns may decide a branch in its caller.
            if unsampled and seed is self.seeds[-1]:
                return True
            return any(not unsampled.isdisjoint(watch.successors[line]) for line in seed.lines)

        left = (s for s in reversed(self.seeds) if s.tries < _TRIES_FOR_A_BRANCH and is_close(s))
        return min(left, key=lambda seed: seed.tries, default=None)


def _varied(market: Market, source: MarketSource, rng: Rng, most_bidders: int) -> Market:
    """Mostly one change, so that the conditions which the market has met still hold."""
    for _ in range(rng.pick([1, 1, 1, 2, 2, 4]) if market.size else 0):
        bidder, change = rng.whole(0, market.size - 1), rng.whole(1, 20)
        if change == 1:
            market = _resized(market, bidder, rng, min(most_bidders, _MOST_BIDDERS))
        elif change <= 5 and source.variables.vary:
            market = _with_other_value(market, bidder, source, rng)
        else:
            market = market.with_offer(bidder, source.valuation.vary(market, bidder, rng))
    return market


def _resized(market: Market, bidder: int, rng: Rng, most: int) -> Market:
    copies = 2 if market.size == 1 or rng.chance(60) else 0
    kept = [*range(bidder), *[bidder] * copies, *range(bidder + 1, market.size)]
    return market.select(kept).with_names(default_ids(len(kept))) if len(kept) <= most else market


def _with_other_value(market: Market, bidder: int, source: MarketSource, rng: Rng) -> Market:
    variables = source.variables
    context, attributes = dict(market.context), dict(market.attributes)
    for name in rng.some([*variables.context, *variables.attributes], 1):
        if name in context:
            context[name] = variables.context[name].draw(rng)
        else:
            value = variables.attributes[name].draw(rng)
            attributes[name] = with_entry(attributes[name], bidder, value)
    return market.with_values(context, attributes)


def unreached(target: Target) -> dict[str, tuple[int, ...]]:
    """The user's own lines that no call has run. Empty unless every call was seen."""
    watch, location = target.watch, target.location
    if watch is None or location is None or not watch.complete:
        return {}
    folder, package = Path(location.file).parent, Path(__file__).resolve().parents[1]
    by_file = defaultdict(list)
    for file, number in sorted(watch.unrun):
        by_file[file].append(number)
    paths = ((Path(file).resolve(), tuple(numbers)) for file, numbers in by_file.items())
    return {
        str(path.relative_to(folder) if path.is_relative_to(folder) else path): numbers
        for path, numbers in paths
        if not path.is_relative_to(package)
    }
