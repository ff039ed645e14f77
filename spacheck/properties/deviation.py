"""Properties that compare a market with one changed in more than a single bid."""

from abc import abstractmethod
from collections.abc import Sequence

from spacheck.core.case import Case, Trial
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, exact, show
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account
from spacheck.core.writing import is_same
from spacheck.properties.base import Breach, Property
from spacheck.properties.slack import money_slack
from spacheck.properties.utility import (
    Point,
    account,
    as_reported,
    demand_of,
    point_of,
    precise_utility,
    utility,
    valued_part,
)


class DeviationProperty(Property):
    compares_runs = True
    counts_own_trials = True
    ties_aside = False  # A breach must survive a small, different nudge to each offer.

    def skip_reason(self) -> str | None:
        return "it is not judged for lotteries" if self.declarations.random == "lottery" else None

    @abstractmethod
    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount: ...

    @abstractmethod
    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach: ...

    def permits(self, case: Case) -> bool:
        """Whether the deviation is of this property's kind, which a file may not honour."""
        return case.deviation is not None and case.owners is not None

    def objection(self, case: Case) -> str | None:
        return None if self.permits(case) else f"not one that `{self.name}` is about"

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        assert case.deviation is not None
        rows = [
            row
            for market, result in ((case.market, outcome), (case.deviation, changed))
            for row in zip(market.offers, result.quantities, result.payments or [0] * market.size)
        ]
        paying = max(1, len(case.bidders))
        return paying * (self.forgiven + money_slack(self.declarations, case.market, rows))

    def breached(self, case: Case, outcome: Outcome, changed: Outcome) -> bool:
        if self.about_money and (outcome.payments is None or changed.payments is None):
            return False
        margin = self.margin(case, outcome, changed)
        return bool(margin > 0 and margin > self.slack(case, outcome, changed))

    def breach(self, trial: Trial) -> Breach | None:
        case, outcome, changed, _ = trial
        if isinstance(outcome, Outcome) and isinstance(changed, Outcome):
            return (
                self.explain(case, outcome, changed)
                if self.breached(case, outcome, changed)
                else None
            )
        return None


class NoGain(DeviationProperty):
    """Those in `case.bidders` are no better off, taken together, in the changed market."""

    @abstractmethod
    def lie(self, case: Case) -> str:
        """What they did, such as "bidding 3 for 2 channels"."""

    def received(self, case: Case, changed: Outcome, identities: Sequence[int]) -> Amount:
        """The quantity that one true bidder has the use of."""
        return sum(changed.quantities[j] for j in identities)

    def _lots(
        self, case: Case, outcome: Outcome, changed: Outcome
    ) -> list[tuple[int, Point, Point]]:
        """For each liar, its honest and its lying lot. Empty if a seller could not deliver."""
        assert case.owners is not None and changed.payments is not None
        market, lots = case.market, []
        for bidder in case.bidders:
            identities = [j for j, owner in enumerate(case.owners) if owner == bidder]
            quantity = self.received(case, changed, identities)
            capacity = demand_of(market, bidder, self.declarations)
            if market.is_seller(bidder) and capacity is not None and quantity > capacity:
                return []
            valued = valued_part(market, bidder, quantity, self.declarations)
            paid = sum(changed.payments[j] for j in identities)
            honest = point_of(market, outcome, bidder, self.declarations)
            lots.append((bidder, honest, Point(honest.bid, quantity, valued, paid)))
        return lots

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        return sum(
            utility(honest.bid, lying, case.market.is_seller(i))
            - utility(honest.bid, honest, case.market.is_seller(i))
            for i, honest, lying in self._lots(case, outcome, changed)
        )

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        market, lots = case.market, self._lots(case, outcome, changed)
        totals: list[Amount] = [0, 0]
        for i, *pair in lots:
            for side, point in enumerate(pair):
                totals[side] += precise_utility(point.bid, point, market.is_seller(i))
        points = [point for _, *pair in lots for point in pair]
        gain = as_reported(exact(totals[1] - totals[0]), *points)
        accounts = []
        for label, side, total in (("honest", 0, totals[0]), ("lying", 1, totals[1])):
            parts = [
                account(label, market, i, pair[0].bid, pair[side]).working for i, *pair in lots
            ]
            working = parts[0] if len(parts) == 1 else " + ".join(f"({part})" for part in parts)
            accounts.append(Account(label, working, as_reported(total, *points)))
        who = " and ".join(map(market.name, case.bidders))
        verb = "gains" if len(lots) == 1 else "together gain"
        return Breach(
            case.bidders, f"{who} {verb} {show(gain)} by {self.lie(case)}.", gain, tuple(accounts)
        )


def others_unchanged(case: Case) -> bool:
    """Whether everyone who does not lie is in the changed market once, and as it was."""
    assert case.deviation is not None and case.owners is not None
    honest = [i for i in range(case.market.size) if i not in case.bidders]
    kept = [j for j, owner in enumerate(case.owners) if owner not in case.bidders]
    in_place = [case.owners[j] for j in kept] == honest
    return in_place and is_same(case.market.select(honest), case.deviation.select(kept))


def changed_market(case: Case) -> Market:
    assert case.deviation is not None
    return case.deviation
