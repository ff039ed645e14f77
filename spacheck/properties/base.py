"""The shapes a property can take.

A property turns outcomes into margins, in any number type. It holds while no margin is positive.
A condition that is only true or false has a margin of 1 when it fails.
The search forgives a margin up to `slack`; the solver asks whether one can exceed `forgiven`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, TypeAlias

from spacheck.core.calling import parameter_names
from spacheck.core.case import Case, Failure, Trial
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market, is_symbol
from spacheck.core.market_files import differs_in_offer_alone
from spacheck.core.numbers import Amount, Number, significant
from spacheck.core.outcome import Outcome
from spacheck.core.registry import domain_for, kinds, valuation_for
from spacheck.core.solver_gap import gap_left_out
from spacheck.core.user_rules import call_rule
from spacheck.core.valuation import BidOutcome, mean_point
from spacheck.properties.constraints import Breach, Constraints
from spacheck.properties.wording import numbers_as_text, takes_a_bid_apart

# The runs on which a property is judged. The search makes them, and knows no property by name.
Needs: TypeAlias = Literal[
    "call",  # One call, even if it fails.
    "outcome",  # One outcome: a RunProperty.
    "optimum",  # One outcome, beside the best allocation that there is.
    "reference",  # The same market, run by a second target.
    "bids",  # One bidder at two of its bids: a BidProperty.
    "menu",  # One party at two of its reports, which no one number spans: a MenuProperty.
    "prior",  # Many markets, drawn from the declared prior.
    "deviation",  # A market and a changed one, which it proposes itself: a DeviationProperty.
]


class Property(ABC):
    name: str
    summary: str
    needs: Needs
    about_money = True  # Otherwise it judges the allocation alone, and needs no payments.
    forgives_a_gap = True  # In money, where a solver may have cleared the market.
    compares_runs = False
    counts_own_trials = False  # Sweeping a bid does not test it, so a pass needs trials of its own.
    has_solver_form = False  # It can be judged on symbols, one path at a time.
    proof_assumes: tuple[str, ...] = ()
    needs_winner = True  # It holds vacuously where nobody wins.
    limits: tuple[str, ...] = ()  # What a pass must say that it leaves out.
    ties_aside = False  # A breach must survive a small, different nudge to each offer.
    fixes_prices = False  # Given the allocation, it holds only with Myerson's payments.
    # Once it fails, where to look for the largest gain in that market.
    largest_gain_from: Literal["curve", "menu", "proposals"] | None = None

    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.kind = kinds()[declarations.kind]
        self.valuation = valuation_for(declarations)
        domain = domain_for(declarations.kind)
        self.constraints: Constraints[Any] = domain.part(Constraints)(declarations)

    def skip_reason(self) -> str | None:
        """Why the property has no meaning for a target with these declarations."""
        return None

    @property
    def about_worth(self) -> bool:
        """Whether it weighs what awards are worth, though no payments."""
        return self.needs in ("menu", "optimum") and not self.about_money

    @property
    def has_merged_form(self) -> bool:
        """Whether it can be judged on a run in which all paths are merged."""
        return self.has_solver_form

    def left_out(self) -> list[str]:
        """What a pass must say that it has not tried, whatever the method."""
        if self.compares_runs:
            return self.valuation.left_out()
        has_gap = self.about_money and self.forgives_a_gap and self.valuation.allows_for_solvers
        return gap_left_out(self.declarations) if has_gap else []

    @property
    def needs_repeatable_answers(self) -> bool:
        return self.compares_runs

    @property
    def forgiven(self) -> Number:
        return self.declarations.rounding if self.about_money else 0

    def can_judge(self, market: Market) -> bool:
        return True

    def objection(self, case: Case) -> str | None:
        """Why a case from a file is not of this property's kind, and so shows nothing about it."""
        return None

    @abstractmethod
    def breach(self, trial: Trial) -> Breach | None: ...


class RunProperty(Property):
    """Judges a single outcome."""

    has_solver_form = True

    needs = "outcome"
    ignores_amounts = False  # It reads neither bids nor payments, so an allocation is judged once.

    @abstractmethod
    def margins(self, market: Market, outcome: Outcome) -> Iterable[tuple[Amount, Any]]:
        """Each margin, with what it is about: usually a bidder."""

    @abstractmethod
    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach: ...

    def dust(self, quantities: Sequence[Amount], limits: Sequence[Amount] = ()) -> float:
        """A quantity up to this is what rounding in floats has left over.

        The `limits` that they are compared with do not add to it, as one may stand for infinity.
        """
        amounts = [*quantities, *limits]
        if all(type(each) is int for each in amounts) or any(map(is_symbol, amounts)):
            return 0
        return self.valuation.quantity_slack(quantities)

    def is_put_to_the_test(self, market: Market, outcome: Outcome) -> bool:
        """Asked if it `counts_own_trials`."""
        return True

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        if not self.about_money:
            return self.valuation.quantity_slack(outcome.quantities)
        assert outcome.payments is not None
        rows = zip(market.offers, outcome.quantities, outcome.payments)
        return self.forgiven + self.valuation.money_slack(market, rows)

    def first_breached(self, market: Market, outcome: Outcome) -> tuple[Any] | None:
        if outcome.payments is not None or not self.about_money:
            for margin, about in self.margins(market, outcome):
                if margin > 0 and margin > self.slack(market, outcome, about):
                    return (about,)
        return None

    def breach(self, trial: Trial) -> Breach | None:
        market, outcome = trial.case.market, trial.outcome
        if not (isinstance(outcome, Outcome) and (found := self.first_breached(market, outcome))):
            return None
        if self.about_money:  # One bidder's lost cent must not hide another's lost payment.
            margin, about = max(self.margins(market, outcome), key=lambda row: row[0])
            found = (about,) if margin > self.slack(market, outcome, about) else found
        return self.explain(market, outcome, found[0])


