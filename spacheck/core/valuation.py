"""What a bidder reports, and what it makes of the award that it gets."""

import heapq
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from spacheck.core.awards import quantity_of
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import Amount, Number, significant
from spacheck.core.offers import Offers
from spacheck.core.outcome import Outcome, Reader, read_quantity
from spacheck.core.report_forms import highest
from spacheck.core.rng import Rng
from spacheck.core.solver_gap import FEASIBILITY, allows_for_solvers, gap_left_out
from spacheck.errors import SpacheckError


class BidOutcome(NamedTuple):
    """What one bidder gets and pays when it makes one report."""

    bid: Amount
    quantity: Amount
    valued: Amount  # The part of the quantity that is worth anything to it.
    payment: Amount


def mean_point(points: Sequence[BidOutcome]) -> BidOutcome:
    means = (float(sum(column)) / len(points) for column in list(zip(*points))[1:])
    return BidOutcome(points[0].bid, *means)


class Valuation(ABC):
    """What the properties, the search and shrinking need to know of a report.

    A report is an entry of `Market.offers`, in one of the forms of `report_forms`.
    """

    # A report is one number, and an award is worth that times a quantity. Lies are then found by
    # sweeping a bid, and otherwise from the menu of awards.
    is_scalar: ClassVar[bool] = True
    has_items: ClassVar[bool] = False  # Reports and awards name distinct items.
    legend: ClassVar[str] = ""  # How to read its reports in a table.

    def __init__(self, declarations: Declarations, constants: Iterable[Number] = ()) -> None:
        self.declarations = declarations
        self.offers = Offers(declarations, constants)  # The amounts that a report may hold.
        self.allows_for_solvers = allows_for_solvers(declarations, is_scalar=self.is_scalar)
        # The share by which a quantity or a unit's price may be off.
        self.tolerance = FEASIBILITY if self.allows_for_solvers else declarations.precision

    # What a report is.

    @abstractmethod
    def allows(self, report: Amount) -> bool: ...

    def flaw(self, market: Market, bidder: int) -> str | None:
        """Why the bidder's report is not one of this valuation, whatever its amounts."""
        return None

    @abstractmethod
    def draw(self, rng: Rng, count: int) -> list[Amount]:
        """Amounts for the bidders of one market."""

    def reports_for(self, market: Market, rng: Rng) -> list[Amount]:
        """In place of those that it has."""
        return self.draw(rng, market.size)

    def at_level(self, report: Amount, amount: Number) -> Amount:
        """A report like this one, whose highest amount is `amount`."""
        return amount

    def tidy(self, report: Amount, selling: bool) -> Amount:
        """Put in the order that its side requires."""
        return report

    def items_in(self, report: Amount) -> int:
        """How many items a market must have for it."""
        return 0

    def without_item(self, report: Amount, item: int) -> Amount:
        return report

    def crowd(self, rng: Rng, count: int, turn: int, *, selling: bool) -> list[Amount]:
        """Amounts for one side of a large market. At turn 0, the best one comes last."""
        return self.draw(rng, count)

    def near(self, amount: Number, rng: Rng, *, closely: bool) -> Amount:
        """An amount of about this magnitude."""
        return self.draw(rng, 1)[0]

    def vary(self, market: Market, bidder: int, rng: Rng) -> Amount:
        """Another report for this bidder, which may send the target down another branch."""
        return self.lie(market, bidder, rng, neat=False)

    def magnitude(self, market: Market) -> Number:
        """The largest amount in any report, whatever its sign."""
        largest: Number = max(map(abs, market.offers), default=0)
        return largest

    @abstractmethod
    def ranks(self, market: Market) -> Sequence[Number]:
        """The number by which an auction is likely to order each bidder."""

    def ties_in(self, market: Market) -> int:
        """Ranks that differ only by rounding count too: a target may compute them another way."""
        return market.size - len({significant(rank, 9) for rank in self.ranks(market)})

    # What an award is.

    def read_award(self, entry: Any, market: Market, place: str, amount: Reader) -> Amount:
        """Raises ShapeError, which says what was expected."""
        return read_quantity(entry, place, amount)

    def quantity_in(self, market: Market, bidder: int, award: Amount) -> Amount:
        return quantity_of(award)

    def award_of(self, outcome: Outcome, bidder: int) -> Amount:
        return outcome.award(bidder)

    def no_award(self, market: Market) -> Amount:
        return 0

    def joined(self, awards: Sequence[Amount]) -> Amount:
        """What one bidder has from the awards of all its identities."""
        return sum(awards)

    def can_deliver(self, market: Market, bidder: int, award: Amount) -> bool:
        """Whether a seller, whose true report the market holds, has that much to sell."""
        capacity = market.demand(bidder, self.declarations)
        return capacity is None or quantity_of(award) <= capacity + self.quantity_slack([capacity])

    def useful_awards(self, market: Market, bidder: int) -> Iterator[Amount]:
        """Some of these, or none, make up an efficient allocation of items."""
        return iter(())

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
        return self.tolerance * max(1.0, float(sum(quantities)))

    def left_out(self) -> list[str]:
        """What a pass of a claim about lies must say that it has not tried."""
        return gap_left_out(self.declarations) if self.allows_for_solvers else []

    def value_of(self, market: Market, bidder: int, award: Amount) -> Amount:
        return self.worth(market.offers[bidder], self.valued_part(market, bidder, award))

    def has_worth(self, market: Market, outcome: Outcome) -> bool:
        """Whether any award is worth anything to its bidder, or costs its seller anything."""
        winners = (bidder for bidder, quantity in enumerate(outcome.quantities) if quantity)
        try:
            return any(self.value_of(market, i, self.award_of(outcome, i)) for i in winners)
        except SpacheckError:
            return False  # A declared `worth` failed. A property that needs it will say so.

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

    def overbid(self, market: Market) -> Number:
        """An amount that should beat the rivals together, where the declarations allow it."""
        total = math.fsum(max(0, x) for x in heapq.nlargest(4, map(highest, market.offers)))
        return self.offers.clip(min(self.offers.ceiling(market), self.offers.above(total)))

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

    def plain_reports(self, market: Market, rng: Rng) -> list[Amount]:
        """Of the same forms as the market's, in small whole numbers."""
        return [self.offers.clip(rng.whole(1, 6)) for _ in range(market.size)]
