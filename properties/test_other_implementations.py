"""SPA against implementations that were written from the paper without sight of the reference."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import spacheck

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "docs" / "examples"

# The mechanism, its source, and a one-line fault to put into it.
FOREIGN = [
    (
        "spa-s",
        "spa_s.cpp",
        "market.bidders[rival].score() / payer.tolerance",
        "market.bidders[rival].bid",
    ),
    ("spa-m", "spa_m.js", "payment += unitsLost *", "payment += Math.min(1, unitsLost) *"),
]


def installed(program):
    if shutil.which(program) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return program


def as_target(source):
    if source.suffix == ".js":
        return f"exec:{installed('node')} {shlex.quote(str(source))}"
    binary = source.with_suffix("")
    subprocess.run([installed("g++"), "-std=c++17", "-o", binary, source], check=True)
    return f"exec:{shlex.quote(str(binary))}"


@pytest.mark.parametrize("name", ["spa-s", "spa-m"])
def test_prices_equal_those_found_by_bisection(name):
    by_definition = f"{HERE / 'by_definition.py'}:{name.replace('-', '_')}"
    report = spacheck.diff(by_definition, name, calls=800, measured=True)
    assert report["agrees"].verdict == "passed", report


@pytest.mark.parametrize(("name", "file", "right", "wrong"), FOREIGN, ids=["c++", "javascript"])
def test_a_foreign_example_equals_the_reference_until_a_line_is_changed(
    tmp_path, name, file, right, wrong
):
    source, text = tmp_path / file, (EXAMPLES / file).read_text()
    source.write_text(text)
    report = spacheck.diff(as_target(source), name, calls=3000, measured=True)
    assert report["agrees"].verdict == "passed", report

    assert text.count(right) == 1
    source.write_text(text.replace(right, wrong))
    report = spacheck.diff(as_target(source), name, calls=6000, measured=True)
    assert report["agrees"].counterexample.market.size == 2
