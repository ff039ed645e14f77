"""Markets from JSON."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.files import read_json
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import Number
from spacheck.core.structures import decode
from spacheck.core.writing import MARKET_FORMAT
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.network import Network
from spacheck.errors import SpacheckError

MAX_CHANNELS = 4096
MAX_COORDINATE = 1e9
MAX_PATH_LOSS = 12

_Record = dict[str, Field]


def load_market(path: str | Path) -> Market:
    if str(path).lower().endswith((".csv", ".tsv")):
        raise SpacheckError(
            f"{path}: a market is a JSON file; `spacheck import` makes one from this"
        )
    return read_market(Field(read_json(path), str(path)))


def market_from_json(data: Any, source: str = "market") -> Market:
    return read_market(Field(data, source))


def read_market(field: Field) -> Market:
    field.check_format(MARKET_FORMAT)
    is_plain = field.get("kind").choice(["spectrum", "plain"]) == "plain"
    return _plain(field) if is_plain else _spectrum(field)


def _plain(field: Field) -> PlainMarket:
    top = field.record(["format", "kind"], ["bids", "asks", "context", "attributes", "types"])
    if "bids" not in top and "asks" not in top:
        field.get("bids").items()
    bids, asks = (tuple(f.number() for f in _list(top, side)) for side in ("bids", "asks"))
    types = {path: f.text() for path, f in _entries(top, "types").items()}
    context = {k: decode(f, f"context.{k}", types) for k, f in _entries(top, "context").items()}
    attributes = {}
    for name, row in _entries(top, "attributes").items():
        row.items(length=len(bids) + len(asks))
        attributes[name] = tuple(decode(row, f"attributes.{name}", types))
    return PlainMarket(bids, asks, context, attributes)


def _list(record: _Record, key: str) -> list[Field]:
    return record[key].items() if key in record else []


def _entries(record: _Record, key: str) -> _Record:
    return record[key].entries() if key in record else {}


def _spectrum(field: Field) -> SpectrumMarket:
    top = field.record(["format", "kind", "channels", "noise", "bidders"], ["path_loss", "primary"])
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
            receivers=tuple(_measured_receivers(bidder, len(bidders)) for bidder in bidders),
            limit_exposure=tuple(_watts(limit["from_bidders"], len(bidders)) for limit in limits),
            **common,
        )
    return SpectrumMarket(
        network,
        tuple(_bid(bidder["bid"], channels) for bidder in bidders),
        tuple(bidder["demand"].integer(1, MAX_CHANNELS) for bidder in bidders),
        _ids(bidders),
    )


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


def _measured_receivers(bidder: _Record, bidders: int) -> tuple[Receiver, ...]:
    records = [
        receiver.record(["from_bidders"], ["from_primary"])
        for receiver in bidder["receivers"].items(at_least=1)
    ]
    return tuple(
        Receiver(
            _watts(record["from_bidders"], bidders),
            record["from_primary"].number() if "from_primary" in record else 0,
        )
        for record in records
    )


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
