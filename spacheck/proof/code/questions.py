"""Can a property's margin be positive anywhere in a tree of paths?"""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from spacheck.core.valuation import BidOutcome
from spacheck.proof.code.diagrams import Script, all_of, any_of, diagram, follow, renamed
from spacheck.proof.code.paths import Run, Tree
from spacheck.proof.code.regions import Anywhere, Bound, Effort, declarations, solve_text, values_in
from spacheck.proof.code.runs import Lot
from spacheck.proof.code.symbol import amount, poly_for
from spacheck.proof.code.terms import Condition, Fact, Fits, Poly, Values, Variable, sign
from spacheck.properties.base import BidProperty


class Liar(NamedTuple):
    judge: BidProperty
    unknown: Variable
    offer: Poly
    seller: bool

    @property
    def other(self) -> Variable:
        return self.unknown._replace(name="lie")

    @property
    def lie(self) -> Poly:
        return self.offer.replacing(self.unknown, self.other)


class Breach(NamedTuple):
    values: Values
    facts: list[Fact]  # Wherever they hold, the margin is this polynomial.
    margin: Poly


class Question(NamedTuple):
    """Without a liar, each label of the diagram holds margins. With one, it is the liar's lot."""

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

    def script(self, bar: Poly) -> tuple[str, Script] | None:
        """Satisfiable just if a margin can exceed the bar. None if plainly none can."""
        script = Script()

        @functools.cache
        def breached(node: Any) -> str:
            return any_of(
                [
                    all_of(region, any_of([script.condition(sign(">", m - bar)) for m in margins]))
                    for margins, region in script.regions(node).items()
                ]
            )

        if liar := self.liar:
            lying = script.regions(renamed(self.diagram, liar.unknown, liar.other))
            formula = any_of(
                [
                    all_of(
                        region,
                        any_of(
                            [all_of(r, breached(_margins(liar, a, b))) for b, r in lying.items()]
                        ),
                    )
                    for a, region in script.regions(self.diagram).items()
                ]
            )
        else:
            formula = breached(self.diagram)
        if formula == "false":
            return None
        bounds = [
            script.condition(c) if h else f"(not {script.condition(c)})" for c, h in self.all_bounds
        ]
        return declarations(self.all_variables) + script.text(*bounds, formula), script


@functools.cache
def _margins(liar: Liar, honest: Lot, other: Lot) -> Any:
    """The property's own margins for two lots, as a diagram, since they may branch too."""
    lying = [poly.replacing(liar.unknown, liar.other) for poly in other]
    points = [
        BidOutcome(*(amount(poly, Fraction) for poly in row))
        for row in ((liar.offer, *honest), (liar.lie, *lying))
    ]

    def margins(run: Run) -> tuple[Poly, ...]:
        counts = liar.judge.premise(points[0], points[1], liar.seller) > 0
        found = liar.judge.margins(points[0], points[1], liar.seller) if counts else ()
        return tuple(p for p in map(poly_for, found) if p.constant is None or p.constant > 0)

    tree = Tree(Anywhere())
    for run in tree.explore(margins):
        if run.lost:
            raise NotImplementedError(
                f"`{liar.judge.name}` cannot be put to the solver: {run.lost}"
            )
    return diagram(tree.root, lambda found: found or None)


def pairs_of_lots() -> int:
    """How many this process has worked out."""
    return _margins.cache_info().misses


@functools.cache
def find_breach(question: Question, bar: Poly) -> Breach | None:
    """None means that there is none. Raises Undecided."""
    written = question.script(bar)
    model = written and solve_text(written[0], Effort.for_a_claim, written[1].degree)
    if model is None:
        return None
    values = values_in(model, question.all_variables)

    def holds(condition: Condition) -> bool:
        if isinstance(condition, Fits):
            return bool(z3.is_true(model.eval(z3.Bool(condition.text), model_completion=True)))
        return condition.holds(values)

    return _breach(question, values, holds, bar)


def _breach(
    question: Question, values: Values, holds: Callable[[Condition], bool], bar: Poly
) -> Breach:
    facts: list[Fact] = list(question.all_bounds)
    label = follow(question.diagram, holds, facts)
    if liar := question.liar:
        other = follow(renamed(question.diagram, liar.unknown, liar.other), holds, facts)
        label = label and other and follow(_margins(liar, label, other), holds, facts)
    # An irrational solution is rounded, and may then miss its own path.
    margin = max(label or [bar], key=lambda poly: poly.at(values))
    return Breach(values, facts, margin)
