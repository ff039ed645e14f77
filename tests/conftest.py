import json
import os
import shutil
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def results(self):
        return {result["property"]: result for result in self.json["results"]}

    @property
    def verdicts(self):
        return {name: result["verdict"] for name, result in self.results.items()}


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in an empty folder, at 80 columns."""

    def run(*words, cwd=tmp_path, env=None):
        done = subprocess.run(
            [sys.executable, "-P", "-m", "spacheck", *map(str, words)],
            cwd=cwd,
            env=os.environ | {"COLUMNS": "80"} | (env or {}),
            capture_output=True,
            text=True,
            timeout=400,
        )
        assert 'spacheck/cli/main.py", line' not in done.stderr, done.stderr
        return Finished(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def write(tmp_path):
    """Writes dedented text, or anything else as JSON, into the folder where `cli` runs."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = textwrap.dedent(content) if isinstance(content, str) else json.dumps(content)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file


@pytest.fixture(scope="session")
def program():
    """The path of an outside program. Its absence skips the test, except in CI."""

    def find(name):
        found = shutil.which(name)
        if found is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return found

    return find


@pytest.fixture(scope="session")
def public_data():
    """A public transmitter list. These are not part of the project."""

    def find(name):
        path = Path(os.environ.get("SPACHECK_DATA", ROOT.parent / "shared" / "data")) / name
        if not path.exists():
            pytest.skip(f"{name} is absent; set SPACHECK_DATA to the folder that holds it")
        return path

    return find
