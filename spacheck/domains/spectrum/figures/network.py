"""A map of transmitters and receivers, with the interference that decides a counterexample."""

from collections.abc import Collection, Iterator, Sequence

from spacheck.core.numbers import counted
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample
from spacheck.domains.spectrum.figures.interference import Overload, overloads, sentence
from spacheck.domains.spectrum.figures.layout import Labeller, Layout, Site, lay_out
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.reporting.figures import shapes as draw
from spacheck.reporting.figures.shapes import Figure, Key, Shape

_MOST_BIDDERS = 6
_MOST_PLACES = 3  # Receivers of one bidder, or limits, besides those that are overloaded.
_MOST_OVERLOADS = 3
_MEANINGS = {"primary": "primary user", "limit": "primary's limit"}


def network_figures(example: Counterexample) -> Iterator[Figure]:
    """The true network, and the changed one too if it has something new to show."""
    market, changed = example.market, example.deviation
    assert isinstance(market, SpectrumMarket)
    true = _figure("Who is in whose way", market, example.outcome, example.bidders)
    yield true
    if not isinstance(changed, SpectrumMarket) or not changed.buyers:
        return
    owners = example.owners or range(changed.size)
    behind = [owner for owner in owners if owner is not None]
    if changed.buyers > market.buyers or changed.network != market.select(behind).network:
        concerned = [i for i, owner in enumerate(owners) if owner in (*example.bidders, None)]
        second = _figure("In the changed market", changed, example.deviation_outcome, concerned)
        if second._replace(title=true.title) != true:
            yield second


def _figure(
    title: str, market: SpectrumMarket, outcome: Outcome | None, concerned: Collection[int]
) -> Figure:
    concerned = [i for i in concerned if not market.is_seller(i)]
    found = overloads(market, outcome, concerned)
    drawn = found[: _MOST_OVERLOADS if market.buyers <= _MOST_BIDDERS else 1]
    sites = _sites(market, drawn, concerned)
    layout = lay_out(market.network, sites)
    remarks = [layout.note] if layout.note else []
    if hidden := market.buyers - len({site.bidder for site in sites} - {None}):
        remarks.append(f"It leaves out {counted(hidden, 'bidder')}.")
    if len(found) > len(drawn):
        remarks.append("There are more clashes than it shows.")
    notes = [sentence(market, overload) for overload in drawn] or ["Those drawn here do not clash."]
    notes += [" ".join(remarks)] if remarks else []
    shapes = [*layout.backdrop, *_shapes(market, layout, drawn, concerned)]
    return Figure(title, layout.height, shapes, _legend(sites, drawn, concerned), notes)


def _victim(overload: Overload) -> Site:
    load = overload.load
    return Site("limit" if load.bidder is None else "receiver", load.bidder, load.place)


def _sender(bidder: int | None) -> Site:
    return Site("primary" if bidder is None else "transmitter", bidder)


def _sites(
    market: SpectrumMarket, drawn: Sequence[Overload], concerned: Collection[int]
) -> list[Site]:
    """All of a small network; of a large one, those that take part in what is drawn."""
    network, victims = market.network, set(map(_victim, drawn))
    needed = victims | {_sender(j) for overload in drawn for j in overload.sources}
    small = market.buyers <= _MOST_BIDDERS
    whole = {site.bidder for site in victims} or {min(concerned, default=0)}
    sites = []
    for i in range(market.buyers):
        if small or i in whole:
            receivers = range(len(network.received(i, i)))
            sites += [_sender(i), *(Site("receiver", i, r) for r in receivers)]
        elif _sender(i) in needed:
            sites.append(_sender(i))
    if network.primary_channels:
        limits = (Site("limit", None, k) for k in range(len(network.max_interference)))
        sites += [site for site in (_sender(None), *limits) if small or site in needed]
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
    styles = {site: "concerned" if site.bidder in concerned else "" for site in at}
    for site, place in at.items():
        yield labeller.beside(place, _name(market, site), f"{site.kind} {styles[site]}")
    for (start, end), power in watts.items():
        yield labeller.along(start, end, f"{draw.brief(power)} W", "watts")
    for site, place in at.items():
        yield from _symbol(site.kind, place, styles[site], overloaded=site in victims)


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


def _legend(
    sites: Sequence[Site], drawn: Sequence[Overload], concerned: Collection[int]
) -> list[Key]:
    kinds = dict.fromkeys(site.kind for site in sites)
    keys = [Key(_symbol(kind, 0), _MEANINGS.get(kind, kind)) for kind in kinds]
    keys.append(Key([draw.line(-11, 11, "signal")], "signal"))
    if any(overload.sources for overload in drawn):
        keys.append(Key(draw.arrow(-12, 12, "interference"), "interference"))
    if drawn:
        keys.append(Key([draw.circle(0, 8, "overloaded")], "overloaded"))
    if any(site.bidder in concerned for site in sites):
        keys.append(Key(_symbol("transmitter", 0, "concerned"), "bidder concerned"))
    return keys
