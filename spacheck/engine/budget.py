"""What a run may spend: calls, seconds and workers."""

import math
import time
from dataclasses import dataclass
from numbers import Integral

from spacheck.errors import SpacheckError
from spacheck.search.state import Plan

DEFAULT_CALLS = 30_000
DEFAULT_SECONDS = 180.0
_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Budget:
    seed: int = 0
    calls: int | None = None
    time: float | None = None
    fail_fast: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int) or not 0 <= self.seed < 2**63:
            raise SpacheckError(f"the seed must be a whole number from 0, not {self.seed!r}")
        if self.calls is not None and (not isinstance(self.calls, int) or self.calls < 1):
            raise SpacheckError(f"calls must be a whole number from 1, not {self.calls!r}")
        if self.time is not None and not 0 < self.time < 1e9:
            raise SpacheckError(f"the time must be a number of seconds above 0, not {self.time!r}")

    @property
    def call_limit(self) -> float:
        return self.calls or (DEFAULT_CALLS if self.time is None else math.inf)

    @property
    def seconds(self) -> float:
        return self.time or DEFAULT_SECONDS * max(1, self.call_limit / DEFAULT_CALLS)

    def start(self) -> tuple[Plan, float]:
        """The plan for a search that starts now, and the moment at which all work must stop."""
        now, seconds = time.monotonic(), self.seconds
        # What follows the search needs time too: shrinking, a fresh process, and the report.
        deadline = now + seconds - min(0.3, seconds / 10)
        finish_by = deadline - min(2.0, seconds / 15)
        search_until = min(finish_by, now + 0.8 * seconds)
        return Plan(self.seed, self.call_limit, search_until, finish_by, self.fail_fast), deadline


@dataclass(frozen=True)
class Workers:
    """With a scheduler, `count` caps the pieces that run there at once."""

    count: int | None = None  # None: one for each core, or for each thread of the cluster.
    scheduler: str | None = None

    def __post_init__(self) -> None:
        workers, scheduler = self.count, self.scheduler
        if workers is not None and (type(workers) is not int or not 1 <= workers <= _MOST_WORKERS):
            raise SpacheckError(
                f"workers must be a whole number from 1 to {_MOST_WORKERS}, not {workers!r}"
            )
        if scheduler is not None and not (isinstance(scheduler, str) and ":" in scheduler):
            raise SpacheckError(
                f"the scheduler must be an address such as tcp://HOST:8786, not {scheduler!r}"
            )


def share_of(deadline: float, steps: int) -> float | None:
    """Seconds for the first of the steps that are left. What it leaves goes to those after it."""
    if deadline == math.inf:
        return None
    return max(0.01, round((deadline - time.monotonic()) / steps, 2))


def seed_of_a_call(seed: int) -> int:
    """numpy's generator, and a saved counterexample, take 32 bits."""
    if not isinstance(seed, Integral | None):
        raise SpacheckError(f"the seed must be a whole number, not {seed!r}")
    return int(seed or 0) % 2**32
