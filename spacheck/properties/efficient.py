"""`efficient`."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from spacheck.core.calling import parameter_names
from spacheck.core.case import Trial
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import ROUNDING, Amount, counted, exact, show, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import highest
from spacheck.core.result import Account
from spacheck.properties.base import Property
from spacheck.properties.constraints import UNKNOWN_UNDER_RULE, Breach
from spacheck.properties.feasible import Feasible
from spacheck.properties.welfare import valued_parts, welfare
from spacheck.properties.wording import as_sum, precisely, units


class Efficient(Property):
    """In procurement, where the buyer's value is not known: the least cost for the same total."""

    name = "efficient"
    summary = "The allocation has the greatest feasible welfare"
    needs = "optimum"
    about_money = False
    most_bidders = 5
    most_goods = 4
    counts_own_trials = True
    limits = (
        f"`efficient` is judged on markets of up to {most_bidders} bidders, "
        "and on larger ones only by exchanging two bidders' awards.",
    )
    proof_assumes = (
        "another allocation gives each bidder whole units or lots, its whole demand, "
        "or a quantity that the target awards",
    )

    def __init__(self, declarations: Declarations) -> None:
        super().__init__(declarations)
        self._feasible = Feasible(declarations)

    def skip_reason(self) -> str | None:
        rule = self.declarations.feasible
        if rule and "payments" in parameter_names(rule):
            return UNKNOWN_UNDER_RULE
        return self.constraints.unknown_optimum()

    @property
    def has_merged_form(self) -> bool:
        return not self.declarations.no_limit

    def shortfall(self, market: Market, actual: Outcome, rival: Outcome) -> Amount:
        """The solver's margin. It chooses the rival allocation itself."""
        loss = self.welfare(market, rival) - self.welfare(market, actual)
        forgiven = market.size * self.declarations.rounding
        return loss - forgiven if self._allowed(market, actual, rival) else 0

    def can_judge(self, market: Market) -> bool:
        return market.size <= self.most_bidders and market.goods <= self.most_goods

    def valued(self, market: Market, outcome: Outcome) -> list[Amount]:
        return valued_parts(self.valuation, market, outcome)

    def welfare(self, market: Market, outcome: Outcome) -> Amount:
        return welfare(self.valuation, market, outcome)

    def winners(self, market: Market, outcome: Outcome) -> int:
        return sum(map(bool, self.valued(market, outcome)))

    def _allowed(self, market: Market, actual: Outcome, candidate: Outcome) -> bool:
        short = abs(sum(candidate.quantities) - sum(actual.quantities)) > ROUNDING
        if short and not self.kind.buyers:
            return False
        # A float's remainder of a lot such as 0.1 is seldom just 0.
        margins = self._feasible.margins(market, candidate)
        return all(margin <= ROUNDING * (about[0] == "lot") for margin, about in margins)

    def _as_valued(self, market: Market) -> Market:
        """An order with no limit is worth more than any other."""
        if not self.declarations.no_limit:
            return market
        top = 10 ** len(str(int(2 * self.valuation.magnitude(market))))
        return market.with_offers(
            [
                (-top if market.is_seller(i) else top)
                if market.has_no_limit(i, self.declarations)
                else offer
                for i, offer in enumerate(market.offers)
            ]
        )

    def best(
        self, market: Market, actual: Outcome, merit: Callable[[Market, Outcome], Amount]
    ) -> Outcome:
        """The feasible allocation with the most of `welfare`, or of `winners`.

        In a market too large for that, the best of a few that are near the actual one.
        """
        if self.can_judge(market):
            candidates = [actual, *self.constraints.allocations(market, actual)]
        else:
            candidates = [actual, *_exchanges(market, actual)]
        ranked = sorted(candidates, key=lambda c: -merit(market, c))
        return next(c for c in ranked if c is actual or self._allowed(market, actual, c))

    def optimum(self, market: Market, actual: Outcome) -> Outcome | None:
        """None in a market too large for it to be known."""
        if quick := self.constraints.quick_optimum(market, actual):
            return quick
        return self.best(market, actual, self.welfare) if self.can_judge(market) else None

    def falls_short(self, market: Market, actual: Outcome) -> bool:
        market = self._as_valued(market)
        best = self.best(market, actual, self.welfare)
        rows = [(x, q, 0) for o in (actual, best) for x, q in zip(market.offers, o.quantities)]
        loss = self.welfare(market, best) - self.welfare(market, actual)
        beyond_rounding = loss - market.size * self.declarations.rounding
        return bool(loss > 0 and beyond_rounding > self.valuation.money_slack(market, rows))

    def breach(self, trial: Trial) -> Breach | None:
        market, actual = trial.case.market, trial.outcome
        if not isinstance(actual, Outcome):
            return None
        if not self.falls_short(market, actual):
            return None
        market = self._as_valued(market)
        best = self.best(market, actual, self.welfare)
        real = self._account("as it is" if self.can_judge(market) else "unchanged", market, actual)
        ideal = self._account("at best" if self.can_judge(market) else "exchanged", market, best)
        served = [i for i, valued in enumerate(self.valued(market, best)) if valued]
        shares = ", ".join(f"{self._award(market, best, i)} for {market.name(i)}" for i in served)
        text = f"Welfare is {show(real.utility)}, and could be {show(ideal.utility)}"
        concerned: tuple[int, ...] = ()
        if self.can_judge(market):
            text += f" with {shares or 'no trade'}."
            if self.valuation.is_scalar:  # Otherwise only the best welfare is worked out.
                most = self.winners(market, self.best(market, actual, self.winners))
                winners = counted(self.winners(market, actual), "winner")
                text += f" It has {winners}, of a possible {most}."
        else:
            concerned = tuple(i for i, q in enumerate(best.quantities) if q != actual.quantities[i])
            text += f" if {' and '.join(map(market.name, concerned))} exchanged their awards."
        if any(market.has_no_limit(i, self.declarations) for i in range(market.size)):
            text += " An order with no limit counts as an offer far better than the others."
        return Breach(
            concerned,
            text,
            simplest(exact(ideal.utility) - exact(real.utility)),
            (real, ideal),
        )

    def _award(self, market: Market, outcome: Outcome, bidder: int) -> str:
        valued = self.valued(market, outcome)[bidder]
        award = valued if self.valuation.is_scalar else valued.award
        return show(award) if isinstance(award, tuple) else units(market, award)

    def _account(self, label: str, market: Market, outcome: Outcome) -> Account:
        valuation, terms, total = self.valuation, [], Fraction(0)
        for i, (offer, valued) in enumerate(zip(market.offers, self.valued(market, outcome))):
            if valued:
                sign = -1 if market.is_seller(i) and offer else 1
                terms.append("-" * (sign < 0) + valuation.working(offer, valued))
                total += sign * valuation.worth(precisely(offer), precisely(valued))
        return Account(label, f"welfare {as_sum(terms)}", simplest(total))


def _exchanges(market: Market, actual: Outcome) -> Iterator[Outcome]:
    """On each side, the worst offer that wins changes places with the best that loses."""
    amounts = list(map(highest, market.offers))
    for side in filter(None, (range(market.buyers), range(market.buyers, market.size))):
        order = sorted(side, key=amounts.__getitem__, reverse=not market.is_seller(side[0]))
        loser = next((i for i in order if not actual.quantities[i]), None)
        winner = next((i for i in reversed(order) if actual.quantities[i]), None)
        if loser is not None and winner is not None:
            places = list(range(market.size))
            places[loser], places[winner] = winner, loser
            yield actual._replace(payments=None, powers=None).reordered(places)
