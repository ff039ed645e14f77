"""Seeded markets on which floats alone would go wrong. Each builder takes a random.Random."""

from dataclasses import replace
from fractions import Fraction

from spacheck.core.market import default_ids
from spacheck.core.numbers import exact
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver

# On a threshold, and beside it by amounts that only fractions, or floats, or shares can tell.
NUDGES = [0, 0, *(Fraction(sign, 10**digits) for sign in (-1, 1) for digits in (40, 16, 14, 12))]


def with_bids(random, network, bids=None):
    size = network.size
    bids = bids or [random.choice([0, 1, 2, 3, 0.1, 0.3, 7.5]) for _ in range(size)]
    demands = [random.choice([1, 1, 1, 2, 2, 3, 9]) for _ in range(size)]
    return SpectrumMarket(network, tuple(bids), tuple(demands), default_ids(size))


def _channels(random):
    count = random.randint(1, 4)
    used = sorted(random.sample(range(count), random.randint(0, count)))
    return {"channels": count, "primary_channels": tuple(used)}


def measured(random, size=None):
    """Small multiples of a unit that floats cannot hold, so that many sums land on a threshold."""
    size = size or random.randint(1, 12)
    unit = random.choice([1, Fraction(1, 10), Fraction(1, 3), Fraction(1, 10**17)])

    def row(own=None):
        powers = [random.choice([0, 0, 0, 1, 1, 2, 5]) for _ in range(size)]
        if own is not None:
            powers[own] = random.choice([0, 1, 2, 3, 4, 6, 8, 12])
        return tuple(unit * power for power in powers)

    def receivers(i):
        count = random.choice([1, 1, 2, 3])
        return tuple(Receiver(row(i), unit * random.choice([0, 0, 1])) for _ in range(count))

    limits = range(random.randint(0, 2))
    network = MeasuredNetwork(
        noise=unit * random.choice([0, 0, 1]),
        thresholds=tuple(random.choice([1, 1, 2, 0.5]) for _ in range(size)),
        receivers=tuple(receivers(i) for i in range(size)),
        limit_exposure=tuple(row() for _ in limits),
        max_interference=tuple(unit * random.choice([0, 2, 5, 9]) for _ in limits),
        **_channels(random),
    )
    return with_bids(random, network)


def geometric(random, size=None):
    """A grid with repeated positions and distances below 1, perhaps far from the origin."""
    size = size or random.randint(1, 10)
    step, origin = random.choice([0.3, 1, 1, 700]), random.choice([0, 0, 0.1, 987654321.1])
    width = size + 2

    def point(x, y):
        return origin + step * x, step * y

    def station(receivers):
        x, y = random.randint(0, width), random.randint(0, 4)
        near = [(x + random.randint(-1, 1), y + random.randint(0, 1)) for _ in range(receivers)]
        return Station(random.choice([1, 1, 2, 0.7]), point(x, y), tuple(point(*p) for p in near))

    path_loss = random.choice([2, 2, 4, 4, 6, 3, 3.5, 2.5, 2.7, 0.5, 12])
    typical = max(1, step) ** -float(path_loss)
    limits = range(random.randint(0, 2))
    network = GeometricNetwork(
        path_loss=path_loss,
        noise=random.choice([0, 0, typical / 100, typical / 4]),
        thresholds=tuple(random.choice([0.5, 1, 1, 2, 4]) for _ in range(size)),
        stations=tuple(station(random.choice([1, 1, 2, 3])) for _ in range(size)),
        primary=station(0),
        limit_positions=tuple(point(random.randint(0, width), 6) for _ in limits),
        max_interference=tuple(typical * random.choice([0, 0.1, 1, 1]) for _ in limits),
        **_channels(random),
    )
    return with_bids(random, network)


