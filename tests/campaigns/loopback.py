"""A real Dask scheduler with worker processes, on loopback only."""

import contextlib
import subprocess
import sys

from distributed import Client, LocalCluster

_WORKER = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", "--nthreads", "1"]
_QUIET = ["--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]


@contextlib.contextmanager
def loopback_cluster(count, folder):
    """Gives a client and the workers' processes."""
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(
            LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                protocol="tcp://",
                processes=False,
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
        )
        workers = []
        for number in range(count):
            words = ["--dashboard-address", "127.0.0.1:0", "--name", f"worker-{number}"]
            command = [*_WORKER, *_QUIET, *words, cluster.scheduler_address]
            workers.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(workers[-1].wait)
            stack.callback(workers[-1].kill)
        client = stack.enter_context(Client(cluster, set_as_default=False))
        client.wait_for_workers(count, timeout=120)
        yield client, workers
