"""Runs jobs in worker processes, and replaces a worker that a target hangs or takes down."""

import math
import select
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from spacheck.core.case import Failure
from spacheck.core.declarations import Declarations
from spacheck.core.parsing import check_declarations
from spacheck.core.result import Report
from spacheck.engine.connection import Connection
from spacheck.engine.job import Job, Loaded, Snapshot
from spacheck.engine.worker import Died, Finished, Refused
from spacheck.targets.child import describe_exit
from spacheck.targets.target import WARM_UP

_LOOK_EVERY = 0.04
_FIRST_CALLS = 3  # The pulse during the first call of a target, and then of its reference.


class Supervision:
    """One job, from its first worker to its last snapshot."""

    def __init__(self, job: Job, deadline: float = math.inf) -> None:
        self.job = job
        self.deadline = deadline
        self.snapshot = Snapshot(Report())
        self.finished = False  # By itself, as opposed to stopped or lost.
        self.incident: Failure | None = None
        self.connection: Connection | None = None
        self.calls = 0
        settings = check_declarations(job.spec.settings, job.spec.name)
        self._startup_timeout = settings.get("startup_timeout", Declarations.startup_timeout)
        self._memory = settings.get("memory", Declarations.memory)

    def start(self) -> None:
        self._limits: Loaded | None = None
        self._pulse, self._since = 0, time.monotonic()
        self._weighed = self._since
        self.connection = Connection(self.job, self.snapshot.state, self.incident)

    def stop(self, error: str | None = None) -> None:
        if self.connection:
            connection, self.connection = self.connection, None
            connection.close()
        if error:
            report = replace(self.snapshot.report, errors=(*self.snapshot.report.errors, error))
            self.snapshot = self.snapshot._replace(report=report)

    def step(self) -> None:
        connection = self.connection
        assert connection is not None
        ended = connection.has_ended
        self.calls = connection.calls
        for message in connection.messages():
            if isinstance(message, Loaded):
                self._limits = message
            elif isinstance(message, Snapshot):
                self.snapshot = message
            elif isinstance(message, Finished):
                self.snapshot, self.finished = message.snapshot, True
                return self.stop()
            elif isinstance(message, Refused):
                return self.stop(message.message)
            elif isinstance(message, Died):
                return self._lost(Failure("exit", describe_exit(message.exit_code)))
        if ended:
            return self._lost(Failure("exit", "ended its worker"))
        if time.monotonic() >= self.deadline:
            return self.stop()
        if failure := self._overrun(connection):
            self._lost(failure)
        return None

    def _overrun(self, connection: Connection) -> Failure | None:
        now = time.monotonic()
        if self._limits is None:
            timeout, memory = self._startup_timeout, self._memory
        else:
            timeout, memory = self._limits
            if connection.pulse != self._pulse:
                self._pulse, self._since = connection.pulse, now
            if self._pulse % 2 == 0:
                return None
            timeout *= WARM_UP if self._pulse <= _FIRST_CALLS else 1
        if now - self._since > timeout:
            return Failure("timeout", f"took more than {timeout:g} s")
        # Weighing a process tree is slow, so it is done often only during a long call.
        if now - self._weighed > (_LOOK_EVERY if now > self._since else 1.0):
            self._weighed = now
            if connection.megabytes > memory:
                return Failure("memory", f"used more than {memory:g} MiB of memory")
        return None

    def _lost(self, failure: Failure) -> None:
        assert self.connection is not None
        name, output = self.job.spec.name, self.connection.error_output
        if self._limits is None:
            self.stop(f"{name} does not load: it {failure.message}.\n{output}".rstrip())
        elif self.job.resumable and self.incident is None:
            self.stop()
            self.incident = failure
            self.start()
        else:
            self.stop(f"the worker for {name} {failure.message}.\n{output}".rstrip())


def supervise(
    supervisions: Sequence[Supervision], on_tick: Callable[[], None] = lambda: None
) -> bool:
    """Runs them side by side until all have ended. Says whether Ctrl-C cut that short."""
    try:
        for supervision in supervisions:
            supervision.start()
        while connections := [s.connection for s in supervisions if s.connection]:
            poll = select.poll()
            for descriptor in (d for connection in connections for d in connection.descriptors):
                poll.register(descriptor, select.POLLIN)
            poll.poll(1000 * _LOOK_EVERY)
            for supervision in supervisions:
                if supervision.connection:
                    supervision.step()
            on_tick()
    except KeyboardInterrupt:
        return True
    finally:
        for supervision in supervisions:
            supervision.stop()
    return False


def run_job(job: Job, deadline: float = math.inf) -> Snapshot:
    supervision = Supervision(job, deadline)
    interrupted = supervise([supervision])
    report, state = supervision.snapshot
    return Snapshot(replace(report, interrupted=interrupted), state)
