"""Numbers in markets and outcomes. A float stands for its shortest decimal, as in a file."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

Number: TypeAlias = int | float | Fraction
# A Number, or a solver's symbol that does the same arithmetic.
Amount: TypeAlias = Any
Writer: TypeAlias = Callable[[Number], Any]  # Puts a number into the form that is wanted.

# Two results this close, relative to their size, may differ by rounding alone.
ROUNDING = 1e-9
# Far above real use. `1e10000000` would take seconds to turn into a fraction.
MAX_EXPONENT = 400
MAX_DIGITS = 4000
_TINY, _HUGE = 1e-300, 1e308  # Between them, a float has all its digits.
_MOST_BITS = int(3.3 * (MAX_DIGITS - 4))  # Of a fraction that can be written and read again.

_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)

absolute: Callable[[Amount], Amount] = abs  # mypy loses the type of a Number in `abs`.


def exact(number: Number) -> Fraction:
    if isinstance(number, float):
        whole = number.is_integer() and abs(number) <= 2**53
        return Fraction(int(number)) if whole else Fraction(repr(number))
    return Fraction(number)


def parse_number(text: str) -> Number:
    """The exact value of "7", "7.5e-3" or "22/7". Raises ValueError with the cause."""
    text = text.strip()
    if len(text) > MAX_DIGITS:
        raise ValueError(f"a number may have at most {MAX_DIGITS} digits")
    if ratio := _RATIO.fullmatch(text):
        if int(ratio[2]) == 0:
            raise ValueError(f"{text!r} divides by zero")
        value = Fraction(int(ratio[1]), int(ratio[2]))
    elif decimal := _DECIMAL.fullmatch(text):
        if decimal[1] and abs(int(decimal[1])) > MAX_EXPONENT:
            raise ValueError(f"the exponent of {text[:40]} is beyond ±{MAX_EXPONENT}")
        value = Fraction(text)
    else:
        raise ValueError(f"{text[:40]!r} is not a number")
    if abs(value) > 1e308:
        raise ValueError(f"{text[:40]} is too large")
    if text.lstrip("+-").isdigit():
        return int(value)
    return float(value) if exact(float(value)) == value else value


def simplest(number: Number) -> Number:
    """The same value as an int if it is whole, else as a float if that loses nothing."""
    value = exact(number)
    if value.denominator == 1 and (abs(value) <= 2**53 or not isinstance(number, float)):
        return int(value)
    return float(value) if abs(value) < _HUGE and exact(float(value)) == value else value


def to_json_number(number: Number) -> int | float | str:
    """A fraction is written as a decimal only if every reader will get the same value from it.

    One that no reader would take, for its size or its thousands of digits, is rounded.
    """
    if isinstance(number, float):
        return int(number) if number.is_integer() and abs(number) <= 2**53 else number
    if number.denominator == 1 or not -_HUGE < number < _HUGE:
        return int(number)
    if number.numerator.bit_length() + number.denominator.bit_length() > _MOST_BITS:
        return float(number)
    nearest = float(number)
    return nearest if Fraction(nearest) == number == exact(nearest) else str(number)


def is_short_binary(number: Number) -> bool:
    """Whether sums and products of a few such numbers come out exactly in floats."""
    value = exact(number)
    return value.denominator <= 2**16 > abs(value.numerator) and value.denominator.bit_count() == 1


def significant(number: Number, digits: int) -> float:
    return float(f"{float(number):.{digits}g}")


def is_round(number: Number) -> bool:
    """Such as 1e9 or 999,999,999, which code often has in place of infinity."""
    return math.isclose(number, significant(number, 1), rel_tol=1e-6)


def scientific(number: Number, digits: int) -> str:
    """As the `g` format, also for a fraction that is too large or too small for a float."""
    if isinstance(number, float) or number == 0 or _TINY < abs(exact(number)) < _HUGE:
        return f"{float(number):.{digits}g}"
    rounded = Context(prec=digits).divide(Decimal(number.numerator), Decimal(number.denominator))
    return f"{rounded.normalize():e}"


def show(number: Number | tuple[Any, ...]) -> str:
    """For people. A leading ~ marks a value that was rounded to fit."""
    if isinstance(number, tuple):  # A report or an award of several parts, which show themselves.
        return f"[{', '.join(map(show, number))}]" if type(number) is tuple else str(number)
    value = exact(number)
    short = scientific(value, 10)
    is_short = Fraction(short) == value
    # In whole-number money the last digit may be the whole fault. A large float has no such digit.
    longest = (
        20 if isinstance(number, float) else 40 if is_short or type(number) is not int else 309
    )
    if value.denominator == 1 and abs(value) < 10**longest:
        return str(value.numerator)
    if is_short:
        return short
    small_ratio = max(abs(value.numerator), value.denominator) < 10**9
    if not isinstance(number, float) and small_ratio and len(str(value)) <= 9:
        return str(value)
    if abs(Fraction(short) - value) * 10**14 <= abs(value):
        return f"~{short}"
    return f"~{scientific(value, 6)}"


def counted(count: Number, noun: str) -> str:
    figure = f"{count:,}" if isinstance(count, int) else show(count)
    return f"{figure} {noun}" if count == 1 else f"{figure} {noun}s"


def listed(words: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]
