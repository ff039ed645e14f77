"""`spacheck run`."""

import argparse

from spacheck.cli import options
from spacheck.cli.output import add_json_option, console_for, emit_json
from spacheck.core.market_files import load_market
from spacheck.core.result import Report
from spacheck.engine.clearing import clear
from spacheck.engine.road import raising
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
    cleared = clear(spec, market, arguments.market, arguments.engine, arguments.seed)
    if isinstance(cleared, Report):
        print_report(console_for(arguments), raising(cleared))
        return cleared.exit_status
    try:
        print_clearing(console_for(arguments), spec.name, cleared)
    finally:
        emit_json(arguments, cleared.outcome.to_json())
    return 0
