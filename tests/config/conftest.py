import os
import subprocess
import sys
from pathlib import Path

import pytest

from spacheck.cli.main import main
from tests.conftest import Finished

# A second-price auction, except in the markets for which `FAULTY` is true: there, a first-price.
AUCTION = """
def clear(bids, reserve=0):
    winner = bids.index(max(bids))
    price = max([0, *bids[:winner], *bids[winner + 1:]])
    if FAULTY:
        price = bids[winner]
    won = [int(i == winner) for i in range(len(bids))]
    return won, [price * x for x in won]
"""


@pytest.fixture
def auction(write):
    return lambda faulty="False", name="a.py": write(name, AUCTION.replace("FAULTY", faulty))


@pytest.fixture
def spacheck(tmp_path, monkeypatch, capsys):
    """The command line within this process, which spares an interpreter for each run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    (tmp_path / ".git").mkdir()

    def run(*words):
        status = main(list(map(str, words)))
        return Finished(status, *capsys.readouterr())

    return run


@pytest.fixture
def check(spacheck):
    return lambda *words: spacheck("check", "--json", "-", "--calls", 400, "--no-solver", *words)


@pytest.fixture
def saved_files(tmp_path):
    return lambda: sorted(Path(tmp_path, ".spacheck", "counterexamples").glob("*"))


@pytest.fixture
def run_pytest(tmp_path):
    def run(*words, cwd=tmp_path):
        env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-q", "-ra", "-p", "no:hypothesispytest", *words],
            cwd=cwd,
            env=env | {"COLUMNS": "200"},
            capture_output=True,
            text=True,
            timeout=400,
        )
        return Finished(done.returncode, done.stdout, done.stderr)

    return run
