"""The markets that a search visits. The one at each position depends only on it and the seed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import Number, significant
from spacheck.core.registry import kinds
from spacheck.core.rng import Rng
from spacheck.core.user_rules import allows_size
from spacheck.core.valuation import Valuation
from spacheck.core.variables import Variables
from spacheck.errors import SpacheckError

# Real faults nearly always show with three bidders or fewer, so most markets are small.
_SIZES = (1, *[2] * 6, *[3] * 9, *[4] * 7, *[5] * 4, 6, 6, 7, 8, 11, 12, 13)

# Given a market's number of goods, the most bidders that it is safe to send.
SizeLimit = Callable[[int], int]


class Candidate(NamedTuple):
    market: Market
    grid: tuple[Number, ...] = ()  # Try every profile of these offers, in place of sweeps.
    sweeps: bool = True  # Otherwise the market is run only as it stands.
    cost: int = 1  # How many calls of the budget each call counts as.
    liars: Sequence[int] | None = None  # Those whose bids to sweep, if not a random few.
    place: str = ""  # Of the market in the user's log that it is a part of.


class MarketSource(ABC):
    variables: Variables  # The declared values that may be drawn afresh, in a lie or to shrink.
    tiny: Sequence[Candidate] = ()
    keeps_terms = False  # The markets are the user's own, so shrinking must not move a site.

    def __init__(self, valuation: Valuation) -> None:
        self.valuation = valuation
        self.declarations = valuation.declarations
        self.kind = kinds()[self.declarations.kind]

    @abstractmethod
    def candidate(self, position: int, rng: Rng, limit: SizeLimit, measured: bool) -> Candidate: ...


class GeneratedMarkets(MarketSource):
    """Takes turns between the exhaustive tiny markets, while they last, and constructed ones."""

    usual_size = 2  # Of a side in a `typical` market, where `bidders` leaves that open.
    typical_terms = ""  # What a report should say of those markets' terms.

    def __init__(self, valuation: Valuation, seed: int) -> None:
        super().__init__(valuation)
        self.variables = Variables(self.declarations, seed)
        fewest = max(1, self.kind.size_bounds(self.declarations)[0])
        for name, row in self.variables.rows.items():
            if len(row) < fewest:
                raise SpacheckError(
                    f"attributes.{name}: a list gives one value for each bidder, and the smallest "
                    f"market has {fewest}; lengthen it, or draw values with one_of"
                )
        self.tiny = [c for c in self.tiny_markets(seed) if allows_size(self.declarations, c.market)]

    @abstractmethod
    def generate(self, rng: Rng, limit: SizeLimit, measured: bool) -> Market:
        """One market, from `rng` alone. With `measured`, it may be in measured form."""

    def typical(self, rng: Rng, sides: Sequence[int], goods: int) -> Market:
        """For a mean, so not hard on purpose. Of its reports, only the forms count."""
        markets = (self.generate(rng, lambda _: sum(sides), False) for _ in range(1000))
        if market := next((m for m in markets if self.kind.side_sizes(m) == sides), None):
            return market
        raise SpacheckError("no market of that size can be drawn; give your own with --on")

    def crowded(self, rng: Rng, count: int, turn: int) -> Market | None:
        """A market with this many bidders on a side, offering as `Valuation.crowd` has it.

        At turn 0, they come first in the market. None if the domain has no such markets.
        """
        return None

    def tiny_markets(self, seed: int) -> Iterable[Candidate]:
        """Each shape that a very small market can take, with a `grid` of offers."""
        return ()

    def candidate(self, position: int, rng: Rng, limit: SizeLimit, measured: bool) -> Candidate:
        if position % 2 == 0 and position // 2 < len(self.tiny):
            return self.tiny[position // 2]
        return Candidate(self.generate(rng, limit, measured))

    def size(self, rng: Rng) -> int:
        """A number of bidders for one side, within what is declared."""
        low, high = self.declarations.bidders
        if low == 0 and rng.chance(3):
            return 0
        size = rng.pick(_SIZES) + max(0, low - 2)
        if high is not None and size > high:
            return rng.whole(max(low, (high + 1) // 2), high)
        return max(low, size)

    def grid(self, *steps: int) -> tuple[Number, ...]:
        offers = self.valuation.offers
        below_zero = 2 * (offers.low < offers.origin)
        amounts = (significant(offers.spread((step - below_zero) / 5, 5), 12) for step in steps)
        return tuple(dict.fromkeys(map(offers.clip, amounts)))
