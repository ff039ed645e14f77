"""Simpler versions of a large market, few enough that each can be tried."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.report_forms import highest
from spacheck.core.valuation import Valuation

_PLACES = 8  # At which a bite of each size is tried.
_MOST_RUNS = 12
_TIE = 10  # For the best offer. It makes a reader wonder whether the fault is only a tie-break.


def smaller_crowds(market: Market) -> Iterator[Sequence[int]]:
    """Bites of every size at a few places, and then one bidder from each run of equal offers."""
    size = market.size
    bite = size // 2
    while bite:
        places = min(_PLACES, size // bite)
        # The last but one too, as the last bidder is so often the one that matters.
        starts = [(size - bite) * k // (places - 1) for k in range(places)] + [size - bite - 1]
        for start in dict.fromkeys(starts):
            yield [*range(start), *range(start + bite, size)]
        bite //= 2
    for run in _runs(market)[:_MOST_RUNS]:
        yield [*range(run[0]), *range(run[0] + 1, size)]


def plainer_crowds(
    market: Market, valuation: Valuation, concerned: Collection[int]
) -> Iterator[Market]:
    """Equal offers and attributes for all but a few, and then a neater offer for each run."""
    offers = market.offers
    for side in filter(None, (range(market.buyers), range(market.buyers, market.size))):
        order = sorted(
            side, key=lambda i: highest(offers[i]), reverse=not market.is_seller(side[0])
        )
        for spared in (0, 1, 2, 3, 5):
            crowd = set(order[spared:]) - set(concerned)
            yield market.with_offers(
                [offers[order[-1]] if i in crowd else x for i, x in enumerate(offers)]
            )
    for name, row in market.attributes.items():
        for value in list({repr(value): value for value in row}.values())[:3]:
            level = tuple(own if i in concerned else value for i, own in enumerate(row))
            yield market.with_values(market.context, {**market.attributes, name: level})
    if len(counts := Counter(offers)) <= _MOST_RUNS:
        yield from map(market.with_offers, valuation.neat_profiles(offers))
        for offer in counts:
            for neat in valuation.neat_reports([offer]):
                yield market.with_offers([neat if x == offer else x for x in offers])


def crowd_effort(case: Case, valuation: Valuation) -> float:
    """How hard a large case is to read, with each run of equal bidders on one line."""
    total = 0.0
    for market in case.markets:
        total += sum(len(set(map(repr, row))) for row in market.attributes.values())
        total += sum(valuation.effort(offer) for offer, _ in groupby(market.offers))
        if case.deviation is not None:
            side = market.offers[: market.buyers or None]
            best = (max if market.buyers else min)(side, key=highest)
            total += _TIE * (market.offers.count(best) > 1)
    return total


def _runs(market: Market) -> list[list[int]]:
    return [list(run) for _, run in groupby(range(market.size), market.offers.__getitem__)]
