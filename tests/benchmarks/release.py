"""Today's commands beside those of the release, which is taken from the repository's history."""

import compileall
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
RELEASE = "b091dda"
PROVE = "prove --workers 1 --time 3000"
# Each with its number of rounds.
COMMANDS = {
    "check second-price": 5,
    "check spa-s": 5,
    f"{PROVE} second-price --bidders 5": 3,
    f"{PROVE} spa-s --bidders 3 --channels 2": 1,
    f"{PROVE} spa-m --bidders 3 --channels 2": 1,
    f"{PROVE} spa-s --bidders 5 --channels 2 --topologies 2": 1,
    f"{PROVE} spa-s --bidders 16 --channels 4": 1,
    f"{PROVE} spa-m --bidders 16 --channels 4": 1,
    f"{PROVE} spa-s --bidders any --channels 4": 3,
    f"{PROVE} spa-m --bidders any --channels 16": 1,
}


def processor_seconds(command, trees, folder):
    """The trees run at the same time, so that a change in the machine's pace reaches both."""
    runs = [
        subprocess.Popen(
            [sys.executable, "-P", "-m", "spacheck", *command.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(tree)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for tree in trees
    ]
    ends = [os.wait4(run.pid, 0) for run in runs]
    assert not any(status for _, status, _ in ends), command
    return [usage.ru_utime + usage.ru_stime for _, _, usage in ends]


def rows(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    trees = Path(folder, RELEASE), ROOT
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(trees[0], filter="data")
    for tree in trees:
        compileall.compile_dir(tree / "spacheck", quiet=1)
    for command, rounds in COMMANDS.items():
        pairs = [processor_seconds(command, trees, folder) for _ in range(rounds)]
        then, now = map(statistics.median, zip(*pairs))
        ratio = statistics.median(new / old for old, new in pairs)
        shown = command.replace(PROVE, "prove")
        yield f"| `{shown}` | {rounds} | {then:.1f} | {now:.1f} | {ratio:.2f} |"


def report():
    with tempfile.TemporaryDirectory() as folder:
        table = "\n".join(rows(folder))
    return f"""# Beside the release

Each command runs in this tree and in {RELEASE} at the same time. The figures are processor seconds,
with start-up and child processes, as medians of the rounds. Proofs use one worker.

| Command | Rounds | {RELEASE} | Now | Ratio |
|---|--:|--:|--:|--:|
{table}
"""
