"""What a project asks to have checked. docs/configuration.md describes each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from spacheck.core.market import Market, PlainMarket
from spacheck.errors import SpacheckError
from spacheck.properties.agrees import Comparison
from spacheck.targets.target import TargetSpec


@dataclass(frozen=True)
class Reference:
    target: str
    comparison: Comparison


@dataclass(frozen=True)
class ProofBound:
    bidders: int | None  # None: any number.
    channels: int = 2
    claims: tuple[str, ...] | None = None  # None: all of the target's.


@dataclass(frozen=True)
class ExpectedFailure:
    reason: str
    bidders: int | None = None  # The largest market in which it is expected. None: any.
    two_sided: bool = False  # Known only once the target is loaded.

    def covers(self, market: Market) -> bool:
        """With two sides, the smaller one counts: a lone seller is a lone bidder."""
        size = market.size
        if self.two_sided and isinstance(market, PlainMarket):
            size = min(len(market.bids), len(market.asks))
        return self.bidders is None or size <= self.bidders


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One target, with all that is to be done with it."""

    name: str
    label: str  # What its results are reported under.
    spec: TargetSpec
    place: str = ""  # The file and the key that configure it, for errors.
    # The same for each mention of a property, which can only be checked once the target is loaded.
    mentions: Mapping[str, str] = field(default_factory=dict)
    references: tuple[Reference, ...] = ()
    markets: tuple[Path, ...] = ()
    generated: bool = True  # Whether generated markets are searched, besides `markets`.
    proof: ProofBound | None = None
    expected_failures: Mapping[str, ExpectedFailure] = field(default_factory=dict)
    seed: int = 0
    calls: int | None = None
    time: float | None = None


@dataclass(frozen=True)
class Project:
    source: str  # The configuration file, as messages name it.
    entries: tuple[Entry, ...]
    save_to: Path

    def all_entries(self) -> tuple[Entry, ...]:
        if not self.entries:
            raise SpacheckError(
                f"{self.source}: targets: none is listed, so nothing would be checked. "
                'Add one, as in targets = ["auction.py:clear"].'
            )
        return self.entries
