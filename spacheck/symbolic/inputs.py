"""Declares the unknowns of an exploration."""

import math
from fractions import Fraction
from typing import Any, cast

from spacheck.symbolic import terms
from spacheck.symbolic.overflow import ASSUMED_LIMIT
from spacheck.symbolic.paths import Session
from spacheck.symbolic.regions import Region
from spacheck.symbolic.terms import Bound, Poly, Variable, constant, exact, poly_of, sign


class Inputs:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._witness: dict[Variable, Fraction] = {}
        self._bounds: list[Bound] = []

    def positive(self, name: str, example: Fraction) -> Poly:
        variable = Variable(name, positive=True, parameter=True)
        self._witness[variable] = example
        self._bounds.append((terms.is_positive(variable), True))
        return poly_of(variable)

    def within(self, variable: Variable, low: Any, high: Any, scale: Poly | None = None) -> Poly:
        """The variable times the scale, from `low` up to `high`, which may be None."""
        scale, start = scale or constant(1), exact(low)
        poly, span = poly_of(variable) * scale, 64 if high is None else exact(high) - start
        for excess in [constant(start) - poly, poly - constant(start + span)][: 2 - (high is None)]:
            condition = sign(">", excess)
            assert not isinstance(condition, bool)
            self._bounds.append((condition, False))
        self._note_size(variable, start, None if high is None else exact(high), scale)
        # Distinct, uneven and exact in floats.
        value = start + span * Fraction((len(self._witness) * 23 + 11) % 61 + 1, 64)
        unit = scale.at(self._values())
        if variable.whole:
            value = unit * max(math.floor(value / unit), math.ceil(start / unit))
        self._witness[variable] = value / unit
        return poly

    def _note_size(
        self, variable: Variable, low: Fraction, high: Fraction | None, scale: Poly
    ) -> None:
        least: Fraction = Fraction(0)
        most: Fraction | float = math.inf
        if scale.constant:
            least = max(least, low) / abs(scale.constant)
            top = ASSUMED_LIMIT if high is None else abs(high)
            most = max(abs(low), Fraction(top)) / abs(scale.constant)
        sizes = self.session.sizes
        before = sizes.get(variable.name, (least, most))
        sizes[variable.name] = min(least, before[0]), max(most, before[1])
        if sizes[variable.name] != before:  # What was found to fit may no longer do so.
            self.session.memo.clear()

    def _values(self) -> dict[str, Fraction]:
        return {variable.name: value for variable, value in self._witness.items()}

    def region(self) -> Region:
        """Equal inputs share one, and with it all that z3 has found out."""
        session, bounds = self.session, tuple(self._bounds)
        region = Region(session.solver, tuple(self._witness), bounds, self._values())
        return cast(Region, session.memo.setdefault((bounds, *self._witness.items()), region))
