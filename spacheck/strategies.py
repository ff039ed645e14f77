"""Hypothesis strategies for the markets and lies that spacheck's own search uses.

@given(strategies.deviations(strategies.spectrum_markets()))
def test_my_auction(case):
    honest = my_auction(spacheck.SpectrumView(case.market))
    lying = my_auction(spacheck.SpectrumView(case.deviation))
"""

from typing import Any

from hypothesis import strategies as st

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.parsing import check_declarations
from spacheck.domains.spectrum import layouts
from spacheck.domains.spectrum.network import Network
from spacheck.domains.spectrum.topologies import Layout, adversarial_network, market_on
from spacheck.errors import SpacheckError, suggestion
from spacheck.search.dice import Dice
from spacheck.search.offers import Offers, tying_offers

LAYOUTS: dict[str, Layout] = {f.__name__: f for f in (*layouts.GEOMETRIC, *layouts.MEASURED)}


class _DrawnDice(Dice):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def whole(self, low: int, high: int) -> int:
        return self._draw(st.integers(low, high))


def _offers(**declarations: Any) -> Offers:
    return Offers(Declarations(**check_declarations(declarations, "spacheck.strategies")))


def topologies(
    *,
    bidders: tuple[int, int] = (1, 6),
    channels: tuple[int, int] = (1, 3),
    measured: bool = False,
    layout: str | None = None,
) -> st.SearchStrategy[Network]:
    """Adversarial networks. `layout` picks one of LAYOUTS; `measured` adds the measured form."""
    check_declarations({"bidders": bidders, "channels": channels}, "spacheck.strategies")
    if layout is not None and layout not in LAYOUTS:
        raise SpacheckError(f"{layout!r} is not a layout.{suggestion(layout, LAYOUTS)}")

    @st.composite
    def networks(draw: st.DrawFn) -> Network:
        dice = _DrawnDice(draw)
        shape = dice.whole(*bidders), dice.whole(*channels)
        return adversarial_network(
            dice, *shape, measured=measured, layout=LAYOUTS.get(layout or "")
        )

    return networks()


def spectrum_markets(
    networks: st.SearchStrategy[Network] | None = None,
    *,
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
) -> st.SearchStrategy[SpectrumMarket]:
    """Bids and demands on `topologies()`, with tied and close scores."""
    offers = _offers(range=range, money=money)

    @st.composite
    def markets(draw: st.DrawFn) -> SpectrumMarket:
        network = draw(topologies() if networks is None else networks)
        return market_on(_DrawnDice(draw), network, offers)

    return markets()


def plain_markets(
    *,
    buyers: tuple[int, int] = (1, 6),
    sellers: tuple[int, int] = (0, 0),
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
) -> st.SearchStrategy[PlainMarket]:
    offers = _offers(range=range, money=money)

    @st.composite
    def markets(draw: st.DrawFn) -> PlainMarket:
        dice = _DrawnDice(draw)
        bids, asks = dice.whole(*buyers), dice.whole(*sellers)
        amounts = tuple(offers.draw(dice, bids + asks))
        return PlainMarket(amounts[:bids], amounts[bids:], {}, {})

    return markets()


def deviations(
    markets: st.SearchStrategy[Market],
    *,
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
) -> st.SearchStrategy[Case]:
    """One bidder changes its bid: to an extreme, or to just under, at or just over a rival's."""
    offers = _offers(range=range, money=money)

    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        market = draw(markets.filter(lambda market: market.size > 0))
        dice = _DrawnDice(draw)
        bidder = dice.whole(0, market.size - 1)
        value = market.offers[bidder]
        level = [x for mark in tying_offers(market, bidder) for x in (mark, *offers.around(mark))]
        options = [offers.low, *level, value / 2, 2 * value + 1, offers.ceiling(market)]
        lies = [lie for lie in map(offers.clip, options) if lie != value]
        return Case.of_lie(market, bidder, value, dice.pick(lies), 0)

    return cases()
