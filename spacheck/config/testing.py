"""What tests need of spacheck: an exported counterexample's one call, and a failure's text."""

import io
import os
import shutil
import unittest
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console

from spacheck.core.fields import Field
from spacheck.core.result import Report
from spacheck.core.saved import SAVED_FORMAT, read_saved
from spacheck.engine.road import execute, raising
from spacheck.engine.run import Run
from spacheck.reporting.terminal import print_report
from spacheck.reporting.text import inert, printable


def as_text(report: Report) -> str:
    width = max(80, shutil.get_terminal_size().columns - 2)
    file = io.StringIO()
    console = Console(
        file=file, width=width, color_system=None, markup=False, emoji=False, highlight=False
    )
    print_report(console, report)
    errors = [printable(error, lines=True) for error in report.errors]
    return "\n".join([*map(str.rstrip, file.getvalue().splitlines()), *errors])


def assert_holds(
    target: str,
    property_name: str,
    market: Mapping[str, Any],
    *,
    deviation: Mapping[str, Any] | None = None,
    bidders: Sequence[int] = (),
    owners: Sequence[int | None] | None = None,
    reference: str | None = None,
    comparison: Mapping[str, str] | None = None,
    declarations: Mapping[str, Any] | None = None,
    seed: int = 0,
    exact: bool = False,
    myerson: bool = False,
    directory: str | os.PathLike[str] = ".",
    import_path: Sequence[str | os.PathLike[str]] = (),
) -> None:
    """Runs the target on one case, and raises AssertionError unless the property holds on it."""
    __tracebackhide__ = True
    data = {
        "format": SAVED_FORMAT,
        "kind": "counterexample",
        "target": target,
        "property": property_name,
        "directory": os.fspath(directory),
        "import_path": [os.fspath(folder) for folder in import_path],
        "settings": dict(declarations or {}),
        "reference": reference,
        "comparison": dict(comparison or {}),
        "market": market,
        "bidders": bidders,
        "deviation": deviation,
        "owners": owners,
        "seed": seed,
        "myerson": myerson,
        "arithmetic": "exact" if exact else "float",
    }
    # With no file's name, the report offers no `spacheck replay`.
    report = raising(execute(Run.replaying(read_saved(Field(data, ""), Path.cwd()), None, {})))
    if all(result.verdict == "skipped" for result in report.results):
        raise unittest.SkipTest(str(report.results[0].reason))  # pytest honours it too.
    if not report.ok:
        raise AssertionError(
            inert(f"`{property_name}` does not hold for {target}\n{as_text(report)}")
        )
