"""Section III-B's extension to heterogeneous channels: a bid for each, an auction for each.

A single bid stands for the same bid on every channel. On one channel SPA-S and SPA-M are the same
auction. The paper does not say what becomes of a buyer's demand, so there are three readings. They
agree when every buyer wants every channel.
"""

from collections.abc import Collection
from copy import copy
from typing import NamedTuple

from spacheck.core.numbers import Amount
from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.mechanisms import spa
from spacheck.domains.spectrum.view import SpectrumView


class Sale(NamedTuple):
    channel: int
    price: Amount
    set_by: list[int]


def in_turn(market: SpectrumView) -> Clearing:
    """Channels are sold in order, and a buyer leaves once its demand is met."""
    sales: list[list[Sale]] = [[] for _ in market.bids]
    for k in range(market.channels):
        served = {i for i, bought in enumerate(sales) if len(bought) >= market.demands[i]}
        for i, sale in sell_channel(market, k, absent=served).items():
            sales[i].append(sale)
    return _settle(sales)


def ignoring_demand(market: SpectrumView) -> Clearing:
    """Every buyer is in every auction, and pays for all that it wins, wanted or not."""
    return _settle(_independent_sales(market))


def keeping_best(market: SpectrumView) -> Clearing:
    """Every buyer is in every auction, and keeps the wins that leave it most, up to its demand.

    What it gives back is not sold again, so no buyer's bids can move the prices that it faces.
    """

    def kept(i: int, won: list[Sale]) -> list[Sale]:
        won.sort(key=lambda sale: bid_for(market, i, sale.channel) - sale.price, reverse=True)
        return sorted(won[: market.demands[i]], key=lambda sale: sale.channel)

    return _settle([kept(i, won) for i, won in enumerate(_independent_sales(market))])


def bid_for(market: SpectrumView, i: int, channel: int) -> Amount:
    bid = market.bids[i]
    return bid[channel] if isinstance(bid, list) else bid


def sell_channel(
    market: SpectrumView, channel: int, absent: Collection[int] = ()
) -> dict[int, Sale]:
    """SPA on this channel alone. Returns each winner's purchase."""
    alone = copy(market)
    alone.channels = 1
    alone.demands = [1] * len(market.bids)
    alone.bids = [bid_for(market, i, channel) for i in range(len(market.bids))]
    alone.feasible = lambda group, _: market.feasible(group, channel)
    ranking = [i for i in spa.rank(alone) if i not in absent]
    won = spa.allocate(alone, ranking, partial=False)
    critical = [spa.critical_rivals_s(alone, ranking, i) if w else [] for i, w in enumerate(won)]
    cleared = spa.settle(alone, won, critical)
    return {i: Sale(channel, cleared[1][i], cleared.set_by[i]) for i in ranking if won[i]}


def _independent_sales(market: SpectrumView) -> list[list[Sale]]:
    auctions = [sell_channel(market, k) for k in range(market.channels)]
    return [[sold[i] for sold in auctions if i in sold] for i in range(len(market.bids))]


def _settle(sales: list[list[Sale]]) -> Clearing:
    return Clearing.of(
        [[sale.channel for sale in bought] for bought in sales],
        [sum(sale.price for sale in bought) for bought in sales],
        [[rival for sale in bought for rival in sale.set_by] for bought in sales],
    )
