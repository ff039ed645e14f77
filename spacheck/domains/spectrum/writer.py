"""Spectrum markets as JSON."""

from typing import Any

from spacheck.core.numbers import Writer, to_json_number
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork


def write_spectrum(market: SpectrumMarket, number: Writer, money: Writer) -> dict[str, Any]:
    network = market.network
    data: dict[str, Any] = {"channels": network.channels}
    if isinstance(network, GeometricNetwork):
        data["path_loss"] = to_json_number(network.path_loss)
        if isinstance(data["path_loss"], str):
            data["path_loss"] = number(network.path_loss)
        sites, primary, places = _geometry(network, number)
    else:
        assert isinstance(network, MeasuredNetwork)
        sites, primary, places = _measurements(network, number)
    data["noise"] = number(network.noise)
    if primary is not None:
        limits = zip(places, network.max_interference)
        data["primary"] = primary | {
            "channels": list(network.primary_channels),
            "limits": [place | {"max_interference": number(limit)} for place, limit in limits],
        }
    data["bidders"] = [
        {
            "id": name,
            "bid": list(map(money, bid)) if isinstance(bid, tuple) else money(bid),
            "demand": demand,
            "threshold": number(threshold),
            **site,
        }
        for name, bid, demand, threshold, site in zip(
            market.ids, market.bids, market.demands, network.thresholds, sites
        )
    ]
    return data


# Each bidder's site, the primary's site if there is a primary, and the place of each limit.
_Sites = tuple[list[dict[str, Any]], dict[str, Any] | None, list[dict[str, Any]]]


def _geometry(network: GeometricNetwork, number: Writer) -> _Sites:
    sites = [
        {
            "power": number(station.power),
            "transmitter": list(map(number, station.transmitter)),
            "receivers": [[number(x), number(y)] for x, y in station.receivers],
        }
        for station in network.stations
    ]
    primary = None
    if network.primary:
        transmitter = list(map(number, network.primary.transmitter))
        primary = {"transmitter": transmitter, "power": number(network.primary.power)}
    places = [{"position": [number(x), number(y)]} for x, y in network.limit_positions]
    return sites, primary, places


def _measurements(network: MeasuredNetwork, number: Writer) -> _Sites:
    sites = [
        {
            "receivers": [
                {
                    "from_bidders": list(map(number, receiver.from_bidders)),
                    "from_primary": number(receiver.from_primary),
                }
                for receiver in receivers
            ]
        }
        for receivers in network.receivers
    ]
    has_primary = network.primary_channels or network.max_interference
    places = [{"from_bidders": list(map(number, row))} for row in network.limit_exposure]
    return sites, {} if has_primary else None, places
