"""`spacheck check`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from spacheck.cli import options
from spacheck.cli.output import add_json_option, console_for
from spacheck.cli.report_options import add_report_options
from spacheck.config.locating import find_configuration
from spacheck.config.reading import load_project
from spacheck.config.selection import overridden, select
from spacheck.config.summary import summary
from spacheck.core.saved import DEFAULT_FOLDER
from spacheck.engine.regressions import Regressions
from spacheck.engine.specs import shown
from spacheck.reporting.console import plain
from spacheck.reporting.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "targets",
        metavar="TARGET",
        nargs="*",
        help=f"a configured name, {options.TARGET_HELP} (default: all that are configured)",
    )
    parser.add_argument(
        "--config",
        metavar="PATH",
        type=Path,
        help="default: the nearest spacheck.toml, or pyproject.toml with [tool.spacheck]",
    )
    options.add_declarations(parser, claims=True)
    parser.add_argument(
        "--on", metavar="MARKET", type=Path, help="search this market, not generated ones"
    )
    options.add_budget(parser)
    parser.set_defaults(seed=None, save_to=None)  # So that the configuration's can apply.
    parser.add_argument("--fail-fast", action="store_true", help="stop at the first violation")
    parser.add_argument("--no-solver", action="store_true", help="search only; do not use z3")
    options.add_workers(parser)
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = options.settings_of(arguments)
    options.budget_of(arguments)  # Refuses a bad one before any file is read.
    file = arguments.config or find_configuration(Path.cwd())
    project = load_project(file) if file else None
    runs = []
    for selected in select(project, arguments.targets):
        request = overridden(
            selected, settings=settings, seed=arguments.seed, calls=arguments.calls
        )
        budget = replace(request.budget, fail_fast=arguments.fail_fast)
        runs.append(replace(request, budget=budget).on(arguments.on))
    if arguments.save_to is None:
        arguments.save_to = Path(shown(project.save_to)) if project else DEFAULT_FOLDER
    report = options.executed(arguments, *runs)
    status = options.finish(arguments, report)
    if not arguments.targets:
        for warning in Regressions.read(arguments.save_to).strays(runs):
            print(f"spacheck: {printable(warning, lines=True)}", file=sys.stderr)
        style = "bold red" if status else "bold green"
        console_for(arguments).print(plain(f"\n{summary(report, len(runs))}", style))
    return status
