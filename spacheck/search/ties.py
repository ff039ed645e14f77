"""Moves a case off every tie, to see whether its fault needs one."""

from spacheck.markets.market import Market, SpectrumMarket
from spacheck.markets.numbers import Number
from spacheck.results.case import Case


def untied(case: Case, *, integer: bool) -> list[Case]:
    """Two ways to nudge each true bidder by its own amount. None if a tie cannot be undone."""
    market = case.market
    assert case.deviation is not None and case.owners is not None
    if 0 in market.offers or _has_weightless_rivals(market):
        return []
    cases = []
    for steps in (range(market.size), range(market.size - 1, -1, -1)):
        # Powers of three, so that no two sums of offers stay equal either.
        offers: list[Number] = [
            offer * 3 ** (market.size + 2) + 3**step if integer else offer * (1 - 1e-7 * 1.7**step)
            for offer, step in zip(market.offers, steps)
        ]
        deviation = case.deviation.with_offers([offers[owner] for owner in case.owners])
        cases.append(case._replace(market=market.with_offers(offers), deviation=deviation))
    return cases


def _has_weightless_rivals(market: Market) -> bool:
    return isinstance(market, SpectrumMarket) and market.network.tolerances.count(0) > 1
