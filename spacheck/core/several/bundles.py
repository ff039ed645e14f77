"""`xor`: a value for each of a few bundles, of which one counts."""

import reprlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Real
from typing import Any

from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import Amount, Number, counted, significant
from spacheck.core.outcome import Reader, ShapeError, is_list
from spacheck.core.report_forms import Bundle, BundleBid
from spacheck.core.rng import Rng
from spacheck.core.several.base import Several, Terms

_BUNDLES = (1, 1, 1, 2, 2, 2, 3, 3, 4)


class Xor(Several):
    """A seller can deliver just the bundles that it lists. None costs less than a part of it."""

    has_items = True
    part = BundleBid
    parts, example = "(bundle, value) pairs", "[((0, 1), 5.0), ((1,), 3.0)]"
    award, nothing = "a list of item indices", "[]"
    legend = "A pair such as {0,1}: 5 is a bundle of items and its value; one bundle counts."

    def flaw(self, market: Market, bidder: int) -> str | None:
        if flaw := super().flaw(market, bidder):
            return flaw
        report = market.offers[bidder]
        if (needed := self.items_in(report)) > market.goods:
            return f"names item {needed - 1}, but there are only {counted(market.goods, 'item')}"
        if market.is_seller(bidder) and any(_best(report, b) > cost for b, cost in report):
            return "a seller's bundle may not cost less than a part of it"
        return None

    def labelled(self, report: Amount, award: Amount) -> Iterable[tuple[str, bool]]:
        return ((str(bundle), set(bundle) <= set(award)) for bundle, _ in report)

    def items_in(self, report: Amount) -> int:
        bids = [x for x in report if type(x) is BundleBid] if isinstance(report, tuple) else []
        return max((bid.bundle[-1] + 1 for bid in bids), default=0)

    def without_item(self, report: Amount, item: int) -> Amount:
        left = ((Bundle(k - (k > item) for k in bundle if k != item), x) for bundle, x in report)
        return self.merged([BundleBid(bundle, x) for bundle, x in left if bundle])

    def allows(self, report: Amount) -> bool:
        return bool(report) and super().allows(report)

    def blank(self, market: Market, rng: Rng) -> Amount:
        bundles = [_any_bundle(market, rng) for _ in range(rng.pick(_BUNDLES))]
        return tuple(BundleBid(bundle, 0) for bundle in dict.fromkeys(bundles))

    def filled(self, blank: Amount, amounts: Sequence[Number], rng: Rng) -> Amount:
        """A large bundle only competes with its parts if it is worth about their sum."""
        by_size, clip = rng.chance(50), self.offers.clip
        return tuple(
            BundleBid(bundle, clip(significant(x * len(bundle), 12)) if by_size else x)
            for (bundle, _), x in zip(blank, amounts)
        )

    def merged(self, report: Amount) -> Amount:
        values: dict[Bundle, Number] = {}
        for bundle, value in report:
            values[bundle] = max(value, values.get(bundle, value))
        return tuple(map(BundleBid._make, values.items()))

    def tidy(self, report: Amount, selling: bool) -> Amount:
        report = self.merged(report)
        return tuple(BundleBid(b, _best(report, b)) for b, _ in report) if selling else report

    def stake(self, report: Amount) -> Number:
        most: Number = max((abs(value) for _, value in report), default=0)
        return most

    def read_award(self, entry: Any, market: Market, place: str, amount: Reader) -> Amount:
        if not (is_list(entry) or isinstance(entry, set | frozenset)):
            raise ShapeError(f"{place} should be a list of item indices; got {reprlib.repr(entry)}")
        items = range(market.goods)
        if not all(type(k) is not bool and isinstance(k, Real) and k in items for k in entry):
            wanted = f"{place} should list item indices below {market.goods}"
            raise ShapeError(f"{wanted}; got {reprlib.repr(entry)}")
        return Bundle(sorted(map(int, entry)))

    def terms(self, report: Amount, award: Amount, selling: bool) -> Terms:
        value = _best(report, award)
        return [(value, 1)] if value else []

    def can_deliver(self, market: Market, bidder: int, award: Amount) -> bool:
        listed = not award or any(bundle == award for bundle, _ in market.offers[bidder])
        return listed and super().can_deliver(market, bidder, award)

    def joined(self, awards: Sequence[Amount]) -> Amount:
        return Bundle(sorted(chain(*awards)))

    def no_award(self, market: Market) -> Amount:
        return Bundle()

    def useful_awards(self, market: Market, bidder: int) -> Iterator[Amount]:
        return (bundle for bundle, _ in market.offers[bidder])

    def reshaped(self, report: Amount, market: Market, rng: Rng) -> Amount:
        if not report:
            return report
        place = rng.whole(0, len(report) - 1)
        (bundle, value), item = report[place], rng.whole(0, market.goods - 1)
        other = rng.pick([value, significant(value * rng.between(0.3, 2), 3), self.overbid(market)])
        toggled = Bundle(sorted({*bundle} ^ {item})) or bundle  # Wider, or narrower.
        union = Bundle(sorted({k for each, _ in report for k in each}))
        options = [
            (*report[:place], *report[place + 1 :]),
            (BundleBid(bundle, rng.pick([value, other])),),
            with_entry(report, place, BundleBid(toggled, value)),
            (BundleBid(toggled, other),),
            (BundleBid(union, other),),
            (*report, BundleBid(_any_bundle(market, rng), other)),
            (*report[:place], *(BundleBid(Bundle([k]), other) for k in bundle[:3])),
        ]
        return self.merged(rng.pick(options)) or report

    def simpler_forms(self, report: Amount) -> Iterator[Amount]:
        for place, (bundle, value) in enumerate(report):
            if len(report) > 1:
                yield (*report[:place], *report[place + 1 :])
            for item in bundle if len(bundle) > 1 else ():
                narrower = Bundle(k for k in bundle if k != item)
                yield with_entry(report, place, BundleBid(narrower, value))

    def effort(self, report: Amount) -> float:
        return super().effort(report) + sum(len(bundle) for bundle, _ in report)

    def left_out(self) -> list[str]:
        return [f"most bids of over {max(_BUNDLES)} bundles", *super().left_out()]


def _best(report: Iterable[BundleBid], award: Bundle) -> Number:
    held = set(award)
    return max([value for bundle, value in report if held.issuperset(bundle)], default=0)


def _any_bundle(market: Market, rng: Rng) -> Bundle:
    size = rng.pick([1, 1, 1, 2, 2, 3, market.goods])
    return Bundle(sorted(rng.some(range(market.goods), size)))
