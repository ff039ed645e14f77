"""Bundles, of which a bidder wants one."""

from collections.abc import Callable, Sequence

from spacheck.core.numbers import Amount
from spacheck.domains.scalar.mechanisms.textbook import Lists

Offer = tuple[tuple[int, ...], Amount]  # A bundle and its value.
Bids = Sequence[Sequence[Offer]]
Packing = dict[int, Offer]  # Each winner's accepted offer.


def best_packing(bids: Bids) -> Packing:
    """Takes in one bidder at a time, and keeps the best way to sell each set of items."""
    best: dict[frozenset[int], tuple[Amount, Packing]] = {frozenset(): (0, {})}
    for i, bid in enumerate(bids):
        for sold, (total, packing) in list(best.items()):
            for bundle, value in bid:
                if sold.isdisjoint(bundle):
                    more = sold.union(bundle)
                    if more not in best or total + value > best[more][0]:
                        best[more] = total + value, packing | {i: (bundle, value)}
    return max(best.values(), key=lambda plan: plan[0])[1]


def rivals_welfare(packing: Packing, bidder: int) -> Amount:
    return sum(value for i, (_, value) in packing.items() if i != bidder)


def listed(bidders: int, packing: Packing, price: Callable[[int], Amount]) -> Lists:
    awards = [list(packing[i][0]) if i in packing else [] for i in range(bidders)]
    return awards, [price(i) if i in packing else 0 for i in range(bidders)]


def with_vcg_prices(bids: Bids, pack: Callable[[Bids], Packing]) -> Lists:
    packing = pack(bids)

    def harm(i: int) -> Amount:
        without = pack([*bids[:i], [], *bids[i + 1 :]])
        return rivals_welfare(without, i) - rivals_welfare(packing, i)

    return listed(len(bids), packing, harm)


def bundle_vcg(bids: Bids) -> Lists:
    return with_vcg_prices(bids, best_packing)


def greedy_packing(bids: Bids) -> Packing:
    offers = [(i, offer) for i, bid in enumerate(bids) for offer in bid]
    packing: Packing = {}
    sold: set[int] = set()
    for i, (bundle, value) in sorted(offers, key=lambda each: -each[1][1]):
        if i not in packing and sold.isdisjoint(bundle):
            packing[i] = bundle, value
            sold.update(bundle)
    return packing


def greedy_with_vcg_prices(bids: Bids) -> Lists:
    """Bundles go to the highest offers first, but at VCG prices."""
    return with_vcg_prices(bids, greedy_packing)


def only_the_offer_removed(bids: Bids) -> Lists:
    """A winner is priced without its winning offer, but with its other ones."""
    packing = best_packing(bids)

    def price(i: int) -> Amount:
        others = [offer for offer in bids[i] if offer != packing[i]]
        without = best_packing([*bids[:i], others, *bids[i + 1 :]])
        return sum(value for _, value in without.values()) - rivals_welfare(packing, i)

    return listed(len(bids), packing, price)


def winners_keep_their_bundles(bids: Bids) -> Lists:
    """When a winner is priced, the other winners may not change to another bundle."""
    packing = best_packing(bids)
    kept = [[packing[j]] if j in packing else bid for j, bid in enumerate(bids)]
    return listed(len(bids), packing, bundle_vcg(kept)[1].__getitem__)


def first_offers_only(bids: Bids) -> Lists:
    """When a winner is priced, only the first two offers of each rival are read."""
    packing = best_packing(bids)

    def price(i: int) -> Amount:
        without = best_packing([[] if j == i else bid[:2] for j, bid in enumerate(bids)])
        return max(0, rivals_welfare(without, i) - rivals_welfare(packing, i))

    return listed(len(bids), packing, price)
