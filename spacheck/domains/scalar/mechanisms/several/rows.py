"""These auctions by name, with the markets that each is checked on."""

from collections.abc import Callable
from typing import Any

from spacheck.core.declarations import DEFAULT_CLAIMS
from spacheck.core.domain import BuiltIn
from spacheck.domains.scalar.mechanisms import textbook
from spacheck.domains.scalar.mechanisms.several import (
    additive,
    advertisers,
    assignment,
    bundles,
    curves,
    demands,
    online,
    posted,
    storage,
    units,
)
from spacheck.domains.scalar.mechanisms.textbook_variants import SLOTS
from spacheck.targets.built_in import built_in, variant_of

_FEW_ITEMS = (1, 6)  # Each one more doubles the time of an exact packing.
_SHILL_PROOF: dict[str, Any] = {
    "supply": 1,
    "max_quantity": 1,
    "claims": (*DEFAULT_CLAIMS, "shill-proof"),
}

CORRECT = [
    built_in(
        "item-by-item",
        additive.item_by_item,
        "A second-price auction for each item, with a reserve",
        valuation="additive",
        context={"reserve": {"one_of": [0, 2]}},
    ),
    built_in(
        "assignment-vcg",
        assignment.assignment_vcg,
        "The best matching of bidders to items, at VCG prices",
        valuation="unit-demand",
        items=_FEW_ITEMS,
    ),
    built_in(
        "multi-unit-vcg",
        units.multi_unit_vcg,
        "Identical units, at the values that a winner displaces (Vickrey)",
        valuation="marginal",
        context={"units": {"between": [1, 4]}},
        supply="units",
    ),
    built_in(
        "double-vcg",
        units.double_vcg,
        "Buyers and sellers of several units, at VCG prices",
        valuation="marginal",
    ),
    built_in(
        "supply-curve-vcg",
        curves.supply_curve_vcg,
        "Buys from supply curves, and pays each seller the cost of replacing it",
        valuation="curve",
        context={"demand": {"between": [1, 8]}, "cap": {"one_of": [100, 10]}},
        supply="demand",
    ),
    built_in(
        "bundle-vcg",
        bundles.bundle_vcg,
        "The best packing of XOR bundles, at VCG prices",
        valuation="xor",
        items=_FEW_ITEMS,
    ),
    built_in(
        "demand-vcg",
        demands.demand_vcg,
        "Identical units at VCG prices, where demands are private",
        context={"units": {"between": [1, 4]}, "reserve": {"one_of": [1, 0]}},
        attributes={"demands": {"between": [1, 4]}},
        private=["demands"],
        supply="units",
        max_quantity="demands",
    ),
    built_in(
        "storage-greedy",
        storage.storage_greedy,
        "Ranges of blocks by bid / size, where sizes are private",
        context={"capacity": {"between": [3, 8]}},
        attributes={"sizes": {"between": [1, 4]}},
        private=["sizes"],
        worth=storage.file_fits,
        feasible=storage.no_block_twice,
    ),
    built_in(
        "online-greedy",
        online.online_greedy,
        "One job a day, where a bidder may arrive late or leave early",
        attributes={"arrival": {"between": [0, 2]}, "deadline": {"between": [1, 3]}},
        private=["arrival", "deadline"],
        worth=online.served_in_time,
        may_claim=online.within_true_stay,
        feasible=online.one_job_a_day,
    ),
    built_in(
        "advertiser-vcg",
        advertisers.advertiser_vcg,
        "Advert slots at VCG prices, where an advertiser has several adverts",
        attributes={"advertisers": {"one_of": ["a", "b", "c"]}},
        owner="advertisers",
        **SLOTS,
    ),
    built_in(
        "posted-price",
        posted.posted_price,
        "One item, to the first bidder who meets its price",
        context={"price": {"one_of": [4, 0.5, 20]}},
        **_SHILL_PROOF,
    ),
]
_TWINS = {entry.name: entry for entry in CORRECT}


