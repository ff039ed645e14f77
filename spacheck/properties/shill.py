"""`shill-proof`."""

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.market_files import is_same
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.outcome import Outcome
from spacheck.core.parties import party_of
from spacheck.properties.constraints import Breach, Proposer
from spacheck.properties.deviation import DeviationProperty, changed_market
from spacheck.properties.structure import revenue_accounts, takings
from spacheck.properties.wording import words_for


class ShillProof(DeviationProperty):
    """The deviation has one more bid, which nobody owns. What that pays is not revenue."""

    name = "shill-proof"
    summary = "The auctioneer cannot raise its revenue by adding a bid that wins nothing"
    largest_gain_from = "proposals"

    def propose(self, market: Market, proposer: Proposer) -> Case | None:
        rng, declared = proposer.rng, self.declarations
        model = rng.whole(0, market.size - 1)  # Whose site and side the shill takes.
        first, last = (
            (market.buyers, market.size) if market.is_seller(model) else (0, market.buyers)
        )
        place = rng.pick([last, rng.whole(first, last)])  # An early bid may set a later price.
        changed = market.select([*range(place), model, *range(place, market.size)])
        if changed.goods != market.goods:
            return None  # It would be offering a channel that does not exist.
        for name in declared.attributes:
            if name == declared.owner or rng.chance(50):
                changed = proposer.with_other_attribute(changed, name, place)
        owners = (*range(place), None, *range(place, market.size))
        case = Case(market, (), changed.with_offer(place, proposer.lie(changed, place)), owners)
        case = case._replace(deviation=changed_market(case).with_names(case.names_in_deviation))
        return case if self._is_nobodys(changed, place) else None

    def _is_nobodys(self, market: Market, shill: int) -> bool:
        return party_of(market, shill, self.declarations) == (shill,)

    def permits(self, case: Case) -> bool:
        if case.deviation is None or case.owners is None or case.owners.count(None) != 1:
            return False
        real = _real_bidders(case)
        in_place = [case.owners[j] for j in real] == list(range(case.market.size))
        same = in_place and is_same(case.deviation.select(real), case.market)
        return same and self._is_nobodys(case.deviation, case.owners.index(None))

    def margin(self, case: Case, outcome: Outcome, changed: Outcome) -> Amount:
        assert case.owners is not None
        rest = changed.reordered(_real_bidders(case))
        if changed.quantities[case.owners.index(None)] or not _same_awards(outcome, rest):
            return 0
        return sum(takings(case.market, rest)) - sum(takings(case.market, outcome))

    def slack(self, case: Case, outcome: Outcome, changed: Outcome) -> Number:
        return case.market.size * super().slack(case, outcome, changed)  # For each payment.

    def explain(self, case: Case, outcome: Outcome, changed: Outcome) -> Breach:
        assert case.owners is not None
        market, shill = changed_market(case), case.owners.index(None)
        rest = changed.reordered(_real_bidders(case))
        rows = {"honest": takings(case.market, outcome), "shilled": takings(case.market, rest)}
        accounts, rise = revenue_accounts(rows)
        offer = f"{words_for(market, shill).offer} of {show(market.offers[shill])}"
        text = (
            f"The auctioneer gains {show(rise)} by adding its own {offer}, which wins nothing and "
            "changes no award."
        )
        return Breach((), text, rise, accounts)


def _real_bidders(case: Case) -> list[int]:
    return [j for j, owner in enumerate(case.owners or ()) if owner is not None]


def _same_awards(first: Outcome, second: Outcome) -> bool:
    return first.quantities == second.quantities and first.allocation[0] == second.allocation[0]
