"""Runs work in a forked child, which may hang, eat memory or die."""

import contextlib
import json
import math
import os
import resource
import select
import signal
import sys
import traceback
from pathlib import Path
from typing import Any, NamedTuple

_MEMORY = 4 * 2**30


class Ended(NamedTuple):
    value: Any  # The last one that the work yielded.
    how: str  # "finished", "out of time" or "died".
    seconds: float  # Of CPU, with that of its own children.


def isolated(work, seconds):
    """`work()` yields JSON values. It gets whole `seconds` of CPU, so a busy machine is fair."""
    sys.stdout.flush()
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        os.close(reading)
        _serve(work, seconds, writing)
    os.close(writing)
    os.setpgid(child, child)  # Here too, as either process may run first.
    try:
        output, used = _watch(child, reading, seconds)
    except BaseException:
        used = math.inf
        raise
    finally:
        if used >= seconds:
            os.killpg(child, signal.SIGKILL)
        os.close(reading)
        _, status, usage = os.wait4(child, 0)
    spent, code = max(used, usage.ru_utime + usage.ru_stime), os.waitstatus_to_exitcode(status)
    how = "finished" if code == 0 else "out of time" if spent >= seconds else "died"
    lines = output.split(b"\n")[:-1]
    return Ended(json.loads(lines[-1]) if lines else None, how, round(spent, 3))


def _watch(child, reading, seconds):
    """Reads until the end, or until the time is up. An rlimit would miss the prover's workers."""
    output, used = b"", 0
    while used < seconds:
        if not select.select([reading], [], [], 0.25)[0]:
            used = _cpu_of_group(child)
        elif chunk := os.read(reading, 2**16):
            output += chunk
        else:
            break
    return output, used


def _cpu_of_group(leader):
    ticks = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError, IndexError):  # It has just ended.
            fields = path.read_text().rpartition(")")[2].split()
            if int(fields[2]) == leader:
                ticks += sum(map(int, fields[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def _serve(work, seconds, writing):
    status = 1
    try:
        os.setpgid(0, 0)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds + 2, seconds + 3))  # If orphaned.
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with (
            os.fdopen(writing, "w") as pipe,
            Path(os.devnull).open("w") as nowhere,
            contextlib.redirect_stdout(nowhere),
            contextlib.redirect_stderr(nowhere),
        ):
            for value in work():
                print(json.dumps(value), file=pipe, flush=True)
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)
