"""The same values at other inputs, which spares a second run."""

import functools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from spacheck.symbolic.merging.circuit import TRUE, Lemma, Truth
from spacheck.symbolic.merging.flow import Flow
from spacheck.symbolic.merging.order_statistics import Ranking
from spacheck.symbolic.merging.values import Either, Row
from spacheck.symbolic.symbol import Symbol
from spacheck.symbolic.terms import Poly, Sign, Variable


class Renaming:
    """Some inputs give way to new ones, and what was unspecified may fall otherwise.

    Only for a circuit whose doubts are cleared, and only where `bounds` holds.
    """

    def __init__(self, flow: Flow, variables: Iterable[Variable]) -> None:
        self._flow, self._circuit = flow, flow.circuit
        changed = [*variables, *flow.circuit.hidden]
        self.new = {v: v._replace(name=f"lie_{v.name}") for v in changed}
        self._variables = dict(self.new)
        self._truths = {TRUE: TRUE}
        self._hinted = {TRUE}
        self.poly = functools.cache(self._poly)
        self._ranking = functools.cache(self._renamed_ranking)
        limits = [(self._condition(c), holds) for c, holds in flow.circuit.samples.region.bounds]
        atoms = [self._circuit.atom(c) * (1 if holds else -1) for c, holds in limits]
        self.bounds = flow.all_of(*atoms)

    def _variable(self, variable: Variable) -> Variable:
        if variable not in self._variables and variable.name in self._circuit.choices:
            options = self._circuit.choices[variable.name]
            renamed = [(self._truth(truth), self.poly(poly)) for truth, poly in options]
            new = self._variables[variable] = self._circuit.choice(renamed)
            if new != variable and (known := self._circuit.statistics.get(variable.name)):
                self._circuit.statistics[new.name] = [(self._ranking(r), k) for r, k in known]
        return self._variables.get(variable, variable)

    def _renamed_ranking(self, ranking: Ranking) -> Ranking:
        renamed = ranking.renamed(self._truth, self.poly)
        return replace(renamed, valid=self._circuit.all_of(renamed.valid, self.bounds))

    def _poly(self, poly: Poly) -> Poly:
        for variable in sorted(poly.inputs):
            if (new := self._variable(variable)) != variable:
                poly = poly.replacing(variable, new)
        return poly

    def _condition(self, condition: Any) -> Any:
        if isinstance(condition, Sign):
            for variable in sorted(condition.poly.inputs):
                if (new := self._variable(variable)) != variable:
                    condition = condition.replacing(variable, new)
        return condition

    def _truth(self, truth: Truth) -> Truth:
        circuit, known = self._circuit, self._truths
        if abs(truth) not in known:
            for number in circuit.cone([truth], set(), known):
                if type(gate := circuit.gates[number]) is tuple:
                    known[number] = circuit.all_of(
                        *[known[p] if p > 0 else -known[-p] for p in gate]
                    )
                else:
                    known[number] = circuit.atom(self._condition(gate))
        return known[truth] if truth > 0 else -known[-truth]

    def truth(self, truth: Truth) -> Truth:
        self._hint([truth])
        return self._truth(truth)

    def _hint(self, truths: Iterable[Truth]) -> None:
        lemmas = self._circuit.lemmas
        for number in self._circuit.cone(truths, self._hinted):
            if number in lemmas and (new := abs(self._truth(number))) != number:
                lemmas[new] = [
                    Lemma((-self.bounds, *map(self._truth, clause)), after)
                    for clause, after in lemmas[number]
                ]

    def __call__(self, value: Any) -> Any:
        """For numbers, and tuples of them. Anything else is taken to hold no input."""
        if type(value) is Symbol:
            self._hint(self._circuit.deciding(value._poly))
            return Symbol(self.poly(value._poly), value._kind, value._session)
        if type(value) is Either:
            return Either([(self.truth(truth), self(option)) for truth, option in value.options])
        if type(value) is Row:
            return Row(tuple, [(self.truth(t), self(entry)) for t, entry in value.entries], TRUE)
        return tuple.__new__(type(value), map(self, value)) if isinstance(value, tuple) else value
