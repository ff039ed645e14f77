"""`--junit`, `--sarif`, `--markdown` and `--html`, for each command that ends in a report."""

import argparse
import os
from functools import partial
from pathlib import Path

from spacheck.core.files import write_text
from spacheck.core.result import Report
from spacheck.errors import SpacheckError
from spacheck.reporting.formats.table import FORMATS, render


def add_report_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reports")
    for name, summary in FORMATS.items():
        group.add_argument(f"--{name}", metavar="PATH", type=partial(_path, name), help=summary)


def _path(name: str, path: str) -> str:
    if path in ("", "-"):
        raise SpacheckError(f"--{name} {path!r}: name a file")
    if os.path.isdir(path):  # noqa: PTH112 - pathlib raises on a name that is too long.
        raise SpacheckError(f"--{name} {path}: that is a folder; name a file")
    return path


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
