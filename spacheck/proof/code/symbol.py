"""The number that a target is given in place of a bid.

It is no subclass of float: C code would read the float inside, and the symbol would be lost unseen.
"""

import functools
import math
import numbers
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from spacheck.core.numbers import exact
from spacheck.proof.code import text
from spacheck.proof.code.blocks import is_ours, is_targets
from spacheck.proof.code.paths import Run, lose
from spacheck.proof.code.terms import Poly, applied, constant, sign

WHOLE_KINDS = (int, np.int64)
NUMPY_KINDS = (np.float64, np.int64, np.bool_)
KINDS = frozenset({float, int, bool, Fraction, *NUMPY_KINDS})
TYPE_TEST = "it tests the type of an amount, which a symbol cannot answer; remove the test"
_FLOATS = (float, np.float64)
_MAX_POWER = 8
_TINY = Fraction(1, 10**150)


class Floats:
    rounded = False  # Some float that met a symbol in this process looks like a rounded result.


def poly_for(number: Any) -> Poly:
    if type(number) is Symbol:
        return number._poly
    number = number.item() if type(number) in NUMPY_KINDS else number
    if type(number) is float and float(f"{number:.14g}") != number:
        Floats.rounded = True
    return constant(exact(number))


def kind_of(number: Any) -> Any:
    """The type that it has when the target runs on real numbers."""
    return number._kind if type(number) is Symbol else type(number)


@functools.cache
def amount(poly: Poly, kind: Any) -> Any:
    """A plain number if that loses nothing, and otherwise a symbol."""
    value = poly.constant
    if value is not None and (kind is Fraction or abs(value) < 2**53):
        plain = value if kind is Fraction else kind(float(value))
        if kind is Fraction or Fraction(f"{plain:.14g}") == value or kind in WHOLE_KINDS:
            return plain
    return Symbol(poly, kind)


def example(number: Any) -> Any:
    """Its value at the witness of this path."""
    if type(number) is not Symbol:
        return number
    value = number._poly.at(Run.current.region.witness)
    return number._kind(int(value) if number._kind in WHOLE_KINDS else value)


def give_up(number: Any, reason: str) -> Any:
    lose(reason)
    Run.current.blind = True
    return example(number)


def _is_finite(number: Any) -> bool:
    return type(number) not in _FLOATS or math.isfinite(number)


def _with_stranger(operation: Any, left: Any, right: Any) -> Any:
    symbol, other = (left, right) if type(left) is Symbol else (right, left)
    if isinstance(other, numbers.Number | np.generic) or (
        symbol._kind in NUMPY_KINDS and isinstance(other, list | tuple | range)
    ):
        give_up(symbol, f"an amount meets a {type(other).__name__}; use float, int or Fraction")
        return operation(example(left), example(right))
    return NotImplemented


def _like(number: Any) -> Any:
    """A plain number of the same type and sign, which does the same to infinity and to zero."""
    if type(number) is not Symbol:
        return number
    return number._kind(1 if number > 0 else -1 if number < 0 else 0)


def _is_plain_sum(poly: Poly) -> bool:
    """Of inputs, which are never -0.0."""
    rounds = any(variable.function for monomial, _ in poly.terms for variable, _ in monomial)
    return bool(poly.terms) and not rounds and all(factor > 0 for _, factor in poly.terms)


def _floor_quotient(left: Poly, right: Poly) -> Poly:
    return applied("floor", left * right.inverse())


_ARITHMETIC: dict[Any, Callable[[Poly, Poly], Poly]] = {
    operator.add: operator.add,
    operator.sub: operator.sub,
    operator.mul: operator.mul,
    operator.truediv: lambda left, right: left * right.inverse(),
    operator.floordiv: _floor_quotient,
    operator.mod: lambda left, right: left - right * _floor_quotient(left, right),
}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)


@functools.lru_cache(maxsize=None, typed=True)
def _calculated(operation: Any, left: Poly, right: Poly, *kinds: Any) -> Any:
    kind: Any = type(operation(kinds[0](1), kinds[1](1)))
    result = _ARITHMETIC[operation](left, right)
    # x - x is 0.0, but 0 * x may be -0.0, which text and numpy's division would tell apart.
    signed = operation not in (operator.add, operator.sub) or left.constant == 0
    if result.constant == 0 and signed and kind in _FLOATS:
        return Symbol(result, kind)
    _require_moderate(result, kind)
    return amount(result, kind if kind in KINDS else float)


