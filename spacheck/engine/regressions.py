"""Finds the counterexamples that were saved for a target."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from spacheck.core.files import read_text
from spacheck.core.saved import Origin, Saved, file_prefix, load_saved
from spacheck.engine.run import Run
from spacheck.engine.scenarios import Scenario
from spacheck.engine.specs import identity
from spacheck.errors import SpacheckError
from spacheck.targets.target import TargetSpec

_OUR_NAME = re.compile(r".+-[0-9a-f]{6}\.json")
_OUR_KIND = re.compile(r'"kind"\s*:\s*"counterexample"')


@dataclass(frozen=True)
class Damaged:
    name: str
    text: str
    error: str

    def may_be_for(self, target: str) -> bool:
        return self.name.startswith(file_prefix(target)) or json.dumps(target) in self.text


@dataclass(frozen=True)
class Regressions:
    """A folder of saved counterexamples, as it stood when the check began."""

    saved: tuple[Saved, ...]
    damaged: tuple[Damaged, ...]

    @classmethod
    def read(cls, folder: Path | None) -> "Regressions":
        saved, damaged = [], []
        for file in sorted(folder.glob("*.json")) if folder else ():
            try:
                saved.append(load_saved(file))
            except SpacheckError as error:
                text = _text_of(file)
                # The folder may hold other JSON too, such as markets and results.
                if _OUR_NAME.fullmatch(file.name) or _OUR_KIND.search(text):
                    advice = "This saved counterexample was not run; restore it or delete it."
                    damaged.append(Damaged(file.name, text, f"{error}\n{advice}"))
        return cls(tuple(saved), tuple(damaged))

    def errors_for(self, spec: TargetSpec) -> tuple[str, ...]:
        return tuple(file.error for file in self.damaged if file.may_be_for(spec.name))

    def by_scenario(
        self, scenarios: Sequence[Scenario]
    ) -> Iterable[tuple[Scenario, tuple[Saved, ...]]]:
        """A file goes to the scenario with the market that it was found on, or else the first."""
        origins = [scenario.origin for scenario in scenarios] if self.saved else []
        files: dict[int, list[Saved]] = {}
        for saved in self.saved:
            suited = [i for i, origin in enumerate(origins) if _pair(saved.origin) == _pair(origin)]
            same_market = [i for i in suited if origins[i].on == saved.origin.on]
            for i in (same_market or suited)[:1]:
                files.setdefault(i, []).append(saved)
        return [(scenarios[i], tuple(files[i])) for i in sorted(files)]

    def strays(self, runs: Sequence[Run]) -> list[str]:
        """Files that no target of these runs, as after a target is renamed."""
        targets = {identity(run.spec.name, run.spec.directory) for run in runs}
        unclaimed = [
            f"{saved.file} was not run: it is for {saved.origin.target}, which is not configured"
            for saved in self.saved
            if identity(saved.origin.target, saved.origin.directory) not in targets
        ]
        reported = {error for run in runs for error in self.errors_for(run.spec)}
        return unclaimed + [file.error for file in self.damaged if file.error not in reported]


def _pair(origin: Origin) -> list[tuple[str, ...]]:
    return [identity(name, origin.directory) for name in (origin.target, origin.reference) if name]


def _text_of(file: Path) -> str:
    try:
        return read_text(file, fallback_encoding="latin-1")
    except SpacheckError:
        return ""
