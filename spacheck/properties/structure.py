"""How the outcome should change when bidders are added or reordered."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from spacheck.core.awards import awards_differ
from spacheck.core.case import Case
from spacheck.core.market import CROWD, Market
from spacheck.core.market_files import is_same
from spacheck.core.numbers import Amount, Number, exact, show
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account
from spacheck.core.valuation import BidOutcome
from spacheck.properties.constraints import Breach, Proposer
from spacheck.properties.deviation import DeviationProperty, changed_market, true_bidders
from spacheck.properties.welfare import is_tie
from spacheck.properties.wording import as_reported, as_sum, wins_and_pays


def _is_selection(case: Case) -> bool:
    owners = true_bidders(case)
    if case.deviation is None or len(set(owners)) < case.deviation.size:
        return False
    return is_same(case.market.select(owners), case.deviation)


def _in_short(market: Market, order: Sequence[int]) -> Iterator[str]:
    """Names, with each long run of neighbours as its ends."""
    for _, pairs in groupby(enumerate(order), lambda pair: pair[1] - pair[0]):
        names = [market.name(i) for _, i in pairs]
        yield from [f"{names[0]} to {names[-1]}"] if len(names) > 4 else names


def takings(market: Market, outcome: Outcome) -> list[Amount]:
    return [-p if market.is_seller(i) else p for i, p in enumerate(outcome.payments or ())]


def revenue_accounts(rows: Mapping[str, list[Amount]]) -> tuple[tuple[Account, ...], Number]:
    """For two labelled lists of takings, and by how much the second is larger."""
    amounts = [BidOutcome(0, 0, 0, amount) for row in rows.values() for amount in row]
    first, second = accounts = tuple(
        Account(
            label,
            f"revenue {as_sum(map(show, filter(None, row)))}",
            as_reported(sum(map(exact, row)), *amounts),
        )
        for label, row in rows.items()
    )
    return accounts, as_reported(exact(second.utility) - exact(first.utility), *amounts)


class RevenueMonotone(DeviationProperty):
    """The market has the buyer in `case.bidders`; the deviation is the market without it."""

    name = "revenue-monotone"
    summary = "Adding a buyer never lowers revenue"
    largest_gain_from = "proposals"

    def skip_reason(self) -> str | None:
        return super().skip_reason() if self.kind.buyers else "there are no buyers"

    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        if not market.buyers:
            return None
        absent = proposer.rng.whole(0, market.buyers - 1)
        owners = tuple(i for i in range(market.size) if i != absent)
        return Case(market, (absent,), market.select(owners), owners)

    def permits(self, case: Case) -> bool:
        absent = tuple(i for i in range(case.market.size) if i not in (case.owners or ()))
        one_buyer = len(absent) == 1 and not case.market.is_seller(absent[0])
        return _is_selection(case) and absent == case.bidders and one_buyer

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        return sum(takings(changed_market(case), changed)) - sum(takings(case.market, outcome))

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        return case.market.size * super().slack(case, outcome, changed)  # For each payment.

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        name = case.market.name(case.bidders[0])
        rows = {
            "taking part": takings(case.market, outcome),
            "absent": takings(changed_market(case), changed),
        }
        accounts, rise = revenue_accounts(rows)
        more, fewer = (show(account.utility) for account in accounts)
        text = f"Revenue is {fewer} without {name}, and falls to {more} when it joins."
        return Breach(case.bidders, text, rise, accounts)


class Anonymous(DeviationProperty):
    """Quantities and payments must follow their bidders. Which channel is which is left free."""

    name = "anonymous"
    summary = "Reordering bidders only reorders the result, ties aside"
    about_money = False
    ties_aside = True

    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        everyone = tuple(range(market.size))
        if market.size > CROWD:  # A reader can follow a rotation, but not a shuffle of so many.
            cut = proposer.rng.pick([-1, -1, 1, market.buyers - 1, market.size // 2])
            order = [*everyone[cut:], *everyone[:cut]]
        else:
            order = proposer.rng.some(everyone, market.size)
        owners = tuple(sorted(order, key=market.is_seller))
        return None if owners == everyone else Case(market, (), market.select(owners), owners)

    def permits(self, case: Case) -> bool:
        return _is_selection(case) and changed_market(case).size == case.market.size

    def _changes(self, case: Case, outcome: Outcome, changed: Outcome) -> list[tuple[int, int]]:
        """(place in the market, place in the deviation) of each bidder that fares differently."""
        owners = true_bidders(case)
        in_order = changed.reordered(sorted(range(len(owners)), key=owners.__getitem__))
        if is_tie(self.valuation, case.market, outcome, in_order):
            return []
        quantity = self.valuation.quantity_slack(outcome.quantities)
        money = self.declarations.rounding + super().slack(case, outcome, changed)
        before, after, award_of = outcome.payments, changed.payments, self.valuation.award_of
        return [
            (i, j)
            for j, i in enumerate(owners)
            if awards_differ(award_of(outcome, i), award_of(in_order, i), quantity)
            or (before is not None and after is not None and abs(before[i] - after[j]) > money)
        ]

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        return len(self._changes(case, outcome, changed))

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        return 0  # The margin counts bidders, and `_changes` has forgiven their rounding.

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        i, j = min(self._changes(case, outcome, changed))
        market, reordered = case.market, changed_market(case)
        before = wins_and_pays(market, i, self.valuation.outcome_for(market, outcome, i))
        after = wins_and_pays(reordered, j, self.valuation.outcome_for(reordered, changed, j))
        order = ", ".join(_in_short(market, true_bidders(case)))
        return Breach((i,), f"{market.name(i)} {before}. In the order {order}, it {after}.")
