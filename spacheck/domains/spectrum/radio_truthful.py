"""`radio-truthful`."""

from collections.abc import Sequence
from dataclasses import replace

from spacheck.core.case import Case
from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import Amount, Number, show, significant, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_for
from spacheck.core.rng import Rng
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork
from spacheck.domains.spectrum.network import Network
from spacheck.domains.spectrum.outcomes import groups_of
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import NoGain, changed_market, in_place, is_one_liar_in_place
from spacheck.properties.wording import instead


class RadioTruthful(NoGain):
    name = "radio-truthful"
    summary = "No gain from misreporting threshold, power or receivers"

    def skip_reason(self) -> str | None:
        domain = domain_for(self.declarations.kind)
        if domain.market_type is not SpectrumMarket:
            return f"a {domain.name} market has no radio terms"
        return super().skip_reason()

    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        assert isinstance(market, SpectrumMarket)
        if not market.buyers:
            return None
        liar = proposer.rng.whole(0, market.buyers - 1)
        network = _misreported(proposer.rng, market.network, liar)
        changed = market._replace(network=network)
        return None if network == market.network else in_place(market, [liar], changed)

    def permits(self, case: Case) -> bool:
        by_a_buyer = not any(map(case.market.is_seller, case.bidders))
        return super().permits(case) and is_one_liar_in_place(case) and by_a_buyer

    def received(self, case: Case, changed: Outcome, identities: Sequence[int]) -> Amount:
        """The channels on which its true receivers decode, at the power that it reported."""
        market, reported, (liar,) = case.market, changed_market(case), identities
        assert isinstance(market, SpectrumMarket) and isinstance(reported, SpectrumMarket)
        powers = changed.powers or [reported.network.power(j) for j in range(market.buyers)]
        groups = groups_of(changed)
        assert changed.channels is not None

        def decodes(channel: int) -> bool:
            loads = market.network.loads(groups[channel], channel, precise=True, powers=powers)
            return all(load.interference <= load.allowed for load in loads if load.bidder == liar)

        usable = tuple(filter(decodes, changed.channels[liar]))
        return self.valuation.award_of(Outcome((len(usable),), None, (usable,)), 0)

    def lie(self, case: Case) -> str:
        market, changed, (liar,) = case.market, changed_market(case), case.bidders
        assert isinstance(market, SpectrumMarket) and isinstance(changed, SpectrumMarket)
        true, said = market.network, changed.network
        if said.thresholds[liar] != true.thresholds[liar]:
            lie = f"a threshold of {instead(said.thresholds[liar], true.thresholds[liar])}"
        elif said.power(liar) != true.power(liar):
            lie = f"and using a power of {instead(said.power(liar), true.power(liar))}"
        elif isinstance(said, GeometricNetwork):
            places = (f"({show(x)},{show(y)})" for x, y in said.stations[liar].receivers)
            lie = f"receivers only at {' and '.join(places)}"
        else:
            lie = "only some of its receivers"
        return f"reporting {lie}, which makes its tolerance {show(said.exact_tolerances[liar])}"


def _misreported(rng: Rng, network: Network, liar: int) -> Network:
    def scaled(number: Number, factors: list[float]) -> Number:
        return simplest(significant(float(number) * rng.pick(factors), 12))

    subject = rng.pick(["threshold", "threshold", "power", "receivers"])
    if subject == "threshold":
        threshold = scaled(network.thresholds[liar], [0.5, 0.25, 0.1, 0.01, 2, 10])
        return replace(network, thresholds=with_entry(network.thresholds, liar, threshold))
    if isinstance(network, MeasuredNetwork):
        kept = (rng.pick(network.receivers[liar]),)
        return replace(network, receivers=with_entry(network.receivers, liar, kept))
    assert isinstance(network, GeometricNetwork)
    own = network.stations[liar]
    if subject == "power":
        own = replace(own, power=scaled(own.power, [2, 10, 0.5]))
    else:
        own = replace(own, receivers=(rng.pick([*own.receivers, own.transmitter]),))
    return replace(network, stations=with_entry(network.stations, liar, own))
