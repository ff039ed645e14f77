"""Lies beyond one bidder's bid: about demand, in a group, or under false names."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, show
from spacheck.core.outcome import Outcome
from spacheck.core.parties import party_of
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import (
    NoGain,
    changed_market,
    in_place,
    is_one_liar_in_place,
    true_bidders,
)
from spacheck.properties.wording import instead, units, words_for


class DemandTruthful(NoGain):
    name = "demand-truthful"
    summary = "No gain from misreporting demand, with or without the bid"
    replaces_bid = True

    def skip_reason(self) -> str | None:
        declared = self.declarations
        if not (self.constraints.states_demand or declared.max_quantity in declared.attributes):
            return "bidders report no demand: `max_quantity` does not name an attribute"
        return super().skip_reason()

    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        declared, liar = self.declarations, proposer.rng.whole(0, market.size - 1)
        changed = self.constraints.with_other_demand(market, liar, proposer, same_too=False)
        if changed.demand(liar, declared) == market.demand(liar, declared):
            return None
        if proposer.rng.chance(65):
            changed = changed.with_offer(liar, proposer.lie(market, liar))
        return in_place(market, [liar], changed)

    def permits(self, case: Case) -> bool:
        if not (super().permits(case) and is_one_liar_in_place(case)):
            return False
        markets = case.market, changed_market(case)
        return len({m.demand(case.bidders[0], self.declarations) for m in markets}) == 2

    def lie(self, case: Case) -> str:
        market, changed, (liar,) = case.market, changed_market(case), case.bidders
        said, true = (m.demand(liar, self.declarations) or 0 for m in (changed, market))
        verb = "offering" if market.is_seller(liar) else "asking for"
        text = f"{verb} {units(market, said)} instead of {show(true)}"
        if changed.offers[liar] != market.offers[liar]:
            offer = instead(changed.offers[liar], market.offers[liar])
            text += f", and {words_for(market, liar).offering} {offer}"
        return text


class CollusionProof(NoGain):
    name = "collusion-proof"
    summary = "No two or three bidders raise their joint utility"
    proof_assumes = ("a group has two or three members, who change only their reports",)

    @property
    def has_merged_form(self) -> bool:
        return not self.declarations.lies_beyond_one_bid

    def shapes(self, size: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
        everyone = tuple(range(size))
        return ((group, everyone) for count in (2, 3) for group in combinations(everyone, count))

    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        rng, changed = proposer.rng, market
        group = rng.some(range(market.size), rng.pick([2, 2, 3]))
        for member in group[: rng.whole(1, len(group))]:
            changed = changed.with_offer(member, proposer.lie(changed, member))
        idle = len(group) < 2 or changed.offers == market.offers
        return None if idle else in_place(market, group, changed)

    def lie(self, case: Case) -> str:
        market, changed = case.market, changed_market(case)
        return " and ".join(
            f"having {market.name(i)} {words_for(market, i).offer} "
            + instead(changed.offers[i], market.offers[i])
            for i in case.bidders
            if changed.offers[i] != market.offers[i]
        )


class FalseNameProof(NoGain):
    name = "false-name-proof"
    summary = "No gain from bidding under several identities"
    replaces_bid = True
    proof_assumes = (
        "a bidder takes one or two more names, which have its attributes and stand next to its own",
    )

    @property
    def has_merged_form(self) -> bool:
        # A network's further bidder would need gains of its own.
        return not (self.declarations.lies_beyond_one_bid or self.constraints.states_demand)

    def shapes(self, size: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
        for extra, liar in product((1, 2), range(size)):
            yield (liar,), (*range(liar), *[liar] * extra, *range(liar, size))

    def skip_reason(self) -> str | None:
        if self.declarations.worth:
            return "`worth` does not say what the awards of several identities are worth together"
        return super().skip_reason()

    def propose(self, market: Market, proposer: Proposer) -> Case:
        rng = proposer.rng
        liar, extra = rng.whole(0, market.size - 1), rng.pick([1, 1, 1, 2])
        owners = (*range(liar), *[liar] * extra, *range(liar, market.size))
        changed = market.select(owners)
        names = list(map(changed.name, range(changed.size)))
        for j in range(liar + 1, liar + extra + 1):
            while names.count(names[j]) > 1:
                names[j] += "'"
        changed, shared = changed.with_names(names), proposer.lie(market, liar)
        for j in range(liar, liar + extra + 1):
            offer = shared if rng.chance(60) else proposer.lie(market, liar)
            changed = changed.with_offer(j, offer)
            changed = self.constraints.with_other_demand(changed, j, proposer, same_too=True)
            if self.declarations.owner and rng.chance(70):
                renamed = proposer.with_other_attribute(changed, self.declarations.owner, j)
                if self._takes_no_rivals_name(Case(market, (liar,), renamed, owners)):
                    changed = renamed
        return Case(market, (liar,), changed, owners)

    def permits(self, case: Case) -> bool:
        return super().permits(case) and self._takes_no_rivals_name(case)

    def _takes_no_rivals_name(self, case: Case) -> bool:
        """An identity may pose as a new owner, but not as one that is there."""
        if self.declarations.owner is None:
            return True
        behind, changed = true_bidders(case), changed_market(case)
        return all(
            behind[k] in party_of(case.market, liar, self.declarations)
            for j, liar in enumerate(behind)
            if liar in case.bidders
            for k in party_of(changed, j, self.declarations)
        )

    def received(self, case: Case, changed: Outcome, identities: Sequence[int]) -> Amount:
        if (
            changed.channels is None
            or not self.valuation.is_scalar
            or case.market.is_seller(case.bidders[0])
        ):
            return super().received(case, changed, identities)
        return len({channel for j in identities for channel in changed.channels[j]})

    def lie(self, case: Case) -> str:
        assert case.owners is not None
        names = [n for n, o in zip(case.names_in_deviation, case.owners) if o in case.bidders]
        offering = words_for(case.market, case.bidders[0]).offering
        return f"{offering} under {len(names)} names: {', '.join(names)}"