def _require_moderate(poly: Poly, kind: Any) -> None:
    """Real arithmetic is no fair account of code that works at the limits of its numbers."""
    for monomial, factor in poly.terms if kind not in (int, Fraction) else ():
        wraps = kind is np.int64 and (abs(factor) > 2**31 or poly.degree > 2)
        absorbs = not monomial and len(poly.terms) > 1 and abs(factor) >= 2**50
        if wraps or absorbs or not _TINY < abs(factor) < 1 / _TINY:
            lose("its numbers are so large or small that they may overflow; use math.inf or 0")


def calculate(operation: Any, left: Any, right: Any) -> Any:
    if kind_of(left) not in KINDS or kind_of(right) not in KINDS:
        return _with_stranger(operation, left, right)
    if not (_is_finite(left) and _is_finite(right)):
        if operation is operator.mod:
            return operation(
                *(give_up(x, "it takes a remainder of infinity") for x in (left, right))
            )
        return operation(_like(left), _like(right))
    if operation in _DIVISIONS and right == 0:
        result = operation(_like(left), kind_of(right)(0) if type(right) is Symbol else right)
        if type(right) is Symbol and not _is_plain_sum(right._poly):
            lose("numpy divides by an amount that may be 0.0 or -0.0; test for zero first")
        return result
    polys = poly_for(left), poly_for(right)
    return _calculated(operation, *polys, kind_of(left), kind_of(right))


def _arithmetic(operation: Any, *, reflected: bool = False) -> Any:
    def method(self: "Symbol", other: Any) -> Any:
        kind = type(other)
        if kind is Symbol:
            key: Any = method, other._poly, other._kind
        else:
            key = (method, kind, other) if kind in KINDS else None
        result = self._memo.get(key)
        if result is None:
            result = calculate(operation, *((other, self) if reflected else (self, other)))
            # A result that took a branch belongs to its path alone.
            branches = operation in _DIVISIONS and (reflected or kind is Symbol or other == 0)
            if key and not branches and _is_finite(other):
                self._memo[key] = result
        return result

    return method


def _comparison(operation: Any, relation: str, *, flipped: bool, negated: bool) -> Any:
    def condition_for(self: "Symbol", other: Any) -> Any:
        if not _is_finite(other):
            return bool(operation(0.0, other)) != negated
        difference = self._poly - poly_for(other)
        return sign(relation, -difference if flipped else difference)

    def method(self: "Symbol", other: Any) -> Any:
        kind = type(other)
        if kind is Symbol:
            key: Any = method, other._poly
            kind = other._kind
        elif kind in KINDS:
            key = method, kind, other
        else:
            return _with_stranger(operation, self, other)
        condition = self._memo.get(key)
        if condition is None:
            condition = self._memo[key] = condition_for(self, other)
        run = Run.current
        run.compared.append((self, other))
        holds = (condition if type(condition) is bool else run.branch(condition)) != negated
        # numpy's booleans add and invert unlike Python's.
        return np.bool_(holds) if kind in NUMPY_KINDS or self._kind in NUMPY_KINDS else holds

    return method


def _rounded(function: str, poly: Poly) -> Poly:
    Run.current.compared.append((amount(poly, Fraction), function))
    return applied(function, poly)


