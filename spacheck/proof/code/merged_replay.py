"""Holds a merged run against the real target, at points that between them take all its steps."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

from spacheck.core.outcome import Outcome
from spacheck.proof.code.merged_run import MergedRun
from spacheck.proof.code.replay import numbers_of, on_floats, replay, replay_at
from spacheck.proof.code.runner import PathResult
from spacheck.proof.markets import SymbolicMarket
from spacheck.proof.picks import Pick, chosen
from spacheck.symbolic import Path, Symbol, poly_for
from spacheck.symbolic.merging.circuit import Point
from spacheck.symbolic.merging.values import CannotMerge
from spacheck.symbolic.regions import Region
from spacheck.symbolic.terms import Proposition, Sign, Values

_AT_RANDOM = 24  # Points beyond those that the run needed.
_NOISE = 1e-11


class AtPoint(Path):
    """A run on symbols that goes the way of one point, and notes the comparisons that it makes."""

    def __init__(self, family: SymbolicMarket, point: Point) -> None:
        region = family.region()
        super().__init__(family.session, Region(region.solver, region.variables, (), point))
        self._point, self._bounds = point, region.bounds
        truths = point.circuit.samples.truths
        self.propositions = {p: bool(bits >> point.index & 1) for p, bits in truths.items()}

    def region_so_far(self) -> Region:
        made = [(c, holds) for c, holds in self.forks if isinstance(c, Sign)]
        bounds = tuple(dict.fromkeys([*self._bounds, *made]))
        return Region(self.region.solver, self.region.variables, bounds, dict(self._point))

    def branch(self, condition: Sign) -> bool:
        self.forks.append((condition, holds := condition.holds(self._point)))
        return holds

    def choose(self, proposition: Proposition) -> bool:
        bits = self._point.circuit.samples.where(proposition)
        return self.propositions.setdefault(proposition, bool(bits >> self._point.index & 1))


def picked(values: Values, pick: Pick) -> Any:
    place = min(len(pick.options) - 1, max(0, math.ceil(values.get(pick.name, 0))))
    return chosen(pick.options[place], functools.partial(picked, values))


def indices(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def _to_trace(run: MergedRun, comparable: int) -> int:
    """Points that reach each part of the code, for the guards that watch a run on symbols."""
    bits, points = run.merger.circuit.bits, comparable & -comparable
    for places in run.merger.reached.values():
        reaching = functools.reduce(int.__or__, (bits[truth] for truth in places)) & comparable
        if not reaching:
            raise CannotMerge("a part of it runs only where numpy may break a tie either way")
        if not reaching & points:
            points |= reaching & -reaching
    return points


def replay_merged(run: MergedRun) -> list[tuple[SymbolicMarket, AtPoint, PathResult]]:
    """Raises CannotMerge unless they agree. Returns some paths that it ran on symbols."""
    paths = []
    circuit = run.merger.circuit
    comparable = circuit.bits[-circuit.unspecified]
    traced = _to_trace(run, comparable)
    extra = itertools.islice(indices(comparable), _AT_RANDOM)
    for index in sorted({*indices((circuit.witnesses | traced) & comparable), *extra}):
        point = Point(circuit, index)
        family = run.family.with_choices(functools.partial(picked, point))
        if not point.holds(run.well_formed):
            continue
        merged = run.at(run.outcome, point.holds) if point.holds(run.admitted) else None
        path = AtPoint(family, point)
        if not traced >> index & 1:
            real = on_floats(run.runner, family, path, point, traced=False)
            if lost := family.session.path.lost:
                raise CannotMerge(lost)
            if _agree(merged, real, family, point, _NOISE):
                continue
        # On symbols there is no rounding to blame, and that run is held against floats in turn.
        family.session.path = path
        with run.runner.guard.disguised():
            exact = run.runner.run(family.market)
        if not path.lost and not _agree(merged, exact, family, point, 0):
            raise CannotMerge("the merged run gives another result than a single one")
        if reason := path.lost or replay_at(run.runner, family, path, exact, point):
            raise CannotMerge(reason)
        if traced >> index & 1:
            path.region = path.region_so_far()
            if reason := replay(run.runner, family, path, exact):  # Far from the samples, too.
                raise CannotMerge(reason)
            path.forks += path.propositions.items()
            paths.append((family, path, exact))
    return paths


def _agree(
    merged: Outcome | None, real: PathResult, family: SymbolicMarket, point: Point, noise: float
) -> bool:
    if merged is None or real.outcome is None:
        return merged is None and not real.admitted
    if merged.channels != real.outcome.channels:
        return False
    ours, theirs = (list(numbers_of(outcome)) for outcome in (merged, real.outcome))

    def same(left: Any, right: Any) -> bool:
        if type(left) is not Symbol and type(right) is not Symbol and left == right:
            return True
        a, b = (poly_for(number, family.session).at(point) for number in (left, right))
        return abs(a - b) <= noise * max(1.0, abs(float(a)))

    rounded = family.session.met_rounded_float  # The real floats are no constants of the code.
    agrees = len(ours) == len(theirs) and all(map(same, ours, theirs))
    family.session.met_rounded_float = rounded
    return agrees
