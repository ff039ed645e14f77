"""The markets that the experiments walk through. All are cleared on exact fractions."""

from functools import cache
from itertools import product

from spacheck import SpectrumView
from spacheck.core.declarations import Declarations
from spacheck.core.market import default_ids
from spacheck.core.numbers import exact
from spacheck.core.offers import Offers
from spacheck.core.rng import SeededRng
from spacheck.domains.spectrum.edges import clashes
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.outcomes import read_channels
from spacheck.domains.spectrum.topologies import adversarial_network, market_on

_PLACES = list(product((0, 3, 6), (0, 3)))

TINY = (
    "Tiny markets are all the ways to put up to 4 equal links on a 3 by 2 grid of places, counting "
    "networks with the same clashes once, with every demand and with bids that fall by 1."
)


def clear(mechanism, market):
    return read_channels(mechanism(SpectrumView(market, exact)), market)


def on_grid(places, channels):
    """Every tolerance is 1, so a score is a bid. Places side by side clash; diagonals add up."""
    return GeometricNetwork(
        channels=channels,
        noise=0,
        path_loss=4,
        thresholds=(128,) * len(places),
        stations=tuple(Station(128, (x, y), ((x, y + 1),)) for x, y in places),
    )


@cache
def tiny_layouts(size):
    """One placing for each pattern of clashes. Those that stack no links are preferred."""
    patterns = {}
    for places in sorted(product(_PLACES, repeat=size), key=lambda places: -len(set(places))):
        patterns.setdefault(tuple(map(tuple, clashes(on_grid(places, 1), 0))), places)
    return list(patterns.values())


def tiny_markets(most_channels):
    """Smallest first. Nobody asks for more channels than there are."""
    for size, channels in product(range(1, 5), range(1, most_channels + 1)):
        bids = tuple(range(size, 0, -1))
        for places in tiny_layouts(size):
            network = on_grid(places, channels)
            for demands in product(range(1, channels + 1), repeat=size):
                yield SpectrumMarket(network, bids, demands, default_ids(size))


@cache
def adversarial_markets(count):
    """Seeded, from the generators of `spacheck check`: 2 to 7 bidders on 1 to 4 channels."""
    offers = Offers(Declarations())

    def market(rng):
        network = adversarial_network(rng, rng.whole(2, 7), rng.whole(1, 4), measured=True)
        return market_on(rng, network, offers)

    return [market(SeededRng("paper", position)) for position in range(count)]