class BidProperty(Property):
    """Compares what one bidder gets at its true value with what it gets at another bid."""

    needs: Needs = "bids"
    compares_runs = True
    has_solver_form = True

    def objection(self, case: Case) -> str | None:
        market, deviation = case.market, case.deviation or case.market
        if len(case.bidders) == 1 and differs_in_offer_alone(market, deviation, case.bidders[0]):
            return None
        return "it must be `market` with one bid changed, that of the one bidder in `bidders`"

    def premise(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        """The margins only count where this is positive."""
        return 1

    def priced_quantity(self, point: BidOutcome) -> Amount:
        """The quantity in Myerson's identity."""
        return point.valued

    @abstractmethod
    def margins(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> tuple[Amount, ...]:
        """Each is linear in the two bids, which lets a sweep compare only the ends of a step."""

    @abstractmethod
    def explain(
        self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome
    ) -> Breach: ...

    def slack(self, market: Market, honest: BidOutcome, other: BidOutcome) -> Number:
        if not self.about_money:
            return self.valuation.quantity_slack((honest.quantity, other.quantity))
        rows = [(honest.bid, p.quantity, p.payment) for p in (honest, other)] + [(other.bid, 0, 0)]
        return self.forgiven + self.valuation.money_slack(market, rows)

    def margin(self, honest: BidOutcome, other: BidOutcome, seller: bool) -> Amount:
        if self.premise(honest, other, seller) > 0:
            return max(self.margins(honest, other, seller))
        return 0

    def breached(self, market: Market, bidder: int, honest: BidOutcome, other: BidOutcome) -> bool:
        margin = self.margin(honest, other, market.is_seller(bidder))
        return bool(margin > 0 and margin > self.slack(market, honest, other))

    def point(self, market: Market, outcome: Outcome, bidders: Sequence[int]) -> BidOutcome:
        return self.valuation.outcome_for(market, outcome, bidders[0])

    def mean(self, points: Sequence[BidOutcome], digits: int | None = None) -> BidOutcome:
        mean = mean_point(points)
        return BidOutcome(mean.bid, *(significant(x, digits) for x in mean[1:])) if digits else mean

    def stake(self, honest: BidOutcome, seen: Sequence[BidOutcome], lump: Number) -> float:
        """The most that one run of a lottery may add to a margin."""
        most = max(point.quantity for point in seen) or lump
        if not self.about_money:
            return float(most)
        return float(max(abs(honest.bid) * most, *(abs(point.payment) for point in seen)))

    def lies_among(self, points: Sequence[BidOutcome]) -> Sequence[BidOutcome]:
        return points

    def points(self, trial: Trial) -> tuple[BidOutcome, BidOutcome] | None:
        """What the bidder gets in both runs, if the property can be judged on them."""
        case = trial.case
        runs = [(case.market, trial.outcome)]
        if case.deviation is not None and trial.deviation_outcome is not None:
            runs.append((case.deviation, trial.deviation_outcome))
        points = []
        for market, outcome in runs:
            if not isinstance(outcome, Outcome) or (self.about_money and outcome.payments is None):
                return None
            points.append(self.point(market, outcome, case.bidders))
        return points[0], points[-1]

    def breach(self, trial: Trial) -> Breach | None:
        market, bidder = trial.case.market, trial.case.bidders[0]
        points = self.points(trial)
        if points and self.breached(market, bidder, *points):
            return self.explain(market, bidder, *points)
        return None


class Valid(Property):
    name = "valid"
    has_solver_form = True
    needs_winner = False
    summary = "It answers in time, in the right shape, without a crash"
    needs = "call"
    about_money = False

    def breach(self, trial: Trial) -> Breach | None:
        if isinstance(trial.outcome, Failure):
            text = f"The target {trial.outcome.message}{numbers_as_text(trial.case.market)}"
            if takes_a_bid_apart(trial.outcome, self.declarations):
                needed = domain_for(self.declarations.kind).lists_need
                text += f" Each bid is one number, unless {needed} is declared."
            return Breach((), text)
        return None


class Custom(RunProperty):
    """A property that a user has written as a function of one run."""

    forgives_a_gap = False

    def __init__(self, declarations: Declarations, name: str) -> None:
        super().__init__(declarations)
        self.name = name
        self.rule = declarations.properties[name]
        self.summary = (self.rule.__doc__ or "").strip().partition("\n")[0]
        self.about_money = "payments" in parameter_names(self.rule)

    @property
    def forgiven(self) -> Number:
        return 0

    def margins(self, market: Market, outcome: Outcome) -> Iterator[tuple[Amount, None]]:
        role = f"the property {self.name!r}"
        if not call_rule(self.rule, role, self.declarations, market, outcome):
            yield 1, None

    def slack(self, market: Market, outcome: Outcome, about: Any) -> Number:
        return 0  # The rule says yes or no, so any tolerance is its own.

    def explain(self, market: Market, outcome: Outcome, about: Any) -> Breach:
        return Breach((), f"This outcome breaks `{self.name}`. {self.summary}".strip())
