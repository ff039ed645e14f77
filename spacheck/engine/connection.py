"""The supervisor's end of one worker process."""

import contextlib
import mmap
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from spacheck.core.case import Failure
from spacheck.engine.job import Job
from spacheck.errors import SpacheckError
from spacheck.search.state import SearchState
from spacheck.targets import holders
from spacheck.targets.child import family_of, kill_all, last_lines, megabytes_used

_START = "import sys; sys.path.append(sys.argv[3]); from spacheck.engine.worker import main; main()"
_PACKAGE_HOME = str(Path(__file__).parents[2])


def _given_functions(job: Job[Any]) -> list[Any]:
    given = (each for spec in job.specs for each in (spec.function, spec.settings.get("setup")))
    return list(filter(callable, given))


def pickled_job(job: Job[Any], *rest: Any) -> bytes:
    functions = _given_functions(job)
    if not functions:
        with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):
            data = pickle.dumps((job, *rest))
            if b"__main__" not in data and not any(map(callable, job.specs[0].settings.values())):
                return data
    import cloudpickle

    # By value, because a worker cannot import a notebook or a test module.
    names = {getattr(function, "__module__", None) or "" for function in functions}
    modules = [sys.modules[n] for n in names & sys.modules.keys() if n.split(".")[0] != "spacheck"]
    with contextlib.ExitStack() as stack:
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
            return bytes(cloudpickle.dumps((job, *rest)))
        except Exception as error:
            raise SpacheckError(
                f"{job.specs[0].name} cannot be sent to a worker ({error}); "
                "name it as path.py:function"
            ) from None


def import_path_for(job: Job[Any]) -> tuple[str, ...]:
    """A function given through the library may import whatever its caller could."""
    by_value = _given_functions(job)
    return tuple(str(Path(folder).resolve()) for folder in sys.path) if by_value else ()


class Connection:
    def __init__(self, job: Job[Any], resume: SearchState | None, incident: Failure | None) -> None:
        pickled = pickled_job(job, resume, incident)
        request = pickle.dumps((import_path_for(job), job.specs[0].directory, pickled))
        self._events, events_end = os.pipe()
        with tempfile.TemporaryFile() as file:
            file.truncate(16)
            self._shared = memoryview(mmap.mmap(file.fileno(), 16)).cast("q")
            inherited = events_end, file.fileno()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *map(str, inherited), _PACKAGE_HOME],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                pass_fds=inherited,
                start_new_session=True,  # Ctrl-C is for the supervisor, which then reports.
                # The order of a set of strings must be the same in every run.
                env=os.environ | {"PYTHONHASHSEED": "0"},
            )
        os.close(events_end)
        assert self._process.stdin and self._process.stderr
        self._lifeline, self._errors = self._process.stdin, self._process.stderr.fileno()
        self.descriptors = [self._events, self._errors]
        self._received = bytearray()
        self._tail = b""
        for descriptor in self.descriptors:
            os.set_blocking(descriptor, False)
        with contextlib.suppress(BrokenPipeError):
            self._lifeline.write(len(request).to_bytes(8, "big") + request)
            self._lifeline.flush()

    @property
    def pulse(self) -> int:
        return self._shared[0]

    @property
    def calls(self) -> int:
        return self._shared[1]

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    @property
    def megabytes(self) -> float:
        return megabytes_used(family_of(self._process.pid))

    @property
    def error_output(self) -> str:
        return last_lines(self._tail)

    def _read(self, descriptor: int) -> bytes:
        try:
            chunk = os.read(descriptor, 2**20)
        except BlockingIOError:
            return b""
        if not chunk and descriptor in self.descriptors:
            self.descriptors.remove(descriptor)
        return chunk

    def messages(self) -> Iterator[Any]:
        self._tail = (self._tail + self._read(self._errors))[-16_000:]
        while chunk := self._read(self._events):
            self._received += chunk
        while len(self._received) >= 8 + (size := int.from_bytes(self._received[:8], "big")):
            data = bytes(self._received[8 : 8 + size])
            del self._received[: 8 + size]
            yield pickle.loads(data)

    def close(self) -> None:
        family = family_of(self._process.pid) if not self.has_ended else []
        with contextlib.suppress(OSError):
            self._lifeline.close()
        os.close(self._events)
        try:
            self._process.wait(2 + holders.MOST_SECONDS)
        except subprocess.TimeoutExpired:
            kill_all(family)
            self._process.wait()
        assert self._process.stderr
        self._process.stderr.close()
