"""Points of a region other than z3's witness, which is small, round and next to an edge.

They come from a seeded walk, since asking z3 for each would double the time of a proof.
"""

import functools
import math
import random
from collections.abc import Iterable
from fractions import Fraction

from spacheck.symbolic.regions import Region
from spacheck.symbolic.terms import Bound, Poly, Sign, Values, Variable, constant, poly_of, sign

_REACHES = (2**5, 2**13, 2**23)
_HUGE = 10**100
_Line = tuple[float, dict[str, float]]  # A constant, and a slope for each variable.


def points_in(region: Region) -> list[Values]:
    """Up to three points, each further out where there is room."""
    if not region.points and any(condition.poly.is_loose for condition, _ in region.bounds):
        region.points = _with_fixed_parameters(region)
    if not region.points:
        start = region.witness
        draws = random.Random("".join(condition.text for condition, _ in region.bounds))
        walk = _Walk(region, start, draws)
        found = list(map(walk.onward, _REACHES))
        stuck = [v for v in region.variables if all(p[v.name] == start[v.name] for p in found)]
        if stuck and (far := _far_by_solver(region, stuck, draws)):
            found[-1] = _Walk(region, far, draws).onward(_REACHES[-1])
        region.points = [p for i, p in enumerate(found) if p not in found[:i]]
    return region.points


def _with_fixed_parameters(region: Region) -> list[Values]:
    """A walk cannot follow a curve. With the parameters fixed, what is left is mostly linear."""
    start = region.witness
    fixed = [(sign(c.relation, c.poly.given(start)), holds) for c, holds in region.bounds]
    bounds = tuple((c, holds) for c, holds in fixed if isinstance(c, Sign))
    if any(variable.parameter for condition, _ in bounds for variable in condition.poly.inputs):
        return [start]
    free = [variable for variable in region.variables if not variable.parameter]
    inner = Region(region.solver, free, bounds, {v.name: start[v.name] for v in free})
    return [{**start, **point} for point in points_in(inner)]


def _far_by_solver(region: Region, stuck: list[Variable], draws: random.Random) -> Values | None:
    """For what a walk cannot follow: a remainder, or a tie between sums."""
    if all(condition.poly.linear for condition, _ in region.bounds):
        total = sum(map(poly_of, stuck), constant(0))
        further = sign(">", total - constant(total.at(region.witness) + draws.randint(999, 9999)))
        assert isinstance(further, Sign)
        return region.solver.try_to_solve([*region.bounds, (further, True)], region.variables)
    return None


@functools.cache
def _line(poly: Poly) -> _Line | None:
    if not poly.linear or poly.has_functions or any(abs(f) > _HUGE for _, f in poly.terms):
        return None
    slopes = {monomial[0][0].name: float(factor) for monomial, factor in poly.terms if monomial}
    return sum(float(factor) for monomial, factor in poly.terms if not monomial), slopes


def _within(bounds: Iterable[Bound], values: Values) -> bool:
    return all(condition.holds(values) == holds for condition, holds in bounds)


class _Walk:
    """It is at `start` x `scale` + `shifts`, which keeps ties exact, and measures in floats."""

    def __init__(self, region: Region, start: Values, draws: random.Random) -> None:
        self._start, self._draws, self._point = start, draws, start
        self._whole = {variable.name for variable in region.variables if variable.whole}
        self._lines = [(b, line) for b in region.bounds if (line := _line(b[0].poly))]
        self._curves = [bound for bound in region.bounds if not _line(bound[0].poly)]
        self._scale, self._shifts = 1.0, dict.fromkeys(start, 0.0)
        self._at = {name: float(value) for name, value in start.items()}

    def onward(self, reach: int) -> Values:
        at = self._at
        # All in proportion, which keeps most ties. Then each, with those that equal it.
        if largest := max(map(abs, at.values()), default=0):
            self._step(dict(at), reach / largest, scales=True)
        groups: dict[float, list[str]] = {}
        for name, value in at.items():
            groups.setdefault(value, []).append(name)
        for _, group in sorted(groups.items(), reverse=True):
            for moved in [group, *([name] for name in group if len(group) > 1)]:
                self._step(dict.fromkeys(moved, 1.0), reach, scales=False)
        point = self._exactly(self._scale, self._shifts)
        if _within((bound for bound, line in self._lines if not self._clears(bound, line)), point):
            self._point = point
        return self._point

    def _exactly(self, scale: float, shifts: dict[str, float]) -> Values:
        a, b = scale.as_integer_ratio()
        point = {}
        for name, start in self._start.items():  # By hand, as Fraction's operators are slow.
            (n, d), (p, q) = start.as_integer_ratio(), shifts[name].as_integer_ratio()
            point[name] = Fraction(n * a * q + p * d * b, d * b * q)
        return point

    def _clears(self, bound: Bound, line: _Line) -> bool:
        """Whether it holds by more than rounding could hide."""
        value = size = line[0]
        for name, factor in line[1].items():
            value += factor * self._at[name]
            size = abs(size) + abs(factor * self._at[name])
        holds = bound[0].relation == ">" and value > 0
        return abs(value) > 1e-7 * (1 + size) and holds == bound[1]

    def _step(self, direction: dict[str, float], reach: float, *, scales: bool) -> None:
        low, high = self._room(direction, reach)
        if not high - low > 1e-9:
            return
        # Short binary fractions, so that sums stay exact in floats.
        grid = 2.0 ** min(-4, math.frexp(high - low)[1] - 6)
        grid = grid if self._whole.isdisjoint(direction) else 1
        length = low + (high - low) * self._draws.uniform(0.1, 0.9)
        for shorter in (1, 8, 64):
            step = round(length / shorter / grid) * grid
            if scales:
                scale = self._scale * (1 + step)
                shifts = {name: shift * (1 + step) for name, shift in self._shifts.items()}
            else:
                scale = self._scale
                shifts = self._shifts | {name: self._shifts[name] + step for name in direction}
            if low < step < high and (
                not self._curves or _within(self._curves, self._exactly(scale, shifts))
            ):
                self._scale, self._shifts = scale, shifts
                for name, slope in direction.items():
                    self._at[name] += step * slope
                return

    def _room(self, direction: dict[str, float], reach: float) -> tuple[float, float]:
        low, high, at, moved = -reach, reach, self._at, direction.keys()
        for (condition, holds), (value, slopes) in self._lines:
            if moved.isdisjoint(slopes) or (condition.relation == "=" and not holds):
                continue
            slope = size = 0.0
            for name, factor in slopes.items():
                value += factor * at[name]
                slope += (part := factor * direction.get(name, 0))
                size += abs(part)
            if abs(slope) <= 1e-12 * size:
                continue
            if condition.relation == "=":
                return 0, 0
            if (slope > 0) == holds:
                low = max(low, -value / slope)
            else:
                high = min(high, -value / slope)
        return low, high
