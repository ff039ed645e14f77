"""Options that several commands share, and the way that they all end."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console

from spacheck.cli.output import console_for, emit_json
from spacheck.cli.report_options import write_reports
from spacheck.config.locating import find_configuration
from spacheck.config.reading import load_project
from spacheck.config.selection import overridden, select
from spacheck.core.declaration_parser import parse_settings
from spacheck.core.registry import kinds
from spacheck.core.result import Report
from spacheck.core.result_json import report_to_json
from spacheck.core.saved import DEFAULT_FOLDER
from spacheck.engine.budget import DEFAULT_CALLS, DEFAULT_SECONDS, Budget
from spacheck.engine.campaigns.pools import Workers
from spacheck.engine.road import execute
from spacheck.engine.run import Run
from spacheck.reporting.progress import ProgressDisplay
from spacheck.reporting.terminal import print_report
from spacheck.reporting.text import printable
from spacheck.targets.catalogue import CATALOGUE
from spacheck.targets.target import TargetSpec

TARGET_HELP = "a built-in name, path.py:function, package.module:function, or exec:COMMAND"


def add_declarations(parser: argparse.ArgumentParser, *, claims: bool = False) -> None:
    if claims:
        parser.add_argument(
            "--claims",
            metavar="A,B",
            action="append",
            help="the properties that should hold (default: valid, feasible, rational, truthful)",
        )
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="a declaration, such as money=integer or context.reserve=4; may be repeated",
    )
    parser.add_argument(
        "--kind", choices=list(kinds()), help="the kind of market an exec: target takes"
    )


def settings_of(arguments: argparse.Namespace) -> dict[str, Any]:
    settings = parse_settings(arguments.set)
    if getattr(arguments, "claims", None):
        settings["claims"] = ",".join(arguments.claims)
    if arguments.kind:
        settings["kind"] = arguments.kind
    return settings


def spec_named(name: str, arguments: argparse.Namespace) -> TargetSpec:
    """With the folder and the declarations that the project gives it, if it is configured."""
    settings = settings_of(arguments)
    file = None if name in CATALOGUE else find_configuration(Path.cwd())
    return overridden(
        select(load_project(file) if file else None, [name])[0], settings=settings
    ).spec


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def add_saving(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--save-to",
        metavar="FOLDER",
        type=Path,
        default=DEFAULT_FOLDER,
        help=f"where counterexamples go (default: {DEFAULT_FOLDER})",
    )


def add_budget(parser: argparse.ArgumentParser) -> None:
    add_seed(parser)
    parser.add_argument(
        "--calls", type=int, metavar="N", help=f"calls of the target (default: {DEFAULT_CALLS})"
    )
    parser.add_argument(
        "--time",
        type=float,
        metavar="S",
        help=f"a hard cap in seconds (default: {DEFAULT_SECONDS:g}); without --calls, the budget",
    )
    add_saving(parser)


def budget_of(arguments: argparse.Namespace) -> Budget:
    return Budget(arguments.seed or 0, getattr(arguments, "calls", None), arguments.time)


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="pieces of long work to run at once (default: one for each core)",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the pieces on this dask.distributed cluster"
    )


def bidder_bound(text: str) -> int | None:
    try:
        return None if text.lower() == "any" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or 'any', not {text!r}") from None


def add_comparison(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--compare",
        choices=["channels", "quantities"],
        default="channels",
        help="whether the very channels must match, or only quantities; payments always must",
    )
    parser.add_argument(
        "--ties",
        choices=["exact", "any"],
        default="exact",
        help="whether a tie must break the same way (the default), or may break any way",
    )


def executed(arguments: argparse.Namespace, *runs: Run) -> Report:
    """With the options that every long command has. `--time` caps the command as a whole."""
    workers = Workers(arguments.workers, arguments.scheduler)
    solver = not getattr(arguments, "no_solver", False)
    runs = tuple(
        replace(run, workers=workers, solver=solver, save_to=arguments.save_to) for run in runs
    )
    with ProgressDisplay() as progress:
        return execute(*runs, seconds=arguments.time, on_progress=progress)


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
            print(f"spacheck: {printable(error, lines=True)}", file=sys.stderr)
        try:
            emit_json(arguments, report_to_json(report))
        finally:
            write_reports(arguments, report)
    return report.exit_status
