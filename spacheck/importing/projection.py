"""Degrees to metres, on a map centred on the sites."""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from spacheck.core.numbers import significant
from spacheck.domains.spectrum.geometric import Position

NOTABLE_STRETCH = 0.01

_EARTH_RADIUS = 6_371_000


class Projection:
    """Azimuthal equidistant on WGS 84: it is defined for the whole globe, and has no seam."""

    def __init__(self, places: Sequence[Position]) -> None:
        import pyproj

        self.centre = _centre(places)
        self.definition = "+proj=aeqd +lat_0={} +lon_0={} +datum=WGS84".format(*self.centre)
        self._project = pyproj.Proj(self.definition)

    def __call__(self, place: Position) -> Position:
        """(latitude, longitude) to (east, north). Centimetres hide the last bits, which vary."""
        x, y = self._project(place[1], place[0])
        return round(x, 2) + 0.0, round(y, 2) + 0.0

    def describe(self, positions: Sequence[Position]) -> dict[str, Any]:
        radii = [math.hypot(*position) for position in positions]
        stretches = [_stretch(radius) for radius in radii]
        return {
            "definition": self.definition,
            "centre": list(self.centre),
            "radius_km": round(max(radii) / 1000, 1),
            "max_stretch": significant(max(stretches), 3),
            "median_stretch": significant(statistics.median(stretches), 3),
            "sites_over_1_percent": sum(stretch > NOTABLE_STRETCH for stretch in stretches),
        }


def _centre(places: Sequence[Position]) -> tuple[float, float]:
    """The mean direction from the Earth's centre. A mean of longitudes fails at 180 degrees."""
    angles = [(math.radians(north), math.radians(east)) for north, east in places]
    x = math.fsum(math.cos(north) * math.cos(east) for north, east in angles)
    y = math.fsum(math.cos(north) * math.sin(east) for north, east in angles)
    z = math.fsum(math.sin(north) for north, _ in angles)
    if math.hypot(x, y, z) < 1e-6:
        x, y, z = 1, 0, 0
    north, east = math.atan2(z, math.hypot(x, y)), math.atan2(y, x)
    # The odd offset keeps a tidy mean, such as 34.005, from rounding differently elsewhere.
    return round(math.degrees(north) + 1.3e-7, 2) + 0.0, round(math.degrees(east) + 1.3e-7, 2) + 0.0


def _stretch(radius: float) -> float:
    """How much too long a short distance is, at worst: across the line to the centre."""
    angle = min(radius / _EARTH_RADIUS, math.pi - 1e-3)
    return max(0.0, angle / math.sin(angle) - 1) if angle else 0.0
