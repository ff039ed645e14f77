"""The process in which a job runs: see `supervisor.py` for the other end.

It forks at once. The child does the job. The parent keeps watch: when the child ends, or the
supervisor's end of standard input closes, it has each `setup` left, and then kills every process
that the job has left behind.
"""

import contextlib
import ctypes
import faulthandler
import gc
import mmap
import os
import pickle
import select
import signal
import sys
import traceback
from dataclasses import replace
from typing import IO, Any, NamedTuple

from spacheck.errors import SpacheckError
from spacheck.targets import holders
from spacheck.targets.child import family_of, kill_all
from spacheck.targets.flood import metered

_PR_SET_CHILD_SUBREAPER = 36


class Refused(NamedTuple):
    message: str


class Died(NamedTuple):
    exit_code: int


def send_message(stream: IO[bytes], message: object) -> None:
    data = pickle.dumps(message)
    stream.write(len(data).to_bytes(8, "big") + data)
    stream.flush()


def _work(request: bytes, events: IO[bytes], shared: memoryview) -> None:
    from spacheck.engine.job import Host  # After the fork, so that the keeper stays small.

    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    faulthandler.enable(2)
    gc.set_threshold(20_000)  # A search makes many short-lived tuples, and few cycles.
    sys.stdout, sys.stderr = metered(1, shared), metered(2, shared)
    import_path, directory, pickled = pickle.loads(request)
    sys.path += [folder for folder in import_path if folder not in sys.path]
    owner = os.getpid()

    def send(message: object) -> None:
        if os.getpid() != owner:
            os._exit(0)  # The target has forked, and this copy returned from the call.
        send_message(events, message)

    try:
        _work_in(directory)
        job, resume, incident = unpickled(pickled)
        sys.argv = [job.specs[0].name]
        host = Host(send, shared[:1], shared[1:], resume, incident)  # type: ignore[arg-type]
        with contextlib.closing(host):
            snapshot = job.run(host)
            if host.has_setup:
                send(snapshot)  # The time may run out while the setup is being left.
        send(replace(snapshot, finished=True))
    except SpacheckError as error:
        send(Refused(str(error)))
    except BaseException:
        send(Refused(f"spacheck itself failed. Please report this:\n{traceback.format_exc()}"))


def _work_in(directory: str) -> None:
    try:
        os.chdir(directory)
    except OSError as error:
        raise SpacheckError(f"{directory}: cannot work there: {error.strerror}") from None


def unpickled(job: bytes) -> Any:
    try:
        return pickle.loads(job)
    except Exception as error:
        raise SpacheckError(f"the target cannot be loaded in a worker: {error!r}") from None


def _keep_watch(worker: int, events: IO[bytes]) -> None:
    exit_code = None
    while exit_code is None and not select.select([0], [], [], 0.02)[0]:
        # Orphans are ours now, so wait for any child, or they would pile up as zombies.
        while exit_code is None and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            exit_code = os.waitstatus_to_exitcode(ended[1]) if ended[0] == worker else None
    family = family_of(os.getpid())[1:]
    if exit_code is None and not holders.is_taken(holders.Role.HOLDING, worker):
        os.kill(worker, signal.SIGKILL)  # Or it would replace each child that leaves.
    holders.wind_up_all(lambda: {each.pid for each in (*family, *family_of(os.getpid())[1:])})
    kill_all(family)
    while descendants := family_of(os.getpid())[1:]:
        kill_all(descendants)
        with contextlib.suppress(ChildProcessError):
            os.waitpid(-1, 0)
    if exit_code is not None:
        with contextlib.suppress(OSError):
            send_message(events, Died(exit_code))


def main() -> None:
    os.set_inheritable(int(sys.argv[1]), False)
    events = os.fdopen(int(sys.argv[1]), "wb")
    shared = memoryview(mmap.mmap(int(sys.argv[2]), 16)).cast("q")
    request = sys.stdin.buffer.read(int.from_bytes(sys.stdin.buffer.read(8), "big"))
    if sys.platform == "linux":
        # A process that detaches itself then stays our descendant, where we can find it.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    holders.register()
    if worker := os.fork():
        _keep_watch(worker, events)
        os._exit(0)
    try:
        os.setpgid(0, 0)  # A target that signals its own process group must not reach the keeper.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _work(request, events, shared)
    finally:
        os._exit(0)
