"""What the phases of a run find out. These are facts: only `decide()` makes a verdict of them."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, TypeAlias

from spacheck.core.case import Failure
from spacheck.core.diagnosis import Diagnosis
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.result import Counterexample, Location
from spacheck.core.saved import Origin, Saved
from spacheck.core.scope import CaseScope, Failing, ProofScope, Span

# What ended a search: its budget, its supply of markets, or having nothing left to find.
Ending: TypeAlias = Literal["calls", "time", "markets", "found"]
PhaseName: TypeAlias = Literal["regressions", "search", "proof", "case"]


@dataclass(frozen=True)
class Claim:
    """A property as it applies to one target, so that deciding needs neither of them loaded."""

    property: str
    claimed: bool = True  # Otherwise it is only reported on, as in an audit.
    named: bool = False  # Claimed by name, so that skipping it is no pass.
    location: Location | None = None
    kind: str = ""  # Of the target.
    about_money: bool = False
    about_worth: bool = False  # It weighs what awards are worth, though no payments.
    compares_runs: bool = False
    needs_repeatable_answers: bool = False
    in_expectation: bool = False  # It compares the means of a lottery, which takes far more calls.
    counts_own_trials: bool = False  # Sweeping a bid does not test it.
    most_bidders: int | None = None  # That the target declares, on all sides together.
    most_channels: int | None = None
    good: str = "channel"  # Or "item": what `most_channels` counts, here and in `Coverage`.
    untried: tuple[str, ...] = ()  # Whatever the method: lies that nobody told, values held fixed.
    unheld: tuple[str, ...] = ()  # Values in a recorded market that may be limits, and were not.
    untried_if_unpriced: tuple[str, ...] = ()  # Lies that only a claim about money tells.


@dataclass(frozen=True, eq=False)
class Source:
    """The part of a run that a fact comes from. Facts of one source are weighed together."""

    phase: PhaseName = "search"
    title: str = ""  # What sets it apart from the run's other searches: "on market.json".
    origin: Origin | None = None  # What its counterexamples are saved with.
    beyond: str | None = None  # The expected failure whose market size this search starts above.
    saved: Saved | None = None  # The file that a regression was run from.


@dataclass(frozen=True)
class Evidence:
    claim: Claim
    source: Source = field(default=Source(), kw_only=True)


@dataclass(frozen=True)
class Inapplicable(Evidence):
    """The property has no meaning for this target, or for this case."""

    reason: str


@dataclass(frozen=True)
class Violation(Evidence):
    """The real target broke the property."""

    example: Counterexample
    calls: int = 0  # Made before it was found.
    shrunk: bool = True
    by_solver: bool = False
    place: str | None = None  # Of the market in the user's log that it was cut down from.
    optimum: dict[str, float] = field(default_factory=dict)  # For `efficient`: how far off it is.


@dataclass(frozen=True)
class Diagnosed(Evidence):
    """Why a violation comes about. It has no say in any verdict."""

    market: Market  # The very object that its counterexample holds.
    diagnosis: Diagnosis


class DoubtKind(Enum):
    UNREPEATABLE = "unrepeatable"  # One market got two answers.
    NOT_AFRESH = "not afresh"  # A violation did not show again in a new process.
    UNREPRODUCED = "unreproduced"  # A run broke the property, and the same market then did not.
    MORE_THAN_TIES = "more than ties"  # It declares random ties, and varies where nothing ties.
    UNCONFIRMED = "unconfirmed"  # Time ran out over a suspected fault.
    NOT_JUDGED = "not judged"  # Something that was asked for could not be done.


@dataclass(frozen=True)
class Doubt(Evidence):
    """Something that is no counterexample, but forbids a pass."""

    kind: DoubtKind
    reason: str | None = None  # Where there is more to say than its kind does.


@dataclass
class Coverage:
    """What a search has seen, which decides what its silence is worth."""

    markets: int = 0
    tiny_markets: int = 0  # Those with every profile of offers on a grid.
    answered: int = 0  # Calls that gave an outcome.
    priced: int = 0  # Answers that had payments.
    pairs: int = 0  # Of a value and a lie, compared.
    with_winner: int = 0  # Markets.
    contested: int = 0  # Markets in which a bidder was left out, or a bid changed something.
    most_bidders: int = 0
    most_channels: int = 0
    forgiven: float = 0.0  # The largest gain that was put down to rounding.
    deviations: Counter[str] = field(default_factory=Counter)  # Trials, by property.
    situations: Counter[str] = field(default_factory=Counter)  # Markets, by what makes them hard.
    largest_offer: Number = 0  # In a call that gave an outcome.
    # The same two, among the markets in which someone lied.
    most_bidders_with_lies: int = 0
    largest_offer_with_lies: Number = 0
    # For each of the user's own files, the first line of each statement that no call ran.
    unreached: dict[str, tuple[int, ...]] = field(default_factory=dict)
    with_worth: int = 0  # Markets in which an award was worth anything to its bidder.
    with_payment: int = 0  # Markets in which a payment was not 0.


@dataclass(frozen=True, kw_only=True)
class Searched(Evidence):
    coverage: Coverage
    calls: int
    spent: int = 0  # Of the budget, in which a call on a large market counts for more.
    ended_by: Ending | None = None  # None if it was stopped from outside.
    seed: int = 0
    range: Span = field(default_factory=lambda: [0, None])
    excused: int = 0  # Suspects that only a tie or float rounding had caused.
    slow_from: int | None = None  # The size at which markets stopped growing, as calls grew slow.
    incident: Failure | None = None  # How a worker was lost, in a call that did not do it again.
    no_solver: str | None = None  # If it did not do its share: "the solver (it crashed)".
    limits: tuple[str, ...] = ()  # Of the property itself, and those that the target ran into.
    caveats: tuple[str, ...] = ()  # What a reader may well think that a pass covers.
    market_bidders: int | None = None  # In the user's own market, if parts of that were searched.
    market_notes: tuple[str, ...] = ()
    own_markets: int | None = None  # In the user's log, if that was searched.
    reached: tuple[str, ...] = ()  # The places of those that it came to.


@dataclass(frozen=True, kw_only=True)
class Proof(Evidence):
    """How far the solver got."""

    scope: ProofScope | None = None  # The largest within which no counterexample exists.
    complete: bool = False  # That scope is all that was asked for.
    refuted: bool = False  # The solver has a counterexample, which the target has yet to confirm.
    vacuous: bool = False  # There is none, but only because nobody can win or compete.
    reason: str | None = None  # Why it is not complete.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Awaiting(Evidence):
    """The claim is about a mean, which is for a later phase to measure."""


@dataclass(frozen=True, kw_only=True)
class Estimated(Evidence):
    """A mean was held against what the claim allows."""

    population: str
    markets: int
    calls: int = 0
    seed: int = 0
    summary: str = ""
    chance_of_error: float = 0.0  # Zero if it is over all of the user's own markets.
    untried: tuple[str, ...] = ()
    suspicious: bool = False  # Far above the bound for its standard error, yet not proven to be.
    sold: bool = True


@dataclass(frozen=True)
class Tried(Evidence):
    """One given case was judged: a recorded outcome, or a saved counterexample."""

    scope: CaseScope
    calls: int = 0
    notes: tuple[str, ...] = ()
    had_occasion: bool = True  # Such as equal offers, for a rule about those.
    at_stake: bool = True  # False if the claim is about money, and every worth and payment is 0.


@dataclass(frozen=True, kw_only=True)
class Reviewed(Evidence):
    """A log of recorded outcomes was judged, one by one."""

    records: int
    judged: int
    with_winner: int
    with_occasion: int
    at_stake: bool = True  # In any of them.
    bidders: int = 0  # The most in one market.
    failed: int = 0
    failures: tuple[Failing, ...] = ()  # The first of them, if there are very many.
    without_outcome: int = 0
    left_out: dict[str, int] = field(default_factory=dict)  # Records, by the reason.
    notes: dict[str, int] = field(default_factory=dict)  # With how many records each is true of.
