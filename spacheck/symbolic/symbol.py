"""The number that records what is done to it.

It is no subclass of float: C code would read the float inside, and the symbol would be lost unseen.
"""

import functools
import math
import numbers
import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from spacheck.symbolic import decimals, text
from spacheck.symbolic.curves import LARGEST_EXPONENT
from spacheck.symbolic.loose import as_factor, curved
from spacheck.symbolic.opaque import Opaque
from spacheck.symbolic.overflow import require_fit
from spacheck.symbolic.paths import Session
from spacheck.symbolic.raising import really
from spacheck.symbolic.terms import Poly, Values, applied, constant, exact, sign

WHOLE_KINDS = (int, np.int64)
NUMPY_KINDS = (np.float64, np.int64, np.bool_)
KINDS = frozenset({float, int, bool, Fraction, Decimal, *NUMPY_KINDS})
FLOATS = (float, np.float64)
_MAX_POWER, _MAX_REAL_POWER = 8, 100
_TINY = Fraction(1, 10**150)
_IMMODERATE = "its numbers are so large or small that they may overflow; use math.inf or 0"


def poly_for(number: Any, session: Session) -> Poly:
    if type(number) is Symbol:
        return number._poly
    number = number.item() if type(number) in NUMPY_KINDS else number
    if type(number) is float and float(f"{number:.14g}") != number:
        session.met_rounded_float = True
    if type(number) is Decimal and len(number.normalize().as_tuple().digits) > 14:
        session.met_rounded_float = True
    return constant(Fraction(number) if type(number) is Decimal else exact(number))


def kind_of(number: Any) -> Any:
    """The type that it has when the code runs on real numbers."""
    return number._kind if type(number) is Symbol else type(number)


def amount(poly: Poly, kind: Any, session: Session) -> Any:
    """A plain number if that loses nothing, and otherwise a symbol."""
    if kind is np.int64:
        require_fit(poly, session)
    value = poly.constant
    if kind is Decimal:  # It stays a symbol, since its text would show how many digits it has.
        decimals.require_usual_context(session)
    elif value is not None and (kind is Fraction or abs(value) < 2**53):
        plain = value if kind is Fraction else kind(float(value))
        if kind is Fraction or kind in WHOLE_KINDS or Fraction(f"{plain:.14g}") == value:
            return plain
    if (poly, kind) not in session.memo:
        session.memo[poly, kind] = Symbol(poly, kind, session)
    return session.memo[poly, kind]


def example(number: Any, values: Values | None = None) -> Any:
    """Its real value at these inputs, or else at the witness of this path."""
    if type(number) is not Symbol:
        return number
    value = number._poly.at(values or number._session.path.region.witness)
    if number._kind is Decimal:
        return decimals.nearest(value)
    return number._kind(int(value) if number._kind in WHOLE_KINDS else value)


def give_up(symbol: "Symbol", reason: str) -> Any:
    """The run goes on with an example, which may still lead to a fault."""
    symbol._session.path.lose(reason, concretised=True)
    return example(symbol)


def _is_finite(number: Any) -> bool:
    return type(number) not in (*FLOATS, Decimal) or math.isfinite(number)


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
    return bool(poly.terms) and not poly.has_functions and all(f > 0 for _, f in poly.terms)


def _floor_quotient(left: Poly, right: Poly) -> Poly:
    return applied("floor", left * right.inverse())


ARITHMETIC: dict[Any, Callable[[Poly, Poly], Poly]] = {
    operator.add: operator.add,
    operator.sub: operator.sub,
    operator.mul: operator.mul,
    operator.truediv: lambda left, right: left * right.inverse(),
    operator.floordiv: _floor_quotient,
    operator.mod: lambda left, right: left - right * _floor_quotient(left, right),
}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)


