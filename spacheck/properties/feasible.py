"""`feasible` and `all-or-nothing`: what may be allocated."""

from collections.abc import Iterator
from typing import Any

from spacheck.core.arguments import call_rule
from spacheck.core.market import Market, PlainMarket, SpectrumMarket
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.network import Load
from spacheck.properties.base import Breach, RunProperty
from spacheck.properties.utility import demand_of, limit_of, units, words_for


def groups_of(market: SpectrumMarket, outcome: Outcome) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = {}
    for bidder, channels in enumerate(outcome.channels or ()):
        for channel in channels:
            groups.setdefault(channel, []).append(bidder)
    return groups


def _listed(names: list[str]) -> str:
    if len(names) > 6:
        names = [*names[:5], f"{len(names) - 5} others"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


class Feasible(RunProperty):
    name = "feasible"
    summary = "Every receiver decodes and every limit is kept; nobody gets more than its demand"
    about_money = False

    @property
    def ignores_amounts(self) -> bool:
        return self.declarations.feasible is None

    def skip_reason(self) -> str | None:
        declared = self.declarations
        limits = (declared.supply, declared.max_quantity, declared.feasible)
        if declared.kind in ("bids", "asks") and all(limit is None for limit in limits):
            return "nothing to check: declare `supply`, `max_quantity` or a `feasible` rule"
        return None

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, Any]]:
        if isinstance(market, SpectrumMarket):
            yield from self._spectrum_margins(market, outcome)
        else:
            yield from self._plain_margins(market, outcome)
        rule = self.declarations.feasible
        if rule and not call_rule(rule, "the `feasible` rule", self.declarations, market, outcome):
            yield 1, ("rule", None)

    def _spectrum_margins(
        self, market: SpectrumMarket, outcome: Outcome
    ) -> Iterator[tuple[Amount, Any]]:
        for bidder, (quantity, demand) in enumerate(zip(outcome.quantities, market.demands)):
            if quantity > demand:
                yield quantity - demand, ("demand", bidder)
        for bidder, power in enumerate(outcome.powers or ()):
            yield power / market.network.power(bidder) - 1, ("power", bidder)
        for channel, group in groups_of(market, outcome).items():
            if outcome.powers is None:
                fits = market.network.feasible(group, channel)
            else:
                fits = _excess(_worst_load(market, outcome, channel)) <= 0
            if not fits:
                yield 1, ("channel", channel)

    def _plain_margins(self, market: PlainMarket, outcome: Outcome) -> Iterator[tuple[Amount, Any]]:
        declared = self.declarations
        if declared.max_quantity is not None:
            for bidder, quantity in enumerate(outcome.quantities):
                yield quantity - demand_of(market, bidder, declared), ("demand", bidder)
        bought, sold = _traded(market, outcome)
        if declared.supply is not None:
            total = sold if declared.kind == "asks" else bought
            yield total - limit_of(declared.supply, market), ("supply", None)
        if declared.kind == "double":
            yield bought - sold, ("balance", None)
            yield sold - bought, ("balance", None)

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        if about[0] == "channel":
            assert isinstance(market, SpectrumMarket)
            excess = _excess(_worst_load(market, outcome, about[1]))
            return int(excess <= max(self.declarations.precision, market.network.float_error))
        return 0 if about[0] == "rule" else super().slack(market, outcome, about)

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        what, where = about
        if what == "rule":
            winners = tuple(i for i, quantity in enumerate(outcome.quantities) if quantity)
            return Breach(winners, "This allocation breaks the declared `feasible` rule.")
        if what == "demand":
            got = f"{words_for(market, where).gets} {units(market, outcome.quantities[where])}"
            most = show(demand_of(market, where, self.declarations) or 0)
            return Breach((where,), f"{market.name(where)} {got}, but its limit is {most}.")
        if isinstance(market, PlainMarket):
            return self._explain_total(market, outcome, what)
        if what == "power":
            assert outcome.powers is not None
            used, declared = show(outcome.powers[where]), show(market.network.power(where))
            text = f"{market.name(where)} transmits at {used} W, above its declared {declared} W."
            return Breach((where,), text)
        return _explain_channel(market, outcome, where)

    def _explain_total(self, market: PlainMarket, outcome: Outcome, what: str) -> Breach:
        winners = tuple(i for i, quantity in enumerate(outcome.quantities) if quantity)
        bought, sold = _traded(market, outcome)
        if what == "balance":
            text = f"Buyers get {units(market, bought)}, but sellers sell {units(market, sold)}."
            return Breach(winners, text)
        supply = show(limit_of(self.declarations.supply, market))
        total = units(market, max(bought, sold))
        return Breach(winners, f"It allocates {total}, but the supply is {supply}.")


def _traded(market: PlainMarket, outcome: Outcome) -> tuple[Amount, Amount]:
    buyers = len(market.bids)
    return sum(outcome.quantities[:buyers]), sum(outcome.quantities[buyers:])


def _excess(load: Load) -> Amount:
    """By what share the interference is above what is allowed."""
    if load.allowed == 0:
        return float("inf") if load.interference > 0 else 0
    return load.interference / load.allowed - 1


def _worst_load(market: SpectrumMarket, outcome: Outcome, channel: int) -> Load:
    group = groups_of(market, outcome)[channel]
    # Floats will do for a large group: a difference that they could miss is forgiven anyway.
    loads = market.network.loads(group, channel, precise=len(group) <= 16, powers=outcome.powers)
    return max(loads, key=_excess)


def _explain_channel(market: SpectrumMarket, outcome: Outcome, channel: int) -> Breach:
    group = groups_of(market, outcome)[channel]
    load = _worst_load(market, outcome, channel)
    senders = [market.name(i) for i in group if i != load.bidder]
    bears, allowed = show(load.interference), show(load.allowed)
    excess = float(_excess(load))
    by = f"{excess + 1:.3g} times too much" if excess >= 1 else f"{100 * excess:.3g}% too much"
    by = f": {by}" if load.allowed else ""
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


class AllOrNothing(RunProperty):
    name = "all-or-nothing"
    summary = "Each bidder gets its whole demand or nothing"
    about_money = False

    @property
    def ignores_amounts(self) -> bool:
        return True

    def skip_reason(self) -> str | None:
        if self.declarations.kind != "spectrum" and self.declarations.max_quantity is None:
            return "no demand is known: declare `max_quantity`"
        return None

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, int]]:
        for bidder, quantity in enumerate(outcome.quantities):
            demand = demand_of(market, bidder, self.declarations)
            yield min(quantity, abs(demand - quantity)), bidder

    def explain(self, market: Market, outcome: Outcome, about: int) -> Breach:
        got = f"{words_for(market, about).gets} {units(market, outcome.quantities[about])}"
        demand = show(demand_of(market, about, self.declarations) or 0)
        return Breach((about,), f"{market.name(about)} {got}, but its demand is {demand}.")
