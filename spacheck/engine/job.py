"""A piece of work that runs users' code, and what the process around it provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, MutableSequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from spacheck.core.case import Failure
from spacheck.core.result import Report
from spacheck.targets.forked import ForkedTarget
from spacheck.targets.loading import load_pair, load_target
from spacheck.targets.python import PythonTarget
from spacheck.targets.target import Target, TargetSpec


class Snapshot(NamedTuple):
    """What to report if the job stops now, and what it needs in order to go on."""

    report: Report
    state: Any = None


class Loaded(NamedTuple):
    """The limits to hold the job's calls to."""

    timeout: float
    memory: float


@dataclass
class Host:
    """With its defaults, a job runs unsupervised in the calling process."""

    send: Callable[[Snapshot | Loaded], None] = lambda message: None
    pulse: MutableSequence[int] = field(default_factory=lambda: [0])
    counter: MutableSequence[int] = field(default_factory=lambda: [0])
    resume: Any = None  # The state in the last snapshot of a worker that was lost.
    incident: Failure | None = None  # How it was lost. From then on, each call is isolated.
    _open: list[Target] = field(default_factory=list)

    def load(
        self,
        spec: TargetSpec,
        reference: TargetSpec | None = None,
        defaults: Mapping[str, Any] | None = None,
        *,
        isolated: bool = False,
    ) -> list[Target]:
        loaded = (
            load_pair(spec, reference, defaults) if reference else [load_target(spec, defaults)]
        )
        declarations = loaded[0].declarations
        self.send(Loaded(declarations.timeout, declarations.memory))
        targets = []
        for target in loaded:
            if isinstance(target, PythonTarget):
                target.pulse = self.pulse
                if isolated or self.incident:
                    target = ForkedTarget(target)
                    target.has_timed_out = bool(self.incident and self.incident.kind == "timeout")
            targets.append(target)
        self._open += targets
        return targets

    def close(self) -> None:
        while self._open:
            self._open.pop().close()


class Job(ABC):
    spec: TargetSpec
    # Whether a worker that dies or hangs in a call is worth replacing.
    resumable = False

    @abstractmethod
    def run(self, host: Host) -> Snapshot: ...
