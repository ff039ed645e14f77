"""Recognises the hard situations in a market, so that a pass can say what it covered."""

from collections.abc import Iterator
from itertools import combinations, islice, permutations

from spacheck.core.market import Market, SpectrumMarket
from spacheck.domains.spectrum.edges import frontier
from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.network import Load, Network

# Only the first bidders and groups are looked at, so each count is a lower bound.
_BIDDERS = 4
_GROUPS = 22


def situations_in(market: Market) -> set[str]:
    offers = market.offers
    found = {"ten or more bidders"} if market.size >= 10 else set()
    if market.size == 1:
        found.add("a lone bidder")
    if 0 in offers:
        found.add("an offer of zero")
    if not isinstance(market, SpectrumMarket):
        if len(set(offers)) < len(offers):
            found.add("tied offers")
        if max(offers, default=0) >= 2**52:
            found.add("amounts near 2^53")
        return found
    scores = [bid * tolerance for bid, tolerance in zip(offers, market.network.tolerances)]
    if len(set(scores)) < len(scores):
        found.add("tied scores")
    network = market.network
    return found | set(_of_scale(network)) | set(_of_groups(network)) | set(_of_clashes(network))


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
