"""How hard a number is to read, and easier ones near it."""

import functools
import math
from collections.abc import Iterator

from spacheck.core.numbers import Number, significant, simplest


@functools.lru_cache(maxsize=4096)
def effort(number: Number) -> float:
    """About the number of characters, and a little more for a larger number."""
    if not math.isfinite(number):
        return 3
    text = str(simplest(number))
    digits = (text.rstrip("0") or "0") if text.isdigit() else text
    size = math.log1p(abs(float(number))) / 100
    return len(digits) + 0.4 * (len(text) - len(digits)) + size


def rounder(number: Number) -> Iterator[Number]:
    """Roundings of a number to ever more digits, down and up."""
    if number:
        magnitude = math.floor(math.log10(abs(float(number))))
        for digits in (1, 2, 3, 4, 6, 8, 11):
            unit = 10.0 ** (magnitude - digits + 1)
            for whole in sorted({math.floor(number / unit), math.ceil(number / unit)}):
                yield simplest(significant(whole * unit, digits + 1))
