"""The declarations, with their defaults. One set of keys serves the decorator and `--set`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from spacheck.core.numbers import ROUNDING, Number
from spacheck.core.priors import Prior

DEFAULT_CLAIMS = ("valid", "feasible", "rational", "truthful")
_OTHER_NAMES = {
    **dict.fromkeys(("strategyproof", "incentivecompatible", "dsic", "ic"), "truthful"),
    **dict.fromkeys(("individuallyrational", "ir"), "rational"),
    **dict.fromkeys(("bayesianincentivecompatible", "bic"), "bayes-truthful"),
}
# What a target may declare about its markets, unless they carry terms of their own.
DECLARED_TERMS = (
    *("context", "attributes", "supply", "max_quantity", "budget", "lot", "no_limit"),
    *("items", "private", "worth", "may_claim", "owner"),
)
RULES = ("assume", "feasible", "properties", "worth", "may_claim")  # Each a function of the user's.
FIXTURE = "fixture"  # The parameter that gets what `setup` yields.


@dataclass(frozen=True)
class Between:
    """A value drawn from an interval: a whole number if both ends are ints."""

    low: Number
    high: Number


@dataclass(frozen=True)
class OneOf:
    options: tuple[Any, ...]


@dataclass(frozen=True)
class Share:
    """Of another amount, written as "5%"."""

    share: float

    def __str__(self) -> str:
        return f"{100 * self.share:g}%"


@dataclass(frozen=True, kw_only=True)
class Declarations:
    kind: str = "spectrum"  # Loading a target sets it, from the names of its parameters.
    claims: tuple[str, ...] | None = None
    valuation: str = "multi-minded"
    bidders: tuple[int, int | None] = (1, None)  # With two sides, on each side.
    channels: tuple[int, int | None] = (1, None)
    items: tuple[int, int | None] = (1, None)
    range: tuple[Number, Number | None] = (0, None)
    money: Literal["real", "integer"] = "real"
    tick: Number | None = None
    rounding: Number = 0
    precision: float = ROUNDING  # The share of the amounts that rounding in floats may reach.
    context: Mapping[str, Any] = field(default_factory=dict)
    attributes: Mapping[str, Any] = field(default_factory=dict)
    # A limit is a number, or the name of the context value or attribute that holds it.
    supply: Number | str | tuple[Number, ...] | None = None  # With items, of each.
    max_quantity: Number | str | None = None
    budget: Number | str | None = None
    reserve: Number | str | None = None
    lot: Number | str | None = None  # Quantities are multiples of it.
    no_limit: str | None = None  # The attribute that marks an order to trade at any price.
    random: Literal["ties", "lottery"] | None = None
    prior: Prior | tuple[Prior, ...] | None = None
    max_regret: Number | None = None
    baseline: str | None = None  # A target, whose mean revenue this one must keep.
    max_revenue_loss: Number | Share = 0
    measured: bool = False
    heterogeneous: bool = False  # It takes a bid for each channel.
    exact: bool = False
    setup: Callable[..., Any] | str | None = None
    timeout: float = 5.0
    startup_timeout: float = 60.0
    memory: float = 2048.0  # MiB
    assume: Callable[..., Any] | None = None
    feasible: Callable[..., Any] | None = None
    private: tuple[str, ...] = ()  # Attributes that a bidder may lie about.
    owner: str | None = None  # The attribute that says who is behind each bid.
    worth: Callable[..., Any] | None = None
    may_claim: Callable[..., Any] | None = None
    properties: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    derived_payments: bool = False  # Loading a target sets it, for what `with_payments` gives.

    def __post_init__(self) -> None:
        if self.claims:
            object.__setattr__(self, "claims", tuple(map(self.usual_name, self.claims)))

    def usual_name(self, claim: str) -> str:
        return claim if claim in self.properties else usual_name(claim)

    @property
    def step(self) -> Number:
        """From one offer to the next. 0 if any number may be offered."""
        return self.tick or int(self.money == "integer")

    @property
    def lies_beyond_one_bid(self) -> bool:
        return bool(self.private or self.owner)

    @property
    def claimed(self) -> tuple[str, ...]:
        bounds = {"low-regret": self.max_regret, "keeps-revenue": self.baseline}
        declared = (*self.properties, *(name for name, key in bounds.items() if key is not None))
        usual = (*DEFAULT_CLAIMS, "monotone") if self.derived_payments else DEFAULT_CLAIMS
        named = (*usual, *declared) if self.claims is None else self.claims
        return tuple(dict.fromkeys(("valid", *named)))


def usual_name(claim: str) -> str:
    """The literature has several names for some properties."""
    return _OTHER_NAMES.get("".join(filter(str.isalnum, claim.lower())), claim)


def is_drawn(value: Any) -> bool:
    return isinstance(value, Between | OneOf) or is_strategy(value)


def is_strategy(value: Any) -> bool:
    # By its module, because importing Hypothesis takes longer than a short check does.
    return any(kind.__name__ == "SearchStrategy" for kind in type(value).__mro__)


def is_row(value: Any) -> bool:
    """Whether a fixed attribute lists each bidder's value."""
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