class Opaque:
    """Whatever a real number or array would answer, and a stand-in cannot, ends the proof."""

    __slots__ = ()

    def _example(self) -> Any:
        raise NotImplementedError

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        if is_targets(sys._getframe(1)):
            lose(TYPE_TEST)
            return type(self._example())
        return type(self)

    def __getattr__(self, name: str) -> Any:
        if is_ours(sys._getframe(1)):
            raise AttributeError(name)
        if name.startswith("__array"):
            lose("an amount reaches numpy by a way that is not followed; wrap lists in np.array()")
            raise AttributeError(name)
        lose(f"the solver cannot follow `.{name}` of an amount; use plain arithmetic")
        Run.current.blind = True
        return getattr(self._example(), name)

    def __format__(self, spec: str) -> str:
        text.require_harmless()
        if spec.endswith("c"):
            lose("an amount is formatted as a character, which fails for some")
        return format(self._example(), spec)

    def __repr__(self) -> str:
        text.require_harmless()
        return repr(self._example())

    def __str__(self) -> str:
        return format(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        lose("it serialises an amount; pass the number itself")
        return self._example().__reduce_ex__(protocol)


class Symbol(Opaque):
    __slots__ = ("_kind", "_memo", "_poly")

    def __init__(self, poly: Poly, kind: Any) -> None:
        self._poly = poly
        self._kind = kind
        self._memo: dict[Any, Any] = {}

    def _example(self) -> Any:
        return example(self)

    __add__ = _arithmetic(operator.add)
    __radd__ = _arithmetic(operator.add, reflected=True)
    __sub__ = _arithmetic(operator.sub)
    __rsub__ = _arithmetic(operator.sub, reflected=True)
    __mul__ = _arithmetic(operator.mul)
    __rmul__ = _arithmetic(operator.mul, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __floordiv__ = _arithmetic(operator.floordiv)
    __rfloordiv__ = _arithmetic(operator.floordiv, reflected=True)
    __mod__ = _arithmetic(operator.mod)
    __rmod__ = _arithmetic(operator.mod, reflected=True)
    __gt__ = _comparison(operator.gt, ">", flipped=False, negated=False)
    __lt__ = _comparison(operator.lt, ">", flipped=True, negated=False)
    __le__ = _comparison(operator.le, ">", flipped=False, negated=True)
    __ge__ = _comparison(operator.ge, ">", flipped=True, negated=True)
    __eq__ = _comparison(operator.eq, "=", flipped=False, negated=False)
    __ne__ = _comparison(operator.ne, "=", flipped=False, negated=True)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def __pow__(self, power: Any) -> Any:
        if type(power) not in KINDS or power not in range(-_MAX_POWER, _MAX_POWER + 1):
            return give_up(self, "the solver follows only small whole powers") ** example(power)
        kind: Any = type(self._kind(1) ** power)
        result = amount(math.prod([self._poly] * abs(int(power)), start=constant(1)), kind)
        return result if power >= 0 else 1 / result

    def __rpow__(self, base: Any) -> Any:
        return base ** give_up(self, "the solver cannot follow an amount as an exponent")

    def __neg__(self) -> Any:
        return self if self._poly.constant == 0 else amount(-self._poly, self._kind)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __floor__(self) -> Any:
        return amount(_rounded("floor", self._poly), int)

    def __ceil__(self) -> Any:
        return amount(-_rounded("floor", -self._poly), int)

    def __trunc__(self) -> Any:
        return self.__floor__() if self._poly.whole or self >= 0 else self.__ceil__()

    def __round__(self, digits: Any = None) -> Any:
        scale = constant(Fraction(10) ** operator.index(digits or 0))
        kind = int if digits is None else self._kind
        return amount(_rounded("round", self._poly * scale) * scale.inverse(), kind)

    def __index__(self) -> int:
        """A whole amount that counts or indexes something: each value is a path of its own."""
        if text.is_being_printed():
            return int(example(self))
        if self._kind not in WHOLE_KINDS:
            return operator.index(example(self))  # The real TypeError.
        while self != (value := int(example(self))):
            pass
        return value

    def __int__(self) -> int:
        return int(example(self) if text.is_being_printed() else self._to_c_number())

    def __float__(self) -> float:
        return float(example(self) if text.is_being_printed() else self._to_c_number())

    def _to_c_number(self) -> Any:
        return give_up(
            self,
            "an amount goes into a function that needs a real float, such as math.log or "
            "math.sqrt. The solver follows + - * /, comparisons and rounding",
        )

    def __hash__(self) -> int:
        lose("an amount is hashed, as a key of a dict, a set or a cache; key by bidder instead")
        return 0  # Symbols then meet by comparison, which is good enough for a lead.

    def __copy__(self) -> "Symbol":
        return self

    def __deepcopy__(self, memo: Any) -> "Symbol":
        return self

    def item(self) -> Any:
        self._kind(1).item()
        return as_python(self)

    def is_integer(self) -> bool:
        self._kind(1).is_integer()
        return bool(self == self.__floor__())

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        from spacheck.proof.code.arrays import apply_ufunc

        return apply_ufunc(ufunc, method, *inputs, **options)


def converted(number: Symbol, kind: Any) -> Any:
    """What `kind(number)` gives."""
    if kind in WHOLE_KINDS:
        _require_moderate(number._poly, kind)
        return amount(poly_for(number.__trunc__()), kind)
    return Symbol(number._poly, kind) if number._poly.constant == 0 else amount(number._poly, kind)


def as_python(number: Any) -> Any:
    """Without numpy's type, as `tolist` gives it."""
    if type(number) is Symbol and number._kind in NUMPY_KINDS:
        return converted(number, int if number._kind is np.int64 else float)
    return number.item() if issubclass(type(number), np.generic) else number
