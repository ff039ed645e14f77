"""A search's budget, and all that it has learnt. The state can be copied out and resumed."""

import math
from dataclasses import dataclass, field

from spacheck.core.evidence import Coverage, DoubtKind, Ending
from spacheck.core.result import Counterexample
from spacheck.search.branches import Corpus
from spacheck.search.coverage import SizeGuard


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    calls: float = 30_000
    # Both on the clock of time.monotonic(). Shrinking may go on between them.
    search_until: float = math.inf
    finish_by: float = math.inf
    fail_fast: bool = False
    bounds: tuple[int | None, int | None] | None = (
        None  # The most bidders and channels in a market.
    )


@dataclass
class Finding:
    example: Counterexample
    calls: int  # Made before it was found.
    shrunk: bool = False
    survey: dict[str, float] = field(default_factory=dict)  # For `efficient`.


@dataclass
class SearchState:
    guard: SizeGuard
    position: int = 0  # Of the next market.
    calls: int = 0  # Made while searching; shrinking comes on top.
    spent: int = 0  # Of the budget, in which a call on a large market counts for more.
    price_checks: int = 0  # Calls that compared a lottery's prices with Myerson's; not in `spent`.
    coverage: Coverage = field(default_factory=Coverage)
    findings: dict[str, Finding] = field(default_factory=dict)
    # Properties with a suspect that is neither confirmed nor cleared.
    doubts: dict[str, DoubtKind] = field(default_factory=dict)
    unrepeatable: bool = False
    excused: int = 0
    reads_geometry: bool = False
    corpus: Corpus = field(default_factory=Corpus)
    stretched: bool = False  # Large markets and extreme offers have had their turn.
    limits: list[str] = field(default_factory=list)  # That the target ran into there.
    reached: dict[str, None] = field(default_factory=dict)  # Places in the user's log.
    found_in: dict[str, str] = field(default_factory=dict)  # One of those, by property.
    ended_by: Ending | None = None  # Set once the search has ended by itself.

    def count(self, calls: int, cost: int = 1) -> None:
        self.calls += calls
        self.spent += calls * cost

    def note_visit(self, place: str) -> None:
        self.reached[place] = None
        for name in self.findings:
            self.found_in.setdefault(name, place)

    @property
    def has_failed(self) -> bool:
        """Whether the target is known to give no outcome on some market."""
        return any(finding.example.failure for finding in self.findings.values())
