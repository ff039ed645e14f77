"""Moves a case off every tie, to see whether its fault needs one."""

from collections.abc import Sequence

from spacheck.core.arguments import admits
from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import Number
from spacheck.search.simplicity import ties_in


def untied(case: Case, declarations: Declarations) -> list[Case]:
    """Up to two ways to nudge each true bidder by its own amount. Empty if no way works."""
    market, size = case.market, case.market.size
    if isinstance(market, SpectrumMarket) and market.network.tolerances.count(0) > 1:
        return []  # Their scores are 0 whatever they bid.
    cases = []
    for steps in (range(size), range(size - 1, -1, -1)):
        for sign in (1, -1):
            moves = [sign * _nudge(x, step, declarations) for x, step in zip(market.offers, steps)]
            moved = case._replace(market=_moved(market, moves))
            if case.deviation is not None and case.owners is not None:
                moved = moved._replace(
                    deviation=_moved(case.deviation, [moves[i] for i in case.owners])
                )
            markets = [m for m in (moved.market, moved.deviation) if m is not None]
            if all(admits(declarations, m) and not ties_in(m) for m in markets):
                cases.append(moved)
                break
    return cases


def _nudge(offer: Number, step: int, declarations: Declarations) -> Number:
    # The amounts grow faster than the steps, so that equal sums of offers part too.
    if declarations.money == "integer":
        return step * (step + 1) // 2
    return float(max(1e-7 * (offer or 1), 2 * declarations.rounding) * 1.7**step)


def _moved(market: Market, moves: Sequence[Number]) -> Market:
    return market.with_offers([offer + move for offer, move in zip(market.offers, moves)])
