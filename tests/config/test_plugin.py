import subprocess
import sys

from spacheck.config.sharing import Shared

COUNTED = """
import os
with open("loads.log", "a") as log:
    log.write("loaded\\n")
from a import clear
"""


def test_workers_share_one_search_and_verdicts_map_to_outcomes(
    run_pytest, write, auction, tmp_path
):
    auction()
    write("counted.py", COUNTED)
    write("idle.py", "def clear(bids):\n    return [0] * len(bids), [0] * len(bids)")
    write("tests/test_other.py", "def test_other():\n    assert True")
    write(
        "pyproject.toml",
        """
        [tool.pytest.ini_options]
        testpaths = ["tests"]
        addopts = "--strict-markers"

        [tool.spacheck]
        calls = 250

        [tool.spacheck.targets]
        counted.target = "counted.py:clear"
        first-price = { claims = ["truthful"], expected_failures.truthful = "by design" }
        second-price = { claims = ["truthful"], expected_failures.truthful = "old news" }
        idle = { target = "idle.py:clear", claims = ["truthful"] }
        absent = { target = "absent.py:clear", expected_failures.valid = "no excuse" }
        """,
    )
    done = run_pytest("-n", "2")
    assert "3 failed, 7 passed, 1 skipped, 1 xfailed" in done.out
    for line in (
        "XFAIL pyproject.toml::first-price::truthful - by design",
        "FAILED pyproject.toml::second-price::truthful - no longer fails",
        "FAILED pyproject.toml::idle::truthful - vacuous: nobody won",
        "FAILED pyproject.toml::absent::valid",
    ):
        assert line in done.out
    # Once to learn its claims, and once to search.
    assert (tmp_path / "loads.log").read_text() == "loaded\n" * 2
    assert "1 passed in" in run_pytest("tests/test_other.py").out
    assert (tmp_path / "loads.log").read_text() == "loaded\n" * 2


def test_a_bad_configuration_fails_without_stopping_other_tests(run_pytest, write):
    write("test_other.py", "def test_other():\n    assert True")
    write("spacheck.toml", "calls = 5")
    done = run_pytest()
    assert "1 failed, 1 passed" in done.out and "none is listed" in done.out


def test_a_project_without_configuration_is_left_alone(run_pytest, write):
    write("pyproject.toml", '[project]\nname = "other"')
    write(
        "test_other.py",
        """
        import sys
        def test_nothing_heavy_was_imported():
            assert "spacheck.pytest_plugin" in sys.modules
            assert not {"spacheck.engine", "rich", "numpy", "z3"} & sys.modules.keys()
        """,
    )
    assert "1 passed in" in run_pytest().out


def test_work_is_taken_over_from_a_process_that_died(tmp_path):
    dies = (
        "import os, pathlib, sys; from spacheck.config.sharing import Shared; "
        "Shared(pathlib.Path(sys.argv[1])).once('key', lambda: os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", dies, tmp_path / "shared"]).returncode == 9
    assert Shared(tmp_path / "shared").once("key", lambda: 1) == 1
    assert Shared(tmp_path / "shared").once("key", lambda: 2) == 1
