"""The textbook auctions and their faulty variants, with the markets that each is checked on."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from spacheck.core.declarations import DEFAULT_CLAIMS
from spacheck.core.domain import BuiltIn
from spacheck.domains.scalar.mechanisms import lotteries, production, textbook
from spacheck.domains.scalar.mechanisms import textbook_faults as faults
from spacheck.domains.scalar.mechanisms.textbook import Amounts
from spacheck.targets.built_in import built_in, variant_of


def within_capacity(quantities: Amounts, sizes: Amounts, capacity: float) -> bool:
    return bool(sum(won * size for won, size in zip(quantities, sizes)) <= capacity)


def no_item_sold_twice(quantities: Amounts, bundles: Sequence[Collection[str]]) -> bool:
    sold = [item for won, bundle in zip(quantities, bundles) if won for item in bundle]
    return len(sold) == len(set(sold))


def one_bidder_for_each_slot(quantities: Amounts, slots: Amounts) -> bool:
    return sorted(filter(None, quantities), reverse=True) == list(slots[: len(quantities)])


def _one_of(*options: Any) -> dict[str, Any]:
    return {"one_of": options}


_ONE_ITEM: dict[str, Any] = {"supply": 1, "max_quantity": 1}
SLOTS: dict[str, Any] = {
    "context": {"slots": _one_of([1, 0.5], [1], [0.9, 0.6, 0.1], [1, 1, 0.25])},
    "feasible": one_bidder_for_each_slot,
}

TEXTBOOK = [
    built_in(
        "second-price",
        textbook.second_price,
        "One item, with a reserve (Vickrey)",
        context={"reserve": _one_of(4, 0, 0.1)},
        **_ONE_ITEM,
    ),
    built_in(
        "first-price", textbook.first_price, "The winner pays its bid", "truthful", **_ONE_ITEM
    ),
    built_in(
        "second-price-book",
        production.order_book,
        "One item, from a book that keeps the best 1,000 bids",
        claims=(*DEFAULT_CLAIMS, "efficient"),
        **_ONE_ITEM,
    ),
    built_in(
        "second-price-fixed-point",
        production.fixed_point,
        "One item in whole money, ranked by fixed-point ratios",
        money="integer",
        **_ONE_ITEM,
    ),
    built_in(
        "second-price-ticks",
        production.whole_ticks,
        "One item, with bids counted in millionths",
        rounding=1e-6,
        **_ONE_ITEM,
    ),
    built_in(
        "second-price-review",
        production.with_review,
        "One item; a rare pattern of bids is cleared a second time",
        **_ONE_ITEM,
    ),
    built_in(
        "k-plus-first-price",
        textbook.k_plus_first_price,
        "k units, at the highest losing bid",
        context={"units": {"between": [1, 3]}},
        supply="units",
        max_quantity=1,
    ),
    built_in(
        "weighted-second-price",
        textbook.weighted_second_price,
        "One item, ranked by bid x weight",
        attributes={"weights": _one_of(1, 4, 0.3)},
        **_ONE_ITEM,
    ),
    built_in(
        "second-price-lot",
        textbook.second_price_lot,
        "The whole units of a lot, each at the second price",
        context={"lot": _one_of(2.5, 1, 3.75)},
        supply="lot",
    ),
    built_in("gsp", textbook.gsp, "Advert slots, each at the next bid", "truthful", **SLOTS),
    built_in("position-vcg", textbook.position_vcg, "Advert slots at VCG prices", **SLOTS),
    built_in(
        "greedy-knapsack",
        textbook.greedy_knapsack,
        "Fills a capacity by bid / size, at critical prices",
        context={"capacity": {"between": [2, 5]}},
        attributes={"sizes": {"between": [1, 3]}},
        feasible=within_capacity,
        max_quantity=1,
    ),
    built_in(
        "single-minded-greedy",
        textbook.single_minded_greedy,
        "Bundles by bid for each item, at critical prices",
        attributes={"bundles": _one_of("A", "B", "AB", "BC", "ABC")},
        feasible=no_item_sold_twice,
        max_quantity=1,
    ),
    built_in(
        "reverse-second-price",
        textbook.reverse_second_price,
        "Buys one item at the second-lowest ask, up to a limit",
        context={"limit": _one_of(10, 2.5)},
        **_ONE_ITEM,
    ),
    built_in(
        "proportional-share",
        textbook.proportional_share,
        "Procurement within a budget (Singer)",
        context={"budget": _one_of(10, 3, 100)},
        attributes={"worths": {"between": [1, 3]}},
        max_quantity=1,
        claims=(*DEFAULT_CLAIMS, "budget-balanced"),
    ),
    built_in(
        "merit-order",
        textbook.merit_order,
        "Buys capacity at one price; does not claim to be truthful",
        context={"loads": _one_of([1], [0.1, 0.2], [0.5, 0.25])},
        attributes={"capacities": _one_of(1, 0.3, 0.5)},
        max_quantity="capacities",
        claims=("feasible", "rational", "monotone"),
    ),
    built_in(
        "mcafee",
        textbook.mcafee,
        "A double auction that gives up at most one trade",
        max_quantity=1,
        claims=(*DEFAULT_CLAIMS, "budget-balanced"),
    ),
    built_in(
        "lottery",
        lotteries.proportional_lottery,
        "Chances in proportion to bids, at Myerson's prices",
        random="lottery",
        **_ONE_ITEM,
    ),
    built_in(
        "random-ties",
        lotteries.random_ties,
        "Whole-number bids x weights; lots are drawn for a tie",
        attributes={"weights": {"between": [1, 3]}},
        money="integer",
        random="ties",
        **_ONE_ITEM,
    ),
]


def _fault(twin: str, suffix: str, function: Callable[..., Any], breaks: str) -> BuiltIn:
    entry = next(entry for entry in TEXTBOOK if entry.name == twin)
    return variant_of(entry, f"{twin}-{suffix}", function, breaks)


FAULTY = [
    _fault("k-plus-first-price", "last-winner", faults.last_winner_price, "truthful"),
    _fault("single-minded-greedy", "blocked-rival", faults.blocked_rival, "truthful"),
    _fault("greedy-knapsack", "vcg", faults.greedy_vcg, "rational"),
    _fault("greedy-knapsack", "overfull", faults.capacity_before_adding, "feasible"),
    _fault("weighted-second-price", "raw-bid", faults.raw_bid_price, "truthful"),
    _fault("second-price", "lone-bidder", faults.lone_bidder_crash, "valid"),
    _fault("second-price", "strict-reserve", faults.strict_reserve, "agrees"),
    _fault("second-price", "unsorted", faults.unsorted_price, "truthful"),
    _fault("second-price", "off-grid", faults.off_grid_discount, "truthful"),
    _fault("second-price-book", "overrun", production.overrun_buffer, "valid"),
    _fault("second-price-book", "truncated", production.truncated_bids, "efficient"),
    _fault("second-price-book", "flooded", production.flooded_book, "efficient"),
    _fault("second-price-fixed-point", "overflow", production.wrapped_ratio, "truthful"),
    _fault("second-price-ticks", "dust", production.dust_crash, "valid"),
    _fault("second-price-review", "own-bid", production.review_at_own_bid, "truthful"),
    _fault("second-price-lot", "rounded", faults.rounded_against_bidder, "rational"),
    _fault("reverse-second-price", "lone-seller", faults.lone_seller_paid_its_ask, "truthful"),
    _fault("reverse-second-price", "zero-ask", faults.zero_ask_ignored, "agrees"),
    _fault("reverse-second-price", "reversed", faults.dearest_seller_wins, "monotone"),
    _fault("merit-order", "residue", faults.residue_sets_price, "agrees"),
    _fault("mcafee", "no-trade", faults.no_trade_crash, "valid"),
    _fault("lottery", "overpriced", lotteries.overpriced_lottery, "truthful"),
    _fault("random-ties", "own-bid", lotteries.sometimes_own_bid, "truthful"),
]
