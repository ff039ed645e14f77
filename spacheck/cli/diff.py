"""`spacheck diff`."""

import argparse

from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.core.market_files import load_market
from spacheck.engine.run import Reference, Run
from spacheck.properties.agrees import Comparison


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=options.TARGET_HELP)
    parser.add_argument("reference", metavar="REFERENCE", help="the target to hold it to")
    options.add_comparison(parser)
    options.add_declarations(parser)
    parser.add_argument("--on", metavar="MARKET", help="search this market, not generated ones")
    options.add_budget(parser)
    options.add_workers(parser)
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    spec = options.spec_named(arguments.target, arguments)
    comparison = Comparison(arguments.compare, arguments.ties)
    reference = Reference(options.spec_named(arguments.reference, arguments), comparison)
    request = Run(
        task="diff", spec=spec, references=(reference,), budget=options.budget_of(arguments)
    )
    market = None if arguments.on is None else load_market(arguments.on)
    return options.finish(arguments, options.executed(arguments, request.on(market)))
