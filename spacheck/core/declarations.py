"""The declarations, with their defaults. One set of keys serves the decorator and `--set`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from spacheck.core.market import Market, SpectrumMarket
from spacheck.core.numbers import ROUNDING, Number

Kind: TypeAlias = Literal["spectrum", "bids", "asks", "double"]
KINDS: tuple[Kind, ...] = ("spectrum", "bids", "asks", "double")
DEFAULT_CLAIMS = ("valid", "feasible", "rational", "truthful")


@dataclass(frozen=True)
class Between:
    """A value drawn from an interval: a whole number if both ends are ints."""

    low: Number
    high: Number


@dataclass(frozen=True)
class OneOf:
    options: tuple[Any, ...]


@dataclass(frozen=True, kw_only=True)
class Declarations:
    kind: Kind = "spectrum"
    claims: tuple[str, ...] | None = None
    valuation: Literal["single-minded", "multi-minded"] = "multi-minded"
    bidders: tuple[int, int | None] = (1, None)  # With two sides, on each side.
    channels: tuple[int, int | None] = (1, None)
    range: tuple[Number, Number | None] = (0, None)
    money: Literal["real", "integer"] = "real"
    rounding: Number = 0
    precision: float = ROUNDING  # The share of the amounts that rounding in floats may reach.
    context: Mapping[str, Any] = field(default_factory=dict)
    attributes: Mapping[str, Any] = field(default_factory=dict)
    # A limit is a number, or the name of the context value or attribute that holds it.
    supply: Number | str | None = None
    max_quantity: Number | str | None = None
    budget: Number | str | None = None
    random: Literal["ties", "lottery"] | None = None
    measured: bool = False
    heterogeneous: bool = False  # It can take a bid for each channel.
    exact: bool = False
    timeout: float = 5.0
    startup_timeout: float = 60.0
    memory: float = 2048.0  # MiB
    assume: Callable[..., Any] | None = None
    feasible: Callable[..., Any] | None = None
    properties: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    @property
    def claimed(self) -> tuple[str, ...]:
        named = (*DEFAULT_CLAIMS, *self.properties) if self.claims is None else self.claims
        return tuple(dict.fromkeys(("valid", *named)))

    def allows_offer(self, offer: Number) -> bool:
        low, high = self.range
        in_range = low <= offer and (high is None or offer <= high)
        return in_range and (self.money == "real" or offer == int(offer))

    def allows_size(self, market: Market) -> bool:
        if isinstance(market, SpectrumMarket):
            sides = _within(market.size, self.bidders)
            return sides and _within(market.network.channels, self.channels)
        wanted = (self.kind != "asks", self.kind != "bids")
        return all(
            _within(len(side), self.bidders) if present else not side
            for side, present in zip((market.bids, market.asks), wanted)
        )


def _within(count: int, bounds: tuple[int, int | None]) -> bool:
    return bounds[0] <= count and (bounds[1] is None or count <= bounds[1])


def is_drawn(value: Any) -> bool:
    return isinstance(value, Between | OneOf) or is_strategy(value)


def is_strategy(value: Any) -> bool:
    # By its module, because importing Hypothesis takes longer than a short check does.
    return any(kind.__name__ == "SearchStrategy" for kind in type(value).__mro__)


def is_row(value: Any) -> bool:
    """Whether a fixed attribute lists each bidder's value."""
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
