"""Hard networks, built on purpose. Each takes a number of bidders and of channels."""

from collections.abc import Sequence

from spacheck.core.numbers import Number, significant
from spacheck.core.rng import Rng
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver

_RING = [(5, 0), (0, 5), (-5, 0), (0, -5), (3, 4), (-4, 3), (-3, -4), (4, -3), (4, 3), (-3, 4)]
_NEARBY = [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (0, 2), (2, 0), (-2, 0), (-1, -2), (3, 0)]


def _network(
    channels: int,
    stations: Sequence[Station],
    thresholds: Sequence[Number],
    path_loss: Number = 2,
    noise: Number = 0,
) -> GeometricNetwork:
    return GeometricNetwork(
        channels=channels,
        noise=noise,
        thresholds=tuple(thresholds),
        path_loss=path_loss,
        stations=tuple(stations),
    )


def _at(x: int, y: int, power: Number, offsets: Sequence[Position]) -> Station:
    return Station(power, (x, y), tuple((x + dx, y + dy) for dx, dy in offsets))


def on_a_line(places: Sequence[int], powers: Sequence[int], channels: int) -> GeometricNetwork:
    """With equal powers, neighbours at 1 apart clash; at 2 apart one is bearable, but not two."""
    stations = [_at(x, 0, power, [(0, 1)]) for x, power in zip(places, powers)]
    return _network(channels, stations, [4] * len(stations))


def scattered(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Whole coordinates, and up to three receivers that each have their own worst interferer."""
    side = rng.pick([3, 5, 8]) + size
    stations = []
    for _ in range(size):
        x, y, power = rng.whole(0, side), rng.whole(0, side), rng.pick([1, 2, 4, 10])
        stations.append(_at(x, y, power, rng.some(_NEARBY, rng.pick([1, 1, 2, 3]))))
    thresholds = [rng.pick([1, 2, 3, 5, 10]) for _ in range(size)]
    path_loss = rng.pick([2, 2, 2, 2, 4, 4, 3, 2.5])
    return _network(channels, stations, thresholds, path_loss, rng.pick([0, 0, 0.01, 0.05]))


def chain(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Only neighbours clash, so removing one winner reshuffles all the rest."""
    stations = [_at(3 * x, 0, 20, [(0, 1)]) for x in rng.some(range(size), size)]
    return _network(channels, stations, [rng.pick([200, 250, 400]) for _ in range(size)], 4)


def clique(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Everyone clashes with everyone, at distances under the floor of 1."""

    def place() -> Position:
        return rng.whole(0, 6) / 10, rng.whole(0, 6) / 10

    equal = rng.chance(40)
    powers = [4 if equal else rng.whole(2, 6) for _ in range(size)]
    return _network(channels, [Station(p, place(), (place(),)) for p in powers], [4] * size)


def any_k_fit(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """All receivers share one place, so every k bidders fit on a channel and no k + 1 do."""
    k = rng.whole(2, max(2, size - 1))
    stations = [Station(25, _RING[i % len(_RING)], ((0, 0),)) for i in range(size)]
    return _network(channels, stations, [significant(1 / (k - 0.5), 3)] * size)


def one_way(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Strong bidders drown weak ones and never notice. Tolerances are orders of magnitude apart."""
    places = [rng.whole(0, 4 * size) for _ in range(size)]
    return on_a_line(places, [4 * 10 ** rng.whole(0, 4) for _ in range(size)], channels)


def islands(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Small clusters far apart: a bidder's price is set by a rival far down the ranking."""
    count = max(1, size - rng.whole(1, 3))
    homes = rng.some([*range(count), *(rng.whole(0, count - 1) for _ in range(size - count))], size)
    return on_a_line([20 * home + rng.whole(0, 1) for home in homes], [4] * size, channels)


def on_the_threshold(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Gains of 1 or 1/4 and small whole powers: sums land exactly on thresholds, even in floats."""
    places = [(1, 0), (0, 1), (2, 0), (0, 2), (-2, 0)]
    stations = [Station(rng.pick([1, 2, 4, 8]), rng.pick(places), ((0, 0),)) for _ in range(size)]
    thresholds = [rng.pick([1, 0.5, 0.25, 2]) for _ in range(size)]
    return _network(channels, stations, thresholds, 2, rng.pick([0, 0, 1, 0.5]))


def radio_scale(rng: Rng, size: int, channels: int) -> GeometricNetwork:
    """Kilometres and a noise of 1e-16 W, where an absolute epsilon is a fault."""
    side = rng.pick([3, 6, 12]) * (size + 1)

    def link() -> Position:
        reach = 1000 * rng.pick([1, 2, 3, 5, 9])
        x, y = rng.pick(_RING)
        return reach * x // 5, reach * y // 5

    stations = []
    for _ in range(size):
        x, y = 500 * rng.whole(0, side), 500 * rng.whole(0, side)
        stations.append(_at(x, y, 20, [link() for _ in range(rng.pick([1, 1, 2]))]))
    return _network(channels, stations, [rng.pick([16, 16, 10, 4])] * size, 4, 1e-16)


def _measured(channels: int, rows: Sequence[Sequence[Sequence[Number]]]) -> MeasuredNetwork:
    receivers = tuple(tuple(Receiver(tuple(row)) for row in own) for own in rows)
    return MeasuredNetwork(
        channels=channels, noise=0, thresholds=(1,) * len(rows), receivers=receivers
    )


def conflict_graph(rng: Rng, size: int, channels: int) -> MeasuredNetwork:
    """Any directed graph of clashes, including those that no geometry has."""
    density = rng.pick([15, 30, 50]) if size < 8 else rng.pick([5, 15])

    def row(i: int) -> list[int]:
        return [rng.pick([1, 1, 2, 4]) if j == i else 9 * rng.chance(density) for j in range(size)]

    return _measured(channels, [[row(i)] for i in range(size)])


def summed(rng: Rng, size: int, channels: int) -> MeasuredNetwork:
    """Several receivers, at each of which a different mix of rivals adds up to too much."""
    unit = rng.pick([0, 0, 0, -16, -13, 6])

    def row(i: int) -> list[Number]:
        watts = [rng.whole(4, 7) if j == i else rng.pick([0, 0, 1, 2, 3, 4]) for j in range(size)]
        return [float(f"{w}e{unit}") if unit else w for w in watts]

    return _measured(channels, [[row(i) for _ in range(rng.whole(1, 3))] for i in range(size)])


GEOMETRIC = (
    *[scattered] * 4,
    *[radio_scale] * 3,
    *[chain] * 2,
    *[any_k_fit] * 2,
    *[clique] * 2,
    one_way,
    islands,
    on_the_threshold,
)
MEASURED = (*[conflict_graph] * 2, *[summed] * 2)
