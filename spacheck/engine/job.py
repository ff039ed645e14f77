"""A piece of work that runs users' code, and what the process around it provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, MutableSequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from spacheck.core.case import Failure
from spacheck.core.evidence import Evidence
from spacheck.engine.inputs import Inputs
from spacheck.search.state import SearchState
from spacheck.targets.fixtures import leave_all
from spacheck.targets.forked import ForkedTarget
from spacheck.targets.loading import load_pair, load_target
from spacheck.targets.python import PythonTarget
from spacheck.targets.started import StartedTarget
from spacheck.targets.target import Target, TargetSpec

Product = TypeVar("Product")


@dataclass(frozen=True)
class Snapshot(Generic[Product]):
    """What a job has come to so far."""

    evidence: tuple[Evidence, ...] = ()
    product: Product | None = None  # What else it is there to work out.
    search: SearchState | None = None  # From which a new worker can go on.
    inputs: Inputs | None = None  # The files that it rests on, if it is part of a campaign.
    # The supervisor adds these.
    calls: int = 0
    errors: tuple[str, ...] = ()
    finished: bool = False  # By itself, as opposed to stopped or lost.
    interrupted: bool = False


class Loaded(NamedTuple):
    """The limits to hold the job's calls to."""

    timeout: float
    memory: float


class Starting(NamedTuple):
    """The worker itself is entering a setup."""

    title: str
    timeout: float


class Warned(NamedTuple):
    message: str


Message: TypeAlias = Snapshot[Any] | Loaded | Starting | Warned


@dataclass
class Host:
    """With its defaults, a job runs unsupervised in the calling process."""

    send: Callable[[Message], None] = lambda message: None
    pulse: MutableSequence[int] = field(default_factory=lambda: [0])
    counter: MutableSequence[int] = field(default_factory=lambda: [0])
    resume: SearchState | None = None  # From the last snapshot of a worker that was lost.
    incident: Failure | None = None  # How it was lost. From then on, each call is isolated.
    _open: list[Target] = field(default_factory=list)

    def load(
        self,
        spec: TargetSpec,
        reference: TargetSpec | None = None,
        defaults: Mapping[str, Any] | None = None,
        *,
        isolated: bool = False,
        at_home: bool = False,
    ) -> list[Target]:
        """`at_home` keeps a target with a setup in this process, for a job that edits its code."""
        spec = at_hand(spec)
        if reference:
            loaded = list(load_pair(spec, at_hand(reference), defaults))
        else:
            loaded = [load_target(spec, defaults)]
        declarations = loaded[0].declarations
        for target in loaded:
            if target.setup and (at_home or not isinstance(target, PythonTarget)):
                self.send(Starting(target.setup.title, declarations.startup_timeout))
                target.setup.enter()
        self.send(Loaded(declarations.timeout, declarations.memory))
        targets = []
        for target in loaded:
            if isinstance(target, PythonTarget):
                target.pulse = self.pulse
                if target.setup and not at_home:
                    target = StartedTarget(target)
                elif isolated or self.incident:
                    target = ForkedTarget(target)
                    target.has_timed_out = bool(self.incident and self.incident.kind == "timeout")
            targets.append(target)
        self._open += targets
        return targets

    @property
    def has_setup(self) -> bool:
        return any(target.setup for target in self._open)

    def close(self) -> None:
        complaints = []
        while self._open:
            (target := self._open.pop()).close()
            complaints += target.complaints if isinstance(target, StartedTarget) else []
        for complaint in (*complaints, *leave_all()):
            self.send(Warned(complaint))


def at_hand(spec: TargetSpec) -> TargetSpec:
    """On a cluster, a worker's own folder stands in for a target's folder that it does not have."""
    return spec if Path(spec.directory).is_dir() else replace(spec, directory=str(Path.cwd()))


class Job(ABC, Generic[Product]):
    is_resumable = False  # Whether a worker that dies or hangs in a call is worth replacing.

    @property
    @abstractmethod
    def specs(self) -> tuple[TargetSpec, ...]:
        """Each target that it loads. The first one names the job, and gives its folder."""

    @abstractmethod
    def run(self, host: Host) -> Snapshot[Product]: ...
