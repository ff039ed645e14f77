import socket
import sys
import time

import psutil
import pytest

import spacheck
from spacheck.engine.budget import Budget, Workers
from spacheck.engine.campaigns.cluster import ClusterPool
from spacheck.engine.inputs import Input, Inputs, LocalFiles
from spacheck.engine.road import execute
from spacheck.engine.run import Run
from spacheck.engine.specs import spec_of
from spacheck.errors import SpacheckError
from tests.campaigns.loopback import loopback_cluster


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with loopback_cluster(2, tmp_path_factory.mktemp("worker")) as (client, workers):
        yield client.scheduler.address, workers


def pieces_on(worker):
    return psutil.Process(worker.pid).children(recursive=True) if worker.poll() is None else []


def test_a_proof_has_a_piece_for_each_claim(cluster, project, write, monkeypatch):
    write("helper.py", "def price(bids): return bids[-1]\n")
    started, start = [], ClusterPool.start

    def recording(pool, number, piece):
        started.append(piece.label)
        start(pool, number, piece)

    monkeypatch.setattr(ClusterPool, "start", recording)
    claims = "rational,truthful"
    report = spacheck.prove("mine.py:auction", bidders=2, claims=claims, scheduler=cluster[0])
    assert started == ["valid", "rational", "truthful"]
    assert [result.verdict for result in report.results] == ["proved", "proved", "violated"]


def test_ctrl_c_ends_the_pieces_on_the_workers(cluster, project, write):
    address, workers = cluster
    write("helper.py", "import time\ndef price(bids): time.sleep(1); return bids[-2]\n")

    def interrupt(progress):
        if any(map(pieces_on, workers)):
            raise KeyboardInterrupt

    request = Run(
        spec=spec_of("mine.py:auction", {}),
        budget=Budget(time=3000),
        workers=Workers(1, address),
        solver=False,
    )
    report = execute(request, on_progress=interrupt)
    assert report.exit_status == 130
    patience = time.monotonic() + 60
    while any(map(pieces_on, workers)) and time.monotonic() < patience:
        time.sleep(0.05)
    assert not any(map(pieces_on, workers))


def test_killing_a_worker_midway_gives_the_serial_result(cluster, search):
    address, (victim, _) = cluster
    orphans = []

    def kill(progress):
        if progress.calls and not orphans:
            orphans.extend(pieces_on(victim))
            if orphans:
                victim.kill()

    report = search(5, scheduler=address, workers=None, on_progress=kill)
    assert orphans and victim.wait() == -9
    assert report == search(5) and report["truthful"].calls == 3000 and report.ok
    assert all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in orphans)


def test_another_version_of_the_target_on_a_worker_is_refused(project):
    inputs = Inputs({"mine.py": Input("another digest", vital=True)})
    with pytest.raises(SpacheckError, match=r"mine\.py .* a worker has another version"):
        LocalFiles().require_same_target(inputs, str(project))


def test_a_scheduler_that_is_not_there_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(SpacheckError, match=f"--scheduler {address}"):
            ClusterPool(address, None, seconds=1)


def test_without_dask_the_message_names_the_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SpacheckError, match=r"pip install distributed"):
        ClusterPool("tcp://127.0.0.1:0", None, seconds=1)
