"""A Python target with a `setup`. The child that serves its calls also holds its fixture.

So a fixture's threads and connections never cross a fork, and a crash or a hang, after which they
cannot be trusted, takes them along.
"""

import os
import time

import psutil

from spacheck.core.case import Answer, Failure
from spacheck.core.market import Market
from spacheck.errors import SpacheckError
from spacheck.targets import holders
from spacheck.targets.child import Child, family_of, is_alive
from spacheck.targets.fixtures import Setup, leave_all
from spacheck.targets.forked import ForkedTarget, from_line, to_line
from spacheck.targets.python import PythonTarget


class SetupFailed(SpacheckError):
    """Unlike other errors in a call, it has nothing to do with the market."""


class StartedTarget(ForkedTarget):
    setup: Setup

    def __init__(self, target: PythonTarget) -> None:
        super().__init__(target)
        self.fast_engine = None  # It would go round whatever the setup has changed.
        self.complaints: list[str] = []  # About leaving the setup.
        self._started: list[psutil.Process] = []
        self._has_failed = False
        holders.register()

    def compiled_for(self, market: Market) -> None:
        return None

    def start(self) -> float:
        if self._child:
            return 0.0
        began, declared = time.monotonic(), self.declarations
        self._child = child = Child(self._start)
        reply = child.ask(b"\n", declared.startup_timeout, declared.memory)
        if error := self._lost(child, reply) if isinstance(reply, Failure) else from_line(reply):
            self._has_failed = True
            self.close()
            raise SetupFailed(error)
        child.has_answered = self._has_failed = False  # The first call is still to come.
        self._started = family_of(child.pid)[1:]
        return time.monotonic() - began

    def _lost(self, child: Child, failure: Failure) -> str:
        what = failure.message.replace(" without answering", "")
        if failure.kind == "timeout":
            seconds = self.declarations.startup_timeout
            what = f"took more than {seconds:g} s. If it needs longer, raise `startup_timeout`."
        return f"{self.setup.title} {what}\n{self._last_words(child, failure)}".rstrip()

    def _serve(self, stdin: int, stdout: int) -> None:
        replies = os.dup(stdout)
        try:
            os.read(stdin, 1)
            try:
                self.setup.enter()
            except SpacheckError as error:
                os.write(replies, to_line(str(error)))
            else:
                os.write(replies, to_line(None))
                super()._serve(stdin, stdout)
        finally:
            if complaints := leave_all():
                os.write(replies, to_line(complaints))

    def _try(self, market: Market, seed: int, exact: bool) -> Answer:
        is_fresh = not (self._child and self._child.has_answered)
        self.start()
        answer = super()._try(market, seed, exact)
        if not isinstance(answer, Failure) or answer.costly or all(map(is_alive, self._started)):
            return answer
        self._has_failed = True
        self.close()
        if not is_fresh:  # An earlier market may have brought the service down, and not this one.
            return self._try(market, seed, exact)
        message = f"{answer.message} A process that its setup started has ended."
        return Failure("exit", message, answer.detail)

    def _exchange(
        self, child: Child, market: Market, seed: int, exact: bool, timeout: float
    ) -> Answer:
        answer = super()._exchange(child, market, seed, exact, timeout)
        self._has_failed |= isinstance(answer, Failure) and answer.costly
        return answer

    def _end(self, child: Child, grace: float = 0.0) -> None:
        holders.wind_up(child.pid, meanwhile=child.error_output)
        # After a crash, a setup may well find its service gone, which is no news.
        if not self._has_failed and (line := child.unasked_line()):
            self.complaints += from_line(line)
        child.close()
