"""Shapes, and axes to put them on. A point is a complex number: x + y·j, with y downwards."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from spacheck.core.numbers import Number, exact, scientific, show
from spacheck.reporting.text import legible

WIDTH = 400
LETTER = 6.6  # The usual width of one, at the style sheet's size for figures.
DIGIT = 7.7


class Shape(NamedTuple):
    tag: str
    attributes: dict[str, str]
    text: str = ""


class Key(NamedTuple):
    """An entry of a legend, drawn around 0."""

    shapes: list[Shape]
    meaning: str


class Figure(NamedTuple):
    title: str
    height: float
    shapes: list[Shape]
    legend: Sequence[Key] = ()
    notes: Sequence[str] = ()


def _shape(tag: str, style: str, **numbers: float) -> Shape:
    return Shape(tag, {"class": style} | {name: f"{n:.1f}" for name, n in numbers.items()})


def line(start: complex, end: complex, style: str) -> Shape:
    return _shape("line", style, x1=start.real, y1=start.imag, x2=end.real, y2=end.imag)


def circle(centre: complex, radius: float, style: str) -> Shape:
    return _shape("circle", style, cx=centre.real, cy=centre.imag, r=radius)


def polyline(points: Iterable[complex], style: str, tag: str = "polyline") -> Shape:
    corners = " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)
    return Shape(tag, {"class": style, "points": corners})


def polygon(centre: complex, corners: Iterable[complex], style: str) -> Shape:
    return polyline((centre + corner for corner in corners), style, "polygon")


def diamond(centre: complex, radius: float, style: str) -> Shape:
    return polygon(centre, (radius * 1j**turn for turn in range(4)), style)


def arrow(start: complex, end: complex, style: str, margin: float = 0) -> list[Shape]:
    """With a head of its own: an SVG marker needs an id, which a notebook's cells would share."""
    way = (end - start) / (abs(end - start) or 1)
    tip = end - margin * way
    head = polygon(tip, (0, way * (-8 + 3.5j), way * (-8 - 3.5j)), f"head {style}")
    return [line(start + margin * way, tip - 7 * way, style), head]


def text(at: complex, words: str, style: str = "", anchor: str = "middle") -> Shape:
    """`at` is halfway up the letters."""
    attributes = _shape("text", style, x=at.real, y=at.imag + 4).attributes
    return Shape("text", attributes | {"text-anchor": anchor}, words)


def shortened(name: str, most: int = 14) -> str:
    name = legible(name)
    return name if len(name) <= most else f"{name[: most - 5]}…{name[-4:]}"


def brief(number: Number) -> str:
    """Few enough digits for a label. At that size, a ~ would pass for a minus."""
    if abs(exact(number)) > 1e308:
        return "over 1e308" if number > 0 else "under -1e308"
    full = show(number).replace("~", "≈")
    rounded = scientific(number, 3)
    return full if len(full) <= 8 else "≈" * (Fraction(rounded) != exact(number)) + rounded


def room_for(numbers: Iterable[Number]) -> float:
    """The width of the longest label. Digits and signs are wider than the usual letter."""
    return DIGIT * max((len(brief(number)) for number in numbers), default=0)


class Axis(NamedTuple):
    """In fractions, since a float could overflow, or lose a narrow range far from 0."""

    low: Fraction
    high: Fraction
    start: float
    end: float

    @classmethod
    def over(cls, values: Iterable[Number], start: float, end: float) -> "Axis":
        """It takes in 0 too."""
        numbers = [Fraction(0), *map(exact, values)]
        return cls(min(numbers), max(numbers) if any(numbers) else Fraction(1), start, end)

    def __call__(self, value: Number) -> float:
        share = float((exact(value) - self.low) / (self.high - self.low))
        return self.start + share * (self.end - self.start)

    def ticks(self, most: int, *, whole: bool = False) -> list[Fraction]:
        step = max(round_up((self.high - self.low) / most), Fraction(whole))
        return [k * step for k in range(math.ceil(self.low / step), self.high // step + 1)]


def round_up(size: Fraction) -> Fraction:
    """To 1, 2 or 5 times a power of ten."""
    power = Fraction(10) ** math.floor(math.log10(size.numerator) - math.log10(size.denominator))
    return next(k * power for k in (1, 2, 5, 10, 20) if k * power >= size)
