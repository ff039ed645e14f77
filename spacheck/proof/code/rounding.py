"""Markets at which floats may part from the real numbers that a proof is about.

Each has decimal amounts, which floats hold inexactly. Most lie on the edge of a comparison or a
rounding that the proof met, or a few ulps beside it. The rest lie anywhere, since `(a + b) - b`
and `x / w * w` cancel on symbols and leave no edge to see. None of them is a suspect yet.
"""

import contextlib
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from spacheck.core.context_values import encode
from spacheck.core.market import Market
from spacheck.errors import SpacheckError
from spacheck.proof.code.runner import PathResult
from spacheck.proof.findings import MOST_AIMED
from spacheck.proof.markets import SymbolicMarket
from spacheck.symbolic import Path
from spacheck.symbolic.terms import Condition, Fact, Poly, Sign, Values, Variable, constant

_ULPS = (0, 0, 0, 0, 0, -1, 1, -1, 1, -2, 2, 3)
_EDGES_AT_ONCE = (0, 1, 1, 1, 1, 1, 2, 2)
_SPREADS = (1.0, 0.3, 0.03, 0.001)  # Powers of ten. A narrow path needs a small one.
_SECANTS = 12
_SMALL = 4  # Bidders. Few faults of rounding need more, and each market then costs more.
_FOR_A_PATH = 60  # Markets.


def aimed_markets(
    family: SymbolicMarket,
    met: Iterable[Condition | Poly],
    count: int,
    draws: random.Random,
    facts: Sequence[Fact] = (),
    near: Values | None = None,
) -> list[Market]:
    """Up to `count`. `met` holds the proof's conditions, and any amounts that may be rounded.

    To aim within one path, give its `facts`, and a point of it as `near`.
    """
    aim = _Aim(family, met, draws, facts)
    markets = []
    for _ in range(count):
        # A point beyond what floats or a curve can take costs that market, and not the proof.
        with contextlib.suppress(ArithmeticError, ValueError):
            markets.append(family.market_at(aim.point(near or family.region().witness), facts))
    try:  # They go to another process, which an option such as a function cannot.
        for market in markets[:1]:
            encode([dict(market.context), dict(market.attributes)], "", {})
    except SpacheckError:
        return []
    return markets


def aimed_along(
    family: SymbolicMarket,
    paths: Sequence[tuple[Path, PathResult]],
    share: float,
    draws: random.Random,
) -> list[Market]:
    """For a family that was explored path by path, and has this share of its size's markets."""
    most = MOST_AIMED if len(family.offers) <= _SMALL else MOST_AIMED // 8
    count = int(min(most * share, _FOR_A_PATH * len(paths)) + draws.random())
    markets = []
    for index in range(count):
        if index % len(paths) == 0:
            order = draws.sample(paths, min(count, len(paths)))
        path, result = order[index % len(paths)]
        met = [condition for condition, _ in path.forks]
        amounts = [poly for award in result.awards for poly in award]
        near = draws.choice([path.region.witness, *path.region.points[:2]])
        markets += aimed_markets(family, [*met, *amounts], 1, draws, path.forks, near)
    return markets


def _roundings(poly: Poly) -> Iterator[Variable]:
    for monomial, _ in poly.terms:
        for variable, _ in monomial:
            if variable.argument:
                yield from _roundings(variable.argument)
                yield from [variable] if variable.whole else []


class _Aim:
    def __init__(
        self,
        family: SymbolicMarket,
        met: Iterable[Condition | Poly],
        draws: random.Random,
        facts: Sequence[Fact],
    ) -> None:
        self.draws, region = draws, family.region()
        self.bounds = region.bounds
        self.path = [(c, holds) for c, holds in facts if isinstance(c, Sign)]
        met = list(met)
        compared = {each.poly for each in met if isinstance(each, Sign)}
        polys = compared | {each for each in met if isinstance(each, Poly)}
        rounded = {variable for poly in polys for variable in _roundings(poly)}
        # Sorted, as a set's order differs from one process to the next.
        self.edges: list[Poly | Variable] = [*sorted(compared, key=lambda poly: poly.text)]
        self.edges += sorted(rounded, key=lambda variable: variable.name)
        self.offers = dict(zip(family.unknowns, family.offers))
        # An offer's unknown may be its score, so weights come first.
        self.variables = sorted(region.variables, key=self.offers.__contains__)

    def point(self, near: Values) -> Values:
        for spread in _SPREADS:
            point = self._in_decimals(near, spread)
            if all(condition.holds(point) == holds for condition, holds in self.path):
                break
        count = min(len(self.edges), self.draws.choice(_EDGES_AT_ONCE))
        held: set[Variable] = set()
        for edge in self.draws.sample(self.edges, count):
            poly = edge if isinstance(edge, Poly) else _nearest_step(edge, point)
            free = sorted(v for v in poly.inputs - held if not v.is_loose)
            self.draws.shuffle(free)
            point = next(filter(None, (self._on_edge(poly, v, point) for v in free)), point)
            held |= poly.inputs
        return point

    def _in_decimals(self, near: Values, spread: float) -> Values:
        point, draws = dict(near), self.draws
        digits = draws.choice((1, 2, 2, 3, 3, 4)) + round(-math.log10(spread))
        chosen: dict[Fraction, Fraction] = {}  # So that what ties still does.
        for variable in self.variables:
            old, offer = near[variable.name], self.offers.get(variable)
            unit = offer.at(point | {variable.name: Fraction(1)}) if offer else 1
            unit = 1 if variable.whole else unit
            value = float(old * unit) or spread * bool(draws.randrange(4))
            value *= 10 ** draws.uniform(-spread, spread)
            new = Fraction(f"{value:.{digits}g}") / unit
            new = Fraction(round(new)) if variable.whole else new
            if self.path:
                new = chosen.setdefault(old, new)
            if self._allows(variable, point | {variable.name: new}):
                point[variable.name] = new
        return point

    def _on_edge(self, poly: Poly, variable: Variable, point: Values) -> Values | None:
        root = _root(poly, variable, point)
        if root is None or (variable.whole and root.denominator != 1):
            return None
        ulps = 0 if variable.whole or not root else self.draws.choice(_ULPS)
        moved = {**point, variable.name: root + ulps * Fraction(math.ulp(root))}
        return moved if self._allows(variable, moved) else None

    def _allows(self, variable: Variable, point: Values) -> bool:
        own = ((c, holds) for c, holds in self.bounds if variable in c.poly.inputs)
        return all(condition.holds(point) == holds for condition, holds in own)


def _nearest_step(rounding: Variable, point: Values) -> Poly:
    """Zero where the rounded amount jumps."""
    assert rounding.argument
    half = Fraction(rounding.function == "round", 2)
    return rounding.argument - constant(round(rounding.argument.at(point) - half) + half)


def _root(poly: Poly, variable: Variable, point: Values) -> Fraction | None:
    """By secants: the first is exact for a sum or a product, and a ratio takes a few more."""

    def at(value: Fraction) -> Fraction:
        return poly.at({**point, variable.name: value})

    a = point[variable.name]
    b = a + (1 if variable.whole else a / 8 or 1)
    height = at(a)
    for step in range(_SECANTS):
        if not (other := at(b)):
            return b
        if other == height or abs(root := b - other * (b - a) / (other - height)) > 10**15:
            return None
        a, b, height = b, Fraction(f"{float(root):.15g}") if step else root, other
        if a == b:
            return b
    return None