def on_thresholds(random):
    """Thresholds and limits moved onto, or just beside, the load of some group."""
    market = random.choice([geometric, geometric, measured])(random)
    network = market.network
    everyone = random.sample(range(market.size), market.size)
    thresholds, limits = list(network.thresholds), list(network.max_interference)
    while everyone:
        group = [everyone.pop() for _ in range(min(len(everyone), random.randint(1, 4)))]
        loads = list(network.loads(group, random.randrange(network.channels), precise=True))
        for i in group:
            ratios = [x.allowed / x.interference for x in loads if x.bidder == i and x.interference]
            ratio = exact(thresholds[i]) * min(ratios, default=0)
            if 1e-90 < ratio < 1e29:
                thresholds[i] = ratio * (1 + random.choice(NUDGES))
        for load in loads:
            if load.bidder is None and load.interference > 1e-90:
                limits[load.place] = load.interference * (1 + random.choice(NUDGES))
    moved = replace(network, thresholds=tuple(thresholds), max_interference=tuple(limits))
    return market._replace(network=moved)


def tied_scores(random):
    """Bids that make scores equal, or nearly, although the tolerances differ."""
    market = random.choice([geometric, measured, on_thresholds])(random)
    bids = [
        random.choice([1, 1, 2]) * (1 + random.choice(NUDGES)) / tolerance if tolerance > 0 else 1
        for tolerance in market.network.exact_tolerances
    ]
    return market.with_offers(bids)


def far_apart(random):
    """Powers, thresholds and bids over the whole range that a file may hold."""
    market = geometric(random)
    network = market.network

    def magnitude(low, high):
        return float(f"{random.randint(1, 9)}e{random.choice([low, low // 8, 0, high // 8, high])}")

    spread = replace(
        network,
        noise=random.choice([0, 0, 1e-100]),
        stations=tuple(replace(s, power=magnitude(-100, 99)) for s in network.stations),
        thresholds=tuple(magnitude(-100, 29) for _ in network.thresholds),
    )
    return with_bids(random, spread, [magnitude(-100, 99) for _ in market.bids])


def crowded(random):
    """Enough bidders for one departure to set off a chain of changes."""
    return random.choice([geometric, measured])(random, random.randint(20, 30))


def far_clusters(random):
    """Clusters with coincident sites, where the far clusters' power fills some places exactly."""
    size, gap = random.randint(12, 20), random.choice([12, 30, 100, 10**4])
    clusters = [(gap * random.randint(0, 5), gap * random.randint(0, 2)) for _ in range(size // 3)]

    def station():
        x, y = (each + random.choice([0, 0, 1, 3, 6]) for each in random.choice(clusters))
        ends = random.sample([(x + 1, y), (x, y + 2), (x - 2, y)], random.choice([1, 1, 2]))
        return Station(random.choice([1, 1, 2]), (x, y), tuple(ends))

    network = GeometricNetwork(
        channels=random.randint(1, 3),
        path_loss=random.choice([2, 4, 4, 3]),
        noise=0,
        thresholds=tuple(random.choice([0.5, 1, 4]) for _ in range(size)),
        stations=tuple(station() for _ in range(size)),
    )
    thresholds, scores = list(network.thresholds), random.sample(range(1, 100), size)
    group = []
    for i in sorted(range(size), key=scores.__getitem__, reverse=True):
        if all(x.interference <= x.allowed for x in network.loads([*group, i], 0, precise=True)):
            group.append(i)
    group = group[: random.randint(2, size)]
    loads = [x for x in network.loads(group, 0, precise=True) if x.interference]
    for i in random.sample(group, min(2, len(group))):
        if ratios := [x.allowed / x.interference for x in loads if x.bidder == i]:
            thresholds[i] = exact(thresholds[i]) * min(ratios) * (1 + random.choice(NUDGES))
    network = replace(network, thresholds=tuple(thresholds))
    return with_bids(random, network, [s / t for s, t in zip(scores, network.exact_tolerances)])


BUILDERS = [measured, geometric, on_thresholds, tied_scores, far_apart, crowded]
