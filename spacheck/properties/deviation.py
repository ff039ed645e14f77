"""Properties that compare a market with one changed in more than a single bid."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence

from spacheck.core.case import Case, Trial
from spacheck.core.market import Market
from spacheck.core.market_files import is_same
from spacheck.core.numbers import Amount, Number, exact, show
from spacheck.core.outcome import Outcome
from spacheck.core.parties import party_of
from spacheck.core.result import Account
from spacheck.core.valuation import BidOutcome
from spacheck.properties.base import Property
from spacheck.properties.constraints import Breach, Proposer
from spacheck.properties.wording import account, as_reported, precise_utility


class DeviationProperty(Property):
    needs = "deviation"
    compares_runs = True
    counts_own_trials = True
    replaces_bid = False  # The deviation is the same whatever the liar's true value is.

    def skip_reason(self) -> str | None:
        return "it is not judged for lotteries" if self.declarations.random == "lottery" else None

    @abstractmethod
    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        """One deviation from a market that has bidders. None if this draw came to nothing."""

    @abstractmethod
    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount: ...

    @abstractmethod
    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach: ...

    def shapes(self, size: int) -> Iterable[tuple[tuple[int, ...], tuple[int, ...]]]:
        """If it `has_merged_form`: the `bidders` and `owners` of every deviation."""
        raise NotImplementedError

    def permits(self, case: Case) -> bool:
        """Whether the deviation is of this property's kind, which a file may not honour."""
        return case.deviation is not None and case.owners is not None and None not in case.owners

    def objection(self, case: Case) -> str | None:
        return None if self.permits(case) else f"not one that `{self.name}` is about"

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        rows = [
            row
            for market, result in ((case.market, outcome), (changed_market(case), changed))
            for row in zip(market.offers, result.quantities, result.payments or [0] * market.size)
        ]
        paying = max(1, len(case.bidders))  # Each liar's payment may have been rounded.
        return paying * (self.forgiven + self.valuation.money_slack(case.market, rows))

    def breached(self, case: Case, outcome: Outcome, changed: Outcome) -> bool:
        if self.about_money and (outcome.payments is None or changed.payments is None):
            return False
        margin = self.margin(case, outcome, changed)
        return bool(margin > 0 and margin > self.slack(case, outcome, changed))

    def breach(self, trial: Trial) -> Breach | None:
        case, outcome, changed, _ = trial
        if not (isinstance(outcome, Outcome) and isinstance(changed, Outcome)):
            return None
        breached = self.breached(case, outcome, changed)
        return self.explain(case, outcome, changed) if breached else None


class NoGain(DeviationProperty):
    """Those in `case.bidders` are no better off, taken together, in the changed market."""

    largest_gain_from = "proposals"

    def permits(self, case: Case) -> bool:
        return super().permits(case) and bool(case.bidders) and _others_unchanged(case)

    @abstractmethod
    def lie(self, case: Case) -> str:
        """What they did, such as "bidding 3 for 2 channels"."""

    def received(self, case: Case, changed: Outcome, identities: Sequence[int]) -> Amount:
        """The award that one true bidder has the use of."""
        return self.valuation.joined([self.valuation.award_of(changed, j) for j in identities])

    def _outcomes(
        self, case: Case, outcome: Outcome, changed: Outcome
    ) -> list[tuple[int, BidOutcome, BidOutcome]]:
        """For each liar, what it gets honestly and by lying. Empty if a seller cannot deliver."""
        assert case.owners is not None and changed.payments is not None
        market, outcomes = case.market, []
        parties = (party_of(market, liar, self.declarations) for liar in case.bidders)
        for bidder in sorted({member for party in parties for member in party}):
            identities = [j for j, owner in enumerate(case.owners) if owner == bidder]
            award = self.received(case, changed, identities)
            if market.is_seller(bidder) and not self.valuation.can_deliver(market, bidder, award):
                return []
            valued = self.valuation.valued_part(market, bidder, award)
            quantity = self.valuation.quantity_in(market, bidder, award)
            paid = sum(changed.payments[j] for j in identities)
            honest = self.valuation.outcome_for(market, outcome, bidder)
            outcomes.append((bidder, honest, BidOutcome(honest.bid, quantity, valued, paid)))
        return outcomes

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        return sum(
            self.valuation.utility(honest.bid, lying, case.market.is_seller(i))
            - self.valuation.utility(honest.bid, honest, case.market.is_seller(i))
            for i, honest, lying in self._outcomes(case, outcome, changed)
        )

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        market, outcomes = case.market, self._outcomes(case, outcome, changed)
        points = [point for _, *pair in outcomes for point in pair]
        accounts, totals = [], []
        for side, label in enumerate(("honest", "lying")):
            lots = [(pair[0].bid, pair[side], market.is_seller(i)) for i, *pair in outcomes]
            totals.append(sum(precise_utility(self.valuation, *lot) for lot in lots))
            parts = [account(self.valuation, label, *lot).working for lot in lots]
            working = parts[0] if len(parts) == 1 else " + ".join(f"({part})" for part in parts)
            accounts.append(Account(label, working, as_reported(totals[side], *points)))
        gain = as_reported(exact(totals[1] - totals[0]), *points)
        gainers = tuple(i for i, *_ in outcomes)
        who = " and ".join(map(market.name, gainers))
        verb = "gains" if len(outcomes) == 1 else "together gain"
        text = f"{who} {verb} {show(gain)} by {self.lie(case)}."
        return Breach(case.bidders, text, gain, tuple(accounts))


def _others_unchanged(case: Case) -> bool:
    """Whether everyone who does not lie is in the changed market once, and as it was."""
    assert case.deviation is not None and case.owners is not None
    honest = [i for i in range(case.market.size) if i not in case.bidders]
    kept = [j for j, owner in enumerate(case.owners) if owner not in case.bidders]
    in_place = [case.owners[j] for j in kept] == honest
    return in_place and is_same(case.market.select(honest), case.deviation.select(kept))


def changed_market(case: Case) -> Market:
    assert case.deviation is not None
    return case.deviation


def true_bidders(case: Case) -> list[int]:
    """Those behind the bids of its deviation, shills aside."""
    return [owner for owner in case.owners or () if owner is not None]


def in_place(market: Market, liars: Iterable[int], deviation: Market) -> Case:
    """A deviation with the same bidders, in the same order."""
    return Case(market, tuple(sorted(liars)), deviation, tuple(range(market.size)))


def is_one_liar_in_place(case: Case) -> bool:
    return len(case.bidders) == 1 and case.owners == tuple(range(case.market.size))
