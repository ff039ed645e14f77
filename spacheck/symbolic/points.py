"""Points of a region other than z3's witness, which is small, round and next to an edge.

They come from a seeded walk, since asking z3 for each would double the time of a proof.
"""

import functools
import math
import random
from collections.abc import Iterable, Sequence
from fractions import Fraction

from spacheck.symbolic.regions import Region
from spacheck.symbolic.terms import Bound, Poly, Sign, Values, Variable, constant, poly_of, sign

_REACHES = (2**5, 2**13, 2**23)


def points_in(region: Region) -> list[Values]:
    """Its interior, then up to three more points, each further out where there is room."""
    if not region.points:
        start = region.interior
        draws = random.Random("".join(condition.text for condition, _ in region.bounds))
        walk = _Walk(region, start, draws)
        found = [start, *map(walk.onward, _REACHES)]
        stuck = [v for v in region.variables if all(p[v.name] == start[v.name] for p in found)]
        if stuck and (far := _far_by_solver(region, stuck, draws)):
            found[-1] = _Walk(region, far, draws).onward(_REACHES[-1])
        region.points = [p for i, p in enumerate(found) if p not in found[:i]]
    return region.points


def _far_by_solver(region: Region, stuck: list[Variable], draws: random.Random) -> Values | None:
    """For what a walk cannot follow: a remainder, or a tie between sums."""
    if all(condition.poly.linear for condition, _ in region.bounds):
        total = sum(map(poly_of, stuck), constant(0))
        further = sign(">", total - constant(total.at(region.interior) + draws.randint(999, 9999)))
        assert isinstance(further, Sign)
        return region.solver.try_to_solve([*region.bounds, (further, True)], region.variables)
    return None


@functools.cache
def _line(poly: Poly) -> tuple[float, list[tuple[str, float]]] | None:
    """The constant and the slopes, if it has nothing else."""
    if not poly.linear or poly.has_functions or any(abs(f) > 1e100 for _, f in poly.terms):
        return None
    slopes = [(monomial[0][0].name, float(factor)) for monomial, factor in poly.terms if monomial]
    return sum(float(factor) for monomial, factor in poly.terms if not monomial), slopes


def _within(bounds: Iterable[Bound], values: Values) -> bool:
    return all(condition.holds(values) == holds for condition, holds in bounds)


class _Walk:
    """Steps are measured in floats, for speed. Each point that it gives is checked exactly."""

    def __init__(self, region: Region, start: Values, draws: random.Random) -> None:
        self._region, self._at, self._draws = region, start, draws
        self._lines = [(b, line) for b in region.bounds if (line := _line(b[0].poly))]
        self._curves = [bound for bound in region.bounds if not _line(bound[0].poly)]

    def onward(self, reach: int) -> Values:
        before, variables = self._at, self._region.variables
        if any(abs(value) > 1e100 for value in before.values()):
            return before
        # All in proportion, which keeps most ties. Then each, with those that equal it.
        if largest := max(map(abs, before.values()), default=0):
            self._step(variables, before, reach / float(largest))
        groups: dict[Fraction, list[Variable]] = {}
        for variable in variables:
            groups.setdefault(self._at[variable.name], []).append(variable)
        for _, group in sorted(groups.items(), reverse=True):
            for moved in [group, *([v] for v in group if len(group) > 1)]:
                self._step(moved, {v.name: 1 for v in moved}, reach)
        if not _within((bound for bound, _ in self._lines), self._at):
            self._at = before
        return self._at

    def _step(
        self, moved: Sequence[Variable], direction: "Values | dict[str, int]", reach: float
    ) -> None:
        low, high = self._room({name: float(value) for name, value in direction.items()})
        low, high = max(low, -reach), min(high, reach)
        if not high - low > 1e-9:
            return
        # Short binary fractions, so that sums stay exact in floats.
        grid = Fraction(2) ** min(-4, math.frexp(high - low)[1] - 6)
        grid = Fraction(1) if any(variable.whole for variable in moved) else grid
        length = low + (high - low) * self._draws.uniform(0.1, 0.9)
        for shorter in (1, 8, 64):
            step = round(length / shorter / float(grid)) * grid
            new = {**self._at, **{n: self._at[n] + step * d for n, d in direction.items()}}
            if low < step < high and _within(self._curves, new):
                self._at = new
                return

    def _room(self, direction: dict[str, float]) -> tuple[float, float]:
        low, high = -math.inf, math.inf
        at = {name: float(value) for name, value in self._at.items()}
        for (condition, holds), (value, slopes) in self._lines:
            slope = 0.0
            for name, factor in slopes:
                value += factor * at[name]
                slope += factor * direction.get(name, 0)
            if abs(slope) < 1e-12 or (condition.relation == "=" and not holds):
                continue
            if condition.relation == "=":
                return 0, 0
            if (slope > 0) == holds:
                low = max(low, -value / slope)
            else:
                high = min(high, -value / slope)
        return low, high
