"""Whole spectrum markets: a layout, with a primary user and with thresholds tuned to matter."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from spacheck.core.market import SpectrumMarket, default_ids
from spacheck.core.numbers import Number, exact, significant, simplest
from spacheck.domains.spectrum import layouts
from spacheck.domains.spectrum.geometric import GeometricNetwork, Station
from spacheck.domains.spectrum.measured import MeasuredNetwork, Receiver
from spacheck.domains.spectrum.network import Network
from spacheck.search.dice import Dice
from spacheck.search.offers import LARGE, Offers

# How far a tuned sum is from its threshold. The least is still well clear of rounding.
_MISSES = (0.03, 0.03, 2e-5, 1e-7)

Layout = Callable[[Dice, int, int], Network]


def adversarial_network(
    dice: Dice, size: int, channels: int, *, measured: bool, layout: Layout | None = None
) -> Network:
    options: Sequence[Layout] = (*layouts.GEOMETRIC, *(layouts.MEASURED if measured else ()))
    if layout is None:
        layout = layouts.islands if size >= 10 and dice.chance(40) else dice.pick(options)
    network = layout(dice, size, channels)
    if size and dice.chance(35):
        network = _with_primary(dice, network)
    if size > 1 and dice.chance(25):
        network = _with_tuned_threshold(dice, network)
    if size and dice.chance(12):
        network = _with_frail_bidders(dice, network)
    return network


def _just_off(dice: Dice, amount: float) -> float:
    miss = dice.pick(_MISSES)
    return significant(amount * (1 + dice.pick([miss, -miss])), 3 if miss > 0.01 else 10)


def _with_primary(dice: Dice, network: Network) -> Network:
    """Its signal troubles one bidder, and each of its limits binds on one group."""
    used = tuple(sorted(dice.some(range(network.channels), dice.whole(1, network.channels))))
    limits = range(dice.pick([0, 1, 1, 2]))
    if isinstance(network, GeometricNetwork):
        stations = network.stations
        victim = dice.pick(stations)
        power = significant(victim.power * dice.pick([0.001, 0.1, 1]), 6)
        network = replace(
            network,
            primary=Station(power, dice.pick(stations).transmitter),
            limit_positions=tuple(dice.pick(stations).receivers[0] for _ in limits),
        )
    else:
        assert isinstance(network, MeasuredNetwork)
        unit = network.tolerances[0] / 4

        def exposed(receiver: Receiver) -> Receiver:
            return replace(receiver, from_primary=significant(unit * dice.pick([0, 0, 1, 3]), 6))

        network = replace(
            network,
            receivers=tuple(tuple(map(exposed, own)) for own in network.receivers),
            limit_exposure=tuple(
                tuple(dice.whole(1, 3) for _ in range(network.size)) for _ in limits
            ),
        )
    groups = [dice.some(range(network.size), dice.whole(1, 3)) for _ in limits]
    sums = [sum(network.at_limits(j)[k] for j in group) for k, group in enumerate(groups)]
    allowed = tuple(_just_off(dice, total) for total in sums)
    return replace(network, primary_channels=used, max_interference=allowed)


def _with_tuned_threshold(dice: Dice, network: Network) -> Network:
    """One bidder only just fits with a chosen group, or only just does not."""
    group = dice.some(range(network.size), dice.whole(2, 4))
    thresholds = list(network.thresholds)
    roomy = dice.chance(70)
    headroom: dict[int, float] = {}
    for load in network.loads(group, 0):
        if load.bidder is not None and load.interference > 0:
            ratio = load.allowed / load.interference
            headroom[load.bidder] = min(ratio, headroom.get(load.bidder, ratio))
    for bidder, ratio in headroom.items():
        if bidder == group[0]:
            thresholds[bidder] = _just_off(dice, float(thresholds[bidder]) * ratio)
        elif roomy and ratio < 1:
            thresholds[bidder] = significant(float(thresholds[bidder]) * ratio / 2, 2)
    return replace(network, thresholds=tuple(thresholds))


def _with_frail_bidders(dice: Dice, network: Network) -> Network:
    """Noise that leaves the frailest bidders a tolerance of zero, or one just either side of it."""
    noise = exact(network.noise)
    bearable = min(tolerance + noise for tolerance in network.exact_tolerances)
    choice = dice.pick(["zero", "zero", "near", "half"])
    if choice == "zero" and not isinstance(level := simplest(bearable), type(bearable)):
        return replace(network, noise=level)
    if choice == "half":
        return replace(network, noise=significant(bearable * dice.pick([0.5, 0.9, 1.5]), 2))
    return replace(network, noise=_just_off(dice, float(bearable)))


def market_on(dice: Dice, network: Network, offers: Offers) -> SpectrumMarket:
    size, channels = network.size, network.channels
    most = dice.pick([1, channels, channels, channels])
    demands = [dice.whole(1, most) for _ in range(size)]
    if size and dice.chance(4):
        demands[dice.whole(0, size - 1)] = channels + 1
    bids = offers.draw(dice, size)
    if dice.chance(50):
        bids = _as_scores(bids, network.tolerances, offers, digits=dice.pick([3, 17]))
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
