"""SPA-S and SPA-M, to be read beside Algorithms 1 to 4 of the paper.

Zhang et al., "Spectrum Auctions Under Physical Interference Model", IEEE TCCN, 2017,
doi:10.1109/TCCN.2017.2752180. The code works on floats and on fractions alike.

Where the paper is silent: a tie in rank goes to the earlier bidder, a bidder with a negative
tolerance is left out, and a winner with a tolerance of zero pays nothing.
"""

from spacheck.core.numbers import Amount
from spacheck.core.outcome import Clearing
from spacheck.domains.spectrum.view import SpectrumView

Groups = list[list[int]]  # G_k: the bidders on each channel k.


def spa_s(market: SpectrumView) -> Clearing:
    """Single-minded buyers: each gets all the channels it asks for, or none."""
    ranking = rank(market)
    channels = allocate(market, ranking, partial=False)
    critical = [
        critical_rivals_s(market, ranking, i) if won else [] for i, won in enumerate(channels)
    ]
    return settle(market, channels, critical)


def spa_m(market: SpectrumView) -> Clearing:
    """Multi-minded buyers: each takes as many channels as it can, up to its demand."""
    ranking = rank(market)
    channels = allocate(market, ranking, partial=True)
    critical = [
        critical_rivals_m(market, ranking, i, len(won)) if won else []
        for i, won in enumerate(channels)
    ]
    return settle(market, channels, critical)


def score(market: SpectrumView, i: int) -> Amount:
    """The paper's b-tilde: a bid counts for more if its bidder can bear more interference."""
    return market.bids[i] * market.tolerances[i]


def rank(market: SpectrumView) -> list[int]:
    """Line 1 of Algorithms 1 and 3. The sort is stable, so ties keep their order."""
    bidders = [i for i, tolerance in enumerate(market.tolerances) if tolerance >= 0]
    return sorted(bidders, key=lambda i: score(market, i), reverse=True)


def feasible_channels(market: SpectrumView, groups: Groups, i: int) -> list[int]:
    """Eq. 9: the channels k with f_ik = 1."""
    return [k for k, group in enumerate(groups) if market.feasible([*group, i], k)]


def channels_for(market: SpectrumView, groups: Groups, i: int, *, partial: bool) -> list[int]:
    """The first d_i feasible channels. Only Algorithm 1 (line 5) insists on all d_i."""
    free = feasible_channels(market, groups, i)
    demand = market.demands[i]
    return free[:demand] if partial or len(free) >= demand else []


def allocate(market: SpectrumView, ranking: list[int], *, partial: bool) -> list[list[int]]:
    """Algorithm 1, or with `partial`, Algorithm 3. Returns each bidder's channels."""
    groups: Groups = [[] for _ in range(market.channels)]
    channels: list[list[int]] = [[] for _ in market.bids]
    for i in ranking:
        channels[i] = channels_for(market, groups, i, partial=partial)
        for k in channels[i]:
            groups[k].append(i)
    return channels


def critical_rivals_s(market: SpectrumView, ranking: list[int], i: int) -> list[int]:
    """Algorithm 2, lines 4 to 20: allocate again without i, until i's demand no longer fits.

    Returns the rival at which that happens, once for each channel that i pays for.
    """
    groups: Groups = [[] for _ in range(market.channels)]
    free = feasible_channels(market, groups, i)
    for q in ranking:
        if q == i:
            continue
        for k in channels_for(market, groups, q, partial=False):
            groups[k].append(q)
            if k in free and not market.feasible([*groups[k], i], k):
                free.remove(k)
        if len(free) < market.demands[i]:
            return [q] * market.demands[i]
    return []


def critical_rivals_m(market: SpectrumView, ranking: list[int], i: int, won: int) -> list[int]:
    """Algorithm 4, lines 4 to 17: the rival that would cost i each of the `won` channels."""
    groups: Groups = [[] for _ in range(market.channels)]
    free = feasible_channels(market, groups, i)
    critical = []
    for q in ranking:
        if q == i:
            continue
        for k in channels_for(market, groups, q, partial=True):
            groups[k].append(q)
            if k in free and not market.feasible([*groups[k], i], k):
                free.remove(k)
                if len(free) < won:
                    critical.append(q)
    return critical


def settle(market: SpectrumView, channels: list[list[int]], critical: list[list[int]]) -> Clearing:
    """Line 14 of Algorithm 2, line 13 of Algorithm 4: a channel costs the bid that ties its rival.

    With a tolerance of zero, no bid changes the rank, so there is nothing to charge for. The
    printed formula would divide by zero.
    """
    payments: list[Amount] = [0] * len(channels)
    set_by: list[list[int]] = [[] for _ in channels]
    for i, rivals in enumerate(critical):
        if rivals and market.tolerances[i] > 0:
            payments[i] = sum(score(market, q) for q in rivals) / market.tolerances[i]
            set_by[i] = rivals
    return Clearing.of(channels, payments, set_by)
