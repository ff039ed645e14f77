"""Where a network's transmitters, receivers and limits go on the page, and where labels go."""

import cmath
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Literal, NamedTuple

from spacheck.core.numbers import exact
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position
from spacheck.domains.spectrum.network import Network
from spacheck.reporting.figures import shapes as draw
from spacheck.reporting.figures.shapes import WIDTH, Shape

_SIDE, _TOP = 44, 36
_TALLEST = 190
_ROW = 56


class Site(NamedTuple):
    kind: Literal["transmitter", "receiver", "primary", "limit"]
    bidder: int | None = None
    place: int = 0


class Layout(NamedTuple):
    places: dict[Site, complex]
    height: float
    backdrop: list[Shape]
    note: str


def lay_out(network: Network, sites: Sequence[Site]) -> Layout:
    if not isinstance(network, GeometricNetwork):
        return _in_columns(sites, "The market gives received powers, and no positions.")
    # Shrinking tends to stack sites, and a map of one or two points shows nothing.
    if 3 * len({_position(network, site) for site in sites}) <= 2 * len(sites):
        return _in_columns(sites, "Several sites share a position, so this is not a map.")
    return _by_position(network, sites)


def _by_position(network: GeometricNetwork, sites: Sequence[Site]) -> Layout:
    """North is up. Sites that would cover each other are moved apart."""
    xs, ys = ([exact(_position(network, site)[k]) for site in sites] for k in (0, 1))
    wide, tall = max(xs) - min(xs), max(ys) - min(ys)
    metres = max(wide / (WIDTH - 2 * _SIDE), tall / _TALLEST) or Fraction(1)  # To a pixel.
    true = [
        complex(WIDTH / 2 + (x - min(xs) - wide / 2) / metres, (max(ys) - y) / metres)
        for x, y in zip(xs, ys)
    ]
    spread = _spread(true, min(64, 230 / len(sites) ** 0.5))
    top, bottom = min(p.imag for p in spread), max(p.imag for p in spread)
    places = {site: p + (_TOP - top) * 1j for site, p in zip(sites, spread)}
    height = bottom - top + 2 * _TOP
    if any(abs(before - after) > 4 for before, after in zip(true, spread)):
        return Layout(places, height, [], "Close sites are drawn apart, so this is not to scale.")
    length = draw.round_up(40 * metres)
    start = complex(8, height + 8)
    end = start + float(length / metres)
    bar = [
        draw.polyline((start - 4j, start, end, end - 4j), "axis"),
        draw.text(end + 6 - 2j, f"{draw.brief(length)} m", "dim", "start"),
    ]
    return Layout(places, height + 16, bar, "")


def _position(network: GeometricNetwork, site: Site) -> Position:
    if site.kind == "limit":
        return network.limit_positions[site.place]
    station = network.primary if site.bidder is None else network.stations[site.bidder]
    assert station is not None
    return station.receivers[site.place] if site.kind == "receiver" else station.transmitter


def _spread(true: Sequence[complex], room: float) -> list[complex]:
    points = list(true)
    for _ in range(80):
        for i, j in combinations(range(len(points)), 2):
            gap = points[j] - points[i]
            if abs(gap) < room:
                # The twist keeps sites on one line from staying on it, under each other's arrows.
                way = gap / abs(gap) * cmath.rect(1, 0.3) if gap else cmath.rect(1, 2.4 * j)
                push = way * (room - abs(gap)) / 2
                points[i], points[j] = points[i] - push, points[j] + push
        points = [complex(min(max(p.real, _SIDE), WIDTH - _SIDE), p.imag) for p in points]
    return points


def _in_columns(sites: Sequence[Site], note: str) -> Layout:
    """Senders on the left, each facing its own receivers."""
    places: dict[Site, complex] = {}
    top = 30.0
    for bidder in dict.fromkeys(site.bidder for site in sites):
        own = [site for site in sites if site.bidder == bidder]
        listeners = [site for site in own if site.kind in ("receiver", "limit")]
        depth = _ROW * max(1, len(listeners))
        places |= {site: complex(90, top + depth / 2) for site in own}
        for row, site in enumerate(listeners):
            places[site] = complex(WIDTH - 90, top + _ROW * (row + 0.5))
        top += depth
    headings = [
        draw.text(90 + 12j, "senders", "dim"),
        draw.text(WIDTH - 90 + 12j, "receivers", "dim"),
    ]
    return Layout(places, top, headings, note)


class Labeller:
    """Puts each label at whichever of its possible places covers the least."""

    def __init__(self, layout: Layout, lines: Sequence[tuple[complex, complex]]) -> None:
        self._height = layout.height
        # Each obstacle is a centre, half a width, and how much it matters.
        self._taken = [(place, 8.0, 20) for place in layout.places.values()]
        for start, end in lines:
            steps = int(abs(end - start) / 8) + 1
            self._taken += [(start + (end - start) * k / steps, 0, 1) for k in range(steps)]

    def beside(self, at: complex, words: str, style: str) -> Shape:
        reach = draw.LETTER * len(words) / 2 + 12
        offsets = [-19j, 19j, -reach, reach]
        offsets += [complex(x * (reach - 4), y) for y in (-15, 15) for x in (-1, 1)]
        return self._best([at + offset for offset in offsets], words, style)

    def along(self, start: complex, end: complex, words: str, style: str) -> Shape:
        way = (end - start) / (abs(end - start) or 1)
        clear = abs(way.imag) * (draw.LETTER * len(words) / 2 + 4) + abs(way.real) * 11
        spots = [start + (end - start) * share for share in (0.5, 0.35, 0.65, 0.22, 0.78)]
        # On the line, where it is long enough, there is no doubt which one is meant.
        sides = (0,) if abs(end - start) > 2.5 * draw.LETTER * len(words) + 60 else (-1j, 1j)
        return self._best([p + side * way * clear for p in spots for side in sides], words, style)

    def _best(self, places: Sequence[complex], words: str, style: str) -> Shape:
        half = draw.LETTER * len(words) / 2

        def cost(at: complex) -> int:
            inside = half <= at.real <= WIDTH - half and 8 <= at.imag <= self._height - 8
            return 100 * (not inside) + sum(
                weight
                for other, reach, weight in self._taken
                if abs(at.real - other.real) < half + reach + 2
                and abs(at.imag - other.imag) < (14 if reach else 8)
            )

        best = min(places, key=cost)
        self._taken.append((best, half, 20))
        return draw.text(best, words, f"halo {style}")
