"""`exec:` targets."""

import shlex
import sys

import pytest

PROGRAM = """
import json, os, sys, time
for line in sys.stdin:
    market = json.loads(line)
    bids = market["bids"]
    if len(bids) >= 3:
        {misbehaviour}
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    paid = [x * [0, *sorted(bids)][-2] for x in won]
    print(json.dumps(dict(quantities=won, payments=paid)), flush=True)
"""
TARGET = f"exec:{shlex.quote(sys.executable)} -S 'my program.py'"
QUICK = ("--kind", "bids", "--calls", 1000, "--json", "-")


def test_one_process_gets_json_numbers_a_seed_and_the_context(cli, write, tmp_path):
    checks = (
        "assert {type(x) for x in [*bids, market['seed']]} == {int}; "
        "assert market['context'] == {'fee': 2} and len(market['attributes']['size']) == len(bids)"
    )
    write("my program.py", "open('starts', 'a').write('x')" + PROGRAM.format(misbehaviour=checks))
    declared = ["money=integer", "context.fee=2", 'attributes.size={"between": [1, 4]}']
    done = cli("check", TARGET, *(word for d in declared for word in ("--set", d)), *QUICK)
    assert done.status == 0
    assert (tmp_path / "starts").read_text() == "x"


@pytest.mark.parametrize(
    ("misbehaviour", "told"),
    [
        ("raise ValueError('bad slot')", "ValueError: bad slot"),
        ("os.kill(os.getpid(), 11)", "SIGSEGV"),
        ("time.sleep(600)", "did not answer within 1 s"),
        ("print('thinking', flush=True); continue", "not JSON"),
        ("print('{}\\n{}', flush=True); continue", "more than one line"),
        (
            'print(\'{"quantities": [1, 0, 0], "payments": [NaN, 0, 0]}\', flush=True); continue',
            "nan",
        ),
        ("while True: os.write(1, b'x' * 10**6)", "flooded its output"),
        ("while True: os.write(2, b'x' * 10**6)", "flooded its error output"),
    ],
)
def test_a_misbehaviour_violates_valid(cli, write, misbehaviour, told):
    write("my program.py", PROGRAM.format(misbehaviour=misbehaviour))
    timeout = "timeout=1" if "sleep" in misbehaviour else "timeout=20"
    done = cli("check", TARGET, "--set", timeout, "--fail-fast", *QUICK)
    example = done.results["valid"]["counterexample"]
    assert (done.status, len(example["market"]["bids"])) == (1, 3)
    assert told in example["explanation"] + example["failure"]["detail"]


def test_a_slow_start_is_not_a_hang(cli, write):
    write("my program.py", "import time; time.sleep(2)" + PROGRAM.format(misbehaviour="pass"))
    assert cli("check", TARGET, "--set", "timeout=0.7", *QUICK).status == 0


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (("exec:no-such-program", "--kind", "bids"), "cannot start no-such-program"),
        ((TARGET, "--kind", "bids"), "exits before it reads a market"),
        ((TARGET,), "needs --kind"),
        (("exec:", "--kind", "bids"), "needs a command"),
    ],
)
def test_a_program_that_cannot_start_is_an_error(cli, words, told):
    done = cli("check", *words)
    assert done.status == 2 and told in done.err


def test_no_shell_reads_the_command(cli, write, tmp_path):
    write("my program.py", PROGRAM.format(misbehaviour="pass"))
    assert cli("check", f"{TARGET} ; touch injected $(touch injected)", *QUICK).status == 0
    assert not (tmp_path / "injected").exists()
