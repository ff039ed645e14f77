"""How to look for one bidder's profitable lies. That depends on what a report is."""

from collections.abc import Iterable
from functools import partial

from spacheck.core.context_values import numbers_in
from spacheck.core.market import Market
from spacheck.core.numbers import Number, significant
from spacheck.core.offers import Offers
from spacheck.core.one_number import tying_offers
from spacheck.core.outcome import Outcome
from spacheck.core.rng import Rng
from spacheck.core.valuation import BidOutcome
from spacheck.search.menu import Menu
from spacheck.search.probe import Probe
from spacheck.search.sweep import Sweep

_REFINING_CALLS = 18


def find_lies(
    probe: Probe, bidder: int, rng: Rng, known: Outcome | None, *, neat: bool = False
) -> None:
    """`known` is the outcome of the market as it stands, if it has been run."""
    if probe.wants_sweeps:
        _sweep(probe, bidder, rng, known)
    if probe.wants_menus:
        menu = Menu(probe, bidder)
        if known and not probe.lottery:
            menu.add(probe.market, known)
        try:
            menu.explore(rng, neat=neat)
        finally:
            probe.compare_lots(menu.lots)


def _sweep(probe: Probe, bidder: int, rng: Rng, known: Outcome | None) -> None:
    market, valuation, offers = probe.market, probe.valuation, probe.valuation.offers
    sweep = Sweep(partial(probe.point, bidder), offers)
    if known and not probe.lottery:
        sweep.add(valuation.outcome_for(market, known, bidder))
    try:
        if probe.brief:
            _beside_quoted_price(sweep, market, bidder, offers)
            return
        sweep.try_bids(_starting_bids(market, bidder, offers, rng))
        sweep.try_bids(_beyond_quoted_price(market, offers, sweep.points))
        sweep.refine(3 if probe.lottery else _REFINING_CALLS)
    finally:  # What was seen before the budget ran out still counts.
        probe.compare(market, bidder, sweep.points)


def _beside_quoted_price(sweep: Sweep, market: Market, bidder: int, offers: Offers) -> None:
    """One bid that should turn the result, and then both sides of the step between."""
    own = sweep.points or sweep.try_bids([market.offers[bidder]])
    wins = any(point.quantity for point in own)
    top = offers.clip(min(offers.ceiling(market), offers.above(max(market.offers))))
    sweep.try_bids([top if wins == market.is_seller(bidder) else offers.low])
    sweep.refine(2)


def _starting_bids(market: Market, bidder: int, offers: Offers, rng: Rng) -> Iterable[Number]:
    own, level = market.offers[bidder], tying_offers(market, bidder)
    ceiling = offers.ceiling(market)
    top = ceiling if rng.chance(10) else min(ceiling, offers.above(max([own, *level])))
    terms = (x for x in numbers_in(market.context) if min(0, offers.low) <= x <= ceiling)
    marks = [*offers.landmarks, *terms]
    bids = [own, offers.low, top, significant(rng.between(float(offers.low), float(top)), 3)]
    if level:
        bids.append(min(ceiling, rng.pick(level)))
    if marks and rng.chance(50):
        mark = rng.pick(marks)
        bids.append(rng.pick([mark, mark, *offers.around(mark)]))
    return map(offers.clip, bids)


def _beyond_quoted_price(market: Market, offers: Offers, points: list[BidOutcome]) -> list[Number]:
    """A seller's price may lie above every bid tried, where a budget or a cap has set it."""
    if not points or points[-1].quantity <= 0:
        return []
    price = points[-1].payment / points[-1].quantity
    ceiling = offers.ceiling(market)
    return [offers.clip(min(ceiling, price + abs(price)))] if price >= points[-1].bid else []
