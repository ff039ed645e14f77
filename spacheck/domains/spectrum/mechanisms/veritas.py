"""VERITAS and Range-VERITAS: the paper's baselines under the protocol interference model.

The paper names them (Section VI-A) but gives neither their rules nor an interference range. These
are our reconstructions.

They are SPA-S and SPA-M with two changes: bidders are ranked by the bid alone, and a conflict graph
says who may share a channel. Only a neighbour can then take a channel from a bidder, so SPA's
critical rivals are VERITAS's critical neighbours.

- Two bidders conflict if a receiver of either is within range of the other's transmitter (Section
  I), the edge included.
- There is one range for all: `interference_range`, in metres, or by default twice the longest link.
  So adding or removing a bidder can change the whole graph.
- As in the paper, the primary's channels are not sold. A market in measured form is refused.
"""

from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from itertools import permutations
from typing import Any

from spacheck.core.numbers import Number, exact, parse_number
from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.geometric import Position, squared_distance
from spacheck.domains.spectrum.mechanisms.spa import spa_m, spa_s
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.errors import SpacheckError

# The default range, in lengths of the market's longest link. With the paper's equal powers,
# threshold of 16 and path loss of 4, one interferer drowns that link from just this far: 16^(1/4).
RANGE_IN_LINKS = 2


def veritas(market: SpectrumView, interference_range: Number | None = None) -> Clearing:
    """Strict demand: each bidder gets all the channels it asks for, or none."""
    return spa_s(_under_protocol_model(market, interference_range))


def range_veritas(market: SpectrumView, interference_range: Number | None = None) -> Clearing:
    """Range demand: each bidder takes as many channels as it can, up to its demand."""
    return spa_m(_under_protocol_model(market, interference_range))


def conflict_graph(
    market: SpectrumView, interference_range: Number | None = None
) -> list[set[int]]:
    """Each bidder's neighbours: either's transmitter is within range of a receiver of the other."""
    transmitters, receivers = _sites(market)

    def squared_distances(source: int, bidder: int) -> list[int | Fraction]:
        return [squared_distance(transmitters[source], place) for place in receivers[bidder]]

    bidders = range(len(transmitters))
    if interference_range is None:
        longest = max([1, *(d for i in bidders for d in squared_distances(i, i))])
        squared_range = RANGE_IN_LINKS**2 * longest
    elif 0 <= interference_range < float("inf"):
        squared_range = exact(interference_range) ** 2
    else:
        raise SpacheckError(f"interference_range: {interference_range!r} is not a distance")
    neighbours: list[set[int]] = [set() for _ in bidders]
    for i, j in permutations(bidders, 2):
        if min(squared_distances(j, i)) <= squared_range:
            neighbours[i].add(j)
            neighbours[j].add(i)
    return neighbours


def _under_protocol_model(market: SpectrumView, interference_range: Number | None) -> SpectrumView:
    neighbours = conflict_graph(market, interference_range)
    closed = set(market.primary_channels)

    def conflict_free(group: Iterable[int], channel: int) -> bool:
        members = set(group)
        return channel not in closed and all(members.isdisjoint(neighbours[i]) for i in members)

    view = copy(market)
    view.feasible = conflict_free
    # Equal weights rank by the bid. A bidder that cannot decode even alone is still left out.
    view.tolerances = [1 if tolerance >= 0 else -1 for tolerance in market.tolerances]
    return view


def _sites(market: SpectrumView) -> tuple[list[Position], list[list[Position]]]:
    data = market.to_json()
    if "path_loss" not in data:
        raise SpacheckError("VERITAS needs positions, and this market is in measured form")
    bidders = data["bidders"]
    transmitters = [_position(bidder["transmitter"]) for bidder in bidders]
    return transmitters, [list(map(_position, bidder["receivers"])) for bidder in bidders]


def _position(coordinates: list[Any]) -> Position:
    """Exact, so that a receiver on the edge of a range is inside it. Ints are the quickest."""
    numbers = (parse_number(c) if isinstance(c, str) else c for c in coordinates)
    x, y = (int(c) if c == int(c) else exact(c) for c in numbers)
    return x, y
