"""The first five minutes: install, `init`, green, red, green."""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import textwrap
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from spacheck.config import scaffold
from spacheck.config.reading import load_project

ROOT = Path(__file__).parents[2]


def accept_the_stand_in(folder):
    adapter = folder / scaffold.ADAPTER
    adapter.write_text(re.sub(r"(?m)^raise .*", "", adapter.read_text()))


def test_init_green_fault_red_fix_green(cli, run_pytest, saved_files, tmp_path):
    def both():
        command = cli("check", "--calls", 250, "--no-solver")
        return command, run_pytest("-n", "2", "--spacheck-calls", "250")

    assert cli("init").status == 0
    untouched = cli("check")
    assert untouched.status == 2 and "still the stand-in" in untouched.err
    assert "vars." not in (tmp_path / scaffold.WORKFLOW).read_text()  # A fork's request has none.
    accept_the_stand_in(tmp_path)
    assert cli("check", "--calls", 1000).status == 0
    assert "4 passed" in run_pytest("-n", "2", "--spacheck-calls", "250").out

    adapter = tmp_path / scaffold.ADAPTER
    correct = adapter.read_text()
    adapter.write_text(correct.replace("bids[ranked[1]]", "bids[ranked[-1]]"))
    command, tests = both()
    (file,) = saved_files()
    for done in (command, tests):
        assert done.status == 1
        assert "HONEST" in done.out
        assert f"spacheck replay .spacheck/counterexamples/{file.name}" in done.out
    assert "1 failed, 3 passed" in tests.out

    adapter.write_text(correct)
    command, tests = both()
    assert (command.status, tests.status, saved_files()) == (0, 0, [file])


@pytest.mark.parametrize("kind", ["asks", "double", "spectrum", "spectrum-double"])
def test_every_starter_is_green_once_accepted(spacheck, check, tmp_path, kind):
    assert spacheck("init", "--kind", kind).status == 0
    assert check().status == 2
    accept_the_stand_in(tmp_path)
    assert set(check().verdicts.values()) == {"passed"}


def test_the_starters_commented_keys_are_real(spacheck, tmp_path):
    spacheck("init")
    file = tmp_path / "spacheck.toml"
    file.write_text(re.sub(r"(?m)^# (?=[\w.]+ = )", "", file.read_text()))
    (run,) = load_project(file).runs
    assert run.proof and run.references and run.markets and run.expected_failures


def test_init_loses_nothing(spacheck, write, tmp_path):
    files = [write(name, "mine") for name in (scaffold.ADAPTER, scaffold.WORKFLOW)]
    files.append(write("pyproject.toml", "[tool.spacheck]"))
    before = [file.read_text() for file in files]
    assert spacheck("init", "--json", "-").json["written"] == []
    assert [file.read_text() for file in files] == before
    files.pop().unlink()
    assert spacheck("init", "--json", "-").json["written"] == ["spacheck.toml"]
    assert [file.read_text() for file in files] == ["mine", "mine"]


def test_the_workflows_steps_work(spacheck, tmp_path):
    assert spacheck("init", "--source", "spacheck").status == 2
    assert spacheck("init", "--source", "./vendor/spacheck.whl").status == 0
    workflow = (tmp_path / scaffold.WORKFLOW).read_text()
    assert 'SPACHECK_SOURCE: "./vendor/spacheck.whl"' in workflow

    install = textwrap.dedent(re.search(r"run: \|\n(.*?)\n\n", workflow, re.DOTALL)[1])
    for source, status in (("", 2), ("spacheck", 2), ("./vendor/spacheck.whl", 0)):
        script = f'python() {{ echo "$@"; }}; SPACHECK_SOURCE={source}\n{install}'
        done = subprocess.run(["sh", "-c", script], capture_output=True, text=True)
        assert (done.returncode, "pip install" in done.stdout) == (status, not status)

    command = re.search(r"run: >-\n(.*?)\n\n", workflow, re.DOTALL)[1]
    words = shlex.split(command.replace("$GITHUB_STEP_SUMMARY", "summary.md"))
    accept_the_stand_in(tmp_path)
    assert spacheck(*words[1:], "--calls", 250).status == 0
    assert len(list((tmp_path / "spacheck-reports").iterdir())) == 3
    assert "truthful" in (tmp_path / "summary.md").read_text()


@pytest.mark.parametrize(
    ("url", "source"),
    [
        ("https://example.org/spacheck.git", "git+https://example.org/spacheck.git@abc"),
        ("https://token@example.org/spacheck.git", None),
        ("file:///home/me/spacheck", None),
    ],
)
def test_only_a_source_that_ci_can_reach_is_taken_from_the_install(write, monkeypatch, url, source):
    record = {"url": url, "vcs_info": {"vcs": "git", "commit_id": "abc"}}
    installed = metadata.PathDistribution(write("info/direct_url.json", record).parent)
    monkeypatch.setattr(metadata, "distribution", lambda name: installed)
    assert scaffold.installed_source() == source


def link_requirements(distribution, site):
    """Stands in for an index: what the wheel requires, and no extra, from this environment."""
    for requirement in map(Requirement, distribution.requires or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            needed = metadata.distribution(requirement.name)
            for top in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
                if not (site / top).exists():
                    (site / top).symlink_to(needed.locate_file(top))
            link_requirements(needed, site)


def test_the_wheel_works_outside_the_checkout_with_no_extras(tmp_path, auction):
    home = tmp_path / "venv"
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(home, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin" / "python", "install"]
    subprocess.run(
        [*pip, "--no-index", "--no-deps", "--no-compile", wheel], check=True, capture_output=True
    )
    site = Path(sysconfig.get_path("purelib", "venv", {"base": str(home)}))
    link_requirements(metadata.PathDistribution(next(site.glob("spacheck-*.dist-info"))), site)
    assert not any((site / name).exists() for name in ("numba", "pytest"))

    def installed(*words):
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        command = [home / "bin" / "spacheck", *words, "--json", "-"]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode in (0, 1), done.stderr
        return {r["property"]: r["verdict"] for r in json.loads(done.stdout).get("results", ())}

    auction()
    installed("init")
    accept_the_stand_in(tmp_path)
    assert installed("check", "--calls", "250", "--html", "report.html")["truthful"] == "passed"
    assert installed("prove", "a.py:clear", "--bidders", "2")["truthful"] == "proved"
    assert installed("diff", "a.py:clear", "first-price", "--calls", "250") == {
        "agrees": "violated"
    }
