"""A child process that answers each line with a line, within limits of time, memory and output."""

import array
import contextlib
import fcntl
import os
import select
import signal
import termios
import time
from collections.abc import Callable

import psutil

from spacheck.core.case import Failure, FailureKind
from spacheck.targets.flood import MAX_OUTPUT_BYTES

MAX_LINE_BYTES = 64 * 2**20
_TAIL_BYTES = 16_000
_TAIL_LINES = 16
_LOOK_EVERY = 0.05


def last_lines(output: bytes) -> str:
    lines = output[-_TAIL_BYTES:].decode(errors="replace").rstrip().splitlines()
    lines = [line for line in lines if line.strip() and not line.startswith("Extension modules:")]
    return "\n".join(line[:300] for line in lines[-_TAIL_LINES:])


def describe_exit(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    with contextlib.suppress(ValueError):
        return f"was killed by {signal.Signals(-code).name} ({signal.strsignal(-code)})"
    return f"was killed by signal {-code}"


def family_of(pid: int) -> list[psutil.Process]:
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def megabytes_used(processes: list[psutil.Process]) -> float:
    """By the largest of them. Forked processes share pages, so a sum would count those twice."""
    sizes = [0]
    for process in processes:
        with contextlib.suppress(psutil.Error):
            sizes.append(process.memory_info().rss)
    return max(sizes) / 2**20


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def kill_all(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


class Child:
    """`start(stdin, stdout, stderr)` starts the process on these descriptors, and gives its pid."""

    def __init__(self, start: Callable[[int, int, int], int]) -> None:
        # Our copy of its input's read end shows whether it has begun to read.
        self._unread, self._input = os.pipe()
        self._output, stdout = os.pipe()
        self._errors, stderr = os.pipe()
        self._descriptors = [self._unread, self._input, self._output, self._errors]
        self._tail = b""
        self._exit_code: int | None = None
        self.has_answered = False
        try:
            self.pid = start(self._unread, stdout, stderr)
        except BaseException:
            self._close_pipes()
            raise
        finally:
            os.close(stdout)
            os.close(stderr)
        for descriptor in (self._input, self._output, self._errors):
            os.set_blocking(descriptor, False)
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._poll.register(self._errors, select.POLLIN)

    def ask(
        self, request: bytes, timeout: float, memory: float, startup: float = 0.0
    ) -> bytes | Failure:
        """After a Failure the child is unusable. Until it reads, `startup` runs, not `timeout`."""
        if self.unasked_line():
            return self.failure("output", "wrote more than one line for a market")
        self._tail = self._tail if not self.has_answered else b""
        began = looked = waiting_since = time.monotonic()
        received, logged = bytearray(), 0
        while True:
            request = self._send(request)
            ready = dict(self._poll.poll(1 if request else _LOOK_EVERY * 1000))
            if self._errors in ready:
                logged += self._read_errors()
                if logged > 2 * MAX_OUTPUT_BYTES:
                    return self.failure("output", "flooded its error output")
            if self._output in ready:
                chunk = self._read(self._output)
                received += chunk if received else chunk.lstrip()
                if b"\n" in chunk and received:
                    return self._one_line(bytes(received))
                if len(received) > MAX_LINE_BYTES:
                    return self.failure("output", "flooded its output without ending the line")
                if not chunk:
                    return self._ended()
            now = time.monotonic()
            if now - looked >= _LOOK_EVERY:
                looked = now
                if now - began < startup and self._has_unread_input():
                    waiting_since = now
                if failure := self._overran(now - waiting_since, timeout, memory):
                    return failure

    def unasked_line(self) -> bytes:
        return self._read(self._output).strip()

    def _send(self, request: bytes) -> bytes:
        try:
            return request[os.write(self._input, request) :] if request else request
        except BlockingIOError:
            return request

    def _read(self, descriptor: int) -> bytes:
        try:
            return os.read(descriptor, 2**16)
        except BlockingIOError:
            return b""

    def _read_errors(self) -> int:
        try:
            chunk = os.read(self._errors, 2**16)
        except BlockingIOError:
            return 0
        self._tail = (self._tail + chunk)[-_TAIL_BYTES:]
        if not chunk:
            with contextlib.suppress(KeyError):
                self._poll.unregister(self._errors)
        return len(chunk)

    def _has_unread_input(self) -> bool:
        count = array.array("i", [0])
        fcntl.ioctl(self._unread, termios.FIONREAD, count)
        return count[0] > 0

    def _one_line(self, received: bytes) -> bytes | Failure:
        line, _, rest = received.partition(b"\n")
        self.has_answered = True
        if rest.strip():
            start = line[:60].decode(errors="replace")
            return self.failure("output", f"wrote more than one line for a market: {start!r} ...")
        return line

    def _overran(self, waited: float, timeout: float, memory: float) -> Failure | None:
        if self.has_exited():
            unread = dict(self._poll.poll(0)).get(self._output, 0) & select.POLLIN
            return None if unread else self._ended()
        if megabytes_used(family_of(self.pid)) > memory:
            return self.failure("memory", f"used more than its {memory:g} MiB of memory")
        if waited > timeout:
            return self.failure("timeout", f"did not answer within {timeout:g} s")
        return None

    def has_exited(self, wait: float = 0.0) -> bool:
        deadline = time.monotonic() + wait
        while self._exit_code is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            if pid:
                self._exit_code = os.waitstatus_to_exitcode(status)
            elif time.monotonic() >= deadline:
                return False
            else:
                self._read_errors()
                time.sleep(0.001)
        return True

    def _ended(self) -> Failure:
        if self.has_exited(wait=1.0) and self._exit_code is not None:
            return self.failure("exit", f"{describe_exit(self._exit_code)} without answering")
        return self.failure("exit", "closed its output without answering")

    def failure(self, kind: FailureKind, message: str) -> Failure:
        """With the last lines of its error output."""
        return Failure(kind, f"{message}.", last_lines(self.error_output().encode()))

    def error_output(self) -> str:
        self._read_errors()
        return self._tail.decode(errors="replace")

    def close(self, grace: float = 0.0) -> None:
        family = [] if self._exit_code is not None else family_of(self.pid)
        if grace:
            self._descriptors.remove(self._input)
            os.close(self._input)
            self.has_exited(wait=grace)
        kill_all(family)
        with contextlib.suppress(OSError):
            os.killpg(self.pid, signal.SIGKILL)
        self.has_exited(wait=5.0)
        self._close_pipes()

    def _close_pipes(self) -> None:
        while self._descriptors:
            os.close(self._descriptors.pop())
