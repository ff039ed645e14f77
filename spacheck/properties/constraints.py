"""What the properties need to know of a kind of market: above all, what may be allocated."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Generic, NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.market import M, Market, with_entry
from spacheck.core.numbers import Amount, Number
from spacheck.core.outcome import Outcome
from spacheck.core.result import Account
from spacheck.core.rng import Rng
from spacheck.core.valuation import Valuation
from spacheck.core.variables import Variables

UNKNOWN_UNDER_RULE = "the optimum under this `feasible` rule is not known"


class Breach(NamedTuple):
    bidders: tuple[int, ...]
    explanation: str
    gain: Number | None = None
    accounts: tuple[Account, ...] = ()


class Proposer(NamedTuple):
    """What a property has at hand to make up a deviation."""

    valuation: Valuation
    variables: Variables
    rng: Rng
    neat: bool = False  # Small whole numbers, for a reader, in place of those that gain most.

    def lie(self, market: Market, bidder: int) -> Amount:
        return self.valuation.lie(market, bidder, self.rng, neat=self.neat)

    def with_other_attribute(self, market: Market, name: str, bidder: int) -> Market:
        claimed = self.variables.other_attribute(market, name, bidder, self.rng)
        row = with_entry(market.attributes[name], bidder, claimed)
        return market.with_values(market.context, {**market.attributes, name: row})


class Constraints(ABC, Generic[M]):
    """Demands and the user's own `feasible` rule are checked apart from these.

    They may depend on the market's terms, but not on offers or payments: an allocation is judged
    only once while a bid is swept.
    """

    states_demand = False  # Its markets say what each bidder wants, with nothing declared.
    sells_one_good = False  # Any bidder could have had any unit.

    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations

    @abstractmethod
    def margins(self, market: M, outcome: Outcome) -> Iterable[tuple[Amount, Any]]:
        """By how much each limit is exceeded, with whatever `explain` needs to know of it."""

    @abstractmethod
    def explain(self, market: M, outcome: Outcome, about: Any) -> Breach: ...

    def slack(self, market: M, outcome: Outcome, about: Any) -> Number | None:
        """The margin to put down to rounding. None for the usual share of the quantities."""
        return None

    def skip_reason(self) -> str | None:
        """Why `feasible` has nothing to check."""
        return None

    def unknown_optimum(self) -> str | None:
        """Why `efficient` cannot be judged. None promises that `allocations` is complete."""
        return "the optimum is not known for this kind of market"

    def allocations(self, market: M, actual: Outcome) -> Sequence[Outcome]:
        """Among them are the feasible ones with the most welfare, and with the most winners."""
        return ()

    def quick_optimum(self, market: M, actual: Outcome) -> Outcome | None:
        """An allocation with the most welfare, if that can be had for a market of any size."""
        return None

    def difference(self, market: M, i: int, mine: Outcome, theirs: Outcome) -> list[str] | None:
        """How one bidder's awards differ but for quantity and channels: a verb, and both."""
        return None

    def with_other_demand(self, market: M, bidder: int, proposer: Proposer, *, same_too: bool) -> M:
        """By default, another value of the attribute that `max_quantity` names."""
        name, rng = self.declarations.max_quantity, proposer.rng
        if not isinstance(name, str) or name not in market.attributes:
            return market
        row, drawn = market.attributes[name], proposer.variables.attributes
        demand = drawn[name].draw(rng) if name in drawn else rng.pick(row)
        changed = {**market.attributes, name: with_entry(row, bidder, demand)}
        return market.with_values(market.context, changed)
