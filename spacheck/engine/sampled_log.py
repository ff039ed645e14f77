"""The markets of a log that a search is given. They are always few enough to hold."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from spacheck.core.logs import entries_in
from spacheck.core.market import Market
from spacheck.core.market_files import market_to_json
from spacheck.core.rng import SeededRng
from spacheck.engine.budget import DEFAULT_CALLS, Budget
from spacheck.search.neighbourhoods import sample

OF_A_LOG = "log-"  # Starts its digest.

_CALLS_FOR_A_MARKET = 15  # Fewer than any search spends, so the sample is never what limits it.
_FEWEST, _MOST = 2000, 20_000


@dataclass(frozen=True)
class SampledLog:
    path: Path
    total: int
    markets: dict[str, Market]  # By the place that each is from.

    @classmethod
    def read(cls, path: Path, budget: Budget) -> "SampledLog":
        total = sum(1 for _ in entries_in(path))
        calls = budget.calls or (_MOST * _CALLS_FOR_A_MARKET if budget.time else DEFAULT_CALLS)
        count = min(total, _MOST, max(_FEWEST, calls // _CALLS_FOR_A_MARKET))
        chosen = set(sample(SeededRng(budget.seed, "log"), total, count))
        entries = (entry for i, entry in enumerate(entries_in(path)) if i in chosen)
        return cls(path.resolve(), total, {entry.place: entry.market() for entry in entries})

    @cached_property
    def digest(self) -> str:
        """It stays the same with another seed, so that saved counterexamples still belong to it."""
        first = market_to_json(next(entries_in(self.path)).market())
        return OF_A_LOG + hashlib.sha256(json.dumps([self.total, first]).encode()).hexdigest()[:12]
