"""`spacheck diff`."""

import argparse

from spacheck.cli import campaign_options, options
from spacheck.cli.output import add_json_option
from spacheck.cli.report_options import add_report_options
from spacheck.core.reading import load_market
from spacheck.engine.campaigns.searching import search_campaign
from spacheck.properties.agrees import Comparison
from spacheck.reporting.progress import ProgressDisplay


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=options.TARGET_HELP)
    parser.add_argument("reference", metavar="REFERENCE", help="the target to hold it to")
    options.add_comparison(parser)
    options.add_declarations(parser)
    parser.add_argument("--on", metavar="MARKET", help="search this market, not generated ones")
    options.add_budget(parser)
    campaign_options.add_workers(parser)
    add_json_option(parser)
    add_report_options(parser)


def run(arguments: argparse.Namespace) -> int:
    with ProgressDisplay() as progress:
        report = search_campaign(
            options.spec_named(arguments.target, arguments),
            options.budget_of(arguments),
            on=None if arguments.on is None else load_market(arguments.on),
            reference=options.spec_named(arguments.reference, arguments),
            comparison=Comparison(arguments.compare, arguments.ties),
            save_to=arguments.save_to,
            on_progress=progress,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
        )
    return options.finish(arguments, report)
