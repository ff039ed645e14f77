"""Spectrum markets in files."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.numbers import Number, Writer, to_json_number
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.network import Network

MAX_CHANNELS = 4096
MAX_COORDINATE = 1e9
MAX_PATH_LOSS = 12

_Record = dict[str, Field]


def _list(record: _Record, key: str) -> list[Field]:
    return record[key].items() if key in record else []


def read_spectrum(field: Field) -> SpectrumMarket:
    required = ["format", "kind", "channels", "noise", "bidders"]
    top = field.record(required, ["path_loss", "primary", "asks"])
    channels = top["channels"].integer(1, MAX_CHANNELS)
    entries = top["bidders"].items()
    geometric = "path_loss" in top or any("transmitter" in entry.entries() for entry in entries)
    site = ["power", "transmitter"] if geometric else []
    keys = ["bid", "demand", "threshold", "receivers", *site]
    bidders = [entry.record(keys, ["id"]) for entry in entries]
    primary = top["primary"].record(["channels", *site], ["limits"]) if "primary" in top else {}
    place = "position" if geometric else "from_bidders"
    limits = [limit.record([place, "max_interference"]) for limit in _list(primary, "limits")]
    common: dict[str, Any] = {
        "channels": channels,
        "noise": top["noise"].number(),
        "thresholds": tuple(b["threshold"].number(positive=True, largest=1e30) for b in bidders),
        "primary_channels": tuple(
            sorted({k.integer(0, channels - 1) for k in _list(primary, "channels")})
        ),
        "max_interference": tuple(limit["max_interference"].number() for limit in limits),
    }
    network: Network
    if geometric:
        network = GeometricNetwork(
            path_loss=field.get("path_loss").number(positive=True, largest=MAX_PATH_LOSS),
            stations=tuple(_station(bidder) for bidder in bidders),
            primary=_primary_station(primary) if primary else None,
            limit_positions=tuple(_position(limit["position"]) for limit in limits),
            **common,
        )
    else:
        network = MeasuredNetwork(
            receivers=tuple(tuple(_measured_receivers(b, len(bidders))) for b in bidders),
            limit_exposure=tuple(_watts(limit["from_bidders"], len(bidders)) for limit in limits),
            **common,
        )
    return SpectrumMarket(
        network,
        tuple(_bid(bidder["bid"], channels) for bidder in bidders),
        tuple(bidder["demand"].integer(1, MAX_CHANNELS) for bidder in bidders),
        _ids(bidders),
        _asks(top, channels),
    )


def _asks(top: _Record, channels: int) -> tuple[Number, ...]:
    asks = _list(top, "asks")
    if asks and len(asks) != channels:
        top["asks"].fail(
            f"seller k owns channel k, so expected {channels} entries; found {len(asks)}"
        )
    return tuple(ask.number() for ask in asks)


def _position(field: Field) -> Position:
    x, y = (coordinate.signed(MAX_COORDINATE) for coordinate in field.items(length=2))
    return x, y


def _station(bidder: _Record) -> Station:
    receivers = tuple(map(_position, bidder["receivers"].items(at_least=1)))
    power = bidder["power"].number(positive=True)
    return Station(power, _position(bidder["transmitter"]), receivers)


def _primary_station(primary: _Record) -> Station:
    return Station(primary["power"].number(), _position(primary["transmitter"]))


def _watts(field: Field, bidders: int) -> tuple[Number, ...]:
    return tuple(power.number() for power in field.items(length=bidders))


def _measured_receivers(bidder: _Record, bidders: int) -> Iterator[Receiver]:
    entries = bidder["receivers"].items(at_least=1)
    for record in [entry.record(["from_bidders"], ["from_primary"]) for entry in entries]:
        watts = _watts(record["from_bidders"], bidders)
        yield Receiver(watts, record["from_primary"].number() if "from_primary" in record else 0)


def _bid(field: Field, channels: int) -> Number | tuple[Number, ...]:
    if isinstance(field.value, list):
        return tuple(bid.number() for bid in field.items(length=channels))
    return field.number()


def _ids(bidders: list[_Record]) -> tuple[str, ...]:
    positions: dict[str, int] = {}
    for position, bidder in enumerate(bidders):
        field = bidder.get("id", Field(f"S{position + 1}", bidder["bid"].source))
        numeric = type(field.value) in (int, float, Fraction)
        name = str(field.value) if numeric else field.text()
        if name in positions:
            field.fail(f"{name!r} is also the id of bidders[{positions[name]}]")
        positions[name] = position
    return tuple(positions)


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
    if market.asks:
        data["asks"] = list(map(money, market.asks))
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
    def written(receiver: Receiver) -> dict[str, Any]:
        from_bidders = list(map(number, receiver.from_bidders))
        return {"from_bidders": from_bidders, "from_primary": number(receiver.from_primary)}

    sites = [{"receivers": list(map(written, own))} for own in network.receivers]
    has_primary = network.primary_channels or network.max_interference
    places = [{"from_bidders": list(map(number, row))} for row in network.limit_exposure]
    return sites, {} if has_primary else None, places
