"""A party, which is a bidder or an owner's bids, and what it makes of what it gets."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from spacheck.core.calling import call_by_name, parameter_names
from spacheck.core.context_values import fresh
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Outcome
from spacheck.core.valuation import BidOutcome, Valuation
from spacheck.errors import SpacheckError

Awards = tuple[Amount, ...]  # One for each member.


def party_of(market: Market, bidder: int, declarations: Declarations) -> tuple[int, ...]:
    if declarations.owner is None:
        return (bidder,)
    owners = market.attributes[declarations.owner]
    return tuple(i for i, owner in enumerate(owners) if i == bidder or owner == owners[bidder])


def parties_in(market: Market, declarations: Declarations) -> list[tuple[int, ...]]:
    if declarations.owner is None:
        return [(bidder,) for bidder in range(market.size)]
    by_owner: dict[object, list[int]] = {}
    for bidder, owner in enumerate(market.attributes[declarations.owner]):
        by_owner.setdefault(owner if owner.__hash__ else repr(owner), []).append(bidder)
    return list(map(tuple, by_owner.values()))


class Stance:
    """What a party says in one market: each member's report and private attributes.

    It is taken as the truth in one comparison, and as a lie in the next.
    """

    def __init__(self, valuation: Valuation, market: Market, members: Sequence[int]) -> None:
        self.valuation = valuation
        self.market = market
        self.members = tuple(members)
        self._worths: dict[Awards, Number] = {}
        self._sellers = [i for i in members if market.is_seller(i)]

    @cached_property
    def reports(self) -> tuple[Amount, ...]:
        offers = self.market.offers
        return tuple([offers[i] for i in self.members])

    @cached_property
    def claims(self) -> str:
        """Equal where the private attributes are. As text, since they may hold lists and arrays."""
        return repr([self.private(i) for i in self.members])

    def private(self, member: int) -> dict[str, Any]:
        rows = self.market.attributes
        return {name: rows[name][member] for name in self.valuation.declarations.private}

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, Stance) and self.reports == other.reports
        return same and isinstance(other, Stance) and self.claims == other.claims

    def __hash__(self) -> int:
        return hash(self.reports)

    @cached_property
    def slack(self) -> Number:
        return self.valuation.money_slack(self.market, ())

    def lot(self, outcome: Outcome) -> BidOutcome:
        """`valued` has (share, awards) pairs, so that a mean of lots is a lot. Receipts are < 0."""
        members, paid, seller = self.members, outcome.payments, self.market.is_seller
        return BidOutcome(
            self,
            sum([outcome.quantities[i] for i in members]),
            ((1, tuple([self.valuation.award_of(outcome, i) for i in members])),),
            sum([-paid[i] if seller(i) else paid[i] for i in members]) if paid else 0,
        )

    def worth(self, lot: BidOutcome) -> Number:
        """Values less costs."""
        total: Number = 0
        for share, awards in lot.valued:
            if (worth := self._worths.get(awards)) is None:
                worth = self._worths[awards] = sum(map(self._worth_to, self.members, awards))
            total += share * worth
        return total

    def _worth_to(self, member: int, award: Amount) -> Number:
        worth: Number = self.valuation.value_of(self.market, member, award)
        return -worth if member in self._sellers else worth

    def can_deliver(self, lot: BidOutcome) -> bool:
        return not self._sellers or all(
            self.valuation.can_deliver(self.market, member, award)
            for _, awards in lot.valued
            for member, award in zip(self.members, awards)
            if member in self._sellers
        )

    def may_claim(self, other: "Stance") -> bool:
        rule = self.valuation.declarations.may_claim
        if rule is None or self.claims == other.claims:
            return True
        names = list(parameter_names(rule))[:2]  # They may go by other names, in this order.
        if {"true", "claimed", "**"} & {*names} or not names:
            names = ["true", "claimed"]
        for member in self.members:
            pair = self.private(member), other.private(member)
            if repr(pair[0]) != repr(pair[1]):
                allowed = call_by_name(rule, "`may_claim`", dict(zip(names, map(fresh, pair))))
                if allowed is None:
                    raise SpacheckError("`may_claim` returned None; it should return True or False")
                if not allowed:
                    return False
        return True
