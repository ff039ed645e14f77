"""Maps one bidder's quantity and payment along its bid, with the rivals held fixed.

A truthful price says where the step in quantity must be: at the change in payment over the change
in quantity. Two calls, just either side of that guess, confirm a step or expose the price.
"""

import heapq
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise

from spacheck.core.numbers import ROUNDING, Number
from spacheck.core.offers import STEP_GAP, Offers
from spacheck.core.valuation import BidOutcome


class Sweep:
    def __init__(self, measure: Callable[[Number], BidOutcome | None], offers: Offers) -> None:
        self._measure = measure
        self._offers = offers
        self._seen: dict[Number, BidOutcome | None] = {}

    @property
    def points(self) -> list[BidOutcome]:
        return sorted([point for point in self._seen.values() if point is not None])

    def add(self, point: BidOutcome) -> None:
        self._seen[point.bid] = point

    def try_bids(self, bids: Iterable[Number]) -> list[BidOutcome]:
        """The points at those bids that are new, and that the target answers."""
        found = []
        for bid in bids:
            if bid not in self._seen:
                point = self._seen[bid] = self._measure(bid)
                if point is not None:
                    found.append(point)
        return found

    def refine(self, calls: int) -> None:
        """Narrows the gaps in which the largest gain could still hide."""
        last = len(self._seen) + calls
        gaps: list[tuple[float, BidOutcome, BidOutcome, bool]] = []
        self._add_gaps(gaps, self.points, guess=True)
        while gaps and len(self._seen) < last:
            _, left, right, guess = heapq.heappop(gaps)
            bids = self._at_quoted_step(left, right) if guess else []
            found = self.try_bids(bids or self._halfway(left.bid, right.bid))
            if found:
                # A guess that split the step in two is worth making again; one that missed is not.
                split = any(p.quantity not in (left.quantity, right.quantity) for p in found)
                self._add_gaps(gaps, [left, *found, right], guess=split or not bids)

    def _add_gaps(
        self,
        gaps: list[tuple[float, BidOutcome, BidOutcome, bool]],
        points: list[BidOutcome],
        guess: bool,
    ) -> None:
        for left, right in pairwise(points):
            rise = abs(right.quantity - left.quantity)
            if rise > ROUNDING:
                width = right.bid - left.bid
                # The two calls around a step are 2 gaps apart, and must count as having found it.
                size = max(right.bid, -left.bid) if left.bid * right.bid > 0 else 1
                if width > (1.5 * self._offers.step or 2.5 * STEP_GAP * size):
                    heapq.heappush(gaps, (-float(rise * width), left, right, guess))

    def _at_quoted_step(self, left: BidOutcome, right: BidOutcome) -> list[Number]:
        paid, gained = right.payment - left.payment, right.quantity - left.quantity
        whole = type(paid) is int and type(gained) is int and self._offers.integer
        step = Fraction(paid, gained) if whole else paid / gained
        if not left.bid - ROUNDING * abs(left.bid) <= step <= right.bid + ROUNDING * abs(right.bid):
            return []
        below, above = self._offers.around(step)
        # The step itself is worth a call if it is a round number: a reserve, or a rival's bid.
        bids = [below, self._offers.clip(step), above] if step == round(step, 4) else [below, above]
        return [bid for bid in bids if left.bid < bid < right.bid and bid not in self._seen]

    def _halfway(self, low: Number, high: Number) -> list[Number]:
        if low > 0 and high > 100 * low:
            return [self._offers.clip((float(low) * float(high)) ** 0.5)]
        return [self._offers.halfway(low, high)]
