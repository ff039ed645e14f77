"""Seeded networks, for a proof that cannot cover every topology."""

import random
from dataclasses import replace

from spacheck.core.numbers import Number, significant, simplest
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station


def sampled_network(size: int, channels: int, seed: int, index: int) -> GeometricNetwork:
    """Thresholds and limits are fitted to the geometry, so that some groups fit and others not."""
    draw = random.Random(f"{seed}/{size}/{channels}/{index}")
    unit = 1000 if index % 3 == 2 else 1  # At radio scale, an absolute epsilon is a fault.

    def near(centre: Position, reach: int) -> Position:
        x, y = (c + unit * draw.randint(-reach, reach) for c in centre)
        return x, y

    def station() -> Station:
        site = near((0, 0), 9)
        receivers = tuple(near(site, 5) for _ in range(draw.choice([1, 2, 3, 3])))
        return Station(draw.choice([1, 2, 4]), site, receivers)

    network = GeometricNetwork(
        channels=channels,
        noise=1e-16 if unit > 1 else draw.choice([0, 2**-10, 2**-7]),
        thresholds=(1,) * size,
        path_loss=4 if unit > 1 else 2,
        stations=tuple(station() for _ in range(size)),
    )
    if index % 2 and size:
        network = replace(
            network,
            primary=Station(draw.choice([1, 4]), near((0, 0), 16)),
            primary_channels=tuple(sorted(draw.sample(range(channels), draw.randint(1, channels)))),
            limit_positions=(near((0, 0), 12),),
        )
        exposure = [network.at_limits(j)[0] for j in range(size)]
        borne = sum(draw.sample(exposure, draw.randint(1, size)))
        network = replace(network, max_interference=(_rounded(borne * _headroom(draw)),))
    network = replace(network, thresholds=tuple(_threshold(network, i, draw) for i in range(size)))
    return (
        _with_zero_tolerance(network, draw.randrange(size)) if index % 6 == 4 and size else network
    )


def _with_zero_tolerance(network: GeometricNetwork, bidder: int) -> GeometricNetwork:
    noise = network.noise or 2**-10
    stations, thresholds = list(network.stations), list(network.thresholds)
    stations[bidder] = replace(stations[bidder], receivers=(stations[bidder].transmitter,))
    thresholds[bidder] = simplest(stations[bidder].power / noise)
    return replace(network, noise=noise, stations=tuple(stations), thresholds=tuple(thresholds))


def _rounded(number: float) -> Number:
    return simplest(significant(number, 7))


def _headroom(draw: random.Random) -> float:
    """Mostly clear of the edge, and sometimes a hair on either side of it."""
    return draw.choice([1.1, 1.3, 1.6, 0.8, 1.00003, 0.99997])


def _threshold(network: GeometricNetwork, bidder: int, draw: random.Random) -> Number:
    rivals = [j for j in range(network.size) if j != bidder]
    borne = draw.sample(
        rivals, draw.randint(0, len(rivals)) * 2 // 3 + bool(rivals) * draw.randint(0, 1)
    )
    ratios = []
    for place, signal in enumerate(network.received(bidder, bidder)):
        load = sum(network.received(j, bidder)[place] for j in borne) + float(network.noise)
        ratios.append(signal / load if load else 64)
    return _rounded(min(ratios) / _headroom(draw))
