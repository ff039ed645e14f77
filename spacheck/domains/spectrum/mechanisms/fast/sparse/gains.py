"""Path gains, in arithmetic that the compiler can vectorise. A call to pow() it cannot."""

import math

import numpy as np

from spacheck.domains.spectrum.mechanisms.fast.compiling import bits_of, float_of, step

_LN_2, _ROOT_2 = math.log(2), math.sqrt(2)
# Highest power first. Each series is cut where the rest is below 1e-16.
_ARTANH = tuple(1 / (2 * power + 1) for power in reversed(range(10)))
_EXP = tuple(1 / math.factorial(power) for power in reversed(range(14)))


@step
def squared_distance(across: float, along: float) -> float:
    """No distance counts as below 1."""
    square = across * across + along * along
    return square if square > 1.0 else 1.0


@step
def is_plain(exponent: float) -> bool:
    return (exponent == 2) | (exponent == 1)


@step
def plain_loss(square: float, exponent: float) -> float:
    return square * (square if exponent == 2 else 1.0)


@step
def gain(square: float, exponent: float) -> float:
    """`square ** -exponent`, within a relative 4e-14 for any distance and path loss of a file."""
    twos = (bits_of(square * _ROOT_2) >> 52) - 1023
    near_one = float_of(bits_of(square) - (twos << 52))
    ratio = (near_one - 1) / (near_one + 1)
    power = -exponent * (np.int32(twos) + 2 / _LN_2 * ratio * _series(_ARTANH, ratio * ratio))
    whole = np.floor(power + 0.5)
    return _series(_EXP, (power - whole) * _LN_2) * float_of(int(np.int32(whole) + 1023) << 52)


@step
def any_gain(square: float, exponent: float) -> float:
    return 1 / plain_loss(square, exponent) if is_plain(exponent) else gain(square, exponent)


@step
def _series(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for index in range(1, len(coefficients)):
        total = total * x + coefficients[index]
    return total
