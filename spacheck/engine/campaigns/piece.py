"""One piece of a campaign: a job that can travel, and the attempts to run it."""

import hashlib
import math
import pickle
import shlex
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from spacheck.core.case import Failure
from spacheck.core.result import Report
from spacheck.engine.campaigns.inputs import Inputs, Watch
from spacheck.engine.connection import pickled_job
from spacheck.engine.job import Host, Job, Loaded, Snapshot
from spacheck.engine.supervisor import Supervision
from spacheck.errors import SpacheckError
from spacheck.proof.goal import Goal
from spacheck.search.state import Plan
from spacheck.targets.importing import folders_for
from spacheck.targets.program import PREFIX
from spacheck.targets.target import TargetSpec

_FRESH_STARTS = 2
# A target that does this to itself does it again on the same seed, and is then reported.
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "ended its worker")


class Part(NamedTuple):
    """What a piece has come to so far."""

    report: Report
    state: Any
    inputs: Inputs
    finished: bool
    incident: Failure | None
    calls: int


@dataclass(frozen=True)
class Piece(Job):
    """The job stays pickled until it is in a supervised worker, as it may hold users' code."""

    spec: TargetSpec  # Only what a supervisor reads.
    payload: bytes
    targets: tuple[TargetSpec, ...]  # Likewise, for each target that the job loads.
    import_path: tuple[str, ...]
    resumable: bool = False
    changes: Mapping[str, Any] = field(default_factory=dict)  # To the job's fields.
    label: str = ""  # All that the changes mean for the result.

    @classmethod
    def of(cls, job: Job) -> "Piece":
        specs = [job.spec, *(s for s in _specs_in(job).values() if s is not job.spec)]
        by_value = any(spec.function for spec in specs)
        import_path = tuple(str(Path(p).resolve()) for p in sys.path) if by_value else ()
        bare = tuple(map(_bare, specs))
        return cls(bare[0], pickled_job(job), bare, import_path, job.resumable)

    def varied(self, label: str, **changes: Any) -> "Piece":
        return replace(self, label=label, changes=changes)

    @property
    def key(self) -> str:
        return hashlib.sha256(self.payload + self.label.encode()).hexdigest()

    def moved(self, clock_offset: float) -> "Piece":
        """For another machine, whose clock and folders are its own."""
        changes = {name: _later(value, clock_offset) for name, value in self.changes.items()}
        return replace(self, spec=_at_hand(self.spec), changes=changes)

    def run(self, host: Host) -> Snapshot:
        specs = list(map(_at_hand, self.targets))
        programs = [file for spec in specs for file in program_files(spec)]
        folders = [folder for spec in specs for folder in folders_for(spec.name, spec.directory)]
        packages = {spec.name.partition(":")[0].partition(".")[0] for spec in specs}
        watch = Watch(folders, packages, programs)
        job, send = self._unpacked(), host.send

        def watched(snapshot: Snapshot) -> Snapshot:
            return snapshot._replace(state=(snapshot.state, watch.inputs()))

        def send_watched(message: Snapshot | Loaded) -> None:
            send(watched(message) if isinstance(message, Snapshot) else message)

        host.send, host.resume = send_watched, host.resume and host.resume[0]
        return watched(job.run(host))

    def _unpacked(self) -> Job:
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        try:
            job = pickle.loads(self.payload)[0]
        except Exception as error:
            raise SpacheckError(f"the target cannot be loaded in a worker: {error!r}") from None
        specs = {name: _at_hand(spec) for name, spec in _specs_in(job).items()}
        unpacked: Job = replace(job, **{**specs, **self.changes})
        return unpacked


def _later(value: Any, seconds: float) -> Any:
    if isinstance(value, Plan):
        until, by = value.search_until + seconds, value.finish_by + seconds
        return replace(value, search_until=until, finish_by=by)
    return replace(value, deadline=value.deadline + seconds) if isinstance(value, Goal) else value


def _specs_in(job: Job) -> dict[str, TargetSpec]:
    return {name: value for name, value in vars(job).items() if isinstance(value, TargetSpec)}


def _bare(spec: TargetSpec) -> TargetSpec:
    limits = {k: v for k, v in spec.settings.items() if k in ("startup_timeout", "memory")}
    return replace(spec, settings=limits, function=None)


def _at_hand(spec: TargetSpec) -> TargetSpec:
    """Where the target's folder does not exist, a worker's own folder stands in for it."""
    return spec if Path(spec.directory).is_dir() else replace(spec, directory=str(Path.cwd()))


def program_files(spec: TargetSpec) -> list[str]:
    """The files that an `exec:` command names."""
    try:
        words = shlex.split(spec.name.removeprefix(PREFIX)) if spec.name.startswith(PREFIX) else []
        paths = [Path(spec.directory, word).resolve() for word in words]
        return [str(path) for path in paths if path.is_file()]
    except (ValueError, OSError):
        return []


def interpreter_of(spec: TargetSpec) -> str | None:
    """The file behind the first word of an `exec:` command."""
    words = spec.name.removeprefix(PREFIX).split() if spec.name.startswith(PREFIX) else []
    return shutil.which(words[0]) if words else None


class Attempt(Supervision):
    """Starts afresh when its worker is killed, so that the loss leaves no trace in the result."""

    def __init__(self, piece: Piece, deadline: float = math.inf) -> None:
        super().__init__(piece, deadline)
        self._fresh_starts = 0

    def _lost(self, failure: Failure) -> None:
        killed = any(sign in failure.message for sign in _FROM_OUTSIDE)
        if not killed or self._fresh_starts == _FRESH_STARTS:
            return super()._lost(failure)
        self.stop()
        self._fresh_starts += 1
        self.snapshot, self.incident = Snapshot(Report()), None
        return self.start()

    @property
    def part(self) -> Part:
        state, inputs = self.snapshot.state or (None, Inputs({}))
        return Part(self.snapshot.report, state, inputs, self.finished, self.incident, self.calls)
