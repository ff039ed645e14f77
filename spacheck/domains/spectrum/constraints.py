"""Who may share a channel (Eqs. 3 and 6), and the allocations that this leaves."""

from collections.abc import Iterator, Sequence
from typing import Any

from spacheck.core.market import with_entry
from spacheck.core.numbers import ROUNDING, Amount, Number, listed, scientific, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.network import Load
from spacheck.domains.spectrum.optimum import allocations_by_quantity, allocations_by_value
from spacheck.domains.spectrum.outcomes import groups_of
from spacheck.properties.constraints import UNKNOWN_UNDER_RULE, Breach, Constraints, Proposer


class Interference(Constraints[SpectrumMarket]):
    states_demand = True
    _last: tuple[object, object, Sequence[Outcome]] = (None, None, ())

    def margins(self, market: SpectrumMarket, outcome: Outcome) -> Iterator[tuple[Amount, Any]]:
        for bidder, power in enumerate(outcome.powers or ()):
            yield power / market.network.power(bidder) - 1, ("power", bidder)
        for channel, group in groups_of(outcome).items():
            if outcome.powers is None:
                fits = market.network.feasible(group, channel)
            else:
                fits = _excess(_worst_load(market, outcome, channel)) <= 0
            if not fits:
                yield 1, ("channel", channel)

    def slack(self, market: SpectrumMarket, outcome: Outcome, about: Any) -> Number | None:
        """A target that adds up the powers in its own order may land just past a threshold."""
        if about[0] == "power":
            return None
        excess = _excess(_worst_load(market, outcome, about[1]))
        return int(excess <= max(self.declarations.precision, market.network.float_error))

    def explain(self, market: SpectrumMarket, outcome: Outcome, about: Any) -> Breach:
        what, where = about
        if what == "channel":
            return _explain_channel(market, outcome, where)
        assert outcome.powers is not None
        used, declared = show(outcome.powers[where]), show(market.network.power(where))
        text = f"{market.name(where)} transmits at {used} W, above its declared {declared} W."
        return Breach((where,), text)

    def unknown_optimum(self) -> str | None:
        if self.declarations.heterogeneous and self.declarations.reserve is not None:
            return "the optimum under a `reserve` is not known for a bid for each channel"
        # Only the largest groups are tried, and a rule might allow just the smaller ones.
        return UNKNOWN_UNDER_RULE if self.declarations.feasible else None

    def allocations(self, market: SpectrumMarket, actual: Outcome) -> Sequence[Outcome]:
        if self.declarations.heterogeneous:
            return allocations_by_value(market)
        if self.declarations.reserve is not None:
            bids = enumerate(market.bids)
            too_low = {i for i, x in bids if market.beyond_reserve(i, x, self.declarations) > 0}
            return allocations_by_quantity(market, too_low)
        if self._last[0] is not market.network or self._last[1] != market.demands:
            self._last = market.network, market.demands, allocations_by_quantity(market)
        return self._last[2]

    def difference(
        self, market: SpectrumMarket, i: int, mine: Outcome, theirs: Outcome
    ) -> list[str] | None:
        if market.is_seller(i):
            return None
        watts: list[Amount] = [
            o.powers[i] if o.powers else market.network.power(i) for o in (mine, theirs)
        ]
        if mine.quantities[i] and abs(watts[0] - watts[1]) > ROUNDING * max(watts):
            return ["transmits at", *(f"{show(power)} W" for power in watts)]
        return None

    def with_other_demand(
        self, market: SpectrumMarket, bidder: int, proposer: Proposer, *, same_too: bool
    ) -> SpectrumMarket:
        if market.is_seller(bidder):
            return market  # It has its one channel.
        own = market.demands[bidder]
        options = [d for d in range(1, market.goods + 1) if same_too or d != own]
        demand = proposer.rng.pick(options or [own + 1])
        return market._replace(demands=with_entry(market.demands, bidder, demand))


def _excess(load: Load) -> Amount:
    """By what share the interference is above what is allowed."""
    if load.allowed == 0:
        return float("inf") if load.interference > 0 else 0
    return load.interference / load.allowed - 1


def _worst_load(market: SpectrumMarket, outcome: Outcome, channel: int) -> Load:
    group = groups_of(outcome)[channel]
    # Floats will do for a large group: a difference that they could miss is forgiven anyway.
    loads = market.network.loads(group, channel, precise=len(group) <= 16, powers=outcome.powers)
    return max(loads, key=_excess)


def _explain_channel(market: SpectrumMarket, outcome: Outcome, channel: int) -> Breach:
    group = groups_of(outcome)[channel]
    load = _worst_load(market, outcome, channel)
    senders = [market.name(i) for i in group if i != load.bidder]
    bears, allowed = show(load.interference), show(load.allowed)
    excess = _excess(load)
    by = f"{scientific(excess + 1, 3)} times" if excess >= 1 else f"{scientific(100 * excess, 3)}%"
    by = f": {by} too much" if load.allowed else ""
    if load.bidder is None:
        return Breach(
            tuple(group),
            f"On channel {channel}, the primary user's limit {load.place} gets {bears} W "
            f"from {_listed(senders)}. It allows {allowed} W{by}.",
        )
    network = market.network
    if channel in network.primary_channels and network.received(None, load.bidder)[load.place]:
        senders.append("the primary user")
    if network.noise:
        senders.append("noise")
    threshold = network.thresholds[load.bidder]
    return Breach(
        (load.bidder,),
        f"On channel {channel}, receiver {load.place} of {market.name(load.bidder)} cannot decode. "
        f"It gets {bears} W of interference from {_listed(senders)}, and can bear {allowed} W "
        f"(its signal over its threshold of {show(threshold)}){by}.",
    )


def _listed(names: list[str]) -> str:
    return listed(names if len(names) <= 6 else [*names[:5], f"{len(names) - 5} others"])
