"""Picks the interference that is worth drawing: a whole network's would hide what matters."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from spacheck.core.numbers import Number, exact, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.edges import clashes
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.network import Load, Network
from spacheck.domains.spectrum.outcomes import groups_of
from spacheck.reporting.figures.shapes import brief

_SMALL = 16  # Up to this many bidders, every clash is looked for, and sums are exact.
_MOST_SOURCES = 5
_FAINT = 100  # A sender of less than one part in this many is drawn only if the load needs it.


class Overload(NamedTuple):
    """A group that cannot share a channel, and the receiver or limit where that is worst."""

    group: tuple[int, ...]
    channel: int
    load: Load
    sources: dict[int | None, Number]  # Watts from the strongest senders; None is the primary.
    allocated: bool  # The target did put this group on the channel.


def overloads(
    market: SpectrumMarket, outcome: Outcome | None, concerned: Collection[int]
) -> list[Overload]:
    """The channels that the outcome overloads; failing that, who is in whose way."""
    network = market.network
    found = [
        overload
        for channel, group in (groups_of(outcome) if outcome else {}).items()
        if outcome and (outcome.powers or not network.feasible(group, channel))
        if (overload := _overload(network, group, channel, outcome))
    ]
    if not found:
        groups = _clashing_groups(network, concerned)
        found = [overload for pair in groups if (overload := _overload(network, *pair, None))]
    found.sort(key=lambda o: (set(o.group).isdisjoint(concerned), o.load.bidder not in concerned))
    return found


def _clashing_groups(
    network: Network, concerned: Collection[int]
) -> Iterator[tuple[tuple[int, ...], int]]:
    if network.size > _SMALL:
        first = min(concerned, default=0)
        nearest = sorted(range(network.size), key=lambda j: -max(network.received(j, first)))
        members = sorted({first, *nearest[:_MOST_SOURCES]})
        for group, channel in _clashing_groups(network.select(members), ()):
            yield tuple(members[i] for i in group), channel
        return
    # A free channel first: what cannot share that cannot share the primary's either.
    seen: set[tuple[int, ...]] = set()
    for channel in sorted(network.channel_kinds, key=network.primary_channels.__contains__):
        groups = [group for group in clashes(network, channel) if group not in seen]
        seen.update(groups)
        yield from ((group, channel) for group in groups)


def _overload(
    network: Network, group: Sequence[int], channel: int, outcome: Outcome | None
) -> Overload | None:
    powers, precise = outcome.powers if outcome else None, len(group) <= _SMALL
    loads = network.loads(group, channel, precise=precise, powers=powers)
    excessive = [load for load in loads if load.interference > load.allowed]
    if not excessive:
        return None
    load = min(excessive, key=lambda load: load.allowed / load.interference)
    sources: dict[int | None, Number] = {}
    for j in group:
        if j != load.bidder:
            share = exact(powers[j]) / exact(network.power(j)) if powers else 1
            sources[j] = _arriving(network, j, load, precise) * share
    if load.bidder is not None and channel in network.primary_channels:
        sources[None] = network.received(None, load.bidder, precise)[load.place]
    return Overload(tuple(group), channel, load, _telling(sources, load), outcome is not None)


def _telling(sources: dict[int | None, Number], load: Load) -> dict[int | None, Number]:
    faint = min(load.interference / _FAINT, load.interference - load.allowed)
    strongest = sorted(sources, key=lambda j: -sources[j])[:_MOST_SOURCES]
    return {j: sources[j] for j in strongest if sources[j] and sources[j] >= faint}


def _arriving(network: Network, source: int, load: Load, precise: bool) -> Number:
    if load.bidder is None:
        powers: tuple[Number, ...] = network.at_limits(source, precise)
    else:
        powers = network.received(source, load.bidder, precise)
    return powers[load.place]


def sentence(market: SpectrumMarket, overload: Overload) -> str:
    network, load, group = market.network, overload.load, overload.group
    who = " + ".join(map(market.name, group)) if len(group) <= 6 else f"{len(group):,} bidders"
    if overload.allocated:
        start = f"Channel {overload.channel} goes to {who}"
    else:
        primary = overload.channel in network.primary_channels
        start = f"With {who}{' alone' * (len(group) == 1)} on a {'primary ' * primary}channel"
    place = f"limit {load.place}"
    if load.bidder is not None:
        several = len(network.received(load.bidder, load.bidder)) > 1
        place = f"{market.name(load.bidder)}'s receiver" + f" {load.place}" * several
    write = show if brief(load.interference) == brief(load.allowed) else brief
    noise = ", noise included," if network.noise and load.bidder is not None else ""
    gets = "gets" if overload.allocated else "would get"
    return (
        f"{start}{':' if overload.allocated else ','} {place} {gets} "
        f"{write(load.interference)}\xa0W{noise} and can bear {write(load.allowed)}\xa0W."
    )
