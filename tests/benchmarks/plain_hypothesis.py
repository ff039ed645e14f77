"""The test that a careful developer would write without spacheck: independent draws, one lie."""

import contextlib
import time

import hypothesis
from hypothesis import strategies as st

from spacheck.core.case import Case
from spacheck.core.declarations import Between, OneOf
from spacheck.core.market import default_ids
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.properties.agrees import Agrees
from spacheck.properties.base import BidProperty
from spacheck.properties.registry import property_named
from spacheck.search.confirming import Confirmer
from spacheck.search.runner import Runner
from spacheck.targets.loading import load_target
from spacheck.targets.target import TargetSpec

BIDS = st.floats(0, 10_000) | st.integers(0, 20)
PLACES = st.tuples(st.integers(0, 20), st.integers(0, 20))
STEPS = st.tuples(st.integers(-3, 3), st.integers(-3, 3))


class Stop(BaseException):
    """Hypothesis lets it through, and neither shrinks nor reports it."""


@st.composite
def spectrum_bidders(draw, channels):
    x, y = draw(PLACES)
    receivers = tuple((x + a, y + b) for a, b in draw(st.lists(STEPS, min_size=1, max_size=3)))
    station = Station(draw(st.integers(1, 20)), (x, y), receivers)
    return station, draw(st.integers(1, 16)), draw(BIDS), draw(st.integers(1, channels))


@st.composite
def spectrum_markets(draw, sellers):
    channels = draw(st.integers(1, 4))
    bidders = draw(st.lists(spectrum_bidders(channels), min_size=1, max_size=12))
    stations, thresholds, bids, demands = zip(*bidders)
    primary = {}
    if draw(st.booleans()):
        limits = draw(st.lists(st.tuples(PLACES, st.floats(0.001, 1)), max_size=2))
        primary = {
            "primary": Station(draw(st.integers(1, 20)), draw(PLACES)),
            "primary_channels": tuple(range(draw(st.integers(1, channels)))),
            "limit_positions": tuple(place for place, _ in limits),
            "max_interference": tuple(most for _, most in limits),
        }
    network = GeometricNetwork(
        channels=channels,
        noise=draw(st.floats(0, 0.1)),
        thresholds=thresholds,
        path_loss=draw(st.sampled_from([2, 4])),
        stations=stations,
        **primary,
    )
    asks = tuple(draw(BIDS) for _ in range(channels * sellers))
    return SpectrumMarket(network, bids, demands, default_ids(len(bids)), asks)


def values_of(declared):
    if isinstance(declared, Between):
        return st.integers(declared.low, declared.high)
    return st.sampled_from(declared.options) if isinstance(declared, OneOf) else st.just(declared)


@st.composite
def plain_markets(draw, declarations):
    side = st.lists(BIDS, min_size=1, max_size=12).map(tuple)
    bids = () if declarations.kind == "asks" else draw(side)
    asks = () if declarations.kind == "bids" else draw(side)
    context = {name: draw(values_of(value)) for name, value in declarations.context.items()}
    attributes = {
        name: tuple(draw(values_of(value)) for _ in bids + asks)
        for name, value in declarations.attributes.items()
    }
    return PlainMarket(bids, asks, context, attributes)


def seconds_to_find(entry, seed, allowed):
    """CPU seconds, or None. It judges by spacheck's own definitions, so only the search differs."""
    target = load_target(TargetSpec(entry.name))
    declarations = target.declarations
    twin = load_target(TargetSpec(entry.twin)) if entry.breaks == "agrees" else None
    judged = Agrees(declarations) if twin else property_named(entry.breaks, declarations)
    judge = Confirmer(Runner(target, twin))
    markets = plain_markets(declarations)
    if declarations.kind.startswith("spectrum"):
        markets = spectrum_markets(sellers=declarations.kind != "spectrum")
    found = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=10**7,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(markets, st.integers(0, 23), BIDS)
    def test(market, liar, lie):
        liar %= market.size
        case = Case(market)
        if isinstance(judged, BidProperty):
            case = Case.of_lie(market, liar, market.offers[liar], lie, 0)
        broken = judge.check(judged, case)
        spent = time.process_time() - began
        if broken and spent <= allowed:
            found.append(spent)
        if found or spent > allowed:
            raise Stop

    began = time.process_time()
    with contextlib.suppress(Stop):
        test()
    return found[0] if found else None
