"""Asks for a spectrum market, on a scale at which they matter."""

import math

from spacheck.core.numbers import Number, significant
from spacheck.core.offers import Offers
from spacheck.core.rng import Rng
from spacheck.domains.spectrum.market import SpectrumMarket


def with_asks(
    rng: Rng, market: SpectrumMarket, offers: Offers, *, cheap: bool = False
) -> SpectrumMarket:
    """A channel is shared, so its ask meets a sum of bids as often as a single one."""
    buyers, sellers = market.buyers, market.goods
    if not buyers or (not cheap and rng.chance(35)):
        amounts = offers.draw(rng, buyers + sellers)
        return market._replace(bids=tuple(amounts[:buyers]), asks=tuple(amounts[buyers:]))
    bids, cheap = market.bids, cheap or rng.chance(60)

    def ask() -> Number:
        if cheap:  # These all trade, if there are buyers for them.
            return significant(min(bids) * rng.whole(0, 10) / 10, 12)
        group = rng.some(bids, rng.whole(1, 3))
        marks = [min(group), min(group) * len(group), math.fsum(group)]
        mark = min(rng.pick(marks), offers.ceiling(market))
        return rng.pick([mark, *offers.around(mark), significant(mark * rng.between(0, 1.5), 3)])

    return market._replace(asks=tuple(offers.clip(ask()) for _ in range(sellers)))
