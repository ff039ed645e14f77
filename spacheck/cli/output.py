"""Where a command's report, its JSON and its other files go."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rich.console import Console

from spacheck.core.files import format_json, write_json, write_text
from spacheck.core.result import Report
from spacheck.core.result_json import report_to_json
from spacheck.errors import SpacheckError
from spacheck.reporting.formats import FORMATS, render
from spacheck.reporting.terminal import print_report
from spacheck.reporting.text import printable


def console_for(arguments: argparse.Namespace) -> Console:
    """Plain strings print as they are: no markup, emoji or highlighting is read into them."""
    stream = sys.stderr if getattr(arguments, "json", None) == "-" else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    return Console(file=stream, markup=False, emoji=False, highlight=False)


def emit_json(arguments: argparse.Namespace, data: Any) -> None:
    if arguments.json == "-":
        print(format_json(data))
    elif arguments.json is not None:
        write_json(arguments.json, data)


def warn(message: str) -> None:
    print(f"spacheck: {printable(message, lines=True)}", file=sys.stderr)


def finish(
    arguments: argparse.Namespace,
    report: Report,
    show: Callable[[Console, Report], None] = print_report,
) -> int:
    """The report is printed first, so that it is not lost if the JSON cannot be written."""
    try:
        show(console_for(arguments), report)
    finally:
        for error in report.errors:
            warn(error)
        try:
            emit_json(arguments, report_to_json(report))
        finally:
            write_reports(arguments, report)
    return report.exit_status


def write_reports(arguments: argparse.Namespace, report: Report) -> None:
    """A file that cannot be written does not cost the others."""
    paths = {name: getattr(arguments, name, None) for name in ("json", *FORMATS)}
    owners: dict[str, str] = {}
    failures = []
    for name, path in paths.items():
        if path is None:
            continue
        owner = owners.setdefault(os.path.realpath(path), name)
        if owner != name:
            failures.append(f"--{name} {path}: --{owner} has that file; give each its own")
        elif name in FORMATS:
            try:
                _write(path, render(name, report))
            except SpacheckError as error:
                failures.append(str(error))
    if failures:
        raise SpacheckError("\n".join(failures))


def _write(path: str, text: str) -> None:
    summary = os.environ.get("GITHUB_STEP_SUMMARY")
    if not summary or os.path.realpath(summary) != os.path.realpath(path):
        write_text(path, text)
        return
    try:
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(f"\n\n{text}")  # What is there may end in the middle of a paragraph.
    except OSError as error:
        raise SpacheckError(f"{path}: cannot write it: {error.strerror}") from None
