"""`spacheck run`."""

import argparse

from spacheck.cli import options
from spacheck.cli.output import add_json_option, console_for, emit_json
from spacheck.core.reading import load_market
from spacheck.engine.api import raising
from spacheck.engine.clearing import ClearJob
from spacheck.engine.supervisor import run_job
from spacheck.reporting.clearing import print_clearing
from spacheck.reporting.terminal import print_report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=options.TARGET_HELP)
    parser.add_argument("market", metavar="MARKET", help="a market file")
    parser.add_argument(
        "--engine",
        choices=["exact", "fast"],
        help="for SPA-S and SPA-M: fractions, or compiled code (default: by the market's size)",
    )
    options.add_declarations(parser)
    options.add_seed(parser)
    add_json_option(parser)


def run(arguments: argparse.Namespace) -> int:
    spec = options.spec_named(arguments.target, arguments)
    market = load_market(arguments.market)
    job = ClearJob(spec, market, arguments.market, arguments.engine, arguments.seed % 2**32)
    report, cleared = run_job(job)
    if cleared is None:
        print_report(console_for(arguments), raising(report))
        return report.exit_status
    try:
        print_clearing(console_for(arguments), spec.name, cleared)
    finally:
        emit_json(arguments, cleared.outcome.to_json())
    return 0
