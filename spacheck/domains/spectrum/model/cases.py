"""Runs a property's margins on unknown quantities, once for each way that its tests can go."""

import operator
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import z3

from spacheck.domains.spectrum.model.terms import Money, Truth, every, no
from spacheck.symbolic.solver import real

T = TypeVar("T")
Decide = Callable[[Truth], bool]


def cases_of(run: Callable[[Callable[[Any], Any]], T]) -> Iterator[tuple[Truth, T]]:
    """`run` gets a function that makes a number of a term. The cases cover all values."""
    pending: list[list[bool]] = [[]]
    while pending:
        yield _one_case(run, pending.pop(), pending)


def _one_case(
    run: Callable[[Callable[[Any], Any]], T], script: list[bool], pending: list[list[bool]]
) -> tuple[Truth, T]:
    met: list[Truth] = []

    def decide(test: Truth) -> bool:
        if len(met) == len(script):
            pending.append([*script, False])
            script.append(True)
        answer = script[len(met)]
        met.append(test if answer else no(test))
        return answer

    result = run(lambda term: _Number(z3.ToReal(term) if term.is_int() else term, decide))
    return every(*met), result


def term_of(number: Any) -> Money:
    return number.term if isinstance(number, _Number) else real(number)


def _arithmetic(operation: Callable[[Money, Money], Money]) -> Callable[..., "_Number"]:
    return lambda self, other: _Number(operation(self.term, term_of(other)), self.decide)


def _comparison(operation: Callable[[Money, Money], Truth]) -> Any:
    return lambda self, other: self.decide(operation(self.term, term_of(other)))


class _Number:
    """Whatever else is done to it raises TypeError."""

    def __init__(self, term: Money, decide: Decide) -> None:
        self.term, self.decide = term, decide

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(lambda a, b: b - a)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)

    def __bool__(self) -> bool:
        return self.decide(self.term != 0)

    def __neg__(self) -> "_Number":
        return _Number(-self.term, self.decide)

    def __abs__(self) -> "_Number":
        return _Number(z3.If(self.term < 0, -self.term, self.term), self.decide)
