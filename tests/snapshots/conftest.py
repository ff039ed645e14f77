"""Runs commands as a user would, and writes down all that the user gets."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

ROOT = Path(__file__).parents[2]
INPUTS = Path(__file__).parent / "inputs"
JSON_FILE = "out.json"
WIDTH = 100

# Each of these would change the colours, the width or where a summary goes.
AMBIENT = re.compile(r"FORCE_COLOR|NO_COLOR|TTY_.*|GITHUB_.*|SPACHECK_.*|COLORTERM|CI")

VARYING = [
    # Progress shows only when the machine is slow.
    (r"(?m)^.+ takes about .+ a call, so this(?s:.*?)(\d\s+s|the\s+cap)\.\n", ""),
    (r"(?m)^.+: \d+ s(, [\d,]+ calls)?(, violated: .*)?\n", ""),
    (r"(?m)^study: \d+% of the markets are cleared\n", ""),
]


class TextFile(SingleFileSnapshotExtension):
    _write_mode = WriteMode.TEXT
    file_extension = "txt"


def laid_out(value, indent=""):
    """JSON with short lists and objects on one line, which keeps a market readable."""
    line = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, dict | list) or len(indent + line) <= 2 * WIDTH:
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        ends, items = "{}", [f"{json.dumps(k)}: {laid_out(v, inner)}" for k, v in value.items()]
    else:
        ends, items = "[]", [laid_out(item, inner) for item in value]
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{ends[1]}"


class Transcript:
    def __init__(self, folder):
        self.folder = folder
        self.parts = []

    def run(self, line, status):
        """The status is asserted here, so that updating a snapshot cannot change it unseen."""
        words = shlex.split(line)
        if "--json" not in words and words[0] != "schema":  # A schema is JSON as it is.
            words += ["--json", JSON_FILE]
        env = {key: value for key, value in os.environ.items() if not AMBIENT.fullmatch(key)}
        done = subprocess.run(
            [sys.executable, "-P", "-m", "spacheck", *words],
            cwd=self.folder,
            env=env
            | {
                "COLUMNS": str(WIDTH),
                "PYTHONUTF8": "1",
                "PYTHONPATH": str(ROOT),
                # So that `exec:python` needs no path of this machine in a target's name.
                "PATH": f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}",
            },
            capture_output=True,
            encoding="utf-8",
            timeout=400,
        )
        assert done.returncode == status, done.stdout + done.stderr
        self.parts.append(f"$ spacheck {line}\nexit status {done.returncode}\n")
        self.add("stdout", done.stdout)
        self.add("stderr", done.stderr)
        if (self.folder / JSON_FILE).exists():
            self.show(JSON_FILE)
            (self.folder / JSON_FILE).unlink()

    def show(self, *patterns):
        for pattern in patterns:
            paths = sorted(self.folder.glob(pattern))
            assert paths, f"nothing was written to {pattern}"
            for path in paths:
                text = path.read_text("utf-8")
                if path.suffix in (".json", ".sarif"):
                    text = laid_out(json.loads(self.steady(text)))
                self.add(path.relative_to(self.folder), text)

    def add(self, title, text):
        if text := self.steady(text):
            self.parts.append(f"--- {title}\n{text.removesuffix(chr(10))}\n")

    def steady(self, text):
        text = text.replace(str(self.folder), "<folder>").replace(str(ROOT), "<root>")
        for pattern, replacement in VARYING:
            text = re.sub(pattern, replacement, text)
        return text

    @property
    def text(self):
        return "\n".join(self.parts)


@pytest.fixture
def transcript(tmp_path):
    return Transcript(shutil.copytree(INPUTS, tmp_path.resolve() / "project"))


@pytest.fixture
def snapshot(snapshot):
    return snapshot.use_extension(TextFile)