def _calculated(session: Session, operation: Any, left: Poly, right: Poly, *kinds: Any) -> Any:
    kind: Any = type(operation(kinds[0](1), kinds[1](1)))
    if np.int64 in kinds:  # numpy first converts a Python integer, which may not fit either.
        for operand, its_kind in zip((left, right), kinds):
            if its_kind is int:
                require_fit(operand, session)
    if operation is operator.truediv or (operation is operator.mul and not left.is_parameter):
        right = as_factor(right) if kind in FLOATS else right
    elif operation is operator.mul and not right.is_parameter and kind in FLOATS:
        left = as_factor(left)
    result = ARITHMETIC[operation](left, right)
    # x - x is 0.0, but 0 * x may be -0.0, which text and numpy's division would tell apart.
    signed = operation not in (operator.add, operator.sub) or left.constant == 0
    if result.constant == 0 and signed and kind in FLOATS:
        return Symbol(result, kind, session)
    _require_moderate(result, kind, session)
    return amount(result, kind if kind in KINDS else float, session)


def _require_moderate(poly: Poly, kind: Any, session: Session) -> None:
    """Real arithmetic is no fair account of code that works at the limits of its numbers."""
    for monomial, factor in poly.terms if kind not in (int, Fraction) else ():
        absorbs = not monomial and len(poly.terms) > 1 and abs(factor) >= 2**50
        if absorbs or not _TINY < abs(factor) < 1 / _TINY:
            session.path.lose(_IMMODERATE)


def calculate(operation: Any, left: Any, right: Any) -> Any:
    symbol, other = (left, right) if type(left) is Symbol else (right, left)
    if kind_of(left) not in KINDS or kind_of(right) not in KINDS:
        return _with_stranger(operation, left, right)
    if Decimal in (kind_of(left), kind_of(right)):
        really(operation, kind_of(left)(1), kind_of(right)(1))  # For its error: no floats.
        if operation in (operator.floordiv, operator.mod) and (left < 0 or right < 0):
            symbol._lose("`//` or `%` of a negative Decimal is not followed; use `quantize`")
    if not _is_finite(other):
        if operation is operator.mod:
            give_up(symbol, "it takes a remainder of infinity")
            return operation(example(left), example(right))
        return operation(_like(left), _like(right))
    if operation in _DIVISIONS and right == 0:
        zero = kind_of(right)(0) if type(right) is Symbol else right
        result = really(operation, _like(left), zero)
        if type(right) is Symbol and not _is_plain_sum(right._poly):
            symbol._lose("numpy divides by an amount that may be 0.0 or -0.0; test for zero first")
        return result
    session = symbol._session
    path: Any = session.path
    if path.in_floats:
        return path.calculate(operation, left, right)
    key = (
        operation,
        poly_for(left, session),
        poly_for(right, session),
        kind_of(left),
        kind_of(right),
    )
    if key not in session.memo:
        session.memo[key] = _calculated(session, *key)
    return session.memo[key]


def is_parameter(number: Any) -> bool:
    """Whether it is a finite number that no offer flows into."""
    if type(number) is not Symbol:
        return type(number) in KINDS and _is_finite(number)
    return number._session.path.in_floats or number._poly.is_parameter


def computed(poly: Poly, kind: Any, real: Callable[..., Any], *operands: Any) -> Any:
    """The result of `real(*operands)`, which is this curve."""
    session = next(x._session for x in operands if type(x) is Symbol)
    path: Any = session.path
    if path.in_floats:
        poly = path.computed(poly, real(*map(example, operands)))
    return amount(poly, kind, session)


def _real_power(base: Any, power: Any, session: Session) -> Any:
    """Of parameters. None if it may be a whole or complex number, or be infinite."""
    if not all(is_parameter(x) and kind_of(x) is not Decimal for x in (base, power)):
        return None
    kind = type(kind_of(base)(2) ** (kind_of(power)(1) if type(power) is Symbol else power % 1))
    if kind not in FLOATS or base < 0:
        return None
    x, y = (poly_for(number, session) for number in (base, power))
    if y.constant is not None and abs(y.constant) > _MAX_REAL_POWER:
        return None
    if y.constant is not None and y.constant > 0:
        return computed(curved(f"power {y.constant}", x), kind, pow, base, power)
    if base == 0:
        return None if y.constant is None else really(pow, kind_of(base)(0), power)
    if y.constant:
        return computed(curved(f"power {-y.constant}", x).inverse(), kind, pow, base, power)
    rate = curved("log", x) if x.constant is None else poly_for(math.log(x.constant), session)
    if amount(rate * y, float, session) > LARGEST_EXPONENT:
        return None
    return computed(curved("exp", rate * y), kind, pow, base, power)


