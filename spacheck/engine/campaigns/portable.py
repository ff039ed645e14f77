"""One piece of a campaign: a job that can travel to another machine."""

import hashlib
import shlex
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from spacheck.engine.connection import import_path_for, pickled_job
from spacheck.engine.inputs import Watch
from spacheck.engine.job import Host, Job, Message, Product, Snapshot, at_hand
from spacheck.engine.worker import unpickled
from spacheck.proof.goal import Goal
from spacheck.search.state import Plan
from spacheck.targets.importing import folders_for
from spacheck.targets.program import PREFIX
from spacheck.targets.target import TargetSpec


@dataclass(frozen=True)
class PortableJob(Job[Product]):
    """The job stays pickled until it is in a supervised worker, as it may hold users' code."""

    payload: bytes
    targets: tuple[TargetSpec, ...]  # With only what a supervisor reads.
    import_path: tuple[str, ...]
    is_resumable: bool = False
    changes: Mapping[str, Any] = field(default_factory=dict)  # To the job's fields.
    label: str = ""  # All that the changes mean for the result.
    watches_forks: bool = False  # What a fork of the worker reads counts too.

    @classmethod
    def of(cls, job: Job[Product]) -> "PortableJob[Product]":
        bare = tuple(map(_bare, job.specs))
        return cls(pickled_job(job), bare, import_path_for(job), job.is_resumable)

    @property
    def specs(self) -> tuple[TargetSpec, ...]:
        return self.targets

    @property
    def key(self) -> str:
        return hashlib.sha256(self.payload + self.label.encode()).hexdigest()

    def varied(self, label: str, **changes: Any) -> Self:
        return replace(self, label=label, changes=changes)

    def moved(self, clock_offset: float) -> Self:
        """For another machine, whose clock and folders are its own."""
        changes = {name: _later(value, clock_offset) for name, value in self.changes.items()}
        return replace(self, targets=tuple(map(at_hand, self.targets)), changes=changes)

    def run(self, host: Host) -> Snapshot[Product]:
        programs = [file for spec in self.specs for file in program_files(spec)]
        folders = [each for spec in self.specs for each in folders_for(spec.name, spec.directory)]
        packages = {spec.name.partition(":")[0].partition(".")[0] for spec in self.specs}
        watch, send = Watch(folders, packages, programs, self.watches_forks), host.send
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        job: Job[Product] = replace(unpickled(self.payload)[0], **self.changes)

        def send_watched(message: Message) -> None:
            if isinstance(message, Snapshot):
                message = replace(message, inputs=watch.inputs())
            send(message)

        host.send = send_watched
        return replace(job.run(host), inputs=watch.inputs())


def _later(value: Any, seconds: float) -> Any:
    if isinstance(value, Plan):
        until, by = value.search_until + seconds, value.finish_by + seconds
        return replace(value, search_until=until, finish_by=by)
    return replace(value, deadline=value.deadline + seconds) if isinstance(value, Goal) else value


def _bare(spec: TargetSpec) -> TargetSpec:
    limits = {k: v for k, v in spec.settings.items() if k in ("startup_timeout", "memory")}
    return replace(spec, settings=limits, function=None)


def program_files(spec: TargetSpec) -> list[str]:
    """The files that an `exec:` command names."""
    try:
        words = shlex.split(spec.name.removeprefix(PREFIX)) if spec.name.startswith(PREFIX) else []
        paths = [Path(spec.directory, word).resolve() for word in words]
        return [str(path) for path in paths if path.is_file()]
    except (ValueError, OSError):
        return []
