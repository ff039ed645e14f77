"""Markets and outcomes as terminal tables."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import Number, counted, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.edges import clashes
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position
from spacheck.reporting.text import printable

# Beyond these, a table shows only those concerned; the JSON has everything.
_MAX_ROWS = 16
_MAX_BIDDERS_IN_NETWORK = 5
_MAX_CLASHES = 8


class Run(NamedTuple):
    """One group of columns."""

    label: str
    outcome: Outcome | None
    market: Market | None = None  # If its offers are to be shown.


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text, lines=True), style)


def new_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True, header_style="")
    for position, heading in enumerate(headings):
        table.add_column(plain(heading), justify="right" if position else "left", overflow="fold")
    return table


def add_row(table: Table, cells: Sequence[str], style: str = "") -> None:
    table.add_row(*(Text(printable(cell)) for cell in cells), style=style)


def describe(market: Market) -> str:
    if isinstance(market, PlainMarket):
        sides = zip((market.bids, market.asks), ("buyer", "seller"))
        text = (
            " and ".join(counted(len(side), noun) for side, noun in sides if side) or "No bidders"
        )
        values = ", ".join(f"{name} = {_value(value)}" for name, value in market.context.items())
        return f"{text}; {values}." if values else f"{text}."
    network = market.network
    text = f"{counted(market.size, 'bidder')} and {counted(network.channels, 'channel')}."
    if network.primary_channels:
        text += f" The primary user is on {_channel_list(network.primary_channels)}."
    if network.rounds_gains:
        text += " The path loss is not even, so gains are rounded once to doubles."
    return text


def _value(value: Any) -> str:
    return show(value) if type(value) is int else repr(value)[:200]


def _offer(offer: Any) -> str:
    return " ".join(map(show, offer)) if isinstance(offer, tuple) else show(offer)


def _channel_list(channels: Sequence[int]) -> str:
    return f"channel{'s' * (len(channels) > 1)} {', '.join(map(str, channels))}"


def winnings(outcome: Outcome, bidder: int) -> str:
    if not outcome.quantities[bidder]:
        return "-"
    if outcome.channels is None:
        return show(outcome.quantities[bidder])
    power = f" at {show(outcome.powers[bidder])} W" if outcome.powers else ""
    return f"ch {','.join(map(str, outcome.channels[bidder]))}{power}"


def _headings(market: Market) -> tuple[str, str, str, str]:
    """For the true value, the offer, the quantity and the payment."""
    if isinstance(market, PlainMarket) and market.asks:
        if market.bids:
            return "value", "offer", "trades", "money"
        return "cost", "ask", "sells", "is paid"
    return "value", "bid", "wins", "pays"


def _money(market: Market, outcome: Outcome, bidder: int) -> str:
    if outcome.payments is None:
        return "?"
    amount = outcome.payments[bidder]
    two_sided = isinstance(market, PlainMarket) and market.bids and market.asks
    verb = ("gets " if market.is_seller(bidder) else "pays ") if two_sided and amount else ""
    return verb + show(amount)


def bidders_table(
    market: Market, runs: Sequence[Run], marked: Collection[int] = (), names: Sequence[str] = ()
) -> Table:
    value, offer, gets, pays = _headings(market)
    lying = any(run.market for run in runs)
    terms = (
        ["wants", "tolerance"] if isinstance(market, SpectrumMarket) else list(market.attributes)
    )
    headings = ["", value if lying else offer, *terms]
    for run in runs:
        columns = [offer] * bool(run.market) + [gets, pays] * bool(run.outcome)
        label = f"{run.label}\n" if run.label else ""
        headings += [f"{label}{columns[0]}", *columns[1:]] if columns else []
    table = new_table(*headings)
    shown = list(range(market.size))
    if market.size > _MAX_ROWS:
        shown = sorted([*marked, *(i for i in shown if i not in marked)][:_MAX_ROWS])
        table.caption = f"and {market.size - len(shown):,} more"
    for i in shown:
        cells = [names[i] if names else market.name(i), _offer(market.offers[i])]
        if isinstance(market, SpectrumMarket):
            cells += [str(market.demands[i]), show(market.network.exact_tolerances[i])]
        else:
            cells += [_value(row[i]) for row in market.attributes.values()]
        for run in runs:
            cells += [show(run.market.offers[i])] if run.market else []
            if run.outcome:
                cells += [winnings(run.outcome, i), _money(market, run.outcome, i)]
        add_row(table, cells, "bold" if i in marked else "")
    return table


def radio_report(market: SpectrumMarket) -> Iterator[RenderableType]:
    """Who is in whose way, and the powers from which a reader can check that."""
    network = market.network
    if not 0 < market.size <= _MAX_ROWS:
        return
    yield plain(
        "A bid is for one channel. Tolerance is the interference that a bidder can bear; "
        "SPA serves bidders in order of bid x tolerance.",
        "dim",
    )
    for channel in network.channel_kinds:
        where = "a channel"
        if network.primary_channels:
            where = "a primary channel" if channel in network.primary_channels else "a free channel"
        groups = ["+".join(map(market.name, group)) for group in clashes(network, channel)]
        groups = [g if "+" in g else f"{g} even alone" for g in groups]
        more = ", ..." if len(groups) > _MAX_CLASHES else ""
        if groups:
            yield plain(
                printable(f"Cannot fit on {where}: {', '.join(groups[:_MAX_CLASHES])}{more}.")
            )
        elif market.size > 1:
            yield plain(f"All of them can share {where}.")
    if market.size <= _MAX_BIDDERS_IN_NETWORK:
        yield Text()
        yield _powers_table(market)
        noise = f"(the rest + noise of {show(network.noise)})" if network.noise else "the rest"
        yield plain(
            f"Each receiver decodes if its own signal is at least threshold x {noise}.", "dim"
        )
        if isinstance(network, GeometricNetwork):
            yield plain(printable(_geometry(market, network)), "dim")


def _watts(power: Number) -> str:
    text = show(power)
    return text if len(text) <= 9 else f"~{float(power):.3g}"


def _powers_table(market: SpectrumMarket) -> Table:
    network, bidders = market.network, range(market.size)
    sources: list[int | None] = [*bidders, *[None] * bool(network.primary_channels)]
    names = ["primary" if j is None else market.name(j) for j in sources]
    table = new_table("watts at", *(printable(f"from {name}") for name in names), "threshold")
    for i in bidders:
        columns = [network.received(j, i, True) for j in sources]
        for r, powers in enumerate(zip(*columns)):
            label = f"{market.name(i)}'s receiver" + f" {r}" * (len(columns[0]) > 1)
            add_row(table, [label, *map(_watts, powers), show(network.thresholds[i])])
    for k, limit in enumerate(network.max_interference if network.primary_channels else ()):
        powers = tuple(_watts(network.at_limits(j, True)[k]) for j in bidders)
        add_row(table, [f"limit {k}", *powers, "", f"max {show(limit)}"])
    return table


def _geometry(market: SpectrumMarket, network: GeometricNetwork) -> str:
    def at(position: Position) -> str:
        return f"({show(position[0])},{show(position[1])})"

    parts = [
        f"{market.name(i)} sends {show(s.power)} W from {at(s.transmitter)} to "
        + " and ".join(map(at, s.receivers))
        for i, s in enumerate(network.stations)
    ]
    if network.primary and network.primary_channels:
        primary = network.primary
        parts.append(f"the primary {show(primary.power)} W from {at(primary.transmitter)}")
        parts += [f"limit {k} is at {at(place)}" for k, place in enumerate(network.limit_positions)]
    return f"{'; '.join(parts)}. Power falls with distance^{show(network.path_loss)}."


def clearing_table(market: Market, outcome: Outcome, most_rows: int) -> Table:
    _, offer, gets, pays = _headings(market)
    spectrum = isinstance(market, SpectrumMarket)
    extra = ["price set by"] if outcome.set_by is not None else []
    table = new_table("", offer, *["wants", "tolerance"] * spectrum, gets, pays, *extra)
    for i in range(min(market.size, most_rows)):
        cells = [market.name(i), _offer(market.offers[i])]
        if isinstance(market, SpectrumMarket):
            cells += [str(market.demands[i]), show(market.network.exact_tolerances[i])]
        cells += [
            winnings(outcome, i),
            _money(market, outcome, i),
        ]
        if outcome.set_by is not None:
            setters = ", ".join(dict.fromkeys(map(market.name, outcome.set_by[i])))
            cells.append(setters or ("no rival" if outcome.quantities[i] else ""))
        add_row(table, cells)
    return table
