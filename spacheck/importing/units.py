"""Units, and their conversion to metres, watts and linear ratios."""

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from spacheck.core.numbers import Number, exact, show, simplest

MAX_DECIBELS = 300

# Decimals, because the C library's pow() may round differently on another machine.
_TWELVE_DIGITS = Context(prec=12)


@dataclass(frozen=True)
class Unit:
    name: str
    spellings: str  # In lower case, without punctuation.
    factor: Fraction = Fraction(1)
    decibels: bool = False
    per_megahertz: bool = False

    def convert(self, number: Number) -> Number:
        """Raises ValueError with the cause."""
        if not self.decibels:
            return number if self.factor == 1 else simplest(exact(number) * self.factor)
        if not -MAX_DECIBELS <= number <= MAX_DECIBELS:
            raise ValueError(f"{show(number)} {self.name} is beyond the limit of ±{MAX_DECIBELS}")
        return simplest(_ratio(number) * self.factor)


@lru_cache(maxsize=4096)
def _ratio(decibels: Number) -> Fraction:
    return Fraction(_TWELVE_DIGITS.power(10, Decimal(repr(float(decibels))) / 10))


UNITS = {
    "power": (
        Unit("W", "w watt watts"),
        Unit("kW", "kw kilowatt kilowatts", Fraction(1000)),
        Unit("mW", "mw milliwatt milliwatts", Fraction(1, 1000)),
        Unit("dBm", "dbm dbmw dbm10mhz", Fraction(1, 1000), decibels=True),
        Unit("dBm/MHz", "dbmmhz dbmpermhz", Fraction(1, 1000), decibels=True, per_megahertz=True),
        Unit("dBW", "dbw", decibels=True),
        Unit("dBk", "dbk dbkw", Fraction(1000), decibels=True),
    ),
    "threshold": (Unit("linear", "linear lin ratio"), Unit("dB", "db decibels", decibels=True)),
    "position": (
        Unit("m", "m metre metres meter meters"),
        Unit("km", "km kilometre kilometres kilometer kilometers", Fraction(1000)),
        Unit("ft", "ft foot feet", Fraction("0.3048")),
        Unit("mi", "mi mile miles", Fraction("1609.344")),
    ),
}


def find_unit(quantity: str, spelling: str) -> Unit | None:
    word = "".join(filter(str.isalnum, spelling.lower()))
    return next((unit for unit in UNITS[quantity] if word in unit.spellings.split()), None)


def unit_names(quantity: str) -> str:
    return ", ".join(unit.name for unit in UNITS[quantity])


def unit_advice(quantity: str, likeliest: str) -> str:
    others = ", ".join(unit.name for unit in UNITS[quantity] if unit.name != likeliest)
    return f"Name the unit with --unit {quantity}={likeliest} (or {others})"
