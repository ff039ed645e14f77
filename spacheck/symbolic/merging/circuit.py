"""Formulas over comparisons, each of which knows the sample points at which it holds."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from spacheck.symbolic.merging.samples import Samples, bits_of
from spacheck.symbolic.terms import Condition, Poly, Sign, Variable, constant, poly_of, sign

Truth: TypeAlias = int  # The number of a gate. Minus that is its negation.
TRUE, FALSE = 1, -1
_TIE = 1e-12


class CannotMerge(Exception):
    """The code does what a merged run does not follow. That includes raising an exception."""


class Lemma(NamedTuple):
    """A hint for z3: one of these truths holds."""

    clause: tuple[Truth, ...]
    after: int  # It may be used once this many of the doubts are cleared.


class Circuit:
    """What no sample shows is taken to be impossible, and kept as a doubt for z3 to clear.

    Nothing that is built on it counts until every doubt is cleared.
    """

    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self.gates: list[Any] = [None, ()]  # Each is a condition, or a conjunction of truths.
        self.doubts: dict[Truth, None] = {}
        self.lemmas: dict[Truth, list[Lemma]] = {}  # By the gate that they help with.
        # A variable that is the first polynomial whose truth holds, or else the last.
        self.choices: dict[str, tuple[tuple[Truth, Poly], ...]] = {}
        # For `order_statistics`: the sorts and places that a choice, or a truth, stands for.
        self.statistics: dict[str, list[Any]] = {}
        self.places: dict[Truth, list[Any]] = {}
        self.hidden: list[Variable] = []  # They decide what is left unspecified, anew in each run.
        self.unspecified = FALSE  # Where they have a say.
        self.sampling = True  # Without it, whatever is not plainly impossible is followed.
        self.witnesses = 0  # Between them, these points show all that was found possible.
        self.formulas: dict[Any, Any] = {}  # As z3 has them, kept for `Query`.
        self._numbers: dict[Any, Truth] = {}
        self._columns: dict[str, Any] = {}
        self._conjuncts: dict[Truth, frozenset[Truth]] = {}
        usable = (1 << len(samples)) - 1
        for condition, holds in samples.region.bounds:
            usable &= self._holds(condition) if holds else ~self._holds(condition)
        self.bits = {TRUE: usable, FALSE: 0}

    def _gate(self, gate: Any, bits: int) -> Truth:
        number = self._numbers[gate] = len(self.gates)
        self.gates.append(gate)
        self.bits[number], self.bits[-number] = bits, self.bits[TRUE] ^ bits
        return number

    def atom(self, condition: Condition | bool) -> Truth:
        if isinstance(condition, bool):
            return TRUE if condition else FALSE
        if condition in self._numbers:
            return self._numbers[condition]
        if isinstance(condition, Sign):
            _require_declared(condition.poly)
        return self._gate(condition, self.sampling and self._holds(condition) & self.bits[TRUE])

    def all_of(self, *truths: Truth) -> Truth:
        parts = {*truths}
        parts.discard(TRUE)
        if len(parts) < 2:
            return parts.pop() if parts else TRUE
        gate = tuple(sorted(parts))
        if gate in self._numbers:
            return self._numbers[gate]
        bits = -1
        for part in gate:
            if part == FALSE or -part in parts:
                return FALSE
            bits &= self.bits[part]
        return self._gate(gate, bits)

    def any_of(self, *truths: Truth) -> Truth:
        return -self.all_of(*[-truth for truth in truths])

    def counts(self, truths: Sequence[Truth]) -> list[list[Truth]]:
        """For each prefix, whether at least 0, 1, 2... of its truths hold. A row ends in FALSE."""
        rows = [[TRUE, FALSE]]
        for truth in truths:
            row = rows[-1]
            more = [self.any_of(b, self.all_of(a, truth)) for a, b in zip(row, row[1:])]  # noqa: RUF007
            rows.append([TRUE, *more, FALSE])
        return rows

    def possible(self, truth: Truth) -> bool:
        if not self.sampling:
            return not self._is_contradiction(truth)
        if bits := self.bits[truth]:
            bits = bits & ~self.bits[self.unspecified] or bits
            if not bits & self.witnesses:
                self.witnesses |= bits & -bits
            return True
        if truth not in self.doubts and not self._is_contradiction(truth):
            self.doubts[truth] = None
        return False

    def excuses(self, failing: Truth) -> bool:
        """Without samples, a failure may well be impossible, and so is only one more doubt."""
        if not self.sampling:
            self.doubts[failing] = None
        return not self.sampling

    def forget_after(self, cleared: int) -> None:
        """Drops the later doubts and what rests on them, after a question that came to nothing."""
        self.doubts = dict.fromkeys(list(self.doubts)[:cleared])
        for lemmas in self.lemmas.values():
            lemmas[:] = [lemma for lemma in lemmas if lemma.after <= cleared]

    def plainly_implies(self, premise: Truth, conclusion: Truth) -> bool:
        return conclusion in (premise, TRUE) or conclusion in self._parts(premise)

    def _parts(self, truth: Truth) -> frozenset[Truth]:
        if truth not in self._conjuncts:
            gate = self.gates[truth] if truth > 0 else None
            parts = map(self._parts, gate) if type(gate) is tuple else ()
            self._conjuncts[truth] = frozenset([truth]).union(*parts)
        return self._conjuncts[truth]

    def _is_contradiction(self, truth: Truth) -> bool:
        parts = self._parts(truth)
        for part in parts:
            if part < 0:
                gate = self.gates[-part]
                if -part in parts or (type(gate) is tuple and parts.issuperset(gate)):
                    return True
        return False

    def cone(
        self, truths: Iterable[Truth], seen: set[Truth], done: Container[Truth] = ()
    ) -> list[Truth]:
        """The gates that they rest on and that are not yet seen, each after its parts."""
        found, stack = [], list(map(abs, truths))
        while stack:
            if (number := stack.pop()) not in seen and number not in done:
                seen.add(number)
                found.append(number)
                if type(gate := self.gates[number]) is tuple:
                    stack += map(abs, gate)
                elif isinstance(gate, Sign):
                    stack += map(abs, self.deciding(gate.poly))
        return sorted(found)

    def deciding(self, poly: Poly) -> Iterator[Truth]:
        """The truths that its choices turn on."""
        for variable in poly.inputs:
            for truth, option in self.choices.get(variable.name, ()):
                yield truth
                yield from self.deciding(option)

    def note(self, about: Truth, *clause: Truth) -> None:
        if TRUE not in clause and abs(about) != TRUE:
            self.lemmas.setdefault(abs(about), []).append(Lemma(clause, len(self.doubts)))

    def selector(self, name: str, count: int) -> list[Truth]:
        """One of so many truths holds, and any of them may."""
        self.samples.spread(name, count)
        unknown = poly_of(Variable(name))
        above = [TRUE, *(self.atom(sign(">", unknown - constant(k))) for k in range(count - 1))]
        return [self.all_of(a, -b) for a, b in zip(above, [*above[1:], FALSE])]

    def choice(self, options: Sequence[tuple[Truth, Poly]]) -> Variable:
        key = "choice", *options
        if key not in self._numbers:
            for _, poly in options:
                _require_declared(poly)
            self._numbers[key] = len(self.choices)
            self.choices[f"choice{len(self.choices)}"] = tuple(options)
        return Variable(f"choice{self._numbers[key]}")

    def _holds(self, condition: Condition) -> int:
        if not isinstance(condition, Sign):
            return self.samples.where(condition)
        with np.errstate(all="ignore"):
            value, size = self._values(condition.poly)
        flags = value > _TIE * size if condition.relation == ">" else abs(value) <= _TIE * size
        for index in self.samples.delicate:
            flags[index] = condition.holds(Point(self, index))
        return bits_of(flags)

    def _values(self, poly: Poly) -> tuple[Any, Any]:
        """At each point, with the size of its terms."""
        total = size = np.zeros(len(self.samples))
        for monomial, factor in poly.terms:
            term: Any = float(factor)
            for variable, power in monomial:
                if variable.name not in self._columns:
                    self._columns[variable.name] = self._column(variable)
                term = term * self._columns[variable.name] ** power
            total, size = total + term, size + abs(term)
        return total, size

    def _column(self, variable: Variable) -> Any:
        count = len(self.samples)
        if options := self.choices.get(variable.name):
            column = self._values(options[-1][1])[0]
            for truth, poly in options[-2::-1]:
                packed = np.frombuffer(self.bits[truth].to_bytes(count // 8 + 1, "little"), "u1")
                flags = np.unpackbits(packed, count=count, bitorder="little")
                column = np.where(flags, self._values(poly)[0], column)
            return column
        if variable.argument is None:
            return self.samples.column(variable)
        value, size = self._values(variable.argument)
        if variable.function == "floor":
            return np.floor(value + _TIE * size)
        if variable.function == "inverse":
            return 1 / value
        return np.array([float(variable.at(Point(self, index))) for index in range(count)])


def _require_declared(poly: Poly) -> None:
    if poly.is_loose:
        raise CannotMerge("a logarithm or a root of an unknown is not merged")


class Point(Mapping[str, Fraction]):
    """The exact values at one sample, worked out as they are asked for."""

    def __init__(self, circuit: Circuit, index: int) -> None:
        self.circuit = circuit
        self.index = index
        self._known: dict[str, Fraction] = {}

    def holds(self, truth: Truth) -> bool:
        return bool(self.circuit.bits[truth] >> self.index & 1)

    def __getitem__(self, name: str) -> Fraction:
        if name not in self._known:
            if not name.isidentifier():
                raise KeyError(name)
            if options := self.circuit.choices.get(name):
                value = next((p for t, p in options if self.holds(t)), options[-1][1]).at(self)
            else:
                value = self.circuit.samples.value(name, self.index)
            self._known[name] = value
        return self._known[name]

    def __iter__(self) -> Iterator[str]:
        return (variable.name for variable in self.circuit.samples.region.variables)

    def __len__(self) -> int:
        return len(self.circuit.samples.region.variables)


def first_point(circuit: Circuit, truth: Truth) -> Point:
    bits = circuit.bits[truth] or circuit.bits[TRUE] or 1
    return Point(circuit, (bits & -bits).bit_length() - 1)
