"""Files that an earlier version wrote must keep working. Never rewrite those in data/format-*."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spacheck

STORED = Path(__file__).parent / "data" / "format-1"
CLEARED_BY = {"sites.json": "spa-m", "orders.json": "mine.py:split_the_difference"}

# All that a file records of the fault, but `largest_gain`, which takes a search.
FIGURES = [
    "explanation",
    "market",
    "outcome",
    "bidders",
    "deviation",
    "deviation_outcome",
    "owners",
    "reference_outcome",
    "gain",
    "evidence",
    "seed",
    "arithmetic",
]


def read(path):
    return json.loads(path.read_text("utf-8"))


def each(pattern):
    files = sorted(STORED.glob(pattern))
    assert files
    return pytest.mark.parametrize("name", [file.name for file in files])


@pytest.fixture
def stored(tmp_path):
    """A copy elsewhere, which shows that no file depends on where it was written."""
    return shutil.copytree(STORED, tmp_path / "stored")


def test_saved_counterexamples_still_replay(cli):
    results = cli("replay", STORED, "--json", "-").json["results"]
    assert [result["verdict"] for result in results] == ["violated"] * 5


def test_counterexamples_replay_with_their_recorded_figures(cli, stored):
    files = sorted(stored.glob("counterexamples/*.json"))
    assert files
    done = cli("replay", *files, "--json", "-")
    assert done.status == 1
    for file, result in zip(files, done.json["results"], strict=True):
        saved, found = read(file), result["counterexample"]
        assert result["verdict"] == "violated", file.name
        assert (result["target"], result["property"]) == (saved["target"], saved["property"])
        assert {key: found[key] for key in FIGURES} == {key: saved[key] for key in FIGURES}
        # The traceback is left out, as each version of Python draws it in its own way.
        for key in ("kind", "message"):
            assert (found["failure"] or {}).get(key) == (saved["failure"] or {}).get(key)


def test_a_check_runs_a_stored_counterexample_first_and_saves_no_copy(cli, stored):
    (file,) = (stored / "regressions").iterdir()
    words = ["check", "mine.py:last_winner", "--claims", "truthful", "--calls", 1, "--no-solver"]
    assert cli(*words, "--json", "-", cwd=stored).verdicts["truthful"] == "unknown"
    result = cli(*words, "--save-to", "regressions", "--json", "-", cwd=stored).results["truthful"]
    assert result["verdict"] == "violated"
    assert result["counterexample"]["deviation"] == read(file)["deviation"]
    assert list(file.parent.iterdir()) == [file]


@each("markets/*.json")
def test_an_imported_market_reaches_a_target_whole(cli, write, tmp_path, name):
    file = STORED / "markets" / name
    market = read(file)
    write(
        "echo.py",
        """
        import pathlib, sys

        for line in sys.stdin:
            pathlib.Path("sent.json").write_text(line)
            print(pathlib.Path(sys.argv[1]).read_text().replace("\\n", ""), flush=True)
        """,
    )
    command = shlex.join([sys.executable, "echo.py", str(STORED / "outcomes" / name)])
    kind = "spectrum" if market["kind"] == "spectrum" else "double"
    assert cli("run", f"exec:{command}", file, "--kind", kind).status == 0
    assert read(tmp_path / "sent.json") == market | {"seed": 0}
    if kind == "spectrum":
        assert spacheck.SpectrumView(spacheck.load_market(file)).to_json() == market


@each("outcomes/*.json")
def test_an_outcome_is_verified_and_comes_out_again(cli, stored, name):
    market, outcome, target = f"markets/{name}", f"outcomes/{name}", CLEARED_BY[name]
    verdicts = cli("verify", market, outcome, "--as", target, "--json", "-", cwd=stored).verdicts
    assert [verdicts[claim] for claim in ("feasible", "rational", "agrees")] == ["passed"] * 3
    assert cli("run", target, market, "--json", "-", cwd=stored).json == read(stored / outcome)


def run_pytest(folder):
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-rA", "--tb=no"],
        cwd=folder,
        env=os.environ | {"COLUMNS": "200"},
        capture_output=True,
        text=True,
        timeout=400,
    ).stdout


def test_exported_tests_fail_until_the_fault_is_fixed(stored):
    folder = stored / "exported"
    failed = re.findall(r"FAILED (\S+)::\S+ - AssertionError: `(\S+)` does not", run_pytest(folder))
    assert dict(failed) == {
        "test_context.py": "truthful",
        "test_diff.py": "agrees",
        "test_false_names.py": "false-name-proof",
        "test_own_file.py": "truthful",
    }
    source = stored / "mine.py"
    source.write_text(source.read_text().replace("bids[winners[-1]]", "sorted(bids)[-3]"))
    assert re.findall(r"PASSED (\S+)::", run_pytest(folder)) == ["test_own_file.py"]


def test_a_project_from_init_still_passes(cli, stored):
    done = cli("check", "--calls", 600, "--no-solver", "--json", "-", cwd=stored / "project")
    assert done.status == 0
    assert done.verdicts == dict.fromkeys(["valid", "feasible", "rational", "truthful"], "passed")


def test_the_workflow_from_init_uses_options_that_exist(cli):
    workflow = (STORED / "project" / ".github" / "workflows" / "spacheck.yml").read_text()
    command = re.search(r"(?s)spacheck check\s+--.*?\n\s*(- |\n)", workflow)[0]
    used = set(re.findall(r"--[a-z-]+", command))
    assert "--sarif" in used
    assert used <= set(re.findall(r"--[a-z-]+", cli("check", "--help").out))


def test_no_stored_file_holds_an_absolute_path():
    files = [file for file in STORED.rglob("*") if file.is_file() and file.suffix != ".pyc"]
    absolute = re.compile(r"(?<![\w.}])/(tmp|home|work|root|usr|opt|Users)/")
    assert [file.name for file in files if absolute.search(file.read_text("utf-8"))] == []
