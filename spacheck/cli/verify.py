"""`spacheck verify`."""

import argparse

from spacheck.api import verify
from spacheck.cli import options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help="a market file")
    parser.add_argument("outcome", metavar="OUTCOME", help="the recorded outcome, as JSON")
    parser.add_argument(
        "--as", dest="target", metavar="TARGET", help="it must also equal this mechanism's outcome"
    )
    options.add_comparison(parser)
    options.add_declarations(parser)
    options.add_seed(parser)
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    report = verify(
        arguments.market,
        arguments.outcome,
        as_target=arguments.target,
        compare=arguments.compare,
        ties=arguments.ties,
        seed=arguments.seed,
        **options.settings_of(arguments),
    )
    return options.finish(arguments, report)
