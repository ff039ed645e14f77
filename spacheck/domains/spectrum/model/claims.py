"""Turns a property into a formula that holds where the bidder's awards break it.

The margins are the properties' own. They branch on quantities and multiply bids by them, so each
quantity is a case of its own, and only money is passed as a term.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import z3

from spacheck.core.case import Case
from spacheck.core.numbers import Amount
from spacheck.core.outcome import Outcome
from spacheck.core.registry import valuation_for
from spacheck.core.valuation import BidOutcome
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork
from spacheck.domains.spectrum.model.cases import cases_of, term_of
from spacheck.domains.spectrum.model.terms import Truth, every, no, some
from spacheck.domains.spectrum.model.unbounded import Rules, Run
from spacheck.domains.spectrum.model.unknowns import HONEST, OTHER_BID, OTHER_DEMAND, Award, Bidder
from spacheck.domains.spectrum.realise import realise
from spacheck.properties.base import BidProperty, Property, RunProperty, Valid
from spacheck.properties.feasible import AllOrNothing, Feasible
from spacheck.properties.incentives import CriticalPrice, Monotone, Truthful
from spacheck.properties.manipulations import DemandTruthful
from spacheck.properties.payments import LosersPayNothing, NoSubsidy, Rational
from spacheck.symbolic.solver import real

# Each of these holds in a market just if it holds for each bidder on its own. For `feasible`,
# that is because a channel's final group is the one that its last member made by joining.
_ABOUT_ONE_BIDDER = (
    Valid,
    Feasible,
    Rational,
    Truthful,
    AllOrNothing,
    Monotone,
    CriticalPrice,
    LosersPayNothing,
    NoSubsidy,
    DemandTruthful,
)

EXCESS = z3.Real("excess")  # By how much the margin is above what is forgiven.


def why_not(claim: Property) -> str | None:
    if type(claim) not in _ABOUT_ONE_BIDDER:
        return f"the model has no formula for `{claim.name}` as it is declared here"
    if type(claim) is Feasible and claim.declarations.feasible is not None:
        return "the model cannot read the declared `feasible` rule"
    if type(claim) is Feasible and claim.declarations.reserve is not None:
        return "the model has no formula for `feasible` under a declared `reserve`"
    return None


def violation(claim: Property, bidder: Bidder, awards: Sequence[Award]) -> Truth:
    honest = awards[HONEST]
    if isinstance(claim, Valid):
        return honest.crashes
    if isinstance(claim, DemandTruthful):
        judged, counted = [honest, awards[OTHER_DEMAND]], [honest]
        broken = every(bidder.misreports_demand, some(*_demand_cases(claim, bidder, *judged)))
    elif isinstance(claim, BidProperty):
        judged = counted = [honest, awards[OTHER_BID]]
        broken = some(*_bid_cases(claim, bidder, judged))
    else:
        assert isinstance(claim, RunProperty)
        judged = counted = [honest]
        broken = some(*_run_cases(claim, bidder, honest))
    # The cases stop at the demand, so a quantity above it has to count against any claim.
    uncovered = (award.won > bidder.demand for award in counted)
    return every(EXCESS >= 0, *(no(award.crashes) for award in judged), some(broken, *uncovered))


def violation_at_any_size(claim: Property, rules: Rules) -> Truth:
    """With quantities as terms too. A run that may crash is judged as if it did not."""
    if isinstance(claim, Valid):
        return rules.may_crash
    honest = rules.runs[HONEST]

    def margins(number: Callable[[Any], Any]) -> list[Amount]:
        def alone(run: Run) -> tuple[SpectrumMarket, Outcome]:
            bid, demand, won, payment = map(number, run)
            market = SpectrumMarket(_network(1, True), (bid,), (demand,), ("A",))
            return market, Outcome((won,), (payment,), ((0,),))

        market, outcome = alone(honest)
        if isinstance(claim, DemandTruthful):
            reported, changed = alone(rules.runs[OTHER_DEMAND])
            return [claim.margin(Case(market, (0,), reported, (0,)), outcome, changed)]
        if isinstance(claim, BidProperty):
            runs = (market, outcome), alone(rules.runs[OTHER_BID])
            point, other = (claim.valuation.outcome_for(*run, 0) for run in runs)
            applies = claim.premise(point, other, False) > 0
            return list(claim.margins(point, other, False)) if applies else []
        assert isinstance(claim, RunProperty)
        return [margin for margin, _ in claim.margins(market, outcome)]

    try:
        cases = [
            every(case, _exceeds(claim, map(term_of, found))) for case, found in cases_of(margins)
        ]
    except TypeError:  # A margin that is more than sums and products is not ruled out.
        return True
    misfit = type(claim) is Feasible and no(rules.fits(honest, z3.Int("channel")))
    lies = not isinstance(claim, DemandTruthful) or honest.demand != rules.runs[OTHER_DEMAND].demand
    return every(EXCESS >= 0, lies, some(*cases, misfit))


def _run_cases(claim: RunProperty, bidder: Bidder, award: Award) -> Iterator[Truth]:
    for demand, quantity, case in _quantities(bidder, award):
        for fits in (True, False) if type(claim) is Feasible else (True,):
            margins = claim.margins(*_alone(award, demand, quantity, fits))
            broken = _exceeds(claim, (margin for margin, _ in margins))
            yield every(case, fits or no(award.fits), broken)


def _bid_cases(claim: BidProperty, bidder: Bidder, awards: Sequence[Award]) -> Iterator[Truth]:
    points = [_points(bidder, award) for award in awards]
    for (case, honest), (other_case, other) in product(*points):
        broken = _exceeds(claim, claim.margins(honest, other, False))
        yield every(case, other_case, claim.premise(honest, other, False) > 0, broken)


def _demand_cases(
    claim: DemandTruthful, bidder: Bidder, honest: Award, lying: Award
) -> Iterator[Truth]:
    """The true demand says what each award is worth. Cases of equal worth share one margin."""
    lying_wins = [lying.won.exactly(quantity) for quantity in range(len(lying.won.steps) + 1)]
    cases: dict[tuple[int, int], list[Truth]] = {}
    broken: dict[tuple[int, int], Truth] = {}
    for demand, quantity, case in _quantities(bidder, honest):
        market, outcome = _alone(honest, demand, quantity)
        worth = partial(claim.valuation.valued_part, market, 0)
        for other, wins in enumerate(lying_wins):
            key = worth(quantity), worth(other)
            cases.setdefault(key, []).append(every(case, wins))
            if key not in broken:
                reported, changed = _alone(lying, max(other, 1), other)
                margin = claim.margin(Case(market, (0,), reported, (0,)), outcome, changed)
                broken[key] = _exceeds(claim, [margin])
    return (every(some(*cases[key]), broken[key]) for key in cases)


def _points(bidder: Bidder, award: Award) -> list[tuple[Truth, BidOutcome]]:
    found: dict[tuple[int, int], tuple[list[Truth], BidOutcome]] = {}
    valuation = valuation_for(bidder.declarations)
    for demand, quantity, case in _quantities(bidder, award):
        point = valuation.outcome_for(*_alone(award, demand, quantity), 0)
        found.setdefault((point.quantity, point.valued), ([], point))[0].append(case)
    return [(some(*cases), point) for cases, point in found.values()]


def _quantities(bidder: Bidder, award: Award) -> Iterator[tuple[int, int, Truth]]:
    for demand in bidder.demand.units:
        for quantity in range(min(demand, len(award.won.steps)) + 1):
            case = every(bidder.demand.exactly(demand), award.won.exactly(quantity))
            yield demand, quantity, case


def _alone(
    award: Award, demand: int, quantity: int, fits: bool = True
) -> tuple[SpectrumMarket, Outcome]:
    """The bidder's part of a run, as a market and an outcome that a property can judge."""
    market = SpectrumMarket(_network(quantity, fits), (award.bid,), (demand,), ("A",))
    return market, Outcome((quantity,), (award.payment,), (tuple(range(quantity)),))


@cache
def _network(channels: int, fits: bool) -> MeasuredNetwork:
    return realise([1 if fits else -1], max(channels, 1), ())


def _exceeds(claim: Property, margins: Iterable[Amount]) -> Truth:
    def exceeds(margin: Any) -> Truth:
        if z3.is_expr(margin):
            return margin > bar
        return margin > claim.forgiven and real(margin) > bar

    bar = _bar(claim.forgiven)
    return some(*map(exceeds, margins))


@cache
def _bar(forgiven: Amount) -> Any:
    return real(forgiven) + EXCESS
