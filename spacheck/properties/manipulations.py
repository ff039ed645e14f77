"""Lies beyond one bidder's bid: about demand, about radio, in a group, or under false names."""

from collections.abc import Sequence

from spacheck.core.case import Case
from spacheck.core.market import SpectrumMarket
from spacheck.core.numbers import Amount, show
from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.properties.deviation import NoGain, changed_market, others_unchanged
from spacheck.properties.feasible import groups_of
from spacheck.properties.utility import demand_of, units, words_for


def _instead(said: Amount, true: Amount) -> str:
    return f"{show(said)} instead of {show(true)}"


def _is_one_liar_in_place(case: Case) -> bool:
    return len(case.bidders) == 1 and case.owners == tuple(range(case.market.size))


class _Manipulation(NoGain):
    def permits(self, case: Case) -> bool:
        return super().permits(case) and bool(case.bidders) and others_unchanged(case)


class DemandTruthful(_Manipulation):
    name = "demand-truthful"
    summary = "No gain from misreporting demand, with or without the bid"

    def skip_reason(self) -> str | None:
        declared = self.declarations
        if declared.kind != "spectrum" and declared.max_quantity not in declared.attributes:
            return "bidders report no demand: `max_quantity` does not name an attribute"
        return super().skip_reason()

    def permits(self, case: Case) -> bool:
        if not (super().permits(case) and _is_one_liar_in_place(case)):
            return False
        markets = case.market, changed_market(case)
        return len({demand_of(m, case.bidders[0], self.declarations) for m in markets}) == 2

    def lie(self, case: Case) -> str:
        market, changed, (liar,) = case.market, changed_market(case), case.bidders
        said, true = (demand_of(m, liar, self.declarations) or 0 for m in (changed, market))
        verb = "offering" if market.is_seller(liar) else "asking for"
        text = f"{verb} {units(market, said)} instead of {show(true)}"
        if changed.offers[liar] != market.offers[liar]:
            offer = _instead(changed.offers[liar], market.offers[liar])
            text += f", and {words_for(market, liar).offering} {offer}"
        return text


class RadioTruthful(_Manipulation):
    name = "radio-truthful"
    summary = "No gain from misreporting threshold, power or receivers"

    def skip_reason(self) -> str | None:
        plain = self.declarations.kind != "spectrum"
        return "a plain market has no radio terms" if plain else super().skip_reason()

    def permits(self, case: Case) -> bool:
        return super().permits(case) and _is_one_liar_in_place(case)

    def received(self, case: Case, changed: Outcome, identities: Sequence[int]) -> Amount:
        """The channels on which its true receivers decode, at the power that it reported."""
        market, reported, (liar,) = case.market, changed_market(case), identities
        assert isinstance(market, SpectrumMarket) and isinstance(reported, SpectrumMarket)
        powers = changed.powers or [reported.network.power(j) for j in range(market.size)]
        return sum(
            all(
                load.interference <= load.allowed
                for load in market.network.loads(group, channel, precise=True, powers=powers)
                if load.bidder == liar
            )
            for channel, group in groups_of(reported, changed).items()
            if liar in group
        )

    def lie(self, case: Case) -> str:
        market, changed, (liar,) = case.market, changed_market(case), case.bidders
        assert isinstance(market, SpectrumMarket) and isinstance(changed, SpectrumMarket)
        true, said = market.network, changed.network
        if said.thresholds[liar] != true.thresholds[liar]:
            lie = f"a threshold of {_instead(said.thresholds[liar], true.thresholds[liar])}"
        elif said.power(liar) != true.power(liar):
            lie = f"and using a power of {_instead(said.power(liar), true.power(liar))}"
        elif isinstance(said, GeometricNetwork):
            places = (f"({show(x)},{show(y)})" for x, y in said.stations[liar].receivers)
            lie = f"receivers only at {' and '.join(places)}"
        else:
            lie = "only some of its receivers"
        return f"reporting {lie}, which makes its tolerance {show(said.exact_tolerances[liar])}"


class CollusionProof(_Manipulation):
    name = "collusion-proof"
    summary = "No two or three bidders raise their joint utility"

    def lie(self, case: Case) -> str:
        market, changed = case.market, changed_market(case)
        return " and ".join(
            f"having {market.name(i)} {words_for(market, i).offer} "
            + _instead(changed.offers[i], market.offers[i])
            for i in case.bidders
            if changed.offers[i] != market.offers[i]
        )


class FalseNameProof(_Manipulation):
    name = "false-name-proof"
    summary = "No gain from bidding under several identities"

    def received(self, case: Case, changed: Outcome, identities: Sequence[int]) -> Amount:
        if changed.channels is None:
            return super().received(case, changed, identities)
        return len({channel for j in identities for channel in changed.channels[j]})

    def lie(self, case: Case) -> str:
        assert case.owners is not None
        names = [n for n, o in zip(case.names_in_deviation, case.owners) if o in case.bidders]
        offering = words_for(case.market, case.bidders[0]).offering
        return f"{offering} under {len(names)} names: {', '.join(names)}"
