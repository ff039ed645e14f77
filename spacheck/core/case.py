"""What a search or a solver proposes, and what happens when the target runs it."""

from typing import Literal, NamedTuple, TypeAlias

from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.outcome import Outcome

FailureKind: TypeAlias = Literal["exception", "shape", "timeout", "exit", "memory", "output"]


class Failure(NamedTuple):
    """A call that gave no outcome."""

    kind: FailureKind
    message: str
    detail: str = ""  # The target's own traceback, or the last lines of its error output.

    @property
    def costly(self) -> bool:
        """Whether it takes a wait, or a new process, to see it again."""
        return self.kind not in ("exception", "shape")


Answer: TypeAlias = Outcome | Failure


class Case(NamedTuple):
    market: Market  # With true values.
    bidders: tuple[int, ...] = ()  # Those who lie.
    deviation: Market | None = None  # The whole changed market.
    # For each bidder in it, the true bidder behind it. None for a shill.
    owners: tuple[int | None, ...] | None = None
    seed: int = 0
    myerson: bool = False  # The fault is in a lottery's prices between the two bids, not one lie.

    @property
    def markets(self) -> tuple[Market, ...]:
        return (self.market,) if self.deviation is None else (self.market, self.deviation)

    @property
    def names_in_deviation(self) -> list[str]:
        """Each by its true bidder's name, with a prime for each further identity."""
        owners = self.owners or ()
        names = ["shill" if owner is None else self.market.name(owner) for owner in owners]
        return [name + "'" * owners[:j].count(owners[j]) for j, name in enumerate(names)]

    @classmethod
    def of_lie(cls, market: Market, bidder: int, value: Amount, lie: Amount, seed: int) -> "Case":
        honest, lying = market.with_offer(bidder, value), market.with_offer(bidder, lie)
        if value == lie:
            return cls(honest, (bidder,), seed=seed)
        return cls(honest, (bidder,), lying, tuple(range(market.size)), seed)


class Trial(NamedTuple):
    case: Case
    outcome: Answer
    deviation_outcome: Answer | None = None
    reference_outcome: Answer | None = None
