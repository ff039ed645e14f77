import json
import subprocess
import sys
import time
import unittest

import pytest

from spacheck.config.testing import assert_holds
from spacheck.core.saved import load_saved

DEEP = "len(bids) == 3"


@pytest.fixture
def red(check, auction, saved_files):
    auction(DEEP)
    done = check("a.py:clear")
    assert done.status == 1
    return done, saved_files()[0]


def test_a_saved_fault_is_found_with_any_budget_and_does_not_pile_up(
    red, check, auction, saved_files
):
    first, file = red
    assert check("a.py:clear").json == first.json
    for words in (["./a.py:clear", "--calls", 1], ["a.py:clear", "--seed", 7]):
        again = check(*words)
        assert again.status == 1
        assert again.results["truthful"]["counterexample"]["file"].endswith(file.name)
        assert again.results["truthful"]["counterexample"]["curve"]
    assert saved_files() == [file]
    assert check("a.py:clear", "--claims", "rational").status == 0
    auction()
    assert check("a.py:clear").status == 0
    assert saved_files() == [file]


def test_a_case_outside_todays_declarations_is_no_verdict(check, auction, write):
    auction("reserve == 4 and len(bids) == 3")
    assert check("a.py:clear", "--set", "context.reserve=4").status == 1
    for settings, reason in [
        (["context.reserve=1"], "context.reserve is not a value"),
        (["context.reserve=4", "bidders=1..2"], "no longer accepts this market"),
    ]:
        done = check("a.py:clear", *(f"--set={setting}" for setting in settings))
        assert done.status == 0
        assert any(reason in note for note in done.results["truthful"]["notes"])
    drawn = 'context.reserve={"between": [0, 1000]}'
    assert check("a.py:clear", "--calls", 1, "--set", drawn).status == 1

    write(
        "a.py",
        "from spacheck.domains.scalar.mechanisms.textbook import reverse_second_price as clear",
    )
    done = check("a.py:clear")
    assert (done.status, "takes asks only" in done.err) == (0, True)


def test_a_damaged_file_is_an_error_of_its_own_target_only(red, check, auction, write):
    _, file = red
    auction()
    write(file.parent / "notes.json", "{ not ours")
    data = json.loads(file.read_text())
    data["deviation"]["bids"] = [9, 9, 9]
    for text in (json.dumps(data), file.read_text()[:150]):
        file.write_text(text)
        done = check("a.py:clear")
        assert (done.status, done.verdicts["truthful"]) == (2, "passed")
        (error,) = done.json["errors"]
        assert file.name in error and "not run" in error
    write("spacheck.toml", 'targets = ["second-price"]')
    other = check()
    assert (other.status, file.name in other.err) == (0, True)


def test_runs_at_once_never_show_half_a_file(tmp_path, auction, saved_files):
    auction(DEEP)
    command = [sys.executable, "-P", "-m", "spacheck", "check", "a.py:clear", "--no-solver"]
    runs = [
        subprocess.Popen([*command, "--calls", "400"], cwd=tmp_path, stdout=subprocess.DEVNULL)
        for _ in range(3)
    ]
    while any(run.poll() is None for run in runs):
        assert all(load_saved(file) for file in saved_files() if file.suffix == ".json")
        time.sleep(0.01)
    assert [run.returncode for run in runs] == [1, 1, 1]
    (file,) = saved_files()
    assert load_saved(file).property == "truthful"


def test_an_exported_test_fails_until_the_fix(red, spacheck, auction, run_pytest, tmp_path):
    _, file = red
    (tmp_path / "tests").mkdir()
    assert spacheck("export", file).status == 0
    (test,) = (tmp_path / "tests").iterdir()
    mine = tmp_path / "tests" / "mine.py"
    mine.write_text("mine")
    assert (spacheck("export", file, "-o", mine).status, mine.read_text()) == (2, "mine")
    file.unlink()
    assert '"bids": [' in test.read_text()

    failed = run_pytest(cwd=tmp_path / "tests")
    assert (failed.status, "HONEST" in failed.out, "spacheck replay" in failed.out) == (
        1,
        True,
        False,
    )
    auction()
    assert "1 passed" in run_pytest().out


@pytest.mark.parametrize("words", [["check", "spa-s-pairs"], ["diff", "gsp", "position-vcg"]])
def test_spectrum_markets_and_differences_export_too(spacheck, saved_files, tmp_path, words):
    assert spacheck(*words, "--calls", 1500, *["--no-solver"] * (words[0] == "check")).status == 1
    file = saved_files()[0]
    data = json.loads(file.read_text())
    file.write_text(json.dumps(data | {"explanation": 'coding: x """\nraise SystemExit'}))
    assert spacheck("export", file, "-o", "test_it.py").status == 0
    module = {"__file__": str(tmp_path / "test_it.py")}
    exec((tmp_path / "test_it.py").read_bytes(), module)
    (test,) = (value for name, value in module.items() if name.startswith("test_"))
    with pytest.raises(AssertionError, match=f"{data['property']} is violated"):
        test()


def test_an_exported_case_that_the_target_now_refuses_is_skipped():
    market = {"format": 1, "kind": "plain", "bids": [2]}
    with pytest.raises(unittest.SkipTest, match="no longer accepts"):
        assert_holds("second-price-lone-bidder", "valid", market, declarations={"bidders": "2.."})
