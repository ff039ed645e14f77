"""The rules of a greedy spectrum auction, as data: whom to serve first, what to give, what to ask.

The defaults are SPA-S. Options marked "faulty" reproduce mistakes that implementations make.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, TypeAlias, get_args, get_origin, get_type_hints

from spacheck.core.numbers import Amount, Number
from spacheck.errors import SpacheckError, suggestion


class Profile(NamedTuple):
    """All that a ranking weight may know of a bidder. It holds no bid, so none can leak."""

    position: int
    tolerance: Amount
    demand: int
    channels: int


def tolerance_weight(bidder: Profile) -> Amount:
    return bidder.tolerance


FitTest: TypeAlias = Literal[
    "sinr",  # Eqs. 3 and 6. All the others are faulty.
    "pairs",  # Each two members fit, whatever their sum.
    "before-adding",  # The group fits without the newcomer.
    "newcomer",  # Nobody asks whether those already on the channel still decode.
    "first-receiver",
    "weakest-receiver",  # Only the receiver with the least signal is tested.
    "no-limits",
    "no-primary-signal",
    "no-noise",
    "absolute-epsilon",  # 1e-12 W of slack: nothing at toy scale, everything at radio scale.
    "relative-slack",  # One part in 10,000 of slack.
    "tolerance",  # The worst interference against Eq. 7. Safe, but refuses groups that fit.
]


class _Checked:
    def __post_init__(self) -> None:
        hints = get_type_hints(type(self))
        for field in fields(self):  # type: ignore[arg-type]
            value, options = getattr(self, field.name), get_args(hints[field.name])
            if get_origin(hints[field.name]) is Literal and value not in options:
                place = f"{type(self).__name__}({field.name}={value!r})"
                raise SpacheckError(f"{place} is not known.{suggestion(str(value), options)}")


@dataclass(frozen=True, kw_only=True)
class Rank(_Checked):
    """Bidders are served by score = bid x weight.

    One whose tolerance or weight is negative is left out. One whose weight is zero cannot change
    its rank by bidding, and so pays only the reserve.
    """

    weight: Callable[[Profile], Amount] = tolerance_weight
    ties: Literal["earlier", "later"] = "earlier"
    order: Literal["descending", "ascending"] = "descending"  # Ascending is faulty.
    decimals: int | None = None  # Faulty: scores are rounded for ranking, but not for pricing.


@dataclass(frozen=True, kw_only=True)
class Admit(_Checked):
    demand: Literal["whole", "partial"] = "whole"
    # Which feasible channels a bidder takes first. Equally full ones go by number.
    channels: Literal["lowest", "highest", "fullest", "emptiest"] = "lowest"
    test: FitTest = "sinr"
    reserve: Number = 0  # A lower bid is left out, and no channel costs less.
    at_reserve: Literal["admitted", "refused"] = "admitted"


@dataclass(frozen=True, kw_only=True)
class Price(_Checked):
    """`Price()` charges each channel at its critical bid. Every other choice is faulty."""

    rule: Literal[
        "critical",
        "own-bid",
        "next-ranked",  # The score of the next bidder in rank, whether or not it interferes.
        "last-winner",  # The lowest winning score.
        "first-conflict",  # The best lower-ranked rival in conflict, even if others block it.
        "externality",  # VCG's formula, on an allocation that is not optimal.
    ] = "critical"

    # How the critical rule looks for the rivals that set a price:
    rivals: Literal[
        "reallocated",  # Allocate again without the winner.
        "as-allocated",  # Keep the real allocation, in which the winner has displaced them.
        "stale",  # Allocate again, on top of what the last winner's pricing left behind.
    ] = "reallocated"
    test: FitTest | None = None  # In place of Admit.test, for whether the winner still fits.
    lookahead: int | None = None  # Give up after this many rivals.
    charge: Literal[
        "each-lost-channel",
        "one-early",  # Also for the loss that leaves exactly as many channels as were won.
        "each-assignment",  # Again whenever a rival joins a channel that is already lost.
        "once-per-rival",  # Once, however many channels the rival takes away.
        "first-rival",  # All channels at the price of the dearest.
    ] = "each-lost-channel"

    # How a rival becomes money:
    quote: Literal[
        "score",  # The rival's score over the winner's weight.
        "unguarded-score",  # The same, even if that weight is zero.
        "raw-bid",  # The rival's bid.
        "unsorted",  # The score found at the rival's rank in the unsorted list.
    ] = "score"
    factor: Number = 1
    winner_fee: Number = 0
    entry_fee: Number = 0  # Paid by every bidder. A negative fee is a rebate.
    charges_reserve: bool = True
