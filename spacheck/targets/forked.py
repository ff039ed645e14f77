"""Calls a Python target in a child process, where a crash or a hang takes nothing else with it."""

import base64
import faulthandler
import os
import pickle
import signal
import sys
import time
from pathlib import Path
from typing import Any

from spacheck.core.case import Answer, Failure
from spacheck.core.domain import Usage
from spacheck.core.market import Market
from spacheck.core.registry import domain_for
from spacheck.targets.child import Child, last_lines
from spacheck.targets.flood import metered
from spacheck.targets.lines import News
from spacheck.targets.python import PythonTarget
from spacheck.targets.served import ServedTarget


def to_line(value: object) -> bytes:
    return base64.b64encode(pickle.dumps(value)) + b"\n"


def from_line(line: bytes) -> Any:
    return pickle.loads(base64.b64decode(line))


class ForkedTarget(ServedTarget):
    grace = 0.0

    def __init__(self, target: PythonTarget) -> None:
        self.name = target.name
        self.declarations = target.declarations
        self.stated = target.stated
        self.usage = target.usage
        self.constants = target.constants
        self.location = target.location
        self.parameter_defaults = target.parameter_defaults
        self.fast_engine = target.fast_engine
        self.watch = target.watch
        self.untried = target.untried
        self.setup = target.setup
        self.python = target

    def compiled_for(self, market: Market) -> PythonTarget | None:
        return self.python.compiled_for(market)

    def watch_lines(self) -> None:
        self.close()  # A child that is already running has no watch.
        self.python.watch_lines()
        self.watch = self.python.watch

    def _start(self, stdin: int, stdout: int, stderr: int) -> int:
        if pid := os.fork():
            return pid
        try:
            os.setpgid(0, 0)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            os.dup2(stderr, 2)
            faulthandler.enable(2, all_threads=False)
            faulthandler.register(signal.SIGUSR1, 2, all_threads=False)
            self._serve(stdin, stdout)
        finally:
            os._exit(0)

    def _serve(self, stdin: int, stdout: int) -> None:
        # The supervisor must not take a hang here for a hang of the worker.
        pulse = self.python.pulse = [0]
        sys.stdout, sys.stderr = metered(1, pulse), metered(2, pulse)
        self.python.seeding.align()
        domain, server, earlier = domain_for(self.declarations.kind), os.getpid(), None
        with os.fdopen(stdin, "rb") as requests, os.fdopen(stdout, "wb") as replies:
            for request in requests:
                market, seed, exact, watching = from_line(request)
                if watch := self.watch:
                    watch.sampling, watch.most_steps = watching
                market = earlier = domain.with_caches(market, earlier or market)
                answer = self.python(market, seed, exact)
                if os.getpid() != server:
                    return
                sys.stderr.flush()
                replies.write(to_line((answer, self.python.usage, watch and watch.news())))
                replies.flush()

    def _exchange(
        self, child: Child, market: Market, seed: int, exact: bool, timeout: float
    ) -> Answer:
        watch = self.watch
        request = market, seed, exact, watch and (watch.sampling, watch.most_steps)
        reply = child.ask(to_line(request), timeout, self.declarations.memory)
        if isinstance(reply, Failure):
            if watch:
                watch.complete = False  # Which lines that call ran is lost with the child.
            return reply._replace(detail=self._last_words(child, reply))

        decoded: tuple[Answer, Usage, News] = from_line(reply)
        answer, use, news = decoded
        if watch:
            watch.hear(news)
        self.usage.raw_terms |= use.raw_terms
        self.usage.geometry |= use.geometry
        return answer

    def _last_words(self, child: Child, failure: Failure) -> str:
        if failure.kind in ("timeout", "memory") and not child.has_exited():
            os.kill(child.pid, signal.SIGUSR1)  # Asks where it is.
            time.sleep(0.05)
        return _targets_part(child.error_output())


def _targets_part(output: str) -> str:
    """A stack dump lists the newest frame first, so from our own frames on it is noise."""
    own = output.partition(f'  File "{Path(__file__).parent}/')[0]
    return last_lines(own.replace(f'File "{Path.cwd()}/', 'File "').encode())
