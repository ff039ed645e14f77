"""What a CI system does to a command: reads its log, closes its pipe, and ends it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

FIRST_PRICE = """
def clear(bids):
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    return won, [max(bids) * x for x in won]
"""
QUICK = ("--calls", "500", "--no-solver")
COMMAND = [sys.executable, "-m", "spacheck"]


def commands_in(log):
    return [line for line in log.splitlines() if line.lstrip().startswith("::") or "##[" in line]


@pytest.mark.parametrize(
    "text",
    ["x\n::error::boom", "x\r::error::boom", "word " * 12 + "::error::boom " * 9, "##[error]boom"],
)
def test_a_targets_words_are_no_command(cli, write, text):
    write("a.py", f"def clear(bids, **context): raise ValueError({text!r})")
    write(
        "spacheck.toml",
        f"[targets.'::name::']\ntarget = 'a.py:clear'\ncontext.x = {json.dumps(text)}",
    )
    done = cli("check", *QUICK, "--json", "-")
    assert done.status == 1 and "boom" in done.err
    assert not commands_in(done.out + done.err)
    assert text in done.results["valid"]["counterexample"]["explanation"] + " "


def test_an_id_is_no_command(cli, write):
    site = {"bid": 1, "demand": 1, "threshold": 1, "receivers": [{"from_bidders": [1]}]}
    market = {"format": 1, "kind": "spectrum", "channels": 1, "noise": 0}
    write("m.json", market | {"bidders": [site | {"id": "::error::boom"}]})
    done = cli("run", "spa-s", "m.json")
    assert "error::boom" in done.out and not commands_in(done.out)


@pytest.mark.parametrize(("target", "status"), [("second-price", 0), ("first-price", 1)])
def test_a_reader_that_leaves_changes_nothing(tmp_path, target, status):
    reader, writer = os.pipe()
    os.close(reader)
    words = ["check", target, *QUICK, "--json", "out.json"]
    done = subprocess.run([*COMMAND, *words], stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, b"")
    assert json.loads((tmp_path / "out.json").read_text())["results"]


def test_sigterm_keeps_what_was_found_and_shows_the_cursor(tmp_path, write):
    write("a.py", FIRST_PRICE)
    words = ["check", "a.py:clear", "--time", "300", "--no-solver", "--json", "out.json"]
    run = subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        cwd=tmp_path,
        env=os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"},
    )
    shown = b""
    while b"violated: truthful" not in shown and (more := run.stderr.read1()):
        shown += more
    run.terminate()
    shown += run.communicate()[1]
    assert run.returncode == 130 and shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
    results = json.loads((tmp_path / "out.json").read_text())["results"]
    assert (tmp_path / results[-1]["counterexample"]["file"]).exists()


def test_two_targets_on_one_function_are_two_alerts(cli, write, tmp_path):
    write("a.py", FIRST_PRICE)
    write("spacheck.toml", "targets.one.target = 'a.py:clear'\ntargets.two.target = 'a.py:clear'")
    cli("check", *QUICK, "--sarif", "out.sarif")
    alerts = json.loads((tmp_path / "out.sarif").read_text())["runs"][0]["results"]
    assert alerts[0]["locations"] == alerts[1]["locations"]
    assert len({alert["partialFingerprints"]["primaryLocationLineHash"] for alert in alerts}) == 2


def test_no_advice_names_a_package_that_is_not_ours():
    root = Path(__file__).parents[2]
    files = [*root.glob("spacheck/**/*.py"), *root.glob("docs/*.md"), root / "README.md"]
    assert not [file for file in files if "spacheck[" in file.read_text()]
