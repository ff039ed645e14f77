import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from spacheck.engine.campaigns import searching
from spacheck.errors import SpacheckError

THROUGH_A_FILE = """
    def price(bids):
        with open("scratch", "w") as file:
            file.write(repr(bids))
        return eval(open("scratch").read())[-2]
"""
FIRST_PRICE = "def price(bids): return bids[-1]\n"


def workers():
    found = []
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            found += [process] * ("spacheck.engine.worker" in " ".join(process.cmdline()))
    return found


def test_neither_the_workers_nor_their_loss_nor_a_pause_changes_the_result(
    search, project, interrupt_after_a_piece, caplog
):
    serial = search(2.5)
    truthful = serial["truthful"]
    assert truthful.verdict == "passed" and truthful.calls == 1500
    assert not (project / ".spacheck").exists()

    killed = []

    def kill_all_once(progress):
        if progress.calls and not killed:
            for process in workers():
                with contextlib.suppress(psutil.NoSuchProcess):  # Its piece may just have ended.
                    if not process.children():
                        process.kill()
                        killed.append(process)

    assert search(2.5, workers=2, on_progress=kill_all_once) == serial
    assert killed

    stopped = search(2.5, on_progress=interrupt_after_a_piece)
    assert stopped.exit_status == 130 and stopped["truthful"].verdict == "unknown"
    assert search(2.5) == serial
    assert "resuming after 1 finished piece" in caplog.text
    assert not (project / ".spacheck").exists() and not workers()


def test_an_audit_takes_several_workers_and_resumes(search, interrupt_after_a_piece, caplog):
    serial = search(2, task="audit")
    assert serial["collusion-proof"].verdict == "violated" and serial["anonymous"].calls >= 1200
    assert search(2, task="audit", on_progress=interrupt_after_a_piece).interrupted
    # The counterexamples of the first piece now come from its checkpoint.
    assert search(2, task="audit", workers=2) == serial
    assert "resuming after 1 finished piece" in caplog.text


def test_an_audit_runs_one_piece_at_a_time_unless_it_is_told_otherwise(search, write):
    write("helper.py", THROUGH_A_FILE)
    assert search(2, task="audit", workers=None).ok


def test_a_changed_helper_voids_the_checkpoints(search, write, interrupt_after_a_piece, caplog):
    assert search(2, on_progress=interrupt_after_a_piece).interrupted
    write("helper.py", FIRST_PRICE)
    long = search(2, fail_fast=True, workers=2)
    assert "resuming" not in caplog.text
    # The first piece is the short search, and the second has no say once the first has found one.
    assert long == search(1, fail_fast=True)
    assert long["truthful"].verdict == "violated"


def test_an_edit_during_the_run_is_no_pass(search, write):
    edits = []

    def edit(progress):
        if progress.calls >= 600 and not edits:
            edits.append(write("helper.py", "def price(bids): return bids[-2] + 0\n"))

    report = search(4, on_progress=edit)
    assert report.exit_status == 2 and "helper.py changed during the run" in report.errors[0]
    assert "passed" not in {result.verdict for result in report.results}


def test_an_unknown_in_a_later_piece_is_not_hidden(search):
    seed = searching.seed_of_piece(0, 1)
    assert len({0, seed, searching.seed_of_piece(0, 2), searching.seed_of_piece(1, 1)}) == 4

    first = []

    def auction(bids):
        # Only the first piece starts with the tiny markets, and so with a lone bid of 0.
        first.append(bids)
        noise = 0 if first[0] == [0] else os.urandom(1)[0] / 1000
        winner, price = bids.index(max(bids)), sorted([0, *bids])[-2] - noise
        return [i == winner for i in range(len(bids))], [
            price * (i == winner) for i in range(len(bids))
        ]

    assert search(1, auction, "truthful")["truthful"].verdict == "passed"
    report = search(2, auction, "truthful", workers=None)
    assert report["truthful"].verdict == "unknown" and report.exit_status == 3


def test_a_target_that_does_not_load_is_told_once(search):
    report = search(50, target="mine.py:absent", workers=2)
    assert len(report.errors) == 1 and "has no 'absent'" in report.errors[0]


def test_ctrl_c_exits_130_and_leaves_no_process(project, write):
    write("helper.py", "def price(bids):\n    open('busy', 'w').close()\n    return bids[-2]\n")
    words = ["check", "mine.py:auction", "--time", "300", "--workers", "2", "--no-solver"]
    run = subprocess.Popen(
        [sys.executable, "-m", "spacheck", *words],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while not (project / "busy").exists() and run.poll() is None:
        time.sleep(0.05)
    family = psutil.Process(run.pid).children(recursive=True)
    run.send_signal(signal.SIGINT)
    assert "passed" not in run.communicate()[0] and run.returncode == 130
    assert family and not any(process.is_running() for process in family)


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 1.5}, {"scheduler": ""}])
def test_bad_workers_are_refused(search, options):
    with pytest.raises(SpacheckError, match=next(iter(options))):
        search(**options)
