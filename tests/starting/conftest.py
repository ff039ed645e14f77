import contextlib
import os
import sys
import time

import psutil
import pytest

from spacheck.core.market_files import market_from_json
from spacheck.engine.job import Host
from spacheck.targets.target import TargetSpec

PLAIN = {"format": 1, "kind": "plain"}
PRELUDE = """\
import asyncio, contextlib, ctypes, os, queue, signal, subprocess, sys, threading, time

def note(word):
    with open("log", "a") as log:
        print(word, file=log)

def vickrey(bids, place=-2):
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    return won, [x * [0, *sorted(bids)][place] for x in won]

def service():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["cat"], text=True, bufsize=1, start_new_session=True, **pipes) as cat:
        note("in")
        yield cat
    note("out")

def echoed(value, cat):
    print(repr(value), file=cat.stdin)
    return eval(cat.stdout.readline())
"""


class Folder:
    """Holds `mine.py`, whose setups note when they are entered and left."""

    def __init__(self, path):
        self.path = path
        self.warnings = []

    def write(self, source):
        (self.path / "mine.py").write_text(PRELUDE + source)

    @property
    def log(self):
        return (self.path / "log").read_text().split() if (self.path / "log").exists() else []

    @property
    def processes(self):
        def works_here(process):
            with contextlib.suppress(psutil.Error):
                return process.cwd() == str(self.path) and process.pid != os.getpid()

        # One that has been killed takes a moment to go.
        deadline = time.monotonic() + 2
        while (left := list(filter(works_here, psutil.process_iter()))) and (
            time.monotonic() < deadline
        ):
            time.sleep(0.02)
        return left

    @property
    def is_tidy(self):
        return 0 < self.log.count("in") == self.log.count("out") and not self.processes

    @contextlib.contextmanager
    def target(self, source, **settings):
        """With this process as the worker, which saves starting one."""
        self.write(source)
        spec = TargetSpec("mine.py:auction", {"setup": "mine.py:service"} | settings)
        with contextlib.closing(Host(lambda said: self.warnings.append(said[0]))) as host:
            (target,) = host.load(spec)
            self.warnings.clear()
            yield lambda *bids: target(market_from_json(PLAIN | {"bids": [*bids]}), 0)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    yield Folder(tmp_path)
    for name in ("mine", "mine_target"):
        sys.modules.pop(name, None)
