"""Finds the counterexamples that were saved for a target."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from spacheck.config.configuration import Entry
from spacheck.config.legs import Leg
from spacheck.config.selection import identity
from spacheck.core.files import read_text
from spacheck.core.saved import Saved, file_prefix, load_saved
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
    def read(cls, folder: Path) -> "Regressions":
        saved, damaged = [], []
        for file in sorted(folder.glob("*.json")):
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

    def by_leg(self, legs: Sequence[Leg]) -> Iterable[tuple[Leg, tuple[Saved, ...]]]:
        """A file goes to the leg on whose market it was found, or else to the first that suits."""
        files: dict[int, list[Saved]] = {}
        for saved in self.saved:
            suited = [i for i, leg in enumerate(legs) if _suits(saved, leg)]
            same_market = [i for i in suited if legs[i].origin.on == saved.origin.on]
            for i in (same_market or suited)[:1]:
                files.setdefault(i, []).append(saved)
        return [(legs[i], tuple(files[i])) for i in sorted(files)]

    def strays(self, entries: Sequence[Entry]) -> list[str]:
        """Files that no entry runs, as after a target is renamed."""
        targets = {identity(entry.spec.name, entry.spec.directory) for entry in entries}
        return [
            f"{saved.file} was not run: it is for {saved.origin.target}, which is not configured"
            for saved in self.saved
            if identity(saved.origin.target, saved.origin.directory) not in targets
        ] + [
            file.error
            for file in self.damaged
            if not any(file.may_be_for(entry.spec.name) for entry in entries)
        ]


def _suits(saved: Saved, leg: Leg) -> bool:
    def pair(target: str, reference: str | None, directory: str) -> list[tuple[str, ...]]:
        return [identity(name, directory) for name in (target, reference) if name]

    old, new = saved.origin, leg.origin
    return pair(old.target, old.reference, old.directory) == pair(
        new.target, new.reference, new.directory
    )


def _text_of(file: Path) -> str:
    try:
        return read_text(file, fallback_encoding="latin-1")
    except SpacheckError:
        return ""
