"""What a bidder reports, and what it makes of the award that it gets."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, significant
from spacheck.core.offers import Offers
from spacheck.core.outcome import Outcome
from spacheck.core.rng import Rng


class BidOutcome(NamedTuple):
    """What one bidder gets and pays when it makes one report."""

    bid: Amount
    quantity: Amount
    valued: Amount  # The part of the quantity that is worth anything to it.
    payment: Amount


class Valuation(ABC):
    """What the properties, the search and shrinking need to know of a report.

    A report is an entry of `Market.offers`. `search.lies` has a way to find lies for each subclass.
    """

    def __init__(self, declarations: Declarations, constants: Iterable[Number] = ()) -> None:
        self.declarations = declarations
        self.offers = Offers(declarations, constants)  # The amounts that a report may hold.

    # What a report is.

    @abstractmethod
    def allows(self, report: Amount) -> bool: ...

    @abstractmethod
    def draw(self, rng: Rng, count: int) -> list[Amount]:
        """Reports for the bidders of one market."""

    def crowd(self, rng: Rng, count: int, turn: int, *, selling: bool) -> list[Amount]:
        """Reports for one side of a large market. At turn 0, the best one comes last."""
        return self.draw(rng, count)

    def near(self, amount: Number, rng: Rng, *, closely: bool) -> Amount:
        """A report of about this magnitude."""
        return self.draw(rng, 1)[0]

    def vary(self, market: Market, bidder: int, rng: Rng) -> Amount:
        """Another report for this bidder, which may send the target down another branch."""
        return self.lie(market, bidder, rng, neat=False)

    def magnitude(self, market: Market) -> Number:
        """The largest amount in any report."""
        largest: Number = max(market.offers, default=0)
        return largest

    @abstractmethod
    def ranks(self, market: Market) -> Sequence[Number]:
        """The number by which an auction is likely to order each bidder."""

    def ties_in(self, market: Market) -> int:
        """Ranks that differ only by rounding count too: a target may compute them another way."""
        return market.size - len({significant(rank, 9) for rank in self.ranks(market)})

    # What an award is worth. These must also work on a solver's symbols.

    @abstractmethod
    def valued_part(self, market: Market, bidder: int, award: Amount) -> Amount: ...

    @abstractmethod
    def worth(self, report: Amount, valued: Amount, /) -> Amount: ...

    @abstractmethod
    def working(self, report: Amount, valued: Amount) -> str:
        """`worth` as a sum that a reader can check."""

    @abstractmethod
    def money_slack(self, market: Market, rows: Iterable[tuple[Amount, Amount, Amount]]) -> Number:
        """What float rounding can add to a sum over these (report, award, payment) triples."""

    def quantity_slack(self, quantities: Iterable[Amount]) -> float:
        return self.declarations.precision * max(1.0, float(sum(quantities)))

    def outcome_for(self, market: Market, outcome: Outcome, bidder: int) -> BidOutcome:
        quantity = outcome.quantities[bidder]
        return BidOutcome(
            market.offers[bidder],
            quantity,
            self.valued_part(market, bidder, quantity) if quantity else quantity,
            0 if outcome.payments is None else outcome.payments[bidder],
        )

    def utility(self, value: Amount, got: BidOutcome, seller: bool) -> Amount:
        surplus = self.worth(value, got.valued) - got.payment
        return -surplus if seller else surplus

    # Which lies are near.

    @abstractmethod
    def lie(self, market: Market, bidder: int, rng: Rng, *, neat: bool) -> Amount:
        """One worth trying. With `neat` it is easy to read, rather than likely to gain most."""

    @abstractmethod
    def nudge(self, report: Amount, true: Amount, step: int, sign: int) -> Amount:
        """Moved off any tie. A bidder's lie moves as far as its `true` report does."""

    def extremes(self, points: Sequence[BidOutcome]) -> Sequence[BidOutcome]:
        """Of what one bidder got at several reports, those among which the worst pair must be."""
        return points

    # How a report shrinks.

    @abstractmethod
    def effort(self, report: Amount) -> float:
        """How hard it is to read: about its number of characters."""

    @abstractmethod
    def neat_reports(self, near: Iterable[Amount]) -> list[Amount]:
        """Simple ones to try in place of these, simplest first."""

    def neat_profiles(self, reports: Sequence[Amount]) -> list[list[Amount]]:
        """Simpler reports for all bidders at once."""
        return []
