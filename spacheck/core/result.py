"""The results of a check. They are frozen data: a reporter only has to lay them out."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from spacheck.core import notebook
from spacheck.core.case import Case, Failure
from spacheck.core.diagnosis import Diagnosis
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.core.scope import NoScope, Scope

Verdict: TypeAlias = Literal["violated", "proved", "passed", "unknown", "vacuous", "skipped"]
# "any" is for a property that is only reported on, and so cannot fail the run.
Expectation: TypeAlias = Literal["holds", "fails", "any"]

# A gain this small may be the target's own rounding of prices.
A_CENT_OR_SO = 0.011


class Account(NamedTuple):
    """How one run turns out for those who lie or are harmed: the sum a reader can check."""

    label: str
    working: str  # Such as "value 5 x 2 channels - pays 6".
    utility: Number


class CurvePoint(NamedTuple):
    """What the bidder concerned gets at one bid, and its utility there at its true value."""

    bid: Number
    quantity: Number
    payment: Number
    utility: Number


class Location(NamedTuple):
    """Where a target's code starts."""

    file: str
    line: int


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    market: Market
    outcome: Outcome | None
    bidders: tuple[int, ...]
    explanation: str
    deviation: Market | None = None
    deviation_outcome: Outcome | None = None
    owners: tuple[int | None, ...] | None = None
    reference_outcome: Outcome | None = None
    gain: Number | None = None
    largest_gain: Number | None = None  # In this market, by any such lie: at least this.
    best_deviation: Market | None = None  # The lie that gains that, if no curve shows it.
    accounts: tuple[Account, ...] = ()
    curve: tuple[CurvePoint, ...] = ()  # In order of bid, with the truth and the lie among them.
    failure: Failure | None = None
    evidence: str | None = None  # For a random target: how sure this is.
    interval: tuple[float, float] | None = None  # Of a mean that is the `gain`.
    myerson: bool = False  # The two runs are the ends of a span of bids that is mispriced.
    seed: int = 0
    arithmetic: Literal["float", "exact"] = "float"
    also: "Counterexample | None" = None  # A larger market that fails too, if this has one bidder.
    worst: "Counterexample | None" = None  # A larger fault, if this one is slight.
    hint: str | None = None  # A declaration that may be all that is missing.
    shrunk: bool = True  # False if the clock cut shrinking short.
    diagnosis: Diagnosis | None = None
    file: str | None = None

    @property
    def is_slight(self) -> bool:
        return 0 < (self.gain or 0) < A_CENT_OR_SO and self.arithmetic == "float"

    @property
    def is_costly(self) -> bool:
        return self.failure is not None and self.failure.costly

    @property
    def case(self) -> Case:
        return Case(self.market, self.bidders, self.deviation, self.owners, self.seed, self.myerson)


@dataclass(frozen=True, kw_only=True)
class Result:
    target: str
    property: str
    verdict: Verdict
    expected: Expectation = "holds"
    named: bool = False  # Claimed by name, so that skipping it is no pass.
    reason: str | None = None
    scope: Scope = field(default_factory=NoScope)
    calls: int = 0
    counterexample: Counterexample | None = None
    notes: tuple[str, ...] = ()
    location: Location | None = None
    untried: tuple[str, ...] = ()  # Of a pass or a proof: what it might be thought to cover.

    def __repr__(self) -> str:
        return f"<Result {self}>"

    def __str__(self) -> str:
        why = self.counterexample.explanation if self.counterexample else self.reason
        expected = "" if self.expected == "holds" else f" (expected: {self.expected})"
        text = f"{self.property} of {self.target}: {self.verdict}{expected}"
        text += f". {why}" if why else ""
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)

    def _repr_html_(self) -> str:
        return Report((self,))._repr_html_(headline=False)


@dataclass(frozen=True)
class Report:
    """All that one command found."""

    results: tuple[Result, ...] = ()
    errors: tuple[str, ...] = ()  # What could not be done, such as loading one of the targets.
    interrupted: bool = False

    @classmethod
    def joined(cls, reports: Iterable["Report"]) -> "Report":
        parts = list(reports)
        return cls(
            tuple(result for part in parts for result in part.results),
            tuple(error for part in parts for error in part.errors),
            any(part.interrupted for part in parts),
        )

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, property_name: str) -> Result:
        """The first result for a property."""
        return {result.property: result for result in reversed(self.results)}[property_name]

    def __repr__(self) -> str:
        verdicts = Counter(result.verdict for result in self.results)
        counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
        return f"<Report {counts or 'of nothing'}; exit status {self.exit_status}>"

    def __str__(self) -> str:
        errors = [f"error: {error!r}" for error in self.errors]
        end = f"{'interrupted; ' * self.interrupted}exit status {self.exit_status}"
        return "\n".join([*map(str, self.results), *errors, end])

    def _repr_html_(self, *, headline: bool = True) -> str:
        return notebook.draw(self, headline)

    @property
    def ok(self) -> bool:
        return self.exit_status == 0

    @property
    def exit_status(self) -> int:
        statuses = set(map(exit_status_of, self.results))
        if self.interrupted:
            return 130
        if self.errors:
            return 2
        return 1 if 1 in statuses else max(statuses, default=0)


def exit_status_of(result: Result) -> int:
    if result.expected == "any":
        return 0
    if result.verdict in ("unknown", "vacuous"):
        return 3
    if result.verdict == "skipped":
        return 3 if result.named else 0
    return int((result.verdict == "violated") == (result.expected == "holds"))
