"""Hypothesis strategies for the markets and lies that spacheck's own search uses.

@given(strategies.deviations(strategies.spectrum_markets()))
def test_my_auction(case):
    honest = my_auction(spacheck.SpectrumView(case.market))
    lying = my_auction(spacheck.SpectrumView(case.deviation))
"""

from typing import Any

from hypothesis import assume
from hypothesis import strategies as st

from spacheck.core.case import Case
from spacheck.core.declaration_parser import check_declarations
from spacheck.core.declarations import Declarations
from spacheck.core.domain import Delivery, Usage
from spacheck.core.market import Market
from spacheck.core.offers import Offers
from spacheck.core.one_number import tying_offers
from spacheck.core.registry import domain_of, valuation_for
from spacheck.core.rng import Rng
from spacheck.core.valuation import Valuation
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.spectrum import layouts
from spacheck.domains.spectrum.channel_values import with_declared_bids
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.network import Network
from spacheck.domains.spectrum.sellers import with_asks
from spacheck.domains.spectrum.topologies import Layout, adversarial_network, market_on
from spacheck.errors import SpacheckError, suggestion

LAYOUTS: dict[str, Layout] = {f.__name__: f for f in (*layouts.GEOMETRIC, *layouts.MEASURED)}


class _DrawnRng(Rng):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def whole(self, low: int, high: int) -> int:
        return self._draw(st.integers(low, high))


def _valuation(**declarations: Any) -> Valuation:
    return valuation_for(Declarations(**check_declarations(declarations, "spacheck.strategies")))


def _offers(**declarations: Any) -> Offers:
    return _valuation(**declarations).offers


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
        rng = _DrawnRng(draw)
        shape = rng.whole(*bidders), rng.whole(*channels)
        return adversarial_network(rng, *shape, measured=measured, layout=LAYOUTS.get(layout or ""))

    return networks()


def spectrum_markets(
    networks: st.SearchStrategy[Network] | None = None,
    *,
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
    heterogeneous: bool = False,
) -> st.SearchStrategy[SpectrumMarket]:
    """Bids and demands on `topologies()`, with tied and close scores."""
    reports = _valuation(kind="spectrum", range=range, money=money, heterogeneous=heterogeneous)

    @st.composite
    def markets(draw: st.DrawFn) -> SpectrumMarket:
        network, rng = draw(topologies() if networks is None else networks), _DrawnRng(draw)
        return with_declared_bids(rng, market_on(rng, network, reports.offers), reports)

    return markets()


def spectrum_double_markets(
    networks: st.SearchStrategy[Network] | None = None,
    *,
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
    heterogeneous: bool = False,
) -> st.SearchStrategy[SpectrumMarket]:
    """`spectrum_markets()` with `asks`, one for each channel, near the bids and their sums."""
    reports = _valuation(kind="spectrum", range=range, money=money, heterogeneous=heterogeneous)
    markets = spectrum_markets(networks, range=range, money=money)

    @st.composite
    def owned(draw: st.DrawFn) -> SpectrumMarket:
        rng = _DrawnRng(draw)
        return with_declared_bids(rng, with_asks(rng, draw(markets), reports.offers), reports)

    return owned()


def plain_markets(
    *,
    buyers: tuple[int, int] = (1, 6),
    sellers: tuple[int, int] = (0, 0),
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
    valuation: str = "multi-minded",
    items: tuple[int, int] = (1, 4),
) -> st.SearchStrategy[PlainMarket]:
    """`items` is for a `valuation` of several numbers. `inputs` gives the lists for a target."""
    reports = _valuation(range=range, money=money, valuation=valuation, items=items)

    @st.composite
    def markets(draw: st.DrawFn) -> PlainMarket:
        rng = _DrawnRng(draw)
        bids, asks = rng.whole(*buyers), rng.whole(*sellers)
        market = PlainMarket((0,) * bids, (0,) * asks, {}, {})
        if not reports.is_scalar:
            market = market.with_valuation(valuation, reports.has_items and rng.whole(*items))
        return market.with_offers(reports.reports_for(market, rng))

    return markets()


def inputs(market: PlainMarket, *, money: str = "real") -> tuple[list[Any], list[Any]]:
    """Its bids and its asks, as a target is sent them."""
    integer = money == "integer"
    delivery = Delivery(float, int if integer else float, integer, Usage())
    bids, asks = domain_of(market).inputs(market, delivery)
    return bids, asks


def deviations(
    markets: st.SearchStrategy[Market],
    *,
    range: tuple[float, float | None] = (0, None),
    money: str = "real",
) -> st.SearchStrategy[Case]:
    """One bidder changes its bid: to an extreme, or to just under, at or just over a rival's.

    A bid of several numbers may also lose, gain or change a part.
    """
    offers = _offers(range=range, money=money)

    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        market = draw(markets.filter(lambda market: market.size > 0))
        rng = _DrawnRng(draw)
        bidder = rng.whole(0, market.size - 1)
        value = market.offers[bidder]
        if any(isinstance(report, tuple) for report in market.offers):
            per_channel = {"kind": "spectrum", "heterogeneous": True}
            declared = {"valuation": market.valuation} if market.valuation else per_channel
            reports = _valuation(range=range, money=money, **declared)
            lie = reports.lie(market, bidder, rng, neat=False)
            assume(lie != value)
            return Case.of_lie(market, bidder, value, lie, 0)
        level = [x for mark in tying_offers(market, bidder) for x in (mark, *offers.around(mark))]
        options = [offers.low, *level, value / 2, 2 * value + 1, offers.ceiling(market)]
        lies = [lie for lie in map(offers.clip, options) if lie != value]
        return Case.of_lie(market, bidder, value, rng.pick(lies), 0)

    return cases()
