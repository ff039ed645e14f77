"""Climbs towards the most profitable lie in one market, with no use of gradients."""

import contextlib
from typing import NamedTuple

from spacheck.core.case import Case
from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import significant
from spacheck.core.report_forms import amounts_in, with_amounts
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.valuation import BidOutcome
from spacheck.properties.menus import MenuProperty
from spacheck.search.menu import Menu
from spacheck.search.probe import Probe
from spacheck.search.runner import NotForThisTarget, OutOfBudget, Runner

_MOST_STEPS = 500
_FINEST = 1e-5


class Effort(NamedTuple):
    menus: int
    starts: int  # The best lies of those menus. The truth is a start too.
    steps: int  # For each amount, from each start; a start that stalls ends sooner.


THOROUGH, BRIEF = Effort(8, 4, 150), Effort(2, 1, 20)


def best_lie(
    runner: Runner,
    judged: MenuProperty,
    case: Case,
    effort: Effort = THOROUGH,
    rng: Rng | None = None,
) -> Case:
    """By the same party. It is for the caller to confirm."""
    menu = Menu(Probe(runner, [], case.market, case.seed), case.bidders[0])
    rng = rng or SeededRng("gain")
    honest = None

    def gain(lot: BidOutcome) -> float:
        assert honest is not None
        return float(judged.margin(honest, lot, False))

    with contextlib.suppress(OutOfBudget, NotForThisTarget):
        if honest := menu.ask(case.market):
            menu.ask(case.deviation or case.market)
            for _ in range(effort.menus):
                menu.explore(rng)
            for start in [honest, *sorted(menu.lots, key=gain)[-effort.starts :]]:
                reach, amounts = 0.5, sum(len(amounts_in(x)) for x in start.bid.reports)
                for _ in range(min(_MOST_STEPS, effort.steps * amounts)):
                    lot = menu.ask(_moved(menu, start.bid.market, reach, rng))
                    # Steady at about one success in five, which is where such a climb is quickest.
                    better = lot is not None and gain(lot) > gain(start)
                    start, reach = (
                        (lot, min(1, reach * 1.6)) if lot and better else (start, reach * 0.9)
                    )
                    if reach < _FINEST:
                        break
    if honest is None:
        return case
    return case._replace(deviation=max(menu.lots, key=gain).bid.market)


def _moved(menu: Menu, market: Market, reach: float, rng: Rng) -> Market:
    """One amount or all: the best lie often lies on an edge, along which only one may move."""
    valuation, member = menu.valuation, rng.pick(menu.members)
    report, scale = market.offers[member], float(valuation.magnitude(menu.probe.market) or 1)
    amounts = tuple(amounts_in(report))
    for place in rng.some(range(len(amounts)), rng.pick([1, len(amounts)])):
        amount = significant(amounts[place] + scale * reach * rng.between(-1, 1), 7)
        amounts = with_entry(amounts, place, valuation.offers.clip(amount))
    moved = valuation.tidy(with_amounts(report, amounts), market.is_seller(member))
    return market.with_offer(member, moved)
