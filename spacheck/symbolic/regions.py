"""Sets of inputs. Each remembers which sides of a comparison are possible, for later paths."""

from collections.abc import Sequence
from typing import NamedTuple

from spacheck.symbolic.solver import Solver
from spacheck.symbolic.terms import Bound, Sign, Values, Variable, sign


def strict(bound: Bound) -> Bound:
    """The same without its edge."""
    condition, holds = bound
    if holds or condition.relation == "=":
        return bound
    opposite = sign(">", -condition.poly)
    return bound if isinstance(opposite, bool) else (opposite, True)


class Split(NamedTuple):
    no: "Region"
    yes: "Region"
    first: bool  # The side on which the witness lies.


class Region:
    """The inputs that satisfy some bounds. Only z3's "impossible" ever closes a side."""

    def __init__(
        self,
        solver: Solver,
        variables: Sequence[Variable],
        bounds: tuple[Bound, ...],
        witness: Values,
    ) -> None:
        self.solver = solver
        self.variables = variables
        self.bounds = bounds
        self.witness = witness
        self.parent: Region | None = None
        self.points: list[Values] = []  # Kept for `points_in`.
        self.splits: dict[Sign, Split | bool] = dict(bounds[-1:])

    def split(self, condition: Sign) -> Split | bool:
        found = self.splits.get(condition)
        if found is None:
            with self.solver.untraced():
                found = self.splits[condition] = self._split(condition)
        return found

    def _split(self, condition: Sign) -> Split | bool:
        # What holds throughout a larger region holds in this one.
        ancestor = self.parent
        while ancestor:
            if isinstance(known := ancestor.splits.get(condition), bool):
                return known
            ancestor = ancestor.parent
        here = condition.holds(self.witness)
        near, far = (*self.bounds, (condition, here)), (*self.bounds, (condition, not here))
        witness = self.solver.solve(far, self.variables)
        if witness is None:
            return here
        inside = Region(self.solver, self.variables, near, self.witness)
        outside = Region(self.solver, self.variables, far, witness)
        inside.parent = outside.parent = self
        return Split(outside, inside, here) if here else Split(inside, outside, here)


class Anywhere(Region):
    """Takes both sides of every condition, and leaves it to a later query to sort them out."""

    def __init__(self, solver: Solver, bounds: tuple[Bound, ...] = ()) -> None:
        super().__init__(solver, (), bounds, {})
        self.splits.update(bounds)

    def _split(self, condition: Sign) -> Split:
        no, yes = (
            Anywhere(self.solver, (*self.bounds, (condition, side))) for side in (False, True)
        )
        return Split(no, yes, True)
