"""SPA-S and SPA-M, with correct and faulty variants of them."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from spacheck.core.declarations import DEFAULT_CLAIMS
from spacheck.core.domain import BuiltIn
from spacheck.core.numbers import Amount
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import Admit, FitTest, Price, Profile, Rank
from spacheck.domains.spectrum.mechanisms.spa import spa_m, spa_s
from spacheck.targets.built_in import built_in


def equal_weight(bidder: Profile) -> Amount:
    return 1


def tolerance_per_channel(bidder: Profile) -> Amount:
    return bidder.tolerance / bidder.demand


def demand_weight(bidder: Profile) -> Amount:
    return bidder.demand


def _entry(
    name: str, function: Callable[..., Any], summary: str, breaks: str | None = None, twin: str = ""
) -> BuiltIn:
    family = name[:5]
    valuation = "single-minded" if family == "spa-s" else "multi-minded"
    declared: dict[str, Any] = {"exact": True, "measured": True, "valuation": valuation}
    if breaks not in (None, "agrees", *DEFAULT_CLAIMS):
        declared["claims"] = (*DEFAULT_CLAIMS, breaks)
    return built_in(name, function, summary, breaks, breaks and (twin or family), **declared)


def _admit(name: str, **options: Any) -> Admit:
    return Admit(demand="partial" if name.startswith("spa-m") else "whole", **options)


def _ranked(name: str, summary: str, breaks: str | None = None, **rank: Any) -> BuiltIn:
    return _entry(name, Mechanism(Rank(**rank), _admit(name)), summary, breaks)


def _admitted(name: str, summary: str, **admit: Any) -> BuiltIn:
    return _entry(name, Mechanism(admit=_admit(name, **admit)), summary)


def _priced(name: str, summary: str, breaks: str = "truthful", **price: Any) -> BuiltIn:
    return _entry(name, Mechanism(admit=_admit(name), price=Price(**price)), summary, breaks)


def _tested(name: str, test: FitTest, summary: str, breaks: str = "feasible") -> BuiltIn:
    return _entry(name, Mechanism(admit=Admit(test=test)), summary, breaks)


CORRECT = [
    _entry("spa-s", spa_s, "The paper's auction for buyers who need their whole demand"),
    _entry("spa-m", spa_m, "The paper's auction for buyers who take any part of it"),
    _ranked("spa-s-by-bid", "Ranks by the bid alone", weight=equal_weight),
    _ranked("spa-s-per-channel", "Ranks by bid x tolerance / demand", weight=tolerance_per_channel),
    _entry(
        "spa-s-highest-channels",
        Mechanism(Rank(ties="later"), Admit(channels="highest")),
        "Fills the last channels first; ties go to the later bidder",
    ),
    _admitted("spa-s-reserve", "A reserve of 2 for a channel", reserve=2),
    _ranked("spa-m-by-total-bid", "Ranks by bid x demand", weight=demand_weight),
    _admitted(
        "spa-m-fullest-channels", "Packs bidders onto the fullest channels", channels="fullest"
    ),
    _admitted(
        "spa-m-emptiest-channels", "Spreads bidders over the emptiest channels", channels="emptiest"
    ),
    _admitted("spa-m-reserve", "A reserve of 2 for a channel", reserve=2),
]

FAULTY = [
    _priced("spa-s-pay-your-bid", "Winners pay their own bid", rule="own-bid"),
    _priced("spa-s-next-price", "Prices by the next-ranked bidder", rule="next-ranked"),
    _priced("spa-s-last-winner", "Prices by the last winner", rule="last-winner"),
    _priced("spa-s-blocked-rival", "Charges for a rival that others block", rule="first-conflict"),
    _priced("spa-s-greedy-vcg", "VCG prices on a greedy allocation", rule="externality"),
    _priced("spa-s-no-reallocation", "Prices without allocating again", rivals="as-allocated"),
    _priced("spa-s-stale-groups", "Keeps channels between pricing runs", rivals="stale"),
    _priced("spa-s-forgets-demand", "Forgets the factor d in the price", charge="once-per-rival"),
    _priced("spa-s-raw-bid-price", "Ranks by score, prices by a raw bid", quote="raw-bid"),
    _priced("spa-s-unsorted-price", "Takes a rank for a bidder's index", quote="unsorted"),
    _priced("spa-s-priced-by-pairs", "Pricing overlooks summed interference", test="pairs"),
    _priced("spa-s-priced-without-limits", "Pricing overlooks the limits", test="no-limits"),
    _priced("spa-s-short-lookahead", "Pricing stops after eight rivals", lookahead=8),
    _priced("spa-s-discount", "Prices are 0.1% too low", factor=Fraction(999, 1000)),
    _priced("spa-s-winner-fee", "Winners pay 0.01 extra", "rational", winner_fee=0.01),
    _priced("spa-s-entry-fee", "Everyone pays 1 to enter", "losers-pay-nothing", entry_fee=1),
    _priced("spa-s-rebate", "Everyone gets 1 back", "no-subsidy", entry_fee=-1),
    _priced(
        "spa-s-as-printed",
        "Algorithm 2 as printed: divides by a zero tolerance",
        "valid",
        quote="unguarded-score",
    ),
    _priced("spa-m-off-by-one", "Tests 'no more than x' after the decrement", charge="one-early"),
    _priced("spa-m-lost-twice", "Charges again for a lost channel", charge="each-assignment"),
    _priced("spa-m-once-per-rival", "One charge for each rival", charge="once-per-rival"),
    _priced("spa-m-flat-price", "Every channel at the dearest one's price", charge="first-rival"),
    _tested("spa-s-pairs", "pairs", "Tests feasibility by pairs"),
    _tested("spa-s-before-adding", "before-adding", "Tests a channel before adding the bidder"),
    _tested("spa-s-newcomer-only", "newcomer", "Tests only the newcomer's receivers"),
    _tested("spa-s-first-receiver", "first-receiver", "Tests only each first receiver"),
    _tested("spa-s-weakest-receiver", "weakest-receiver", "Tests only each weakest receiver"),
    _tested("spa-s-no-limits", "no-limits", "Ignores the primary's limits"),
    _tested("spa-s-no-primary", "no-primary-signal", "Ignores the primary's signal"),
    _tested("spa-s-no-noise", "no-noise", "Ignores noise"),
    _tested("spa-s-epsilon", "absolute-epsilon", "Allows an absolute 1e-12 W too much"),
    _tested("spa-s-slack", "relative-slack", "Allows 0.01% too much interference"),
    _tested("spa-s-by-tolerance", "tolerance", "Uses Eq. 7 in place of Eq. 6", "agrees"),
    _ranked("spa-s-ascending", "Serves the lowest score first", "monotone", order="ascending"),
    _ranked(
        "spa-s-rounded-scores", "Ranks by scores rounded to six decimals", "truthful", decimals=6
    ),
    _entry(
        "spa-s-partial",
        Mechanism(admit=Admit(demand="partial")),
        "Sells a part to a buyer who needs it all",
        "all-or-nothing",
    ),
    _entry(
        "spa-s-free-reserve",
        Mechanism(admit=Admit(reserve=2), price=Price(charges_reserve=False)),
        "Has a reserve, but does not charge it",
        "truthful",
        twin="spa-s-reserve",
    ),
    _entry(
        "spa-s-strict-reserve",
        Mechanism(admit=Admit(reserve=2, at_reserve="refused")),
        "Refuses a bid equal to the reserve",
        "agrees",
        twin="spa-s-reserve",
    ),
]