def _fault(
    twin: str, suffix: str, function: Callable[..., Any], breaks: str = "truthful"
) -> BuiltIn:
    return variant_of(_TWINS[twin], f"{twin}-{suffix}", function, breaks)


def _overclaimed(twin: str, suffix: str, summary: str, breaks: str, **changes: Any) -> BuiltIn:
    """The twin's own code, with a claim that it cannot keep."""
    entry = _TWINS[twin]
    return variant_of(entry, f"{twin}-{suffix}", entry.function, breaks, summary, **changes)


FAULTY = [
    _fault("item-by-item", "one-runner-up", additive.one_runner_up),
    _fault("item-by-item", "stale-price", additive.stale_price, "rational"),
    _fault("item-by-item", "discount", additive.volume_discount),
    _fault("assignment-vcg", "greedy", assignment.greedy_assignment),
    _fault("assignment-vcg", "losers-price", assignment.priced_by_losers),
    _fault("assignment-vcg", "in-turn", assignment.one_after_another),
    variant_of(_TWINS["multi-unit-vcg"], "uniform-price", units.uniform_price, "truthful"),
    _fault("multi-unit-vcg", "own-values", units.own_losing_values),
    _fault("multi-unit-vcg", "first-values", units.first_values),
    _fault("double-vcg", "midpoint", units.midpoint_price),
    _fault("double-vcg", "first-cost", units.first_cost_repaid),
    variant_of(_TWINS["supply-curve-vcg"], "pay-as-clear", curves.pay_as_clear, "truthful"),
    _fault("supply-curve-vcg", "whole-step", curves.whole_step_spare),
    _fault("supply-curve-vcg", "one-step-each", curves.one_spare_step_each),
    _fault("bundle-vcg", "greedy", bundles.greedy_with_vcg_prices),
    _fault("bundle-vcg", "offer-removed", bundles.only_the_offer_removed),
    _fault("bundle-vcg", "winners-stay", bundles.winners_keep_their_bundles),
    _fault("bundle-vcg", "two-offers", bundles.first_offers_only),
    _overclaimed(
        "bundle-vcg", "false-names", "A bundle costs less under two names", "false-name-proof"
    ),
    _overclaimed(
        "bundle-vcg", "falling-revenue", "One more bidder can lower every price", "revenue-monotone"
    ),
    _fault("demand-vcg", "credit", demands.small_bidder_credit),
    _fault("demand-vcg", "rationed", demands.rationed),
    _fault("demand-vcg", "smallest-first", demands.smallest_first),
    _fault("storage-greedy", "last-block", storage.last_block_withheld, "rational"),
    _fault("storage-greedy", "by-total", storage.ranked_by_total),
    _fault("storage-greedy", "leftovers", storage.leftovers_thrown_in),
    _fault("online-greedy", "daily-price", online.priced_on_the_day),
    _fault("online-greedy", "urgent-first", online.urgent_first),
    _fault("online-greedy", "newest-first", online.newest_first),
    _fault("online-greedy", "a-day-late", online.a_day_late, "rational"),
    _overclaimed(
        "online-greedy",
        "overstay",
        "Nothing keeps a bidder from claiming a later deadline",
        "truthful",
        may_claim=online.not_before_arrival,
    ),
    _fault("advertiser-vcg", "each-advert", advertisers.each_advert_alone),
    _fault("advertiser-vcg", "billed-twice", advertisers.billed_for_each_advert, "rational"),
    _fault("advertiser-vcg", "third-advert", advertisers.two_adverts_known),
    built_in(
        "second-price-shills",
        textbook.second_price,
        "The seller's own losing bid raises the second price",
        "shill-proof",
        "posted-price",
        **_SHILL_PROOF,
    ),
    _fault("posted-price", "surge", posted.surge, "shill-proof"),
    _fault("posted-price", "sampled", posted.first_bid_sets_price, "shill-proof"),
    _fault("posted-price", "contested", posted.discount_unless_contested, "shill-proof"),
]
