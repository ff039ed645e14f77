"""P-SMALL-S and P-SMALL-M: the paper's baselines that form groups before they read a bid.

The paper says that groups come from greedy SINR scheduling and that each sacrifices one member
(Section VI), but not how a demand for several channels is met. These are our reconstructions.

A bidder is in one group only, and its bid counts only while it is the lowest there, when the bidder
is dropped. So no winner can move its own price or its group's rank.

- The most tolerant bidder goes first, and each joins the first group of its own demand in which
  everyone still decodes. As in the paper, the primary's channels are not sold.
- A group bids (size - 1) x its lowest bid for each channel, so a group of one takes no part.
- Groups take the lowest channels left, by falling bid; in a tie, the smaller demand first, then the
  older group. One whose demand no longer fits gets nothing (-S), or what is left (-M).
- A group drops its lowest bidder, or the later of equals. The rest pay that bid for each channel.
"""

from collections.abc import Callable, Iterable

from spacheck.core.numbers import Amount
from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.mechanisms.spa import Groups
from spacheck.domains.spectrum.view import SpectrumView


def p_small_s(market: SpectrumView) -> Clearing:
    """A group gets all the channels that its members ask for, or none."""

    def takes(group: list[int], left: int) -> int:
        demand = market.demands[group[0]]
        return demand if demand <= left else 0

    return sell(market, groups_of_equal_demand(market), takes)


def p_small_m(market: SpectrumView) -> Clearing:
    """A group takes as many channels as are left, up to its members' demand."""
    groups = groups_of_equal_demand(market)
    return sell(market, groups, lambda group, left: min(market.demands[group[0]], left))


def p_small_cloned(market: SpectrumView) -> Clearing:
    """Faulty: a bidder joins one group for each channel it wants, and a group wins one channel.

    By bidding less, a bidder can sink a group that would drop it, in favour of one that would not.
    """
    clones = [i for i in entrants(market) for _ in range(min(market.demands[i], market.channels))]
    return sell(market, schedule(market, clones), lambda group, left: min(1, left))


def open_channels(market: SpectrumView) -> list[int]:
    closed = set(market.primary_channels)
    return [k for k in range(market.channels) if k not in closed]


def entrants(market: SpectrumView) -> list[int]:
    """The most tolerant first, and among equals the earlier."""
    bidders = [i for i, tolerance in enumerate(market.tolerances) if tolerance >= 0]
    return sorted(bidders, key=market.tolerances.__getitem__, reverse=True)


def groups_of_equal_demand(market: SpectrumView) -> Groups:
    """A group shares its channels, so with mixed demands some of them would be half empty."""
    order = entrants(market)
    return [
        group
        for demand in sorted(set(market.demands))
        for group in schedule(market, [i for i in order if market.demands[i] == demand])
    ]


def schedule(market: SpectrumView, bidders: Iterable[int]) -> Groups:
    """Each bidder joins the first group in which everyone still decodes, or starts a new one."""
    groups: Groups = []
    for channel in open_channels(market)[:1]:  # They are all alike, and there may be none.
        for i in bidders:
            homes = (g for g in groups if i not in g and market.feasible([*g, i], channel))
            if home := next(homes, None):
                home.append(i)
            else:
                groups.append([i])
    return groups


def sell(market: SpectrumView, groups: Groups, takes: Callable[[list[int], int], int]) -> Clearing:
    """Serves groups by falling bid. `takes(group, left)` is how many channels one gets."""

    def lowest(group: list[int]) -> int:
        return min(sorted(group, reverse=True), key=market.bids.__getitem__)  # The later of equals.

    def group_bid(group: list[int]) -> Amount:
        return (len(group) - 1) * market.bids[lowest(group)]

    left = open_channels(market)
    channels: list[list[int]] = [[] for _ in market.bids]
    set_by: list[list[int]] = [[] for _ in market.bids]
    # A group of one would drop its only member, and waste the channels.
    for group in sorted((g for g in groups if len(g) > 1), key=group_bid, reverse=True):
        count, dropped = takes(group, len(left)), lowest(group)
        won, left = left[:count], left[count:]
        for i in group:
            if i != dropped:
                channels[i] += won
                set_by[i] += [dropped] * count
    payments = [sum(market.bids[q] for q in rivals) for rivals in set_by]
    return Clearing.of(channels, payments, set_by)
