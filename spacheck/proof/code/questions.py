"""Can a property's margin be positive anywhere in a tree of paths?"""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from spacheck.core.valuation import BidOutcome
from spacheck.proof.code.runner import Award, possible_margins
from spacheck.properties.base import BidProperty
from spacheck.symbolic import Path, Session, Tree, amount
from spacheck.symbolic.diagrams import Script, all_of, any_of, diagram, follow, renamed
from spacheck.symbolic.regions import Anywhere
from spacheck.symbolic.solver import declarations, values_in
from spacheck.symbolic.terms import Bound, Condition, Fact, Poly, Sign, Values, Variable, sign


class Liar(NamedTuple):
    claim: BidProperty
    unknown: Variable
    offer: Poly
    seller: bool

    @property
    def other(self) -> Variable:
        return self.unknown._replace(name="lie")

    @property
    def lie(self) -> Poly:
        return self.offer.replacing(self.unknown, self.other)


class Violation(NamedTuple):
    values: Values
    facts: list[Fact]  # Wherever they hold, the margin is this polynomial.
    margin: Poly


class Question(NamedTuple):
    """Without a liar, each label of the diagram holds margins. With one, it is the liar's award."""

    diagram: Any
    variables: tuple[Variable, ...]
    bounds: tuple[Bound, ...]
    liar: Liar | None = None

    @property
    def all_variables(self) -> tuple[Variable, ...]:
        return (*self.variables, self.liar.other) if self.liar else self.variables

    @property
    def all_bounds(self) -> list[Bound]:
        liar = self.liar
        again = [(c.replacing(liar.unknown, liar.other), h) for c, h in self.bounds] if liar else []
        return list(dict.fromkeys([*self.bounds, *again]))


class Oracle:
    """Answers questions, each once: many families ask the same ones."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.margins = functools.cache(self._margins)
        self.violation = functools.cache(self._violation)

    def script(self, question: Question, bar: Poly) -> tuple[str, Script] | None:
        """Satisfiable just if a margin can exceed the bar. None if plainly none can."""
        script = Script()

        def where(regions: dict[Any, str], formula: Callable[[Any], str]) -> str:
            return any_of([all_of(region, formula(label)) for label, region in regions.items()])

        def exceeds(margins: tuple[Poly, ...]) -> str:
            return any_of([script.condition(sign(">", margin - bar)) for margin in margins])

        breached = functools.cache(lambda node: where(script.regions(node), exceeds))
        if liar := question.liar:
            # The same tree serves for the lie, with the liar's unknown renamed.
            lying = script.regions(renamed(question.diagram, liar.unknown, liar.other))
            formula = where(
                script.regions(question.diagram),
                lambda honest: where(lying, lambda b: breached(self.margins(liar, honest, b))),
            )
        else:
            formula = breached(question.diagram)
        if formula == "false":
            return None
        conditions = [(script.condition(c), holds) for c, holds in question.all_bounds]
        bounds = [text if holds else f"(not {text})" for text, holds in conditions]
        return declarations(question.all_variables) + script.text(*bounds, formula), script

    def _margins(self, liar: Liar, honest: Award, other: Award) -> Any:
        """The property's own margins for two awards, as a diagram, since they may branch too."""
        session, claim = self.session, liar.claim
        lying = [poly.replacing(liar.unknown, liar.other) for poly in other]
        first, second = (
            BidOutcome(*(amount(poly, Fraction, session) for poly in row))
            for row in ((liar.offer, *honest), (liar.lie, *lying))
        )

        def margins(path: Path) -> tuple[Poly, ...]:
            counts = claim.premise(first, second, liar.seller) > 0
            found = claim.margins(first, second, liar.seller) if counts else ()
            return possible_margins(found, session)

        tree = Tree(session, Anywhere(session.solver))
        for path in tree.explore(margins):
            if path.lost:
                raise NotImplementedError(
                    f"`{claim.name}` cannot be put to the solver: {path.lost}"
                )
        return diagram(tree.root, lambda found: found or None)

    def _violation(self, question: Question, bar: Poly) -> Violation | None:
        """None means that there is none. Raises Undecided."""
        written = self.script(question, bar)
        model = written and self.session.solver.model_of(written[0], written[1].degree)
        if model is None:
            return None
        values = values_in(model, question.all_variables)

        def holds(condition: Condition) -> bool:
            if isinstance(condition, Sign):
                return condition.holds(values)
            return bool(z3.is_true(model.eval(z3.Bool(condition.text), model_completion=True)))

        facts: list[Fact] = list(question.all_bounds)
        label = follow(question.diagram, holds, facts)
        if liar := question.liar:
            other = follow(renamed(question.diagram, liar.unknown, liar.other), holds, facts)
            label = label and other and follow(self.margins(liar, label, other), holds, facts)
        # An irrational solution is rounded, and may then miss its own path.
        return Violation(values, facts, max(label or [bar], key=lambda poly: poly.at(values)))
