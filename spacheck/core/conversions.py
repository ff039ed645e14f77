"""The same market in another form."""

from fractions import Fraction
from typing import Any

from spacheck.core.market import Market, PlainMarket
from spacheck.core.numbers import Number, exact, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.reading import market_from_json
from spacheck.core.writing import market_to_json
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.network import Network


def _nearest_float(number: Number) -> Any:
    return simplest(float(number))


def as_sent(market: Market, *, integer: bool) -> Market:
    """With every number as a target will get it, since that is what the target is judged on."""
    offers = market.offers if integer else list(map(_nearest_float, market.offers))
    if not isinstance(market, PlainMarket):
        market = market_from_json(market_to_json(market, _nearest_float))
    return market.with_offers(list(map(simplest, offers)))


def as_measured(network: Network) -> MeasuredNetwork:
    """Received powers, each rounded to a float, in place of geometry."""
    bidders = range(network.size)

    def receivers(i: int) -> tuple[Receiver, ...]:
        columns = zip(*(network.received(j, i) for j in bidders))
        return tuple(map(Receiver, columns, network.received(None, i)))

    return MeasuredNetwork(
        channels=network.channels,
        noise=network.noise,
        thresholds=network.thresholds,
        primary_channels=network.primary_channels,
        max_interference=network.max_interference,
        receivers=tuple(map(receivers, bidders)),
        limit_exposure=tuple(zip(*(network.at_limits(j) for j in bidders))),
    )


def with_one_bid_each(market: Market, outcome: Outcome) -> Market:
    """Where a bidder has a bid for each channel, its mean bid for those that it won."""
    if isinstance(market, PlainMarket) or not market.heterogeneous:
        return market

    def mean(bid: Any, channels: tuple[int, ...]) -> Number:
        amounts = [bid[k] for k in channels or range(len(bid))] if isinstance(bid, tuple) else [bid]
        return simplest(sum(map(exact, amounts)) / Fraction(len(amounts)))

    return market.with_offers(list(map(mean, market.bids, outcome.channels or ())))
