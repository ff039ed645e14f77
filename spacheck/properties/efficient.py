"""`efficient`."""

from collections.abc import Callable

from spacheck.core.arguments import parameter_names
from spacheck.core.case import Trial
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import ROUNDING, Amount, counted, exact, show, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account
from spacheck.properties.allocations import rival_allocations
from spacheck.properties.base import Breach, Property
from spacheck.properties.feasible import Feasible
from spacheck.properties.slack import money_slack
from spacheck.properties.utility import units, valued_part


class Efficient(Property):
    """In procurement, where the buyer's value is not known: the least cost for the same total."""

    name = "efficient"
    summary = "The allocation has the greatest feasible welfare"
    about_money = False
    most_bidders = 5
    most_channels = 4
    counts_own_trials = True
    limits = (f"`efficient` is judged on markets of up to {most_bidders} bidders.",)

    def __init__(self, declarations: Declarations) -> None:
        super().__init__(declarations)
        self._feasible = Feasible(declarations)
        self._last: tuple[object, object, list[Outcome]] = (None, None, [])

    def skip_reason(self) -> str | None:
        declared = self.declarations
        rule = declared.feasible
        if rule and (declared.kind == "spectrum" or "payments" in parameter_names(rule)):
            return "the optimum under this `feasible` rule is not known"
        if declared.kind == "bids" and declared.supply is None and declared.feasible is None:
            return "the optimum is not known: declare `supply` or a `feasible` rule"
        if declared.kind in ("asks", "double") and declared.max_quantity is None:
            return "the optimum is not known: declare `max_quantity`"
        if declared.kind == "asks" and set(declared.attributes) - {declared.max_quantity}:
            return "what the sellers' attributes are worth to the buyer is not known"
        return None

    def can_judge(self, market: Market) -> bool:
        channels = market.network.channels if isinstance(market, SpectrumMarket) else 0
        return market.size <= self.most_bidders and channels <= self.most_channels

    def valued(self, market: Market, outcome: Outcome) -> list[Amount]:
        rows = enumerate(outcome.quantities)
        return [valued_part(market, i, q, self.declarations) if q else 0 for i, q in rows]

    def welfare(self, market: Market, outcome: Outcome) -> Amount:
        rows = enumerate(zip(market.offers, self.valued(market, outcome)))
        return sum(-offer * q if market.is_seller(i) else offer * q for i, (offer, q) in rows)

    def winners(self, market: Market, outcome: Outcome) -> int:
        return sum(map(bool, self.valued(market, outcome)))

    def _candidates(self, market: Market, actual: Outcome) -> list[Outcome]:
        if not isinstance(market, SpectrumMarket):
            return rival_allocations(market, actual, self.declarations)
        if self._last[0] is not market.network or self._last[1] != market.demands:
            allocations = rival_allocations(market, actual, self.declarations)
            self._last = market.network, market.demands, allocations
        return self._last[2]

    def _allowed(self, market: Market, actual: Outcome, candidate: Outcome) -> bool:
        short = abs(sum(candidate.quantities) - sum(actual.quantities)) > ROUNDING
        if self.declarations.kind == "asks" and short:
            return False
        return all(margin <= 0 for margin, _ in self._feasible.margins(market, candidate))

    def best(
        self, market: Market, actual: Outcome, merit: Callable[[Market, Outcome], Amount]
    ) -> Outcome:
        """The feasible allocation with the most of `welfare`, or of `winners`."""
        ranked = sorted(
            [actual, *self._candidates(market, actual)], key=lambda c: -merit(market, c)
        )
        return next(c for c in ranked if c is actual or self._allowed(market, actual, c))

    def falls_short(self, market: Market, actual: Outcome) -> bool:
        best = self.best(market, actual, self.welfare)
        rows = [(x, q, 0) for o in (actual, best) for x, q in zip(market.offers, o.quantities)]
        loss = self.welfare(market, best) - self.welfare(market, actual)
        return bool(
            loss > 0
            and loss - market.size * self.declarations.rounding
            > money_slack(self.declarations, market, rows)
        )

    def breach(self, trial: Trial) -> Breach | None:
        market, actual = trial.case.market, trial.outcome
        if not (isinstance(actual, Outcome) and self.can_judge(market)):
            return None
        if not self.falls_short(market, actual):
            return None
        best = self.best(market, actual, self.welfare)
        real, ideal = (
            self._account("as it is", market, actual),
            self._account("at best", market, best),
        )
        served = [(i, q) for i, q in enumerate(self.valued(market, best)) if q]
        shares = ", ".join(f"{units(market, q)} for {market.name(i)}" for i, q in served)
        most = self.winners(market, self.best(market, actual, self.winners))
        return Breach(
            (),
            f"Welfare is {show(real.utility)}, and could be {show(ideal.utility)} with "
            f"{shares or 'no trade'}. It has {counted(self.winners(market, actual), 'winner')}, "
            f"of a possible {most}.",
            simplest(exact(ideal.utility) - exact(real.utility)),
            (real, ideal),
        )

    def _account(self, label: str, market: Market, outcome: Outcome) -> Account:
        terms = [
            (-offer if market.is_seller(i) else offer, q)
            for i, (offer, q) in enumerate(zip(market.offers, self.valued(market, outcome)))
            if q
        ]
        working = " + ".join(f"{show(offer)} x {show(q)}" for offer, q in terms) or "0"
        working = working.replace("+ -", "- ")
        return Account(
            label, f"welfare {working}", simplest(sum(exact(o) * exact(q) for o, q in terms))
        )
