"""`spacheck check`."""

import argparse

from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.engine.checking import search_target
from spacheck.engine.specs import spec_of
from spacheck.markets.reading import load_market
from spacheck.reporting.progress import ProgressDisplay
from spacheck.results.result import Report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("targets", metavar="TARGET", nargs="+", help=options.TARGET_HELP)
    options.add_declarations(parser, claims=True)
    parser.add_argument("--on", metavar="MARKET", help="search this market, not generated ones")
    options.add_budget(parser)
    parser.add_argument("--fail-fast", action="store_true", help="stop at the first violation")
    parser.add_argument("--no-solver", action="store_true", help="search only; do not use z3")
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings, budget = options.settings_of(arguments), options.budget_of(arguments)
    market = None if arguments.on is None else load_market(arguments.on)
    reports: list[Report] = []
    with ProgressDisplay() as progress:
        for target in arguments.targets:
            report = search_target(
                spec_of(target, settings),
                budget.shared_among(len(arguments.targets)),
                on=market,
                solver=not arguments.no_solver,
                save_to=arguments.save_to,
                on_progress=progress,
            )
            reports.append(report)
            if report.interrupted:
                break
    return options.finish(arguments, Report.joined(reports))
