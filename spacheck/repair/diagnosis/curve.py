"""What one bidder gets at each offer, mapped closely enough to price it (Myerson, 1981)."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING, Amount
from spacheck.core.one_number import tying_offers
from spacheck.core.valuation import BidOutcome
from spacheck.repair.diagnosis.asking import Asking

NARROW = 1e-12  # The share of an offer within which a step counts as found.
_NEAREST_RIVALS = 16
_CALLS_FOR_A_PRICE, _CALLS_BEYOND = 2000, 400
_NO_LIMIT = 10**15  # A seller that is still accepted at this ask is taken never to lose.


class Step(NamedTuple):
    """Somewhere from `low` to `high`, the bidder gains these units as its offer gets better."""

    low: Amount
    high: Amount
    units: Amount


def _is_narrow(step: Step) -> bool:
    is_whole = type(step.low) is type(step.high) is int  # However large, each of them counts.
    return not is_whole and bool(step.high - step.low <= NARROW * max(abs(step.high), 1e-3))


class Curve:
    def __init__(self, asking: Asking, units: Callable[[BidOutcome], Amount]) -> None:
        self.asking, self.units = asking, units
        self.market: Market = asking.market
        self.offers = asking.runner.valuation.offers
        self.seller = self.market.is_seller(asking.bidder)
        self._seen: dict[Amount, BidOutcome | None] = {}

    @property
    def points(self) -> list[BidOutcome]:
        """From the worst offer to the best."""
        return sorted(filter(None, self._seen.values()), reverse=self.seller)

    def add(self, points: Iterable[BidOutcome]) -> None:
        self._seen |= {point.bid: point for point in points}

    def at(self, offer: Amount) -> BidOutcome | None:
        offer = self.offers.clip(offer)
        if offer not in self._seen:
            self._seen[offer] = self.asking.point(offer)
        return self._seen[offer]

    def survey(self, marks: Iterable[Amount]) -> None:
        """Both ends, either side of each likely step, and a ladder of offers between them."""
        market, offers, own = self.market, self.offers, list(self._seen)
        ties = set(tying_offers(market, self.asking.bidder))
        ties = set(sorted(ties, key=lambda x: min(abs(x - y) for y in own))[:_NEAREST_RIVALS])
        levels = sorted({*ties, *marks, *own})
        top = max(offers.ceiling(market), 4 * levels[-1])
        for offer in (
            offers.low,
            top,
            *self._between([offers.low, *levels, offers.above(levels[-1])]),
        ):
            self.at(offer)
        if self.at(offers.low) is None:
            self.at(offers.low + NARROW * min((x for x in levels if x > 0), default=1))
        while self.seller and top < _NO_LIMIT and (last := self.at(top)) and self.units(last):
            self.at(top := 1000 * top)
        if not self.asking.runner.is_slow:
            for offer in (*levels, *offers.landmarks, *(2.0**k for k in range(-10, 20))):
                self.at(offer)
        for level in levels:
            if any(step.low <= level <= step.high for step in self._open_steps()):
                for offer in self.beside(level):
                    self.at(offer)

    def beside(self, level: Amount) -> tuple[Amount, ...]:
        if self.offers.step:
            return self.offers.clip(level), *self.offers.around(level)
        gap = NARROW / 4 * (abs(level) or 1)
        return level - gap, level + gap

    @staticmethod
    def _between(levels: list[Amount]) -> Iterator[Amount]:
        return ((low + high) / 2 for low, high in pairwise(levels))

    def refine(self, best: Amount) -> None:
        """Closely up to the best offer that is to be priced. Beyond it, only a dip would matter."""
        priced = [
            step
            for step in self._open_steps()
            if (step.low >= best if self.seller else step.high <= best)
        ]
        beyond = [step for step in self._open_steps() if step not in priced]
        self._halve(priced, _CALLS_FOR_A_PRICE)
        self._halve(beyond, 0 if self.asking.runner.is_slow else _CALLS_BEYOND)

    def _halve(self, steps: list[Step], calls: int) -> None:
        """The gaps that leave most doubt first, until it finds a dip."""
        gaps = list(map(self._gap, steps))
        heapq.heapify(gaps)
        for _ in range(0 if self.dip() else calls):
            if not gaps:
                return
            _, low, high = heapq.heappop(gaps)
            if self.at(middle := self._middle(low, high)):
                for step in filter(None, (self._step(low, middle), self._step(middle, high))):
                    if step.units < 0:
                        return
                    if not self.is_found(step):
                        heapq.heappush(gaps, self._gap(step))

    @staticmethod
    def _gap(step: Step) -> tuple[float, Amount, Amount]:
        return -float(abs(step.units) * (step.high - step.low)), step.low, step.high

    def _step(self, low: Amount, high: Amount) -> Step | None:
        below, above = self._seen[low], self._seen[high]
        assert below is not None and above is not None
        rise = self.units(above) - self.units(below)
        return Step(low, high, -rise if self.seller else rise) if rise else None

    def steps(self) -> list[Step]:
        bids = sorted(point.bid for point in self.points)
        return list(filter(None, (self._step(*pair) for pair in pairwise(bids))))

    def _open_steps(self) -> list[Step]:
        return [step for step in self.steps() if step.units > 0 and not self.is_found(step)]

    def is_found(self, step: Step) -> bool:
        return bool(
            _is_narrow(step) or not step.low < self._middle(step.low, step.high) < step.high
        )

    def is_coarse(self, step: Step) -> bool:
        """Whether no offer lies within it, though it has width: as with whole numbers."""
        return bool(self.offers.step) or (self.is_found(step) and not _is_narrow(step))

    def _middle(self, low: Amount, high: Amount) -> Amount:
        return self.offers.halfway(low, high)

    def dip(self) -> tuple[BidOutcome, BidOutcome] | None:
        """A worse offer that gets more than a better one: the pair that is easiest to read."""
        points, valuation = self.points, self.asking.runner.valuation
        slack = valuation.quantity_slack([max(map(self.units, points))])
        close = 0 if self.offers.step else max(ROUNDING, valuation.declarations.precision)

        def effort(point: BidOutcome) -> float:
            return valuation.effort(point.bid)

        most, dips = -math.inf, []
        for position, better in enumerate(points):
            if (less := self.units(better) + slack) < most:
                worse = [
                    each
                    for each in points[:position]
                    # Offers within rounding of each other may fall on either side of a tie.
                    if self.units(each) > less
                    and abs(each.bid - better.bid) > close * abs(each.bid)
                ]
                dips += [(min(worse, key=effort), better)] if worse else []
            most = max(most, self.units(better))
        return min(dips, key=lambda pair: sum(map(effort, pair)), default=None)
