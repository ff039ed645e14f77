"""Holds z3's free values for logarithms and other curves to the true ones."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from spacheck.symbolic.curves import curve
from spacheck.symbolic.loose import signs
from spacheck.symbolic.terms import Poly, Variable, constant, poly_of

_ERROR = Fraction(1, 10**12)  # Far more than that of a curve in floats.
_MODERATE = 10**100
_Values = dict[Variable, Fraction]


class Refinement:
    """For one script, whose loose variables these are."""

    def __init__(
        self,
        loose: list[Variable],
        model_of: Callable[[list[str]], Any],
        try_for_model: Callable[[list[str]], Any],
        value_in: Callable[[Any, Variable], Fraction],
    ) -> None:
        self._model_of, self._try, self._value_in = model_of, try_for_model, value_in
        self._curves = [v for v in loose if v.argument]
        behind = {u for v in loose for u in poly_of(v).inputs}
        self._inputs = sorted(behind)
        self.facts = list(signs(loose))  # All true of the real curves.

    def model(self, rounds: int) -> Any:
        """None if there is none. It has the true values, unless no such model was found."""
        for turn in range(rounds):
            if (model := self._model_of(self.facts)) is None:
                return None
            values = self._values(model)
            usual = {v: v.usual for v in self._inputs if v.usual is not None}
            for pinned in [values | usual, values][turn > 0 or not usual :]:
                if (true := self._try(self.facts + self._pins(pinned))) is not None:
                    return true
            moved = self._try(self.facts + list(self._arguments_for(values, turn)))
            if moved is not None:
                true = self._try(self.facts + self._pins(self._values(moved)))
                if true is not None:
                    return true
            known = len(self.facts)
            self.facts = list(dict.fromkeys([*self.facts, *self._lemmas(values)]))
            if len(self.facts) == known:
                break
        return model

    def _values(self, model: Any) -> _Values:
        return {v: self._value_in(model, v) for v in self._inputs + self._curves}

    def _pins(self, values: _Values) -> list[str]:
        point = {v.name: values[v] for v in self._inputs}
        return [_is("=", v.text, v.at(point)) for v in self._inputs + self._curves]

    def _arguments_for(self, values: _Values, turn: int) -> Iterator[str]:
        """Those that give about z3's values. It likes edges, so later turns aim to either side."""
        nudge = 1 + Fraction(turn and (-1) ** turn, 2 ** (3 * turn))
        for v, function, argument in self._each():
            x = curve(function).backward(values[v])
            yield _is("=", argument.text, Fraction(x) * nudge)

    def _each(self) -> Iterator[tuple[Variable, str, Poly]]:
        return ((v, v.function, v.argument) for v in self._curves if v.function and v.argument)

    def _lemmas(self, values: _Values) -> Iterator[str]:
        """That each curve rises through some points near z3's guess."""
        for v, function, argument in self._each():
            shape, x = curve(function), argument.text
            if shape.formula:
                yield f"(= {v.text} {shape.formula.format(x)})"
                continue
            inside = "true" if shape.start is None else _is(">", x, Fraction(shape.start))
            here = argument.at({u.name: value for u, value in values.items()})
            there = Fraction(shape.backward(values[v]))
            points = [(Fraction(shape.fixed[0]), Fraction(shape.fixed[1]), Fraction(0))]
            for a in filter(shape.covers, (here, there, _between(here, there))):
                b = shape.at(a)
                if 1 / _MODERATE < abs(b) < _MODERATE and 1 / _MODERATE < abs(a) < _MODERATE:
                    exact = _is_exact(function, a, b)
                    points.append((a, b, Fraction(0) if exact else abs(b) * _ERROR))
            for a, b, error in points:
                yield f"(=> (and {inside} {_is('<=', x, a)}) {_is('<=', v.text, b + error)})"
                yield f"(=> {_is('>=', x, a)} {_is('>=', v.text, b - error)})"
        for (u, f, p), (v, g, q) in itertools.permutations(self._each(), 2):
            if f == g and not curve(f).formula:
                inside = "true" if f == "exp" else f"(> {p.text} 0.0) (> {q.text} 0.0)"
                yield f"(=> (and {inside}) (= (> {p.text} {q.text}) (> {u.text} {v.text})))"


def _is_exact(function: str, x: Fraction, y: Fraction) -> bool:
    return function == "power 1/2" and y * y == x


def _between(a: Fraction, b: Fraction) -> Fraction:
    if min(a, b) > 1 / _MODERATE and max(a, b) < _MODERATE:
        return Fraction(math.sqrt(a * b))
    return (a + b) / 2


def _is(relation: str, text: str, value: Fraction) -> str:
    return f"({relation} {text} {constant(value).text})"
