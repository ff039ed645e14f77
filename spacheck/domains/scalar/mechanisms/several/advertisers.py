"""Advert slots, where one advertiser may be behind several adverts. A bid is for each click."""

from collections.abc import Collection, Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Amounts, Lists, highest_first

Names = Sequence[str]


def clicks(bids: Amounts, slots: Amounts, absent: Collection[int] = ()) -> dict[int, Amount]:
    return dict(zip((i for i in highest_first(bids) if i not in absent), slots))


def harm(bids: Amounts, slots: Amounts, adverts: Collection[int]) -> Amount:
    """What all other adverts lose by these being there."""
    shown, without = clicks(bids, slots), clicks(bids, slots, adverts)
    return sum(bids[i] * (count - shown.get(i, 0)) for i, count in without.items())


def adverts_of(name: str, advertisers: Names) -> list[int]:
    return [i for i, each in enumerate(advertisers) if each == name]


def advertiser_vcg(bids: Amounts, advertisers: Names, slots: Amounts) -> Lists:
    """An advertiser's whole payment is booked on its best advert."""
    shown = clicks(bids, slots)
    payments: list[Amount] = [0] * len(bids)
    billed = set()
    for i in shown:
        if advertisers[i] not in billed:
            payments[i] = harm(bids, slots, adverts_of(advertisers[i], advertisers))
            billed.add(advertisers[i])
    return [shown.get(i, 0) for i in range(len(bids))], payments


def each_advert_alone(bids: Amounts, advertisers: Names, slots: Amounts) -> Lists:
    """VCG for each advert, so an advertiser's second advert raises the price of its first."""
    return advertiser_vcg(bids, list(map(str, range(len(bids)))), slots)


def billed_for_each_advert(bids: Amounts, advertisers: Names, slots: Amounts) -> Lists:
    """An advertiser's whole payment is booked on each advert that is shown."""
    won, _ = advertiser_vcg(bids, advertisers, slots)
    return won, [
        harm(bids, slots, adverts_of(name, advertisers)) if count else 0
        for count, name in zip(won, advertisers)
    ]


def two_adverts_known(bids: Amounts, advertisers: Names, slots: Amounts) -> Lists:
    """An advertiser's third advert is taken for a stranger's."""
    names = [
        name if advertisers[:i].count(name) < 2 else str(i) for i, name in enumerate(advertisers)
    ]
    return advertiser_vcg(bids, names, slots)
