"""Turns the solver's counterexample into markets that should survive floats."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from spacheck.core.case import Case, Trial
from spacheck.proof.code.questions import Question, Violation
from spacheck.proof.findings import Lead
from spacheck.proof.markets import SymbolicMarket
from spacheck.properties.base import Property
from spacheck.symbolic.regions import strict
from spacheck.symbolic.solver import Solver
from spacheck.symbolic.terms import Bound, Fact, Poly, Sign, Values, Variable, constant, sign
from spacheck.targets.python import PythonTarget

_STEPS = [Fraction(1, n) for n in (1, 2, 4, 16, 100, 1024, 10**4, 10**6, 10**8)]
_SEEDS = 200


class _Polish:
    """Adds one wish after another, and keeps each that can be met."""

    def __init__(self, solver: Solver, variables: Sequence[Variable], found: Violation) -> None:
        self.solver = solver
        self.variables = variables
        self.bounds = [(c, holds) for c, holds in dict(found.facts).items() if isinstance(c, Sign)]
        self.values = found.values

    def wish(self, *bounds: Bound) -> bool:
        values: Values | None = self.values
        if not all(condition.holds(self.values) == holds for condition, holds in bounds):
            values = self.solver.try_to_solve([*self.bounds, *bounds], self.variables)
        if values is not None:
            self.bounds += bounds
            self.values = values
        return values is not None

    def wish_for(self, relation: str, *polys: Poly) -> bool:
        conditions = [sign(relation, poly) for poly in polys]
        return all(conditions) and self.wish(
            *((c, True) for c in conditions if isinstance(c, Sign))
        )

    def leave_edges(self) -> bool:
        inner = [strict(bound) for bound in self.bounds if strict(bound) != bound]
        return self.wish(*inner) or all([self.wish(bound) for bound in inner])  # noqa: C419

    def fix(self, poly: Poly, favourites: tuple[Fraction, ...] = ()) -> None:
        def candidates(value: Fraction) -> Iterator[Fraction]:
            yield from favourites
            for step in _STEPS:
                yield from (math.floor(value / step) * step, (math.floor(value / step) + 1) * step)
            yield value

        any(self.wish_for("=", poly - constant(c)) for c in candidates(poly.at(self.values)))


def leads_from(
    family: SymbolicMarket, question: Question, found: Violation, forgiven: Poly, bidder: int | None
) -> list[Lead]:
    def case_at(values: Values, facts: Sequence[Fact]) -> Case:
        market = family.market_at(values, facts)
        if not question.liar or bidder is None:
            return Case(market)
        lie = family.as_offer(question.liar.lie.at(values))
        return Case.of_lie(market, bidder, market.offers[bidder], lie, 0)

    offers = family.offers + ([question.liar.lie] if question.liar else [])
    return polished(family, question.all_variables, offers, found, forgiven, case_at)


def polished(
    family: SymbolicMarket,
    variables: Sequence[Variable],
    offers: Sequence[Poly],
    found: Violation,
    forgiven: Poly,
    case_at: Callable[[Values, Sequence[Fact]], Case],
) -> list[Lead]:
    """`offers` holds the false ones too."""
    polish, gain = _Polish(family.session.solver, variables, found), found.margin - forgiven
    polish.wish_for(">", gain)
    polish.wish_for(">", gain - constant(Fraction(1, 10**5)))
    apart = polish.leave_edges()
    any(polish.wish_for(">", *(constant(10**k) - o for o in offers)) for k in (1, 2, 3, 4, 6, 9))
    # Powers of two, so that the products with the offers are exact in floats.
    for weight in family.scales:
        side = 1 if weight.at(polish.values) > 0 else -1
        polish.fix(weight, tuple(side * Fraction(2) ** k for k in (0, 1, -1, 2, -2, 4, -4)))
    scale = constant(1 + sum(abs(offer.at(polish.values)) for offer in offers))
    any(polish.wish_for(">", gain - scale * constant(Fraction(1, 10**k))) for k in (2, 4, 6, 8))
    for poly in (*family.terms, *offers):
        polish.fix(poly)

    def lead(values: Values, tied: bool) -> Lead:
        largest = max([Fraction(1), *(abs(offer.at(values)) for offer in offers)])
        slight = gain.constant is None and gain.at(values) < largest / 10**8
        return Lead(2 * slight + tied, case_at(values, found.facts))

    best, first = lead(polish.values, not apart), lead(found.values, True)
    return [best] if best.case == first.case else [best, first]


def with_a_seed(lead: Lead, target: PythonTarget, claim: Property, found: Violation) -> Lead:
    """The solver chose the draws, and a counterexample needs a seed that makes such draws."""
    for seed in (int(found.values.get("seed", 0)), *range(_SEEDS)):
        case = lead.case._replace(seed=seed)
        if claim.breach(Trial(case, *(target(market, seed) for market in case.markets))):
            return Lead(lead.fragility, case)
    return Lead(lead.fragility + 4, lead.case)
