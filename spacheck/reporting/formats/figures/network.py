"""A map of transmitters and receivers, with the interference that decides a counterexample."""

from collections.abc import Collection, Iterator, Sequence

from spacheck.markets.geometric import GeometricNetwork
from spacheck.markets.market import SpectrumMarket
from spacheck.markets.numbers import counted
from spacheck.markets.outcome import Outcome
from spacheck.reporting.formats.figures import shapes as draw
from spacheck.reporting.formats.figures.interference import Overload, overloads, sentence
from spacheck.reporting.formats.figures.layout import (
    Labeller,
    Layout,
    Site,
    by_position,
    in_columns,
)
from spacheck.reporting.formats.figures.shapes import Figure, Key, Shape
from spacheck.results.result import Counterexample

_MOST_BIDDERS = 10
_MOST_PLACES = 3  # Receivers of one bidder, or limits, besides those that are overloaded.
_MOST_OVERLOADS = 4
_MEANINGS = {"primary": "primary user", "limit": "primary's limit"}


def network_figures(example: Counterexample) -> Iterator[Figure]:
    """The true network, and the changed one too if more than bids and demands changed."""
    market, changed = example.market, example.deviation
    if not isinstance(market, SpectrumMarket) or not market.size:
        return
    yield _figure("Who is in whose way", market, example.outcome, example.bidders)
    if isinstance(changed, SpectrumMarket) and changed.size and changed.network != market.network:
        owners = enumerate(example.owners or range(changed.size))
        concerned = [i for i, owner in owners if owner in example.bidders]
        yield _figure("In the changed market", changed, example.deviation_outcome, concerned)


def _figure(
    title: str, market: SpectrumMarket, outcome: Outcome | None, concerned: Collection[int]
) -> Figure:
    network = market.network
    found = overloads(market, outcome, concerned, _MOST_OVERLOADS + 1)
    drawn = found[:_MOST_OVERLOADS]
    sites = _sites(market, drawn, concerned)
    if isinstance(network, GeometricNetwork):
        layout = by_position(network, sites)
    else:
        layout = in_columns(sites)
    notes = [sentence(market, overload) for overload in drawn]
    notes = notes or ["No receiver or limit that is drawn here can be overloaded."]
    remarks = ["There are more clashes than these."] * (len(found) > len(drawn))
    if hidden := market.size - sum(site.kind == "transmitter" for site in sites):
        remarks.append(f"{counted(hidden, 'more bidder')} not drawn.")
    notes += filter(None, [" ".join([*remarks, layout.note]).strip()])
    shapes = [*layout.backdrop, *_shapes(market, layout, drawn, concerned)]
    return Figure(title, layout.height, shapes, _legend(sites, drawn), notes)


def _victim(overload: Overload) -> Site:
    load = overload.load
    return Site("limit" if load.bidder is None else "receiver", load.bidder, load.place)


def _sender(bidder: int | None) -> Site:
    return Site("primary" if bidder is None else "transmitter", bidder)


def _sites(
    market: SpectrumMarket, drawn: Sequence[Overload], concerned: Collection[int]
) -> list[Site]:
    network = market.network
    needed = {i for o in drawn for i in (o.load.bidder, *o.sources) if i is not None}
    others = range(market.size) if market.size <= _MOST_BIDDERS else [*concerned, 0][:3]
    victims = set(map(_victim, drawn))
    sites = []
    for i in sorted({*needed, *others}):
        receivers = range(len(network.received(i, i)))
        sites += [_sender(i), *(Site("receiver", i, r) for r in receivers)]
    if network.primary_channels:
        if not isinstance(network, GeometricNetwork) or network.primary:
            sites.append(_sender(None))
        sites += [Site("limit", None, k) for k in range(len(network.max_interference))]
    return [site for site in sites if site.place < _MOST_PLACES or site in victims]


def _shapes(
    market: SpectrumMarket, layout: Layout, drawn: Sequence[Overload], concerned: Collection[int]
) -> Iterator[Shape]:
    at, victims = layout.places, set(map(_victim, drawn))
    signals = [(at[_sender(s.bidder)], at[s]) for s in at if s.kind == "receiver"]
    watts = {(at[_sender(j)], at[_victim(o)]): w for o in drawn for j, w in o.sources.items()}
    yield from (draw.line(start, end, "signal") for start, end in signals)
    for start, end in watts:
        yield from draw.arrow(start, end, "interference", margin=11)
    labeller = Labeller(layout, [*signals, *watts])
    for site, place in at.items():
        style = "concerned" if site.bidder in concerned else ""
        yield from _symbol(site.kind, place, style, overloaded=site in victims)
        yield labeller.beside(place, _name(market, site), f"{site.kind} {style}")
    for (start, end), power in watts.items():
        yield labeller.along(start, end, f"{draw.brief(power)} W", "watts")


def _name(market: SpectrumMarket, site: Site) -> str:
    if site.bidder is None:
        return "primary" if site.kind == "primary" else f"limit {site.place}"
    name = draw.shortened(market.name(site.bidder))
    several = len(market.network.received(site.bidder, site.bidder)) > 1
    return f"{name}·{site.place}" if site.kind == "receiver" and several else name


def _symbol(kind: str, at: complex, style: str = "", overloaded: bool = False) -> list[Shape]:
    ring = [draw.circle(at, 10, "overloaded")] * overloaded
    if kind == "receiver":
        return [*ring, draw.circle(at, 5, f"listener {style}")]
    if kind == "limit":
        return [*ring, draw.diamond(at, 6.5, "listener")]
    corners = (
        (-6 - 6j, 6 - 6j, 6 + 6j, -6 + 6j) if kind == "primary" else (-8j, 7.5 + 6j, -7.5 + 6j)
    )
    return [draw.polygon(at, corners, f"sender {style}")]


def _legend(sites: Sequence[Site], drawn: Sequence[Overload]) -> list[Key]:
    kinds = dict.fromkeys(site.kind for site in sites)
    keys = [Key(_symbol(kind, 0), _MEANINGS.get(kind, kind)) for kind in kinds]
    keys.append(Key([draw.line(-11, 11, "signal")], "signal"))
    if any(overload.sources for overload in drawn):
        keys.append(Key(draw.arrow(-12, 12, "interference"), "interference"))
    if drawn:
        keys.append(Key([draw.circle(0, 8, "overloaded")], "overloaded"))
    return keys
