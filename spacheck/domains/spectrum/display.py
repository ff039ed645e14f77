"""A spectrum market in a report: who is in whose way, and the powers that show it."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from spacheck.core.declarations import Declarations
from spacheck.core.numbers import Number, counted, scientific, show
from spacheck.core.outcome import Outcome
from spacheck.core.registry import valuation_for
from spacheck.core.result import Counterexample
from spacheck.core.valuation import Valuation
from spacheck.domains.spectrum.channel_values import ChannelValues
from spacheck.domains.spectrum.edges import clashes
from spacheck.domains.spectrum.geometric import ROUNDED_GAINS, GeometricNetwork, Position
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms import spa_variants
from spacheck.reporting.blocks import GAP, Block, Paragraph, Row, grid
from spacheck.reporting.display import Display
from spacheck.reporting.figures.shapes import Figure
from spacheck.reporting.text import printable

# Beyond these, the JSON has everything.
_MAX_BIDDERS = 16
_MAX_BIDDERS_IN_NETWORK = 5
_MAX_CLASHES = 8


class RadioDisplay(Display[SpectrumMarket]):
    def describe(self, market: SpectrumMarket) -> str:
        text = f"{counted(market.size, 'bidder')} and {counted(market.goods, 'channel')}."
        if market.asks:
            sides = counted(market.buyers, "buyer"), counted(market.goods, "seller")
            text = f"{' and '.join(sides)}. Seller k owns channel k."
        if market.heterogeneous:
            text += f" {ChannelValues.legend}"
        if used := market.network.primary_channels:
            channels = ", ".join(map(str, used))
            text += f" The primary user is on channel{'s' * (len(used) > 1)} {channels}."
        return f"{text} {ROUNDED_GAINS}" if market.network.rounds_gains else text

    def valuation_of(self, market: SpectrumMarket) -> Valuation:
        return valuation_for(Declarations(kind="spectrum", heterogeneous=market.heterogeneous))

    def in_brief(self, market: SpectrumMarket) -> str:
        return f"{super().in_brief(market)}; {counted(market.goods, 'channel')}"

    def terms(self, market: SpectrumMarket) -> Mapping[str, Callable[[int], str]]:
        tolerances, buyers = market.network.exact_tolerances, market.buyers
        return {
            "wants": lambda i: str(market.demands[i]) if i < buyers else "-",
            "tolerance": lambda i: show(tolerances[i]) if i < buyers else "-",
        }

    def award(self, outcome: Outcome, bidder: int) -> str:
        assert outcome.channels is not None
        if bidder >= len(outcome.channels):
            return f"ch {bidder - len(outcome.channels)}"
        power = f" at {show(outcome.powers[bidder])} W" if outcome.powers else ""
        return f"ch {','.join(map(str, outcome.channels[bidder]))}{power}"

    def appendix(self, market: SpectrumMarket, target: str) -> Iterator[Block]:
        yield GAP
        if market.buyers <= _MAX_BIDDERS:
            yield from _clashes(market, target)
        if 0 < market.buyers <= _MAX_BIDDERS_IN_NETWORK:
            yield from _powers(market)

    def figures(self, example: Counterexample) -> Iterable[Figure]:
        from spacheck.domains.spectrum.figures.network import network_figures

        market = example.market
        assert isinstance(market, SpectrumMarket)
        # The map has no place for a seller, or for a bid for each channel.
        offers = super().figures(example) if market.asks or market.heterogeneous else ()
        return [*offers, *(network_figures(example) if market.buyers else ())]


def _clashes(market: SpectrumMarket, target: str) -> Iterator[Block]:
    network = market.network
    terms = "A bid is for one channel. " * (not market.heterogeneous)
    terms += "Tolerance is the interference that a bidder can bear"
    is_spa = any(entry.name == target for entry in (*spa_variants.CORRECT, *spa_variants.FAULTY))
    ranking = "; SPA serves bidders in order of bid x tolerance" if is_spa else ""
    yield Paragraph(f"{terms}{ranking}.", "dim")
    for channel in network.channel_kinds:
        where = "a channel"
        if network.primary_channels:
            where = "a primary channel" if channel in network.primary_channels else "a free channel"
        groups = ["+".join(map(market.name, group)) for group in clashes(network, channel)]
        groups = [g if "+" in g else f"{g} even alone" for g in groups]
        more = ", ..." if len(groups) > _MAX_CLASHES else ""
        if groups:
            named = printable(", ".join(groups[:_MAX_CLASHES]))
            yield Paragraph(f"Cannot fit on {where}: {named}{more}.")
        elif market.buyers > 1:
            yield Paragraph(f"All {'the buyers' if market.asks else 'of them'} can share {where}.")


def _watts(power: Number) -> str:
    text = show(power)
    return text if len(text) <= 9 else f"~{scientific(power, 3)}"


def _powers(market: SpectrumMarket) -> Iterator[Block]:
    network, bidders = market.network, range(market.buyers)
    sources: list[int | None] = [*bidders, *[None] * bool(network.primary_channels)]
    names = ["primary" if j is None else market.name(j) for j in sources]
    rows = []
    for i in bidders:
        columns = [network.received(j, i, True) for j in sources]
        for r, powers in enumerate(zip(*columns)):
            label = f"{market.name(i)}'s receiver" + f" {r}" * (len(columns[0]) > 1)
            rows.append(Row([label, *map(_watts, powers), show(network.thresholds[i])]))
    for k, limit in enumerate(network.max_interference if network.primary_channels else ()):
        powers = tuple(_watts(network.at_limits(j, True)[k]) for j in bidders)
        rows.append(Row([f"limit {k}", *powers, "", f"max {show(limit)}"]))
    yield GAP
    yield grid(["watts at", *(printable(f"from {name}") for name in names), "threshold"], rows)
    noise = f"(the rest + noise of {show(network.noise)})" if network.noise else "the rest"
    yield Paragraph(
        f"Each receiver decodes if its own signal is at least threshold x {noise}.", "dim"
    )
    if isinstance(network, GeometricNetwork):
        yield Paragraph(printable(_geometry(market, network)), "dim")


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
