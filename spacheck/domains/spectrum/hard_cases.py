"""Recognises the hard situations in a market, so that a pass can say what it covered."""

from collections.abc import Hashable, Iterator
from itertools import combinations, islice, permutations

from spacheck.core.numbers import is_short_binary
from spacheck.core.report_forms import highest
from spacheck.domains.spectrum.edges import frontier, has_knife_edge, is_exact_in_floats
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.network import Load, Network
from spacheck.search.hard_cases import HardCases

# Only the first bidders and groups are looked at, so each count is a lower bound.
_BIDDERS = 4
_GROUPS = 22


class RadioHardCases(HardCases[SpectrumMarket]):
    def situations(self, market: SpectrumMarket) -> set[str]:
        network = market.network
        scores = {highest(bid) * weight for bid, weight in zip(market.bids, network.tolerances)}
        tied = ["tied scores"] if len(scores) < market.buyers else []
        tied += ["tied asks"] * (len(set(market.asks)) < len(market.asks))
        return {*tied, *_of_scale(network), *_of_groups(network), *_of_clashes(network)}

    def has_room(self, market: SpectrumMarket, bidder: int) -> bool:
        if market.is_seller(bidder):
            return True
        free = sum(market.network.feasible([bidder], k) for k in range(market.goods))
        return free >= market.demands[bidder]

    def rounding_could_decide(self, market: SpectrumMarket) -> bool:
        network, bidders = market.network, list(range(market.buyers))
        if isinstance(network, GeometricNetwork):  # A crowd is copies of a few bidders.
            bidders = list(dict(zip(zip(network.stations, network.thresholds), bidders)).values())
        exact = all(is_exact_in_floats(network, j, i) for i in bidders for j in (None, *bidders))
        at_limits = (watts for j in bidders for watts in network.at_limits(j, True))
        return not (exact and all(map(is_short_binary, at_limits))) and has_knife_edge(network)

    def rounding_could_part(self, market: SpectrumMarket) -> bool:
        """Eq. 7 may subtract two numbers so close that the result keeps few good digits."""
        network = market.network
        fragile = any(abs(tolerance) < 1e-4 * network.noise for tolerance in network.tolerances)
        return fragile or has_knife_edge(network)

    def exact_rank(self, market: SpectrumMarket, bidder: int, rounds_terms: bool) -> Hashable:
        if market.is_seller(bidder):
            return market.offers[bidder], None
        if rounds_terms and not is_exact_in_floats(market.network, bidder, bidder):
            return bidder
        return market.bids[bidder], market.network.exact_tolerances[bidder]


def _of_scale(network: Network) -> Iterator[str]:
    tolerances = network.tolerances
    positive = [tolerance for tolerance in tolerances if tolerance > 0]
    if 0 in tolerances:
        yield "zero tolerance"
    if min(tolerances, default=0) < 0:
        yield "negative tolerance"
    if any(0 < tolerance < 0.05 * network.noise for tolerance in tolerances):
        yield "tolerance near zero"
    if positive and max(positive) >= 100 * min(positive):
        yield "tolerances far apart"
    if positive and max(positive) < 1e-9:
        yield "radio scale"
    if not isinstance(network, GeometricNetwork):
        yield "measured powers"
    elif any(
        (s.transmitter[0] - x) ** 2 + (s.transmitter[1] - y) ** 2 < 1
        for s in network.stations[:_BIDDERS]
        for x, y in s.receivers
    ):
        yield "points closer than 1"


def _of_groups(network: Network) -> Iterator[str]:
    for group, channel in islice(frontier(network, _GROUPS, _BIDDERS), _GROUPS):
        if len(group) == 1 and channel not in network.primary_channels:
            continue
        loads = list(network.loads(group, channel))
        failing = [load for load in loads if load.interference > load.allowed]
        yield from filter(None, map(_closeness, loads))
        victims = {load.bidder for load in failing}
        if victims == {None}:
            yield "a limit that binds"
        elif len(victims) == 1 and len(group) == 2:
            yield "one-way interference"
        if failing and all(load.place > 0 and load.bidder is not None for load in failing):
            yield "only a later receiver fails"
        pairs = combinations(group, 2)
        if failing and len(group) > 2 and all(network.feasible(p, channel) for p in pairs):
            yield "pairs fit but their sum does not"


def _closeness(load: Load) -> str | None:
    if not 0.9999 * load.allowed < load.interference < 1.0001 * load.allowed:
        return None
    if load.interference == load.allowed:
        return "a sum on its threshold"
    return f"a sum just {'over' if load.interference > load.allowed else 'under'} its threshold"


def _of_clashes(network: Network) -> Iterator[str]:
    bidders = [i for i in range(min(network.size, _BIDDERS)) if network.feasible([i], 0)]
    for a, b, c in permutations(bidders, 3):
        if a < c and not network.feasible((a, b), 0) and not network.feasible((b, c), 0):
            yield "a chain" if network.feasible((a, c), 0) else "a clique"
