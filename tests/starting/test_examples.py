"""Each example passes as it stands, and a line planted in the real part is found."""

import importlib.util
import os
import shutil
from pathlib import Path

import pytest

from spacheck.engine.decide import so_far
from spacheck.engine.scenarios import Scenario
from spacheck.engine.search_job import SearchJob
from spacheck.engine.specs import spec_of
from spacheck.engine.supervisor import run_job
from spacheck.search.state import Plan

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def verdicts(example, calls, **declared):
    """Of the search alone, in a worker, as each further phase would start the example again."""
    scenario = Scenario(spec_of(f"{example}.py:auction", declared | {"bidders": (1, 3)}))
    done = run_job(SearchJob(scenario, Plan(0, calls, fail_fast=True)))
    assert done.finished, done.errors
    return {result.property: result.verdict for result in so_far(done.evidence)}


@pytest.mark.parametrize(
    ("example", "file", "line", "planted", "calls"),
    [
        ("http_service", "http_server.py", "max([floor, *prices])", "max(prices or [0])", 200),
        ("contract", "Vickrey.sol", "else if (msg.value > price) price", "else price", 300),
        ("integer_program", "integer_program.py", "(welfare - bids[i])", "welfare + 1", 150),
    ],
    ids=["http", "solidity", "milp"],
)
def test_an_example(folder, program, example, file, line, planted, calls):
    if example == "contract":
        program("solcjs")
        if not (importlib.util.find_spec("pyrevm") or os.environ.get("CI")):
            pytest.skip("pyrevm is not installed")
    shutil.copytree(EXAMPLES, folder.path, dirs_exist_ok=True)
    assert set(verdicts(example, calls).values()) <= {"passed", "skipped"}

    source = Path(file).read_text()
    assert source.count(line) == 1
    Path(file).write_text(source.replace(line, planted))
    assert verdicts(example, 2000, claims="truthful")["truthful"] == "violated"
    assert not folder.processes
