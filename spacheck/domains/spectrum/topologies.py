"""Whole spectrum markets: a layout, with a primary user and with thresholds tuned to matter."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from spacheck.core.market import default_ids
from spacheck.core.numbers import Number, exact, significant, simplest
from spacheck.core.offers import LARGE, Offers
from spacheck.core.rng import Rng
from spacheck.domains.spectrum import layouts
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.network import Network

# How far a tuned sum is from its threshold. The least is still well clear of rounding.
_MISSES = (0.03, 0.03, 2e-5, 1e-7)

Layout = Callable[[Rng, int, int], Network]


def adversarial_network(
    rng: Rng, size: int, channels: int, *, measured: bool, layout: Layout | None = None
) -> Network:
    options: Sequence[Layout] = (*layouts.GEOMETRIC, *(layouts.MEASURED if measured else ()))
    if layout is None:
        layout = layouts.islands if size >= 10 and rng.chance(40) else rng.pick(options)
    network = layout(rng, size, channels)
    if size and rng.chance(35):
        network = _with_primary(rng, network)
    if size > 1 and rng.chance(25):
        network = _with_tuned_threshold(rng, network)
    if size and rng.chance(12):
        network = _with_frail_bidders(rng, network)
    return network


def _just_off(rng: Rng, amount: float) -> float:
    miss = rng.pick(_MISSES)
    return significant(amount * (1 + rng.pick([miss, -miss])), 3 if miss > 0.01 else 10)


def _with_primary(rng: Rng, network: Network) -> Network:
    """Its signal troubles one bidder, and each of its limits binds on one group."""
    used = tuple(sorted(rng.some(range(network.channels), rng.whole(1, network.channels))))
    limits = range(rng.pick([0, 1, 1, 2]))
    if isinstance(network, GeometricNetwork):
        stations = network.stations
        victim = rng.pick(stations)
        power = significant(victim.power * rng.pick([0.001, 0.1, 1]), 6)
        primary = Station(power, rng.pick(stations).transmitter)
        places = tuple(rng.pick(stations).receivers[0] for _ in limits)
        network = replace(network, primary=primary, limit_positions=places)
    else:
        assert isinstance(network, MeasuredNetwork)
        unit = network.tolerances[0] / 4

        def exposed(receiver: Receiver) -> Receiver:
            return replace(receiver, from_primary=significant(unit * rng.pick([0, 0, 1, 3]), 6))

        receivers = tuple(tuple(map(exposed, own)) for own in network.receivers)
        exposure = tuple(tuple(rng.whole(1, 3) for _ in range(network.size)) for _ in limits)
        network = replace(network, receivers=receivers, limit_exposure=exposure)
    groups = [rng.some(range(network.size), rng.whole(1, 3)) for _ in limits]
    sums = [sum(network.at_limits(j)[k] for j in group) for k, group in enumerate(groups)]
    allowed = tuple(_just_off(rng, total) for total in sums)
    return replace(network, primary_channels=used, max_interference=allowed)


def _with_tuned_threshold(rng: Rng, network: Network) -> Network:
    """One bidder only just fits with a chosen group, or only just does not."""
    group = rng.some(range(network.size), rng.whole(2, 4))
    thresholds = list(network.thresholds)
    roomy = rng.chance(70)
    headroom: dict[int, float] = {}
    for load in network.loads(group, 0):
        if load.bidder is not None and load.interference > 0:
            ratio = load.allowed / load.interference
            headroom[load.bidder] = min(ratio, headroom.get(load.bidder, ratio))
    for bidder, ratio in headroom.items():
        if bidder == group[0]:
            thresholds[bidder] = _just_off(rng, float(thresholds[bidder]) * ratio)
        elif roomy and ratio < 1:
            thresholds[bidder] = significant(float(thresholds[bidder]) * ratio / 2, 2)
    return replace(network, thresholds=tuple(thresholds))


def _with_frail_bidders(rng: Rng, network: Network) -> Network:
    """Noise that leaves the frailest bidders a tolerance of zero, or one just either side of it."""
    noise = exact(network.noise)
    bearable = min(tolerance + noise for tolerance in network.exact_tolerances)
    choice = rng.pick(["zero", "zero", "near", "half"])
    if choice == "zero" and not isinstance(level := simplest(bearable), type(bearable)):
        return replace(network, noise=level)
    if choice == "half":
        return replace(network, noise=significant(bearable * rng.pick([0.5, 0.9, 1.5]), 2))
    return replace(network, noise=_just_off(rng, float(bearable)))


def market_on(rng: Rng, network: Network, offers: Offers) -> SpectrumMarket:
    size, channels = network.size, network.channels
    most = rng.pick([1, channels, channels, channels])
    demands = [rng.whole(1, most) for _ in range(size)]
    if size and rng.chance(4):
        demands[rng.whole(0, size - 1)] = channels + 1
    bids = offers.draw(rng, size)
    if rng.chance(50):
        bids = _as_scores(bids, network.tolerances, offers, digits=rng.pick([3, 17]))
    return SpectrumMarket(network, tuple(bids), tuple(demands), default_ids(size))


def _as_scores(
    amounts: list[Number], tolerances: Sequence[float], offers: Offers, digits: int
) -> list[Number]:
    """Bids whose scores are in the proportions of `amounts`, so close amounts give close ranks."""
    best = max(tolerances, default=0)
    bids = [a * best / t if t > 0 else a for a, t in zip(amounts, tolerances)]
    ceiling = max([LARGE, *amounts]) if offers.high is None else offers.high
    squeeze = min(1.0, ceiling / max(bids)) if any(bids) else 1.0
    return [offers.clip(significant(bid * squeeze, digits)) for bid in bids]
