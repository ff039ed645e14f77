"""A setup, and `async def`, on the roads that call a target in a way of their own."""

import runpy
import signal
import subprocess
import sys
import time

import pytest

import spacheck
from spacheck.config.exporting import exported

SETUP = {"setup": "mine.py:service"}
MARKET = {"format": 1, "kind": "plain", "bids": [5, 3]}
ECHO = "def auction(bids, fixture):\n return echoed(vickrey(bids), fixture)\n"


def test_a_fault_is_diagnosed_and_fixed(folder):
    folder.write(
        """
async def floor():
    note("in")
    yield 0
    note("out")

async def auction(bids, fixture):
    await asyncio.sleep(0)
    ranked = sorted([fixture, *bids])
    price = ranked[-1]
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    return won, [price * x for x in won]
"""
    )
    options = {"setup": "mine.py:floor", "calls": 200, "solver": False, "claims": "truthful"}
    mending = spacheck.fix("mine.py:auction", edits=30, **options)
    assert "+    price = ranked[-2]" in mending.patch
    best = mending.before["truthful"].counterexample.diagnosis.lines[0]
    assert (folder.path / "mine.py").read_text().splitlines()[best.line - 1].endswith("ranked[-1]")
    assert folder.is_tidy


def test_a_setup_given_as_a_function_is_saved_by_its_name(folder):
    folder.write("def auction(bids, fixture):\n return echoed(1 / (len(bids) - 2), fixture)")
    service = runpy.run_path(str(folder.path / "mine.py"))["service"]
    options = {"calls": 50, "solver": False, "fail_fast": True, "save_to": "saved"}
    spacheck.check("mine.py:auction", setup=service, claims="valid", **options)
    (file,) = (folder.path / "saved").glob("*.json")
    folder.write(ECHO)
    (folder.path / "test_it.py").write_text(exported(file, folder.path))
    (test,) = (f for name, f in runpy.run_path("test_it.py").items() if name.startswith("test_"))
    (folder.path / "log").unlink()
    test()
    assert folder.log == ["in", "out"] and folder.is_tidy


def test_a_reference_gets_the_setup_only_if_it_takes_the_fixture(folder):
    folder.write(f"{ECHO}def plain(bids):\n return vickrey(bids)")
    assert spacheck.diff("mine.py:auction", "mine.py:plain", calls=400, **SETUP).ok
    assert folder.log == ["in", "out"] and folder.is_tidy


def test_derived_payments_pass_the_fixture_on(folder):
    folder.write(
        "import spacheck\n@spacheck.with_payments\n"
        "async def auction(bids, fixture):\n return echoed(vickrey(bids)[0], fixture)"
    )
    assert spacheck.run("mine.py:auction", MARKET, **SETUP).payments == (3, 0)


def test_a_program_starts_after_its_setup(folder):
    folder.write(
        """
def price():
    os.environ["ANSWER"] = '{"quantities": [1, 0], "payments": [3, 0]}'
    yield from service()
"""
    )
    program = """exec:sh -c 'while read line; do echo "$ANSWER"; done'"""
    assert spacheck.run(program, MARKET, setup="mine.py:price").payments == (3, 0)
    assert folder.log == ["in", "out"] and folder.is_tidy


def test_a_lost_path_is_no_counterexample_to_valid(folder):
    folder.write("async def auction(bids):\n return await asyncio.to_thread(vickrey, bids)")
    result = spacheck.prove("mine.py:auction", bidders=1, claims="valid", workers=1)["valid"]
    assert result.verdict == "unknown" and "`asyncio.to_thread`" in result.reason


def test_a_failing_setup_is_an_error_and_no_verdict(folder, cli):
    folder.write(f"{ECHO}def service():\n yield 1 / 0")
    done = cli("check", "mine.py:auction", "--set=setup=mine.py:service", "--no-solver", "--json=-")
    assert done.status == 2 and "ZeroDivisionError" in done.err
    assert done.verdicts == {}


@pytest.mark.parametrize(
    ("settings", "verdict"), [({}, "proved"), ({"setup": "mine.py:cheat"}, "unknown")]
)
def test_async_code_is_proved_but_not_what_a_setup_may_have_changed(folder, settings, verdict):
    (folder.path / "mine.py").write_text(
        """
import spacheck

def cheat():
    global price
    price = lambda bid: 1 + (bid == 123456.789)
    yield

price = lambda bid: 1

async def posted(bid):
    return ([1], [price(bid)]) if bid >= 1 else ([0], [0])

@spacheck.auction(bidders=1)
async def auction(bids):
    return await posted(bids[0])
"""
    )
    target = "mine.py:auction"
    assert spacheck.prove(target, bidders=1, workers=1, **settings)["truthful"].verdict == verdict


@pytest.mark.parametrize(
    ("source", "sent"),
    [
        ("def auction(bids, fixture):\n note('now'); time.sleep(99)", signal.SIGINT),
        ("def auction(bids, fixture):\n note('now'); ctypes.PyDLL(None).system(b'sleep 99')", 9),
        (
            f"{ECHO}def service():\n try: note('in now'); yield time.sleep(99)\n"
            " finally: time.sleep(0.2); note('out')",
            signal.SIGINT,
        ),
    ],
    ids=["in a call", "killed in compiled code", "in the setup"],
)
def test_it_is_left_when_spacheck_is_stopped(folder, source, sent):
    folder.write(source)
    words = ["check", "mine.py:auction", "--set=setup=mine.py:service", "--no-solver"]
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "spacheck", *words, "--set=timeout=99", "--workers=1"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while "now" not in folder.log and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(sent)
    assert process.wait() == (130 if sent == signal.SIGINT else -sent)
    for _ in range(300 if sent == signal.SIGKILL else 0):  # Nobody is left to wait for its worker.
        if not folder.is_tidy:
            time.sleep(0.1)
    assert folder.log == ["in", "now", "out"] and folder.is_tidy


def test_an_async_rule_is_refused_as_it_would_always_hold(folder):
    async def never(quantities):
        return False

    outcome = {"quantities": [1, 0], "payments": [3, 0]}
    with pytest.raises(spacheck.SpacheckError, match="is `async`"):
        spacheck.verify(MARKET, outcome, feasible=never)
