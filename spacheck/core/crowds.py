"""Offers for a large market: a crowd, the best offer, and the one that should set its price."""

from spacheck.core.numbers import Number, significant
from spacheck.core.offers import Offers
from spacheck.core.rng import Rng

# Even thousands of these add up to less than 1e9, which often stands in for infinity.
_HUGE = 10**5
# Shares of that, from the worst offer to the best. The first is one that a reserve lets in.
_BIDS = ((0.1, 0.5, 0.9), (1e-5, 0.005, 0.9), (0.7, 0.8, 0.9))
_ASKS = ((3e-5, 2e-5, 1e-5), (0.9, 5e-5, 1e-5), (0.9, 0.8, 0.7))
_IN_A_RANGE = ((0.5, 0.7, 0.9), (0.01, 0.5, 0.9), (0.8, 0.9, 1))


def crowd(offers: Offers, rng: Rng, count: int, turn: int, *, selling: bool) -> list[Number]:
    """At turn 0 the crowd is equal and the best offer comes last, as that is what a cap drops."""
    style = rng.whole(0, 2) if turn > 1 else turn
    if offers.high is not None and offers.high - offers.low < _HUGE:
        shares = [1 - share if selling else share for share in _IN_A_RANGE[style]]
    else:
        shares = list((_ASKS if selling else _BIDS)[style])
    common, second, best = (significant(offers.spread(share, _HUGE), 12) for share in shares)
    amounts = [offers.clip(common)] * count
    if turn > 1 and rng.chance(60):
        step = (second - common) / count
        amounts = [offers.clip(round(common + i * step, 9)) for i in range(count)]
        amounts = rng.pick([amounts, amounts[::-1], amounts[::2] + amounts[1::2]])
    first, middle, last = 0, count // 2, count - 1
    places = [(last, first), (first, last), (last, last - 1), (middle, last), (middle, first)]
    winner, rival = places[turn] if turn < 3 else rng.pick(places)
    amounts[rival], amounts[winner] = offers.clip(second), offers.clip(best)
    return amounts
