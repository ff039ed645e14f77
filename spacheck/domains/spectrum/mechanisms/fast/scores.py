"""Ranks and prices: on floats where their error cannot matter, and on fractions elsewhere."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from spacheck.core.numbers import Number, exact
from spacheck.domains.spectrum.mechanisms.fast.radio import Radio
from spacheck.domains.spectrum.mechanisms.fast.tables import Floats, Integers

# The relative error allowed in a tolerance. Scores closer than a few times this are a close call.
_PRECISION = 2e-11
_CLOSE = 5 * _PRECISION


class Scores:
    def __init__(self, radio: Radio, bids: Floats, exact_bid: Callable[[int], Number]) -> None:
        self._radio, self._exact_bid = radio, exact_bid
        self._exact_tolerances: dict[int, Fraction] = {}
        allowed = radio.allowed[: len(radio.owners)]
        self.tolerances = np.minimum.reduceat(allowed, radio.starts) - radio.noise
        self.eligible = self.tolerances >= 0
        self._floats_suffice = _is_moderate(bids)
        # Subtracting the noise may leave little but error, at any receiver that may be the weakest.
        unsure = allowed * radio.allowed_error > _PRECISION * np.abs(allowed - radio.noise)
        for bidder in set(radio.owners[unsure].tolist()):
            tolerance = self._exact_tolerance(bidder)
            self.tolerances[bidder], self.eligible[bidder] = float(tolerance), tolerance >= 0
            self._floats_suffice &= not 0 < tolerance < 1e-100
        self._floats_suffice &= _is_moderate(self.tolerances[self.eligible])
        self._scores = bids * self.tolerances if self._floats_suffice else np.ones(len(bids))

    def ranking(self) -> Integers:
        """Those without a negative tolerance, best first. A tie goes to the earlier bidder."""
        bidders = np.flatnonzero(self.eligible)
        order = bidders[np.argsort(-self._scores[bidders])]
        scores = self._scores[order]
        close = scores[1:] >= scores[:-1] * (1 - _CLOSE)
        if close.any():
            edges = np.flatnonzero(np.diff(close, prepend=False, append=False))
            for start, last in edges.reshape(-1, 2).tolist():
                run = sorted(order[start : last + 1].tolist())
                if scores[start] > 0:  # A score of zero is exactly zero.
                    run.sort(key=self._exact_score, reverse=True)
                order[start : last + 1] = run
        return order

    def payments(self, rivals: Integers) -> Floats:
        """`rivals` has a row for each bidder, padded with -1. A tolerance of zero pays nothing."""
        payments = np.zeros(len(rivals))
        if self._floats_suffice:
            owed = np.append(self._scores, 0.0)[rivals].sum(axis=1)
            np.divide(owed, self.tolerances, out=payments, where=self.tolerances > 0)
            return payments
        for bidder, row in enumerate(rivals.tolist()):
            if row[0] >= 0 and (tolerance := self._exact_tolerance(bidder)):
                payments[bidder] = sum(self._exact_score(q) for q in row if q >= 0) / tolerance
        return payments

    def is_priced(self, bidder: int) -> bool:
        return bool(self.tolerances[bidder] > 0 or self._exact_tolerance(bidder) > 0)

    def _exact_score(self, bidder: int) -> Fraction:
        return exact(self._exact_bid(bidder)) * self._exact_tolerance(bidder)

    def _exact_tolerance(self, bidder: int) -> Fraction:
        if bidder not in self._exact_tolerances:
            alone = self._radio.network.select([bidder])
            self._exact_tolerances[bidder] = alone.exact_tolerances[0]
        return self._exact_tolerances[bidder]


def _is_moderate(values: Floats) -> bool:
    """Whether products of two such numbers can neither overflow nor vanish."""
    return bool(((values == 0) | ((values >= 1e-100) & (values <= 1e100))).all())
