"""The jobs of a long search: its pieces, and the one that gives the verdicts on their sum."""

import pickle
import time
from dataclasses import dataclass
from pathlib import Path

from spacheck.core.case import Failure
from spacheck.engine.job import Host
from spacheck.engine.search_job import SearchJob
from spacheck.search.runner import Runner
from spacheck.search.state import SearchState

_PAST_THE_TINY_MARKETS = 10**6


@dataclass(frozen=True)
class SearchPiece(SearchJob):
    first: bool = True

    def _first_state(self, host: Host, runner: Runner) -> SearchState:
        state = super()._first_state(host, runner)
        if not self.first and self.on is None:
            state.position = _PAST_THE_TINY_MARKETS  # They are the same for every seed.
        return state


@dataclass(frozen=True)
class VerdictJob(SearchJob):
    """Loads the target while the pieces run, so that a time cap or Ctrl-C need not wait for that.

    It then waits for a file with the merged state and the incident, if there was one.
    """

    letter: str = ""

    resumable = False
    searches = False

    def _first_state(self, host: Host, runner: Runner) -> SearchState:
        while not Path(self.letter).exists():
            time.sleep(0.01)
        told: tuple[SearchState, Failure | None] = pickle.loads(Path(self.letter).read_bytes())
        state, host.incident = told
        return state
