"""The markets that a search visits. The one at each position depends only on it and the seed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, SpectrumMarket, default_ids
from spacheck.core.numbers import Number, significant
from spacheck.core.structures import numbers_in
from spacheck.domains.spectrum.layouts import on_a_line
from spacheck.domains.spectrum.topologies import adversarial_network, market_on
from spacheck.errors import SpacheckError
from spacheck.search.dice import Dice, SeededDice
from spacheck.search.drawn import Variables
from spacheck.search.offers import Offers

# Real faults nearly always show with three bidders or fewer, so most markets are small.
_SIZES = (1, *[2] * 6, *[3] * 9, *[4] * 7, *[5] * 4, 6, 6, 7, 8, 11, 12, 13)

# Given a market's number of channels (0 if plain), the most bidders that it is safe to send.
SizeLimit = Callable[[int], int]


class Task(NamedTuple):
    market: Market
    grid: tuple[Number, ...] = ()  # Try every profile of these offers, in place of sweeps.
    sweeps: bool = True  # Otherwise the market is run only as it stands.
    cost: int = 1  # How many calls of the budget each call counts as.


class Source(ABC):
    offers: Offers
    variables: Variables | None = None
    tiny: list[Task]
    keeps_sites = False  # The markets are the user's own, so shrinking must not move a site.

    @abstractmethod
    def task(self, position: int, dice: Dice, limit: SizeLimit, measured: bool) -> Task: ...


class GeneratedMarkets(Source):
    """Takes turns between the exhaustive tiny markets, while they last, and constructed ones."""

    def __init__(self, declarations: Declarations, offers: Offers, seed: int) -> None:
        self.declarations = declarations
        self.offers = offers
        self.variables = None if declarations.kind == "spectrum" else Variables(declarations, seed)
        fewest = declarations.bidders[0] * (2 if declarations.kind == "double" else 1)
        for name, row in self.variables.rows.items() if self.variables else ():
            if len(row) < max(1, fewest):
                raise SpacheckError(
                    f"attributes.{name}: a list gives one value for each bidder, and the smallest "
                    f"market has {max(1, fewest)}; lengthen it, or draw values with one_of"
                )
        tiny = self._tiny_plain(seed) if self.variables else self._tiny_spectrum()
        self.tiny = [task for task in tiny if declarations.allows_size(task.market)]

    def task(self, position: int, dice: Dice, limit: SizeLimit, measured: bool) -> Task:
        if position % 2 == 0 and position // 2 < len(self.tiny):
            return self.tiny[position // 2]
        if self.variables:
            return Task(self._plain(dice, self.variables, limit(0)))
        size = self._size(dice)
        low, high = self.declarations.channels
        extra = dice.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 5 if size < 4 else 0])
        channels = min(low + min(extra, 5 if size < 6 else 2 if size < 9 else 1), high or 10**6)
        size = max(self.declarations.bidders[0], min(size, limit(channels)))
        network = adversarial_network(dice, size, channels, measured=measured)
        return Task(market_on(dice, network, self.offers))

    def _size(self, dice: Dice) -> int:
        low, high = self.declarations.bidders
        if low == 0 and dice.chance(3):
            return 0
        size = dice.pick(_SIZES) + max(0, low - 2)
        if high is not None and size > high:
            return dice.whole(max(low, (high + 1) // 2), high)
        return max(low, size)

    def _plain(self, dice: Dice, variables: Variables, limit: int) -> Market:
        kind, low = self.declarations.kind, self.declarations.bidders[0]
        most = min(limit, variables.most_bidders or limit)
        sides = [self._size(dice) * (kind != "asks"), self._size(dice) * (kind != "bids")]
        while sum(sides) > most and max(sides) > low:
            sides[sides.index(max(sides))] -= 1
        market = variables.market(dice, [0] * sides[0], [0] * sides[1])
        amounts = self.offers.draw(dice, market.size)
        marks = [x for x in numbers_in(market.context) if 0 < x < 1e12]
        if marks and dice.chance(40):
            # On the scale of a reserve or a budget, which is where such values take effect.
            mark = dice.pick(marks)
            shares = [1, 1, 0.5, 0.25, 2, 1.5]
            amounts = [
                self.offers.clip(
                    mark * dice.pick([*shares, *[significant(dice.between(0, 2), 2)] * 4])
                )
                for _ in amounts
            ]
        return market.with_offers(amounts)

    def _grid(self, *steps: int) -> tuple[Number, ...]:
        offers = self.offers
        amounts = (significant(offers.spread(step / 5, 5), 12) for step in steps)
        return tuple(dict.fromkeys(map(offers.clip, amounts)))

    def _tiny_plain(self, seed: int) -> Iterator[Task]:
        assert self.variables is not None
        kind = self.declarations.kind
        shapes = [(n, 0) if kind == "bids" else (0, n) for n in (0, 1, 2, 3)]
        if kind == "double":
            shapes = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1), (1, 2), (2, 2)]
        for draw, (buyers, sellers) in product(range(4 if self.variables.vary else 1), shapes):
            if buyers + sellers <= (self.variables.most_bidders or 4):
                grid = self._grid(0, 1, 2, 3, 5) if buyers + sellers < 4 else self._grid(1, 2, 3, 5)
                dice = SeededDice(seed, "tiny", draw, buyers, sellers)
                market = self.variables.market(dice, [grid[0]] * buyers, [grid[0]] * sellers)
                yield Task(market, grid)

    def _tiny_spectrum(self) -> Iterator[Task]:
        for places, powers in _TINY_NETWORKS:
            size = len(places)
            grid = self._grid(0, 1, 2, 5) if size < 3 else self._grid(1, 2, 3)
            for channels in (1, 2):
                network = on_a_line(places, powers, channels)
                for demands in product(range(1, channels + 1), repeat=size):
                    bids = (grid[0],) * size
                    yield Task(SpectrumMarket(network, bids, demands, default_ids(size)), grid)


# Places on a line, and powers: each way in which up to three bidders can be in each other's way.
_TINY_NETWORKS: list[tuple[tuple[int, ...], tuple[int, ...]]] = [
    ((), ()),
    ((0,), (4,)),
    ((0, 1), (4, 4)),
    ((0, 5), (4, 4)),
    ((0, 1), (8, 4)),
    ((0, 2), (4, 8)),  # The clash is one way only.
    *(
        (places, (4, 4, 4))
        for places in (
            (0, 0, 1),  # All three clash.
            (0, 1, 2),  # One clashes with both of the others...
            (1, 0, 2),
            (0, 2, 1),
            (0, 2, 4),  # Any two fit, but not all three.
            (0, 1, 9),  # Two clash...
            (0, 9, 1),
            (9, 0, 1),
            (0, 5, 10),  # None do.
        )
    ),
]
