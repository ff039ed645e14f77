"""A target cannot take spacheck down."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

VICKREY = """
import ctypes, os, subprocess, sys, time

def vickrey(bids):
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    return won, [x * [0, *sorted(bids)][-2] for x in won]

def auction(bids):
    if len(bids) >= 3:
        {misbehaviour}
    return vickrey(bids)
"""
QUICK = ("--calls", 1500, "--no-solver", "--json", "-")


def processes_in(folder):
    def works_there(process):
        try:
            return process.cwd() == str(folder) and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    return [process for process in psutil.process_iter() if works_there(process)]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.parametrize(
    ("misbehaviour", "kind", "told"),
    [
        ("raise KeyError('slot')", "exception", 'mine.py", line 10, in auction'),
        ("raise KeyboardInterrupt", "exception", "KeyboardInterrupt"),
        ("sys.exit(0)", "exception", "called exit(0)"),
        ("return auction(bids)", "exception", "RecursionError"),
        ("return vickrey(bids)[0], [float('nan')] * len(bids)", "shape", "payments[0] is nan"),
        ("return {0: 2.0}", "shape", "expected (quantities, payments)"),
        ("return [1], [2]", "shape", "one entry for each bidder"),
        ("while True: print('x' * 9999)", "output", "printed more than"),
        ("print('bye', file=sys.stderr); os._exit(7)", "exit", "bye"),
        ("ctypes.string_at(0)", "exit", "SIGSEGV"),
        ("os.killpg(0, 9)", "exit", "SIGKILL"),
        ("while True: pass", "timeout", 'mine.py", line 10 in auction'),
        ("hoard = [b'x' * 10**7 for _ in range(500)]", "memory", "memory"),
    ],
)
def test_a_misbehaviour_violates_valid_on_the_smallest_market(
    cli, write, tmp_path, misbehaviour, kind, told
):
    write("mine.py", VICKREY.format(misbehaviour=misbehaviour))
    limit = {"timeout": "timeout=0.5", "memory": "memory=100"}.get(kind, "timeout=20")
    done = cli("check", "mine.py:auction", "--set", limit, *QUICK)
    example = done.results["valid"]["counterexample"]
    assert done.status == 1
    assert len(example["market"]["bids"]) == 3
    assert example["failure"]["kind"] == kind
    assert told in example["explanation"] + example["failure"]["detail"]
    assert "spacheck/" not in example["failure"]["detail"]
    assert done.verdicts["truthful"] == "passed"
    assert not processes_in(tmp_path)


def test_a_single_slow_call_is_tried_again(cli, write):
    slow_once = "os.path.exists('slept') or (open('slept', 'w').close(), time.sleep(600))"
    write("mine.py", VICKREY.format(misbehaviour=slow_once))
    done = cli("check", "mine.py:auction", "--set", "timeout=2", *QUICK)
    assert done.status == 0
    assert "did not when it was tried again" in " ".join(done.results["valid"]["notes"])


def test_a_first_call_may_take_longer(cli, write):
    compiles = "    time.sleep(0 if hasattr(vickrey, 'warm') else 2); vickrey.warm = True; won ="
    write("mine.py", VICKREY.format(misbehaviour="pass").replace("    won =", compiles))
    assert cli("check", "mine.py:auction", "--set", "timeout=1.5", *QUICK).status == 0


def test_a_fault_that_needs_earlier_calls_is_unknown(cli, write):
    wears_out = "auction.calls = getattr(auction, 'calls', 0) + 1; assert auction.calls < 200"
    write("mine.py", VICKREY.format(misbehaviour=wears_out))
    done = cli("check", "mine.py:auction", *QUICK)
    assert (done.status, done.verdicts["valid"]) == (3, "unknown")


def test_printing_does_not_reach_the_json(cli, write):
    write(
        "mine.py", VICKREY.format(misbehaviour="print('hi'); os.write(1, b'{'); os.write(2, b'x')")
    )
    done = cli("check", "mine.py:auction", *QUICK)
    assert (done.status, done.verdicts["truthful"]) == (0, "passed")


def test_a_process_that_the_target_detaches_does_not_outlive_the_run(cli, write, tmp_path):
    detach = "subprocess.run('sleep 600 &', shell=True, start_new_session=True)"
    write("mine.py", VICKREY.format(misbehaviour="pass") + detach)
    assert cli("check", "mine.py:auction", *QUICK).status == 0
    assert not processes_in(tmp_path)


@pytest.mark.parametrize(
    ("source", "told"),
    [
        ("import no_such_module", "No module named 'no_such_module'"),
        ("def auction(bids:", "SyntaxError"),
        ("import os; os._exit(3)", "exited with status 3"),
        ("import time; time.sleep(600)", "took more than 3 s"),
        ("def auctoin(bids): ...", "Did you mean 'auctoin'"),
        ("def auction(values): ...", "Name its parameters"),
        ("def auction(bids, budget): ...", "--set context.budget=VALUE"),
    ],
)
def test_a_target_that_does_not_load_does_not_stop_the_rest(cli, write, source, told):
    write("mine.py", source)
    patience = "startup_timeout=3" if "sleep" in source else "startup_timeout=60"
    done = cli("check", "mine.py:auction", "second-price", "--set", patience, *QUICK)
    assert done.status == 2
    assert told in done.err and "Traceback" not in done.err
    assert done.verdicts["truthful"] == "passed"


@pytest.mark.parametrize(
    "import_at", ["import rules\ndef auction(bids):", "def auction(bids):\n    import rules"]
)
def test_same_named_sibling_modules_do_not_mix(cli, write, import_at):
    for folder, place in (("first", -1), ("second", -2)):
        write(f"{folder}/rules.py", f"PLACE = {place}")
        write(
            f"{folder}/mine.py",
            f"{import_at}\n    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]"
            "\n    return won, [x * [0, *sorted(bids)][rules.PLACE] for x in won]",
        )
    targets = "first/mine.py:auction", "second/mine.py:auction"
    results = cli("check", *targets, "--claims", "truthful", *QUICK).json["results"]
    assert [r["verdict"] for r in results if r["property"] == "truthful"] == ["violated", "passed"]
    assert cli("diff", *targets, "--json", "-").verdicts == {"agrees": "violated"}


def started(folder, *words):
    command = [sys.executable, "-P", "-m", "spacheck", *words]
    return subprocess.Popen(
        command,
        cwd=folder,
        stdout=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )


def test_ctrl_c_reports_and_saves_what_was_found(write, tmp_path):
    write(
        "mine.py",
        """
        def auction(bids):
            if len(bids) > 7:
                open("far-enough", "w").close()
                __import__("time").sleep(0.2)
            won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
            return won, [x * max(bids) for x in won]
        """,
    )
    process = started(
        tmp_path, "check", "mine.py:auction", "--time", "300", "--calls", "30000", "--no-solver"
    )
    assert eventually((tmp_path / "far-enough").exists)
    os.killpg(process.pid, signal.SIGINT)
    out, _ = process.communicate()
    assert process.returncode == 130
    assert "truthful is violated" in out and "passed" not in out
    assert len(list(tmp_path.glob(".spacheck/counterexamples/*.json"))) == 1
    assert not processes_in(tmp_path)


def test_nothing_survives_when_spacheck_itself_is_killed(write, tmp_path):
    write("mine.py", VICKREY.format(misbehaviour="open('in', 'w').close(); time.sleep(600)"))
    process = started(tmp_path, "check", "mine.py:auction", "--set", "timeout=600")
    assert eventually((tmp_path / "in").exists)
    process.kill()
    process.communicate()
    assert eventually(lambda: not processes_in(tmp_path))


def test_a_slow_target_gets_no_pass_from_a_few_calls(cli, write):
    write(
        "mine.py",
        VICKREY.format(misbehaviour="pass").replace("    won =", "    time.sleep(0.3); won ="),
    )
    done = cli("check", "mine.py:auction", "--time", 3, "--json", "-")
    assert done.status == 3
    assert done.verdicts["valid"] == "unknown"