def _arithmetic(operation: Any, *, reflected: bool = False) -> Any:
    def method(self: "Symbol", other: Any) -> Any:
        kind = type(other)
        if self._session.path.in_floats:
            key: Any = None
        elif kind is Symbol:
            key = method, other._poly, other._kind
        else:
            key = (method, kind, other) if kind in KINDS else None
        result = self._memo.get(key)
        if result is None:
            result = calculate(operation, *((other, self) if reflected else (self, other)))
            # A result that took a branch belongs to its path alone.
            branches = operation in _DIVISIONS and (reflected or kind is Symbol or other == 0)
            branches |= Decimal in (kind, self._kind)
            if key and not branches and _is_finite(other):
                self._memo[key] = result
        return result

    return method


@functools.cache
def _boolean(operation: Any, left: Any, right: Any) -> Any:
    """The type of a comparison. None if it depends on the order, which a symbol is not told."""
    kind = type(operation(left(1), right(1)))
    return kind if kind is type(operation(right(1), left(1))) else None


def _comparison(operation: Any, relation: str, *, flipped: bool, negated: bool) -> Any:
    def condition_for(self: "Symbol", other: Any) -> Any:
        if not _is_finite(other):
            if Decimal in (self._kind, type(other)) and math.isnan(other):
                self._lose("a Decimal is compared with NaN, which may raise an error")
            return bool(operation(0.0, other)) != negated
        difference = self._poly - poly_for(other, self._session)
        return sign(relation, -difference if flipped else difference)

    def method(self: "Symbol", other: Any) -> Any:
        kind: Any = type(other)
        if kind is Symbol:
            key: Any = method, other._poly
            kind = other._kind
        elif kind in KINDS:
            key = method, kind, other
        else:
            return _with_stranger(operation, self, other)
        path: Any = self._session.path
        if path.in_floats:
            return path.compare(operation, self, other)
        condition = self._memo.get(key)
        if condition is None:
            condition = self._memo[key] = condition_for(self, other)
        holds = (condition if type(condition) is bool else path.branch(condition)) != negated
        # numpy's booleans add and invert unlike Python's.
        if kind in NUMPY_KINDS or self._kind in NUMPY_KINDS:
            boolean = _boolean(operation, self._kind, kind)
            if boolean is None:
                self._lose("one of numpy's numbers meets a Fraction; convert it with float()")
            return (boolean or bool)(holds)
        return holds

    return method


