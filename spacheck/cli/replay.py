"""`spacheck replay`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.output import finish
from spacheck.core.result import Report
from spacheck.core.saved import load_saved
from spacheck.engine.road import execute
from spacheck.engine.run import Run
from spacheck.errors import SpacheckError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="FILE", nargs="+", help="a saved counterexample, or a folder of them"
    )
    parser.add_argument("--target", help="run this in place of the target that the file names")
    options.add(parser, options.DECLARATIONS, options.REPORTS)


def _files(names: list[str]) -> Iterator[Path]:
    for path in map(Path, names):
        if path.is_dir() and not any(path.glob("*.json")):
            raise SpacheckError(f"{path}: the folder holds no counterexamples")
        yield from sorted(path.glob("*.json")) if path.is_dir() else [path]


def run(arguments: argparse.Namespace) -> int:
    settings = options.settings_of(arguments)
    reports: list[Report] = []
    for file in list(_files(arguments.files)):
        try:
            reports.append(execute(Run.replaying(load_saved(file), arguments.target, settings)))
        except SpacheckError as error:
            reports.append(Report(errors=(str(error),)))
        if reports[-1].interrupted:
            break
    return finish(arguments, Report.joined(reports))
