"""One bidder's quantity and utility against its bid, with the truth and the lie marked."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from spacheck.core.numbers import Number, exact, show
from spacheck.core.result import Counterexample, CurvePoint
from spacheck.properties.wording import words_for
from spacheck.reporting.figures import shapes as draw
from spacheck.reporting.figures.shapes import WIDTH, Axis, Figure, Key, Shape

_LEFT, _RIGHT = 58, WIDTH - 16  # Unless labels need more room.
_LONGEST_LABEL = 16
_PANEL, _GAP = 80, 58


class _Mark(NamedTuple):
    style: str  # "truth" or "lie".
    label: str
    point: CurvePoint


def curve_figure(example: Counterexample) -> Figure | None:
    if len(example.curve) < 2 or len(example.bidders) != 1:
        return None
    market, bidder = example.market, example.bidders[0]
    if isinstance(market.offers[bidder], tuple):
        return None  # A bid for each channel has no one axis.
    words, marks = words_for(market, bidder), _marks(example)
    panels = {"quantity": f"{market.unit.capitalize()}s it {words.gets}"}
    if example.outcome is not None and example.outcome.payments is not None:
        panels["utility"] = (
            f"Its utility, at a {words.value} of {draw.brief(market.offers[bidder])}"
        )
    across = Axis.over((point.bid for point in example.curve), _LEFT, _RIGHT)
    beside = max(draw.room_for(_upward(example.curve, field, 0)[1]) for field in panels)
    ticks = across.ticks(6 if draw.room_for(across.ticks(6)) < 46 else 3)
    overhang = draw.room_for(ticks[-1:]) / 2
    across = across._replace(start=max(_LEFT, beside + 12), end=min(_RIGHT, WIDTH - overhang))
    shapes: list[Shape] = []
    bottom = -16
    for field, title in panels.items():
        top, bottom = bottom + _GAP, bottom + _GAP + _PANEL
        shapes.append(draw.text(complex(2, top - 32), title, "heading", "start"))
        shapes += _panel(example.curve, field, marks, across, top)
    for tick in ticks:
        shapes.append(draw.text(complex(across(tick), bottom + 22), draw.brief(tick), "dim"))
    shapes.append(
        draw.text(
            complex((across.start + across.end) / 2, bottom + 40), f"its {words.offer}", "dim"
        )
    )
    legend = [
        Key([_symbol(mark, 0)], f"{mark.label}: {words.offering} {show(mark.point.bid)}")
        for mark in marks
    ]
    legend.append(Key([draw.circle(0, 1.8, "sample")], "a run of the target"))
    title = f"How {market.name(bidder)} fares at each {words.offer}"
    return Figure(title, bottom + 50, shapes, legend)


def run_names(example: Counterexample) -> tuple[str, str]:
    """Two runs are only a truth and a lie if the property compares what they are worth."""
    lying = example.deviation is None or any(a.label == "honest" for a in example.accounts)
    return ("truth", "lie") if lying else ("first", "then")


def _marks(example: Counterexample) -> list[_Mark]:
    bidder, deviation = example.bidders[0], example.deviation
    bids = [example.market.offers[bidder]]
    if deviation is not None and deviation.size == example.market.size:
        bids.append(deviation.offers[bidder])
    points = {exact(point.bid): point for point in example.curve}
    return [
        _Mark(style, label, points[exact(bid)])
        for style, label, bid in zip(("truth", "lie"), run_names(example), bids)
        if exact(bid) in points
    ]


def _symbol(mark: _Mark, at: complex) -> Shape:
    """They differ in shape too, for grey print, and the ring shows around the diamond."""
    if mark.style == "truth":
        return draw.circle(at, 6, "truth ring")
    return draw.diamond(at, 5.5, "lie solid")


def _upward(curve: Sequence[CurvePoint], field: str, top: float) -> tuple[Axis, list[Fraction]]:
    values: list[Number] = [getattr(point, field) for point in curve]
    up = Axis.over(values, top + _PANEL, top)
    return up, up.ticks(4, whole=field == "quantity" and all(v == int(v) for v in values))


def _panel(
    curve: Sequence[CurvePoint], field: str, marks: Sequence[_Mark], across: Axis, top: float
) -> Iterator[Shape]:
    values: list[Number] = [getattr(point, field) for point in curve]
    up, ticks = _upward(curve, field, top)
    for tick in ticks:
        y = up(tick)
        yield draw.line(
            complex(across.start, y), complex(across.end, y), "grid" if tick else "axis"
        )
        yield draw.text(complex(across.start - 10, y), draw.brief(tick), "dim", "end")
    for mark in marks:
        x = across(mark.point.bid)
        yield draw.line(complex(x, top), complex(x, top + _PANEL + 10), f"{mark.style} rule")
    places = [complex(across(point.bid), up(value)) for point, value in zip(curve, values)]
    yield draw.polyline(places, "curve")
    yield from (draw.circle(place, 1.8, "sample") for place in places)
    yield from _marked(marks, field, across, up)


def _labels(values: Sequence[Number]) -> list[str]:
    """A small gain must not be rounded out of sight, nor a long number run off the page."""
    briefly, in_full = list(map(draw.brief, values)), list(map(show, values))
    if len(set(briefly)) == len(set(values)):
        return briefly
    if len(set(in_full)) > 1 and max(map(len, in_full)) <= _LONGEST_LABEL:
        return in_full
    change = exact(values[1]) - exact(values[0])
    return [briefly[0], f"{draw.brief(abs(change))} {'more' if change > 0 else 'less'}"]


def _marked(marks: Sequence[_Mark], field: str, across: Axis, up: Axis) -> Iterator[Shape]:
    values = [getattr(mark.point, field) for mark in marks]
    taken: list[complex] = []
    for mark, value, label in zip(marks, values, _labels(values)):
        at = complex(across(mark.point.bid), up(value))
        words = f"{mark.label}: {label}"
        half = draw.LETTER * len(words) / 2
        side = -1 if any(mark.point.bid < other.point.bid for other in marks) else 1
        x = min(max(at.real + side * (half + 4), across.start + half), WIDTH - half - 6)
        place = complex(x, at.imag - 14)
        if any(abs(x - p.real) < 2 * half + 8 and abs(place.imag - p.imag) < 14 for p in taken):
            place += 28j
        taken.append(place)
        yield _symbol(mark, at)
        yield draw.text(place, words, f"{mark.style} halo")
