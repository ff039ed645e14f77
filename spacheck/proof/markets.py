"""The markets that a proof covers. Each domain has a subclass of both of these."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, Literal, Self, TypeAlias

from spacheck.core.declarations import Declarations, is_row, is_strategy
from spacheck.core.market import Market
from spacheck.core.numbers import Number, exact, simplest
from spacheck.core.outcome import Outcome
from spacheck.core.registry import kinds
from spacheck.proof.drawn import covered
from spacheck.proof.findings import CodeProgress, Findings
from spacheck.proof.goal import Goal
from spacheck.proof.picks import Choose
from spacheck.symbolic import Inputs, Path, Session, amount
from spacheck.symbolic.terms import Condition, Fact, Poly, Values, Variable, constant
from spacheck.targets.python import PythonTarget

TOO_SMALL = "the declared `bidders` and `channels` allow no market this small"
_WORTH_MERGING = 4  # Bidders.


class SymbolicMarket(Inputs, ABC):
    """All the markets that differ only in their amounts.

    With a `weighting` of w, the unknown behind an offer is offer x weight ** w. The right choice
    makes the scores that a mechanism compares linear.
    """

    market: Market  # With symbols in it, and in a merged family with picks.
    models: Mapping[Any, Callable[..., Any]] = MappingProxyType({})  # See `Merger`.

    def __init__(self, session: Session, declared: Declarations, weighting: int) -> None:
        super().__init__(session)
        self.declared = declared
        self.weighting = weighting
        self.unknowns: list[Variable] = []  # One behind each offer.
        self.offers: list[Poly] = []
        self.terms: list[Poly] = []  # Context and attributes that are left open.
        self.scales: list[Poly] = []  # Other unknowns, which a lead sets to powers of two.
        self.constants: list[Any] = []  # Fixed amounts, whose rounding can reach a margin.
        self.needs_sample = False  # The target has read more than the unknowns can tell.
        self.overstated = False  # It has read unknowns that allow more than the real markets.
        self.assumptions: set[str] = set()  # Those that the target has been seen to rely on.

    def new_offer(self, weight: Poly) -> Any:
        scale = {0: constant(1), 1: weight.inverse(), -1: weight}[self.weighting]
        if step := self.declared.step:  # The unknown counts ticks.
            scale = constant(exact(step))
        variable = Variable(f"offer{len(self.offers)}", whole=bool(step))
        self.unknowns.append(variable)
        self.offers.append(self.within(variable, *self.declared.range, scale))
        return amount(
            self.offers[-1], int if self.declared.money == "integer" else float, self.session
        )

    def as_offer(self, value: Number) -> Number:
        return int(value) if self.declared.money == "integer" else simplest(float(value))

    def is_contest(self, condition: Condition) -> bool:
        """Whether it is about an amount or a rival. A proof where nothing is would be vacuous."""
        return True

    def float_at(self, poly: Poly, point: Values) -> float:
        value = point.get(poly.text)  # Most amounts are plain inputs.
        return float(poly.at(point) if value is None else value)

    def offers_at(self, point: Values) -> list[Number]:
        if self.declared.money == "integer":
            return [int(offer.at(point)) for offer in self.offers]
        return [self.float_at(offer, point) for offer in self.offers]

    @abstractmethod
    def replayed(self, point: Values, path: Path) -> Market:
        """On plain numbers, at a point of the path's region."""

    @abstractmethod
    def realised(self, offers: list[Number], values: Values, facts: Iterable[Fact]) -> Market:
        """A real market, with these values, of which these facts hold."""

    def market_at(self, values: Values, facts: Iterable[Fact]) -> Market:
        return self.realised([self.as_offer(o.at(values)) for o in self.offers], values, facts)

    # For a merged run.

    def with_choices(self, choose: Choose) -> Self:
        """With what `choose` gives in place of each pick."""
        return self

    def is_well_formed(self, market: Market) -> bool:
        """Whether the reports are such as the valuation allows, beyond what bounds can say."""
        return True

    def report_unknowns(self, bidder: int) -> list[Variable]:
        return [self.unknowns[bidder]]

    def deviated(self, liars: tuple[int, ...], owners: tuple[int, ...]) -> Self:
        """The market of these owners, in which each of the liars' reports is a new one."""
        raise NotImplementedError

    def rival_allocation(self, actual: Outcome) -> Any:
        """Picks that cover the awards that `efficient` holds the actual ones against."""
        raise NotImplementedError

    def allocated(self, market: Any, awards: Any) -> Outcome:
        raise NotImplementedError


# Built in the process that explores it.
Family: TypeAlias = Callable[[Session, Declarations, int], SymbolicMarket]
Examine: TypeAlias = Callable[[Findings, float], None]  # Adds to the findings, up to a deadline.


def beyond_the_solver(declared: Declarations) -> str | None:
    """Its symbols stand for reports, each of whose bidders gains and loses by itself."""
    if declared.worth:
        return "a declared `worth`"
    return "an `owner` of several bids" if declared.owner else None


class MarketSpace(ABC):
    """The markets that a goal asks for. Between them, the families of a size must hold them all."""

    assumptions: tuple[str, ...] = ()
    has_loose_weights = False  # A trial has seen offers weighed by curves or other loose variables.

    def __init__(self, target: PythonTarget, goal: Goal) -> None:
        self.declared = declared = target.declarations
        self.goal = goal
        self.kind = kinds()[declared.kind]
        # Attributes that list each bidder's value. A market holds any of those bidders, in order.
        self.rows = {name: value for name, value in declared.attributes.items() if is_row(value)}
        low, high = self.kind.size_bounds(declared)
        limits = [goal.bidders, high, *map(len, self.rows.values())]
        most = min((limit for limit in limits if limit is not None), default=0)
        self.sizes = range(low, most + 1)  # Of both sides together.

    def obstacle(self) -> str | None:
        if not self.sizes:
            return TOO_SMALL
        if beyond := beyond_the_solver(self.declared):
            return f"the solver does not take {beyond}; use `check`"
        for name, value in {**self.declared.context, **self.declared.attributes}.items():
            if is_strategy(covered(value)):
                return (
                    f"`{name}` is drawn from a Hypothesis strategy that can only be sampled; use "
                    "`booleans`, `sampled_from`, or `integers` or `floats` that include both ends"
                )
        return None

    @abstractmethod
    def families(self, size: int) -> Iterable[Iterable[Family]]:
        """In groups. Those of one group may share a process."""

    def merged_families(self, size: int) -> Iterable[Family]:
        """They hold the same markets as `families`, with as much as can be left to picks."""
        return itertools.chain.from_iterable(self.families(size))

    def merging_deadline(self, size: int) -> float | None:
        """None if the paths are so few that they are better followed one by one."""
        return self.goal.deadline if size >= _WORTH_MERGING else None

    def paths_in_family(self, size: int) -> int:
        return math.factorial(size)

    def cover(self, size: int, examine: Examine, found: Findings, progress: CodeProgress) -> None:
        """Calls `examine`, which goes through `families`. A subclass may fall back on samples."""
        examine(found, self.goal.deadline)

    def extent(self, size: int) -> tuple[int | None, int | Literal["all"] | None]:
        """The scope's `channels` and `topologies`, once this size is covered."""
        return None, None

    def weighted_family(self) -> Family | None:
        """A small one to try each weighting on, if offers have weights."""
        return None

    def families_for_leads(self, size: int) -> Iterable[Family]:
        """The most varied first, since only the first few are reached."""
        return itertools.chain.from_iterable(self.families(size))

    def turn_to_samples(self) -> bool:
        """False if there are none, or if they are in use already."""
        return False
