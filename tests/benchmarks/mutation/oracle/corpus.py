"""The markets that the oracle tries: tiny ones by enumeration, and seeded random ones."""

import itertools
import random

from tests.benchmarks.mutation.oracle.markets import Market

_GRID = (0, 1, 2, 3.5, 12)
_BIDDERS = (1, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 6, 6, 8)
_MANY_BIDDERS = (12, 20)
# Small whole numbers tie with each other and with reserves. The others never do.
_OFFERS = (
    lambda rng: rng.randint(0, 4),
    lambda rng: rng.randint(0, 12),
    lambda rng: rng.randint(0, 24) / 4,
    lambda rng: round(rng.uniform(0, 1.5), 3),
    lambda rng: round(rng.uniform(0, 12), 3),
    lambda rng: rng.choice((0, 10, 49, 50, 51, rng.randint(0, 120))),
    lambda rng: float(f"{10 ** rng.uniform(-2, 3):.3g}"),
)


def corpus(terms, count, most_bidders=_MANY_BIDDERS[-1], enumerated=True):
    """Smallest first. `count` is the number of random ones."""
    rng = random.Random(0)
    markets = list(_enumerated(terms, rng)) if enumerated else []
    draw = _spectrum if terms.kind == "spectrum" else _plain
    for number in range(count):
        size = min(most_bidders, rng.choice(_BIDDERS if number % 50 else _MANY_BIDDERS))
        offer = rng.choice(_OFFERS)
        markets.append(draw(terms, rng, [offer(rng) for _ in range(size + _extra(terms))]))
    rng.shuffle(markets)  # Only the first few of each size may be swept.
    return sorted(map(Market.read, markets), key=lambda market: market.size)


def options(declared):
    """The values that a context entry or an attribute can take."""
    if not isinstance(declared, dict):
        return [declared]
    if "one_of" in declared:
        return declared["one_of"]
    low, high = declared["between"]
    return list(range(low, high + 1))


def _extra(terms):
    """Two sides need two bidders."""
    return terms.kind == "double"


def _enumerated(terms, rng):
    if terms.kind == "spectrum":
        for size, channels, apart in itertools.product((1, 2), (1, 2), (0, 50)):
            demands = itertools.product(range(1, channels + 1), repeat=size)
            for wanted, bids in itertools.product(
                demands, itertools.product(_GRID[:4], repeat=size)
            ):
                sites = [_site(1, 2, (apart * i, 0), [(0, 1)]) for i in range(size)]
                yield _network(channels, 2, 0, sites, bids, wanted)
        return
    contexts = list(itertools.product(*map(options, terms.context.values())))
    for size in (1, 2, 3):
        for offers in itertools.product(_GRID, repeat=size + _extra(terms)):
            for values in contexts if size < 3 else [rng.choice(contexts)]:
                yield _plain(terms, rng, list(offers)) | {
                    "context": dict(zip(terms.context, values))
                }


def _plain(terms, rng, offers):
    count = len(offers)
    buyers = rng.randint(1, count - 1) if terms.kind == "double" else count * (terms.kind == "bids")
    context = {name: rng.choice(options(value)) for name, value in terms.context.items()}
    attributes = {name: rng.choices(options(v), k=count) for name, v in terms.attributes.items()}
    sides = {"bids": offers[:buyers], "asks": offers[buyers:]}
    return {"format": 1, "kind": "plain", **sides, "context": context, "attributes": attributes}


def _site(power, threshold, place, steps):
    receivers = [[place[0] + x, place[1] + y] for x, y in steps]
    return {"power": power, "threshold": threshold, "transmitter": [*place], "receivers": receivers}


def _network(channels, path_loss, noise, sites, bids, demands):
    bidders = [site | {"bid": bid, "demand": d} for site, bid, d in zip(sites, bids, demands)]
    terms = {"channels": channels, "path_loss": path_loss, "noise": noise}
    return {"format": 1, "kind": "spectrum", **terms, "bidders": bidders}


def _spectrum(terms, rng, bids):
    channels, path_loss = rng.choice((1, 1, 2, 2, 2, 3, 3, 4)), rng.choice((2, 4))
    width, metres = rng.choice((1, 3, 6, 12, 30)), rng.choice((1, 1, 1, 1000))
    fading = metres**path_loss

    def place():
        return [metres * rng.randint(0, width), metres * rng.randint(0, width // 2)]

    def radio():
        steps = rng.choices([(0, 1), (1, 0), (0, -1), (-1, 1), (2, 0)], k=rng.choice((1, 1, 2)))
        steps = [(metres * x, metres * y) for x, y in steps]
        return rng.choice((1, 2, 4, 16)), rng.choice((1, 1, 2, 4, 16)), steps

    radios = [radio()] * len(bids) if rng.random() < 0.4 else [radio() for _ in bids]
    sites = [_site(power, threshold, place(), steps) for power, threshold, steps in radios]
    # Powers of two, so that some tolerances are exactly zero, and some negative.
    noise = rng.choice((0, 0, 0, 0.001, 0.0625, 0.25, 1)) / fading
    most = rng.choice((1, channels, channels, channels, channels + 1))
    demands = [rng.randint(1, most) for _ in bids]
    if rng.random() < 0.25:
        demands = demands[:1] * len(bids)
    if terms.heterogeneous and channels > 1 and rng.random() < 0.4:
        bids = [[rng.choice([*bids, *_GRID]) for _ in range(channels)] for _ in bids]
    market = _network(channels, path_loss, noise, sites, bids, demands)
    if rng.random() < 0.3:
        limits = [
            {"position": place(), "max_interference": rng.choice((0.01, 0.25, 1, 4)) / fading}
            for _ in range(rng.randint(0, 2))
        ]
        used = sorted(rng.sample(range(channels), rng.randint(1, channels)))
        primary = {"transmitter": place(), "power": rng.choice((1, 4)), "channels": used}
        market["primary"] = primary | {"limits": limits}
    return market
