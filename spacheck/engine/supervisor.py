"""Runs jobs in worker processes, and replaces a worker that a target hangs or takes down."""

import functools
import logging
import math
import select
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Generic, Self

from spacheck.core.case import Failure
from spacheck.core.declaration_parser import check_declarations
from spacheck.core.declarations import Declarations
from spacheck.engine.connection import Connection
from spacheck.engine.job import Job, Loaded, Product, Snapshot, Starting, Warned
from spacheck.engine.worker import Died, Refused
from spacheck.targets.child import describe_exit
from spacheck.targets.target import WARM_UP

LOOK_EVERY = 0.04
_FIRST_CALLS = 3  # The pulse during the first call of a target, and then of its reference.


class Supervision(Generic[Product]):
    """One job, from its first worker to its last snapshot. No worker outlives its `with` block."""

    def __init__(self, job: Job[Product], deadline: float = math.inf) -> None:
        self.job = job
        self.deadline = deadline
        self.snapshot: Snapshot[Product] = Snapshot()
        self.incident: Failure | None = None
        self.connection: Connection | None = None
        self._spec = job.specs[0]
        settings = check_declarations(self._spec.settings, self._spec.name)
        self._startup_timeout = settings.get("startup_timeout", Declarations.startup_timeout)
        self._memory = settings.get("memory", Declarations.memory)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def start(self) -> None:
        self._limits: Loaded | None = None
        self._starting: Starting | None = None
        self._pulse, self._since = 0, time.monotonic()
        self._weighed = self._since
        self.connection = Connection(self.job, self.snapshot.search, self.incident)

    def stop(self, error: str | None = None) -> None:
        if self.connection:
            connection, self.connection = self.connection, None
            connection.close()
        if error:
            self.snapshot = replace(self.snapshot, errors=(error,))

    def wait(self, on_tick: Callable[[Snapshot[Product]], None]) -> Snapshot[Product]:
        """Ctrl-C ends it without an exception, as what the job has found so far is of value."""
        try:
            while self.connection:
                wait_for_news([self])
                self.step()
                on_tick(self.snapshot)
        except KeyboardInterrupt:
            return replace(self.snapshot, interrupted=True)
        return self.snapshot

    def step(self) -> None:
        connection = self.connection
        assert connection is not None
        ended = connection.has_ended  # Asked first, so that its last messages are still read.
        self.snapshot = replace(self.snapshot, calls=connection.calls)
        for message in connection.messages():
            if isinstance(message, Loaded):
                self._limits = message
            elif isinstance(message, Starting):
                self._limits, self._starting, self._since = None, message, time.monotonic()
            elif isinstance(message, Warned):
                _warn_once(message.message)
            elif isinstance(message, Snapshot):
                self.snapshot = replace(message, calls=connection.calls)
                if message.finished:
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
            timeout = self._starting.timeout if self._starting else self._startup_timeout
            memory = self._memory
        else:
            timeout, memory = self._limits
            if connection.pulse != self._pulse:
                self._pulse, self._since = connection.pulse, now
            if self._pulse % 2 == 0:  # Between calls, the time is spacheck's own.
                return None
            timeout *= WARM_UP if self._pulse <= _FIRST_CALLS else 1
        if now - self._since > timeout:
            return Failure("timeout", f"took more than {timeout:g} s")
        # Weighing a process tree is slow, so it is done often only during a long call.
        if now - self._weighed > (LOOK_EVERY if now > self._since else 1.0):
            self._weighed = now
            if connection.megabytes > memory:
                return Failure("memory", f"used more than {memory:g} MiB of memory")
        return None

    def _lost(self, failure: Failure) -> None:
        assert self.connection is not None
        name, output = self._spec.name, self.connection.error_output
        if self._limits is None and self._starting:
            self.stop(f"{self._starting.title} {failure.message}.\n{output}".rstrip())
        elif self._limits is None:
            self.stop(f"{name} does not load: it {failure.message}.\n{output}".rstrip())
        elif self.job.is_resumable and self.incident is None:
            self.stop()
            self.incident = failure
            self.start()
        else:
            self.stop(f"the worker for {name} {failure.message}.\n{output}".rstrip())


@functools.cache
def _warn_once(message: str) -> None:
    """Each worker of a run would say the same."""
    shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in message)
    logging.getLogger("spacheck").warning(f"spacheck: {shown}")


def wait_for_news(supervisions: Iterable[Supervision[Any]]) -> None:
    """Returns within a moment, with news or without, since a hang sends no message."""
    poll = select.poll()
    for supervision in supervisions:
        for descriptor in supervision.connection.descriptors if supervision.connection else ():
            poll.register(descriptor, select.POLLIN)
    poll.poll(1000 * LOOK_EVERY)


def run_job(
    job: Job[Product],
    deadline: float = math.inf,
    on_tick: Callable[[Snapshot[Product]], None] = lambda snapshot: None,
) -> Snapshot[Product]:
    with Supervision(job, deadline) as supervision:
        return supervision.wait(on_tick)
