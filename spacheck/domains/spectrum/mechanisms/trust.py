"""A double auction in the style of TRUST (Zhou and Zheng, INFOCOM 2009), under SINR.

The paper only cites TRUST, so this is our own reconstruction. Buyers are put into groups before any
bid is read, and the groups then meet the sellers in a trade-reduction auction. A winning buyer gets
one channel, whatever its demand.

- In the order given, each buyer joins the first group in which everyone still decodes. A group may
  get any channel, so it must fit beside the primary, if that uses one.
- A group bids its size x its lowest bid. The best meets the cheapest seller, and so on, while the
  bid covers the ask. A tie goes to the earlier.
- The last such pair does not trade. Each winning group pays that group's bid, in equal shares, and
  each winning seller gets that seller's ask.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations

from spacheck.core.numbers import Amount
from spacheck.domains.spectrum.mechanisms.spa import Groups
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.targets.built_in import built_in

Trades = tuple[list[list[int]], list[Amount]]  # The buyers' channels; buyers' then sellers' money.
Pair = tuple[list[int], int]  # A group, and the seller that it is matched with.


def trust(market: SpectrumView, asks: list[Amount]) -> Trades:
    return reduce_trade(market, asks, sinr_groups(market))


def sinr_groups(market: SpectrumView) -> Groups:
    return form_groups(market, partial(fits_anywhere, market))


def fits_anywhere(market: SpectrumView, group: list[int]) -> bool:
    """The asks decide which channel a group gets, so it must fit on the primary's too."""
    return market.feasible(group, min(market.primary_channels, default=0))


def form_groups(market: SpectrumView, fits: Callable[[list[int]], bool]) -> Groups:
    """In the order given, each buyer joins the first group that it fits in, or starts one."""
    groups: Groups = []
    for i in range(len(market.bids)):
        if home := next((group for group in groups if fits([*group, i])), None):
            home.append(i)
        elif fits([i]):
            groups.append([i])
    return groups


def group_bid(bids: list[Amount]) -> Amount:
    """The most that a group can pay in equal shares."""
    return min(bids) * len(bids)


def profitable_pairs(
    groups: Groups, worth: Callable[[list[int]], Amount], asks: list[Amount]
) -> list[Pair]:
    """The best group with the cheapest seller, and so on. Ties go to the earlier."""
    sellers = sorted(range(len(asks)), key=asks.__getitem__)
    pairs = zip(sorted(groups, key=worth, reverse=True), sellers)
    return [(group, seller) for group, seller in pairs if worth(group) >= asks[seller]]


def reduce_trade(
    market: SpectrumView,
    asks: list[Amount],
    groups: Groups,
    bid_of: Callable[[list[Amount]], Amount] = group_bid,
    trading: Callable[[list[Pair]], list[Pair]] = lambda pairs: pairs[:-1],
) -> Trades:
    """The least profitable pair does not trade, and sets the prices of the others."""

    def worth(group: list[int]) -> Amount:
        return bid_of([market.bids[i] for i in group])

    pairs, buyers = profitable_pairs(groups, worth, asks), len(market.bids)
    channels: list[list[int]] = [[] for _ in range(buyers)]
    payments: list[Amount] = [0] * (buyers + len(asks))
    for group, seller in trading(pairs):
        last_group, last_seller = pairs[-1]
        payments[buyers + seller] = asks[last_seller]
        for i in group:
            channels[i], payments[i] = [seller], worth(last_group) / len(group)
    return channels, payments


# Planted faults.


def no_reduction(market: SpectrumView, asks: list[Amount]) -> Trades:
    return reduce_trade(market, asks, sinr_groups(market), trading=lambda pairs: pairs)


def summed_bids(market: SpectrumView, asks: list[Amount]) -> Trades:
    return reduce_trade(market, asks, sinr_groups(market), bid_of=sum)


def by_pairs(market: SpectrumView, asks: list[Amount]) -> Trades:
    def fits(group: list[int]) -> bool:
        parts = combinations(group, min(2, len(group)))
        return all(fits_anywhere(market, list(part)) for part in parts)

    return reduce_trade(market, asks, form_groups(market, fits))


def last_winning_ask(market: SpectrumView, asks: list[Amount]) -> Trades:
    channels, payments = trust(market, asks)
    sold = {k for own in channels for k in own}
    for k in sold:
        payments[len(channels) + k] = max(asks[j] for j in sold)
    return channels, payments


def later_sellers_at_cost(market: SpectrumView, asks: list[Amount]) -> Trades:
    channels, payments = trust(market, asks)
    for k in sorted({k for own in channels for k in own}, key=asks.__getitem__)[3:]:
        payments[len(channels) + k] = asks[k]
    return channels, payments


def channel_by_rank(market: SpectrumView, asks: list[Amount]) -> Trades:
    channels, payments = trust(market, asks)
    sellers = sorted(range(len(asks)), key=asks.__getitem__)
    return [[sellers.index(k) for k in own] for own in channels], payments


def first_member_free(market: SpectrumView, asks: list[Amount]) -> Trades:
    channels, payments = trust(market, asks)
    for group in sinr_groups(market):
        if len(group) > 1:
            payments[group[0]] = 0
    return channels, payments


_entry = partial(
    built_in,
    claims=("feasible", "rational", "truthful", "budget-balanced"),
    measured=True,
    exact=True,
)

CORRECT = [
    _entry("trust", trust, "Spectrum with sellers: groups fixed in advance, trade reduction")
]
FAULTY = [
    _entry(f"trust-{name}", function, summary, breaks, "trust")
    for name, function, summary, breaks in (
        ("no-reduction", no_reduction, "The pair that sets the prices trades too", "truthful"),
        ("last-ask", last_winning_ask, "Sellers are paid the highest winning ask", "truthful"),
        ("fourth-sale", later_sellers_at_cost, "A fourth seller is paid its ask", "truthful"),
        ("summed-bids", summed_bids, "A group bids its sum, and pays in equal shares", "rational"),
        ("pairs", by_pairs, "Groups are checked two buyers at a time", "feasible"),
        (
            "channel-by-rank",
            channel_by_rank,
            "A seller's rank is taken for its channel",
            "rational",
        ),
        (
            "free-rider",
            first_member_free,
            "A group's first member is not charged",
            "budget-balanced",
        ),
    )
]
