"""What a project asks to have checked. docs/configuration.md describes each key."""

from dataclasses import dataclass
from pathlib import Path

from spacheck.engine.run import Run
from spacheck.errors import SpacheckError


@dataclass(frozen=True)
class Project:
    source: str  # The configuration file, as messages name it.
    runs: tuple[Run, ...]
    save_to: Path

    def all_runs(self) -> tuple[Run, ...]:
        if not self.runs:
            raise SpacheckError(
                f"{self.source}: targets: none is listed, so nothing would be checked. "
                'Add one, as in targets = ["auction.py:clear"].'
            )
        return self.runs