class Symbol(Opaque):
    __slots__ = ("_kind", "_memo", "_poly", "_session")

    def __init__(self, poly: Poly, kind: Any, session: Session) -> None:
        self._poly = poly
        self._kind = kind
        self._session = session
        self._memo: dict[Any, Any] = {}

    def _example(self) -> Any:
        return example(self)

    def _rounded(self, function: str, poly: Poly) -> Poly:
        path: Any = self._session.path
        return (
            path.rounded(function, poly, self._kind) if path.in_floats else applied(function, poly)
        )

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
        if kind_of(other) in KINDS:
            really(divmod, self._kind(1), kind_of(other)(1))  # For its error.
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        if kind_of(other) in KINDS:
            really(divmod, kind_of(other)(1), self._kind(1))
        return other // self, other % self

    def __pow__(self, power: Any) -> Any:
        if type(power) not in KINDS or power not in range(-_MAX_POWER, _MAX_POWER + 1):
            if (result := _real_power(self, power, self._session)) is not None:
                return result
            return give_up(self, "the solver follows only small whole powers") ** example(power)
        if Decimal in (self._kind, type(power)) and (type(power) is not int or power < 1):
            return give_up(self, "the solver follows only whole powers of a Decimal") ** power
        kind: Any = type(self._kind(1) ** power)
        product = math.prod([self._poly] * abs(int(power)), start=constant(1))
        result = amount(product, kind, self._session)
        return result if power >= 0 else 1 / result

    def __rpow__(self, base: Any) -> Any:
        if (result := _real_power(base, self, self._session)) is not None:
            return result
        return base ** give_up(self, "the solver cannot follow an amount as an exponent")

    def __neg__(self) -> Any:
        if "-" not in self._memo and self._poly.constant != 0:
            self._memo["-"] = amount(-self._poly, self._kind, self._session)
        return self._memo.get("-", self)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __floor__(self) -> Any:
        return amount(self._rounded("floor", self._poly), int, self._session)

    def __ceil__(self) -> Any:
        return amount(-self._rounded("floor", -self._poly), int, self._session)

    def __trunc__(self) -> Any:
        really(math.trunc, self._kind(1))  # For its error: numpy's integers have no such method.
        return self._truncated()

    def _truncated(self) -> Any:
        return self.__floor__() if self._poly.whole or self >= 0 else self.__ceil__()

    def __round__(self, digits: Any = None) -> Any:
        if self._kind is Decimal and digits is not None:
            return self.quantize(Decimal(1).scaleb(-operator.index(digits)))
        scale = constant(Fraction(10) ** operator.index(digits or 0))
        rounded = self._rounded("round", self._poly * scale) * scale.inverse()
        return amount(rounded, int if digits is None else self._kind, self._session)

    def quantize(self, exp: Any, rounding: Any = None) -> Any:
        really(really(getattr, self._kind(0), "quantize"), example(exp), rounding)  # For errors.
        if type(exp) is Symbol:
            exp = give_up(exp, "it rounds to the digits of an amount; use a fixed Decimal")
        step = Fraction(10) ** int(Decimal(exp).as_tuple().exponent)
        steps = decimals.whole(converted(self, Fraction) / step, rounding, self._session)
        return amount(poly_for(steps, self._session) * constant(step), Decimal, self._session)

    def __str__(self) -> str:
        return text.numeral_for(self, sys._getframe(1), self._session) or format(self)

    def __index__(self) -> int:
        """A whole amount that counts or indexes something: each value is a path of its own."""
        if text.is_being_printed(self._session):
            return int(example(self))
        if self._kind not in WHOLE_KINDS:
            return operator.index(example(self))  # The real TypeError.
        while self != (value := int(example(self))):
            pass
        return value

    def __int__(self) -> int:
        return int(self._to_c_number())

    def __float__(self) -> float:
        return float(self._to_c_number())

    def _to_c_number(self) -> Any:
        if text.is_being_printed(self._session):
            return example(self)
        return give_up(
            self,
            "an amount goes into a function that needs a real float, such as math.log or "
            "math.sqrt. The solver follows + - * /, comparisons and rounding",
        )

    def __hash__(self) -> int:
        advice = self._session.policy.wording.hashed
        self._session.hashed_amount = True
        self._lose(
            "an amount is hashed, as a key of something other than a dict, defaultdict, Counter "
            f"or set that this call makes; {advice}"
        )
        return 0  # Symbols then meet by comparison, which is good enough for a lead.

    def __deepcopy__(self, memo: Any = None) -> "Symbol":
        return self

    __copy__ = __deepcopy__

    def item(self) -> Any:
        really(
            getattr, self._kind(1), "item"
        )  # For its error: only numpy's numbers have this method.
        return as_python(self)

    def is_integer(self) -> bool:
        really(getattr, self._kind(1), "is_integer")
        return bool(self == self.__floor__())


def converted(number: Symbol, kind: Any) -> Any:
    """What `kind(number)` gives."""
    poly, session = number._poly, number._session
    if kind in WHOLE_KINDS:
        _require_moderate(poly, kind, session)
        return amount(poly_for(number._truncated(), session), kind, session)
    signed = poly.constant == 0 and kind is not Decimal  # A zero may be -0.0.
    return (Symbol if signed else amount)(poly, kind, session)


def as_python(number: Any) -> Any:
    """Without numpy's type, as `tolist` gives it."""
    if type(number) is Symbol and number._kind in NUMPY_KINDS:
        return converted(number, int if number._kind is np.int64 else float)
    return number.item() if issubclass(type(number), np.generic) else number
